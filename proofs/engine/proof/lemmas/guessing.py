"""The clauses that would rule out a state in which an induction step has failed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from proofs.engine.proof.lemmas.atoms import Atoms
from proofs.engine.proof.lemmas.offsets import offsets
from proofs.engine.proof.lemmas.samples import Samples
from proofs.model.evaluation import evaluate
from proofs.model.system import System
from proofs.model.terms import Term, le, not_, or_


class Guesser:
    def __init__(
        self, system: System, atoms: Atoms, samples: Samples, state: dict[Term, int]
    ) -> None:
        self._system, self._atoms, self._samples, self._state = system, atoms, samples, state
        self._guards = cache(lambda *names: self._denials(atoms.simple(names)))

    def equalities(self, names: Sequence[str]) -> list[Term]:
        """Those among the named variables that do not hold in the state."""
        return [t for t in self._denials(self._atoms.equalities(names)) if t.op == "="]

    def likeness(self, names: Sequence[str], equalities: Iterable[Term]) -> list[Term]:
        """What a sample should have in common with the state."""
        common = filter(self._samples.mostly, equalities)
        return [not_(t) for t in (*self._guards(*names), *common)]

    def clauses(self, names: Sequence[str]) -> Iterator[Term]:
        """Those that all the samples satisfy, the likeliest first."""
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
        # The stage of a timer may have no part in this failure, and still be needed.
        names = [*names, *(n for n in atoms.stages_of(names) if n in read and n not in names)]
        if others := self._denials([*self._offsets(names), *atoms.limits(names)]):
            yield from self._among(names, others)

    def reasoned(self, names: Sequence[str], is_kept: Callable[[Term], bool]) -> Iterator[Term]:
        """A clause of any length that a cycle keeps true, cut down for as long as it is so."""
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
        return offsets(self._system, self._atoms, self._samples, names, self._state)

    def _denials(self, conditions: Iterable[Term]) -> list[Term]:
        """Each condition or its negation, whichever is false in the state."""
        listed = list(dict.fromkeys(conditions))
        values = evaluate(listed, self._state)
        return [not_(atom) if values[atom] else atom for atom in listed]
