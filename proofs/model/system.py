"""The transition system: a machine and its observers as one set of equations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from proofs.model import terms
from proofs.model.model import BEFORE, CONFIG, NEXT, Machine, Observer, Variable
from proofs.model.signals import Domain, Signal
from proofs.model.terms import Substitution, Term


@dataclass(frozen=True)
class Feed:
    """A value that a unit computes and gives to a unit inside it, which takes it as `signal`."""

    signal: Signal
    term: Term


@dataclass(frozen=True)
class System:
    """A transition system: inputs, parameters, and state variables with their next values.

    A condition on it is a term over one cycle's inputs, the state before that cycle, and the
    parameters.
    """

    inputs: Mapping[str, Signal]
    parameters: Mapping[str, Signal]  # by variable name
    state: Mapping[str, Variable]
    outputs: Mapping[str, Term]
    assumptions: tuple[Term, ...]  # about the parameters
    constraints: tuple[Term, ...] = ()  # a run counts only for as long as these hold
    feeds: tuple[Feed, ...] = ()
    totals: tuple[Signal, ...] = ()  # the signals that never fall, such as the distance run

    @cached_property
    def bind(self) -> Substitution:
        """Turns a term that names outputs or `next.` variables into a condition on the system."""

        def lookup(name: str) -> Term | None:
            if name.startswith(NEXT):
                return self.state[name.removeprefix(NEXT)].next
            return self.outputs.get(name)

        return Substitution(lookup)

    def domain(self, name: str) -> Domain:
        """Returns the declared values of the input, parameter or state variable with this name."""
        return (self.inputs.get(name) or self.parameters.get(name) or self.state[name]).domain

    def cone(self, roots: Iterable[Term]) -> list[Term]:
        """Returns all the terms that can influence the roots, now or from an earlier cycle."""
        found: dict[Term, None] = {}
        pending = list(roots)
        while pending:
            new = terms.walk(pending, found)
            found.update(dict.fromkeys(new))
            names = [term.value for term in new if term.op == "var"]
            pending = [self.state[name].next for name in names if name in self.state]
        return list(found)

    def support(self, roots: Iterable[Term]) -> list[str]:
        """Returns the names of the variables in the cone of influence of the roots.

        For an input that never falls, the variable that holds its previous value is included.
        """
        names = [term.value for term in self.cone(roots) if term.op == "var"]
        return list(dict.fromkeys(names + [BEFORE + name for name in self.rising(names)]))

    def rising(self, names: Iterable[str]) -> list[str]:
        """Returns those of the named inputs that never fall below their previous value."""
        return [name for name in names if name in self.inputs and self.inputs[name].never_falls]

    def inputs_in_role(self, kind: str) -> list[Signal]:
        """Returns the inputs that are declared with this role, such as speed or distance."""
        return [signal for signal in self.inputs.values() if signal.role.kind == kind]

    def total_like(self, name: str) -> Signal | None:
        """Returns a signal that never falls and has the unit of this variable, or None."""
        unit = self.domain(name).unit
        return next((total for total in self.totals if unit and total.domain.unit == unit), None)

    def is_typed(self, name: str) -> bool:
        """Says whether a variable is plainly in range in every cycle. Any other needs a proof."""
        return name in self._typed

    @cached_property
    def _typed(self) -> set[str]:
        """The inputs, the parameters, and each variable that only chooses among values in range.

        Such a variable starts in range, and its next value is a constant in range, or a copy of
        a typed variable whose range is no wider. So it stays in range, by induction.
        """
        choices = {name: _choices(v.next) for name, v in self.state.items() if not v.domain.is_bool}
        typed = {*self.inputs, *self.parameters, *self.state}

        def fits(domain: Domain, term: Term) -> bool:
            if term.op == "var":
                return term.value in typed and domain.includes(self.domain(term.value))
            return term.op == "const" and domain.admits(term.value)

        while doubtful := [
            name
            for name, values in choices.items()
            if name in typed
            and not all(fits(self.domain(name), v) for v in (self.state[name].start, *values))
        ]:
            typed.difference_update(doubtful)
        return typed

    def is_about_state(self, condition: Term) -> bool:
        """Says whether a condition reads only the state and the parameters, and no input."""
        return self.inputs.keys().isdisjoint(terms.variables(condition))

    def assuming(self, condition: Term, state: Mapping[str, Variable]) -> "System":
        """Returns the system with only those runs in which a condition on the signals always holds.

        `state` holds the variables with which the condition remembers the past.
        """
        watched = self.watched_by(Observer(state, ()))
        return replace(watched, constraints=(*self.constraints, watched.bind(condition)))

    def watched_by(self, observer: Observer) -> "System":
        """Returns the system with an observer's variables added to its state."""
        added = {name: replace(v, next=self.bind(v.next)) for name, v in observer.state.items()}
        return replace(self, state={**self.state, **added})


def _choices(root: Term) -> list[Term]:
    """The terms of which a chain of `if` expressions picks one."""
    found, pending = dict[Term, None](), [root]
    while pending:
        if (term := pending.pop()) not in found:
            found[term] = None
            pending += term.args[1:] if term.op == "ite" else ()
    return [term for term in found if term.op != "ite"]


def system_of(machine: Machine) -> System:
    """Returns a block's transition system, which also remembers each signal's previous value."""
    interface = machine.interface
    return System(
        inputs={signal.name: signal for signal in interface.inputs},
        parameters={CONFIG + signal.name: signal for signal in interface.parameters},
        state={**machine.state, **_previous(interface.inputs)},
        outputs=machine.outputs,
        assumptions=tuple(clause.term for clause in machine.assumptions.values()),
        feeds=tuple(
            Feed(signal, use.given[signal.name])
            for signal in interface.outputs
            for use in machine.units
            if signal.name in use.given and use.given[signal.name].args
        ),
        totals=tuple(signal for signal in interface.signals if signal.never_falls),
    ).watched_by(Observer(_previous(interface.outputs), ()))


def recording_of(machine: Machine) -> System:
    """Returns the block as a log shows it: with no behaviour, and its outputs as further inputs."""
    signals = machine.interface.signals
    inputs = {signal.name: signal for signal in signals}
    return replace(
        system_of(machine), inputs=inputs, state=_previous(signals), outputs={}, feeds=()
    )


def any_block(machine: Machine) -> System:
    """Returns a system like `recording_of`, in which an output may even leave its range or fall."""
    log = recording_of(machine)
    free = {
        s.name: replace(s, domain=replace(s.domain, low=None, high=None), never_falls=False)
        for s in machine.interface.outputs
        if s.domain.is_number
    }
    return replace(log, inputs={**log.inputs, **free})


def _previous(signals: Iterable[Signal]) -> dict[str, Variable]:
    return {
        BEFORE + s.name: Variable(s.domain, s.default, terms.var(s.name, s.domain.is_bool))
        for s in signals
    }
