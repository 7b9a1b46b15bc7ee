"""Lays a transition system out over consecutive cycles, inside a solver."""

from collections.abc import Iterable, Mapping

from proofs.model import terms
from proofs.model.model import BEFORE, within
from proofs.model.problem import Problem
from proofs.model.terms import Substitution, Term
from proofs.model.trace import Row, Trace
from proofs.solver.solver import Solver


class Unrolling:
    """Only the cone of influence of `roots` is laid out."""

    def __init__(
        self,
        problem: Problem,
        roots: Iterable[Term],
        solver: Solver,
        *,
        from_start: bool = True,
        held: Mapping[str, int] | None = None,
    ) -> None:
        """The inputs that are `held` have that value in every cycle."""
        self.system = system = problem.system
        self.fixed = problem.fixed
        self._held = held or {}
        self.solver = solver
        self.support = system.support([*roots, *system.assumptions, *system.constraints])
        self.parameters = {
            name: problem.constants.get(name) or self._unknown(name, name)
            for name in system.parameters
            if name in self.support
        }
        self.frames: list[dict[str, Term]] = []  # the variables of each cycle
        self._substitutions: list[Substitution] = []
        self.state = [name for name in self.support if name in system.state]
        self._open(
            {
                name: system.state[name].start if from_start else self._unknown(name, f"{name}@0")
                for name in self.state
            }
        )
        for assumption in system.assumptions:
            solver.add(self.at(assumption, 0))

    def at(self, term: Term, cycle: int) -> Term:
        """Returns the value of a term in a cycle. It first lays out any missing cycles."""
        while len(self.frames) <= cycle:
            self._open(self._successor(len(self.frames) - 1))
        return self._substitutions[cycle](term)

    def after(self, name: str, cycle: int) -> Term:
        """Returns the value that a state variable has at the end of a cycle."""
        return self.at(self.system.state[name].next, cycle)

    def trace(self, last: int) -> Trace:
        """Returns the run in the solver's model. An input that does not matter has its default."""
        signals = self.system.parameters
        found = self.solver.values(list(self.parameters.values()))
        config = {
            signal.name: self.fixed.get(signal.name, signal.default) for signal in signals.values()
        }
        config |= {signals[name].name: v for name, v in zip(self.parameters, found, strict=True)}
        return Trace(config, tuple(self._row(frame) for frame in self.frames[: last + 1]))

    def _row(self, frame: Mapping[str, Term]) -> Row:
        names = [name for name in self.system.inputs if name in frame]
        values = dict(zip(names, self.solver.values([frame[n] for n in names]), strict=True))
        return tuple(values.get(name, s.default) for name, s in self.system.inputs.items())

    def _successor(self, cycle: int) -> dict[str, Term]:
        return {name: self._named(name, self.after(name, cycle), cycle + 1) for name in self.state}

    def _named(self, name: str, term: Term, cycle: int) -> Term:
        if not term.args:
            return term
        variable = terms.var(f"{name}@{cycle}", term.is_bool)
        self.solver.add(terms.eq(variable, term))
        return variable

    def _open(self, state: dict[str, Term]) -> None:
        cycle = len(self.frames)
        frame = state | self.parameters
        for name in self.support:
            if name in self._held:
                frame[name] = terms.constant(self._held[name], self.system.domain(name).is_bool)
            elif name in self.system.inputs:
                frame[name] = self._unknown(name, f"{name}@{cycle}")
        for name in self.system.rising(self.support):
            self.solver.add(terms.le(frame[BEFORE + name], frame[name]))
        self.frames.append(frame)
        self._substitutions.append(Substitution(frame.__getitem__))
        self.solver.add(self.at(terms.and_(*self.system.constraints), cycle))

    def _unknown(self, name: str, label: str) -> Term:
        domain = self.system.domain(name)
        variable = terms.var(label, domain.is_bool)
        self.solver.mention(variable)
        if self.system.is_typed(name):
            self.solver.add(within(domain, variable))
        return variable
