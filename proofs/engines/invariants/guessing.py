"""Lists the clauses that would rule out a counterexample to induction (CTI), the likeliest first.

A clause is a disjunction of atoms, or of their negations. Each part is chosen to be false in the
CTI, so the clause rules it out. Only the clauses that hold in every sample are listed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from proofs.engines.invariants.affine import equations
from proofs.engines.invariants.atoms import MOST_TIMERS, Atoms
from proofs.engines.invariants.samples import Samples
from proofs.model.evaluation import evaluate
from proofs.model.system import System
from proofs.model.terms import ZERO, Term, le, not_, or_

MOST_SAMPLES = 200  # from which equations are guessed
MOST_TIMES = 3  # parameters in an equation between timers


class Guesser:
    def __init__(
        self, system: System, atoms: Atoms, samples: Samples, state: dict[Term, int]
    ) -> None:
        self._system, self._atoms, self._samples, self._state = system, atoms, samples, state
        self._guards = cache(lambda *names: self._denials(atoms.simple(names)))

    def equalities(self, names: Sequence[str]) -> list[Term]:
        """Returns the equalities among the named variables that do not hold in the CTI."""
        return [t for t in self._denials(self._atoms.equalities(names)) if t.op == "="]

    def cube(self, names: Sequence[str], equalities: Iterable[Term]) -> list[Term]:
        """Returns conditions that describe the CTI. A sample that meets many of them is like it."""
        common = filter(self._samples.mostly, equalities)
        return [not_(t) for t in (*self._guards(*names), *common)]

    def clauses(self, names: Sequence[str]) -> Iterator[Term]:
        """Yields clauses that rule out the CTI and hold in all the samples, the likeliest first."""
        atoms = self._atoms
        read = {term.value for term in self._state if term.op == "var"}
        ceilings = (
            t for t in atoms.ceilings if atoms.reads(t) <= read and atoms.reads(t) & {*names}
        )
        related = self._denials([*ceilings, *atoms.relations(names), *self._offsets(names)])
        others = [t for t in related if t.op != "not" or t.args[0].op == "<="]
        yield from self._among(names, others + self._denials(atoms.analogies(names)))
        # A fault often leaves one half of an equation.
        sums = [t.args for t in others if t.op == "=" and any(arg.op == "+" for arg in t.args)]
        halves = [le(*pair) for sides in sums for pair in (sides, sides[::-1])]
        if halves := [t for t in self._denials(halves) if t.op == "<="]:
            yield from self._among(names, halves)
        # The stage of a timer may have no part in this CTI, and still be needed.
        names = [*names, *(n for n in atoms.stages_of(names) if n in read and n not in names)]
        if others := self._denials([*self._offsets(names), *atoms.limits(names)]):
            yield from self._among(names, others)
        numbers = [n for n in read if n in self._system.state and self._system.domain(n).is_number]
        kinds = (g for g in atoms.by_kind(numbers).values() if any(v.value in names for v in g))
        if others := self._denials(e for group in kinds for e in self._equations(names, group)):
            yield from self._among(names, others)

    def reasoned(self, names: Sequence[str], is_kept: Callable[[Term], bool]) -> Iterator[Term]:
        """Yields at most one clause, of any length, that a cycle keeps true.

        It starts from all the literals, and drops each one without which the clause still stands.
        """
        literals = self._guards(*names)

        def stands(some: Sequence[Term]) -> bool:
            return self._samples.allow(or_(*some)) and is_kept(or_(*some))

        if stands(literals):
            for literal in sorted(
                literals, key=lambda t: (t.op == "not", -self._samples.where(t).bit_count())
            ):
                rest = [other for other in literals if other is not literal]
                literals = rest if stands(rest) else literals
            yield or_(*literals)

    def _among(self, names: Sequence[str], others: Sequence[Term]) -> Iterator[Term]:
        return self._samples.clauses(self._guards(*names), others)

    def _offsets(self, names: Sequence[str]) -> Iterator[Term]:
        """Equations between the named timers, and the times that are set."""
        atoms, system = self._atoms, self._system
        timers = [atoms.variable(name) for name in names if atoms.is_timer(name)][:MOST_TIMERS]
        if len(timers) > 1:
            times = (atoms.variable(n) for n in system.parameters if system.domain(n).counts_cycles)
            read = sorted(
                (t for t in times if t in self._state), key=lambda t: t.value not in names
            )
            variables = [*read[:MOST_TIMES], *timers]
            yield from self._equations(names, variables)
            running = [not_(le(timer, ZERO)) for timer in timers]  # counting down stops at 0
            yield from self._equations(names, variables, running)

    def _equations(
        self, names: Sequence[str], variables: Sequence[Term], also: Sequence[Term] = ()
    ) -> Iterator[Term]:
        """Those that hold in the samples whose charts and flags are most like the state's."""
        system, samples = self._system, self._samples
        charts = (n for n in names if n in system.state and not system.domain(n).is_number)
        stage = [not_(t) for t in self._denials(f for n in charts for f in self._atoms.flags(n))]
        columns = list(map(samples.column, variables))
        chosen = samples.like([*stage, *also], MOST_SAMPLES)
        return equations(variables, ([column[n] for column in columns] for n in chosen))

    def _denials(self, conditions: Iterable[Term]) -> list[Term]:
        """Each condition or its negation, whichever is false in the state."""
        listed = list(dict.fromkeys(conditions))
        values = evaluate(listed, self._state)
        return [not_(atom) if values[atom] else atom for atom in listed]
