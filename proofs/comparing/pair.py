"""Two versions of a block, run side by side on the same inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from proofs.comparing.correspondence import Correspondence
from proofs.comparing.merging import OTHER, joined
from proofs.comparing.signals import counterpart, taken_over, translated
from proofs.engines.simulation import RandomSimulation
from proofs.kernel import Decision, Kernel, Refutation
from proofs.kernel.proposals import Lemma
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import CONFIG, Machine
from proofs.model.problem import Problem
from proofs.model.signals import Signal
from proofs.model.terms import Substitution, Term
from proofs.model.trace import Trace
from proofs.scheduler import decide, standard_engines
from proofs.solver.session import EFFORT


class Pair:
    def __init__(
        self,
        own: Problem,
        machine: Machine,
        other: Machine,
        fixed: Mapping[str, int],
        lemmas: Sequence[Lemma] = (),
    ) -> None:
        """`own` is a problem about `machine`, and the `lemmas` may help with it.

        `fixed` holds the other version's own parameters.
        """
        self._other, self._lemmas = other, lemmas
        system, interface = own.system, machine.interface
        inputs, parameters = dict(system.inputs), dict(system.parameters)
        self._given: dict[str, Term] = {}
        computed = taken_over(other, machine)
        for signal in other.interface.inputs:
            self._given[signal.name] = (
                computed[signal.name]
                if signal.name in computed
                else _shared(signal, interface.inputs, inputs, "")
            )
        for signal in other.interface.parameters:
            self._given[CONFIG + signal.name] = (
                terms.constant(fixed[signal.name], signal.domain.is_bool)
                if signal.name in fixed
                else _shared(signal, interface.parameters, parameters, CONFIG)
            )
        settled = Substitution(own.constants.get)
        self._given = {name: settled(term) for name, term in self._given.items()}
        state = {name: replace(v, next=settled(v.next)) for name, v in system.state.items()}
        self._own = {name: state[name] for name in machine.state}
        self._added, carry = joined(self._own, other.state, self._given)

        self._outputs = list(map(settled, machine.outputs.values()))
        self.same: dict[str, Term] = {}  # for each output, that the versions agree on it
        for signal in interface.outputs:
            if match := counterpart(signal, other.interface.outputs):
                theirs = translated(carry(other.outputs[match.name]), match.domain, signal.domain)
                self.same[signal.name] = terms.eq(settled(machine.outputs[signal.name]), theirs)
        self.agree = terms.and_(*self.same.values())
        assumed = (*system.assumptions, *(carry(c.term) for c in other.assumptions.values()))
        both = replace(
            system,
            inputs=inputs,
            parameters=parameters,
            state=state | self._added,
            outputs={name: settled(term) for name, term in system.outputs.items()},
            constraints=tuple(map(settled, system.constraints)),
            feeds=tuple(replace(feed, term=settled(feed.term)) for feed in system.feeds),
            assumptions=tuple(dict.fromkeys(assumed)),
        )
        self.problem = replace(own, system=both)

    def seen_by_other(self, trace: Trace) -> Trace:
        """Translates a run of the pair into the inputs and parameters of the other version."""
        rows = Program(self.problem.system, self._given.values()).run(trace)
        count = len(self._other.interface.inputs)
        names = (parameter.name for parameter in self._other.interface.parameters)
        config = dict(zip(names, map(int, rows[0][count:]), strict=True))
        return Trace(config, tuple(tuple(map(int, row[:count])) for row in rows))

    def parts_on(self, trace: Trace, *, last: bool = False) -> Refutation | None:
        """Returns the run up to the first cycle in which the outputs differ, or else None.

        With `last`, the run goes up to the last such cycle.
        """
        system = self.problem.system
        rest = tuple(signal.default for signal in system.inputs.values())
        rows = tuple((*row, *rest[len(row) :])[: len(rest)] for row in trace.rows)
        config = {p.name: trace.config.get(p.name, p.default) for p in system.parameters.values()}
        whole, kernel = Trace(config, rows), Kernel(self.problem, [self.agree])
        agreed = Program(system, [self.agree]).run(whole) if last else []
        parted = [cycle for cycle, (agree,) in enumerate(agreed) if not agree]
        return kernel.replay(whole, since=max(parted, default=0)).get(self.agree)

    def compare(self, *, tidy: bool = True, effort: int = EFFORT) -> Decision:
        """Looks for a proof that the outputs always agree, or for a run on which they do not."""
        pairing = Correspondence(self._own, self._added, self._outputs)
        engines = [RandomSimulation(), pairing, *standard_engines(likely=True)]
        return decide(
            self.problem, self.agree, lemmas=self._lemmas, tidy=tidy, effort=effort, engines=engines
        )


def _shared(signal: Signal, ours: tuple[Signal, ...], known: dict[str, Signal], kind: str) -> Term:
    """Our signal of the same name, or else a new unknown, which is added to those `known`."""
    if match := counterpart(signal, ours):
        term = terms.var(kind + match.name, match.domain.is_bool)
        return translated(term, match.domain, signal.domain, signal.default)
    known[kind + OTHER + signal.name] = replace(signal, name=OTHER + signal.name, never_falls=False)
    return terms.var(kind + OTHER + signal.name, signal.domain.is_bool)
