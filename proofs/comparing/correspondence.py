"""An engine for equivalence checking: signal correspondence, after van Eijk.

Two versions of a block mostly keep the same things in their variables, even after a renaming. The
engine pairs each variable of the other version with one of ours, by its name or by its values on
random runs. It proposes the invariant that each pair stays equal. The kernel may then write ours
for theirs, which makes most of the two versions one and the same term.
"""

from collections.abc import Mapping, Sequence

from proofs.comparing.merging import OTHER, State
from proofs.comparing.sweeping import equal_parts
from proofs.engines.engine import Knowledge, Proposals
from proofs.engines.tools.walks import Walker
from proofs.kernel.proposals import Invariant, Lemma
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.problem import Problem
from proofs.model.terms import Term

WALKS = 300
Partner = tuple[str, dict[int, int]]  # our variable, and for an enum their value for each of ours


class Correspondence:
    def __init__(self, own: State, added: State, outputs: Sequence[Term]) -> None:
        """`own` are our variables and `outputs` our outputs. `added` are the other's variables."""
        self._own, self._added, self._outputs = own, added, outputs
        self._has_run = False

    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Proposes, in its first turn only, the invariant that paired variables stay equal."""
        if self._has_run:
            return
        self._has_run, images = True, {}
        for name, (own, table) in self._partners(problem, goals).items():
            ours = terms.var(own, self._own[own].domain.is_bool)
            theirs = terms.var(name, self._added[name].domain.is_bool)
            images[theirs] = _image(ours, table, theirs.is_bool)
        paired = terms.and_(*map(terms.eq, images, images.values()))
        facts = (*known.facts_about(goals), paired)
        ours_too = [*self._outputs, *(v.next for v in self._own.values())]
        theirs_too = [*(self._added[variable.value].next for variable in images), *goals]
        swept: list[Lemma] = []
        for equation in equal_parts(problem, ours_too, theirs_too, images) if known.tidy else ():
            earlier = (paired, *(lemma.term for lemma in swept))
            swept.append(Lemma(equation, depth=0, facts=earlier, rewrites=True))
        every = (*facts, *(lemma.term for lemma in swept))
        lemmas = (*known.grounds_of(facts[:-1]), Lemma(paired, 1, every, rewrites=True), *swept)
        yield from (Invariant(goal, lemmas, every) for goal in goals)

    def _partners(self, problem: Problem, goals: Sequence[Term]) -> dict[str, Partner]:
        """For each variable that only the other has, one of ours that it may be a copy of."""
        system = problem.system
        wanted = [name for name in system.support(goals) if name in self._added]
        namesakes = {name: name.removeprefix(OTHER) for name in wanted}
        tables = {name: self._by_label(name, own) for name, own in namesakes.items()}
        partners = {n: (namesakes[n], table) for n, table in tables.items() if table is not None}
        wanted = [name for name in wanted if name not in partners]
        if not wanted:
            return partners
        names, walker = [*self._own, *wanted], Walker(system, problem.fixed)
        program = Program(system, [system.state[name].next for name in names])
        rows = [tuple(system.state[name].initial for name in names)]
        for walk in filter(None, (walker.walk(30) for _ in range(WALKS))):
            rows += program.run(walk)
        seen = dict(zip(names, zip(*rows, strict=True), strict=True))
        found = {name: self._by_values(name, seen) for name in wanted}
        return partners | {name: partner for name, partner in found.items() if partner}

    def _by_label(self, name: str, own: str) -> dict[int, int] | None:
        """The table between namesakes that have the same values, in whatever order."""
        ours, theirs = self._own[own].domain if own in self._own else None, self._added[name].domain
        if ours == theirs:
            return {}
        if ours and ours.labels and sorted(ours.labels) == sorted(theirs.labels):
            return {value: theirs.labels.index(label) for value, label in enumerate(ours.labels)}
        return None

    def _by_values(self, name: str, seen: Mapping[str, tuple[int, ...]]) -> Partner | None:
        """A variable of ours whose values on the random runs fix theirs, or else the namesake."""
        theirs, namesake = self._added[name].domain, name.removeprefix(OTHER)
        for own in sorted(self._own, key=lambda own: own != namesake):
            ours, table = self._own[own].domain, dict(zip(seen[own], seen[name], strict=True))
            if ours.is_bool == theirs.is_bool and seen[own] == seen[name]:
                return own, {}
            is_choice = not (ours.is_number or theirs.is_number)
            if is_choice and seen[name] == tuple(map(table.get, seen[own])):
                return own, table
        is_alike = namesake in self._own and self._own[namesake].domain.is_bool == theirs.is_bool
        return (namesake, {}) if is_alike else None


def _image(ours: Term, table: Mapping[int, int], is_bool: bool) -> Term:
    """The value of their variable that goes with a value of ours."""
    result = terms.constant(0, is_bool) if table else ours
    for value, image in table.items():
        test = terms.eq(ours, terms.constant(value, ours.is_bool))
        result = terms.ite(test, terms.constant(image, is_bool), result)
    return result
