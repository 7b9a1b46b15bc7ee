"""One bounded search for each open goal, so that no depth is searched twice."""

from itertools import islice

from proofs.engine.decisions import Refutation
from proofs.engine.traces.bounded import Deepening
from proofs.engine.traces.goals import Goal
from proofs.engine.traces.sketches import beside, sketches
from proofs.model.terms import Term, not_
from proofs.solver.unrolling import Problem

FIRST_CYCLES = 3


class Searches:
    def __init__(self, problem: Problem, tidy: bool, effort: int) -> None:
        self._problem, self._tidy, self._effort = problem, tidy, effort
        self._open: dict[Term, Deepening] = {}
        self._sketched: dict[Term, int] = {}  # up to how many cycles
        self.clean: dict[Term, int] = {}  # cycles that some other search has cleared

    def of(self, goal: Term) -> Deepening:
        if goal not in self._open:
            bad = Goal(self._problem, not_(goal))
            self._open[goal] = Deepening(bad, tidy=self._tidy, patience=1)
            self._open[goal].skip(self.clean.get(goal, 0))
        return self._open[goal]

    def fails_within(self, goal: Term, cycles: int) -> Refutation | None:
        """At little cost."""
        search = self.of(goal)
        if not search.bad.filters:
            return search.up_to(cycles, self._effort // 20)
        cycles = min(cycles, FIRST_CYCLES)
        if lengths := range(self._sketched.get(goal, 1) + 1, cycles + 1):
            self._sketch(search, lengths)
            self._sketched[goal] = cycles
        return search.up_to(cycles, self._effort // 30) if cycles == FIRST_CYCLES else search.found

    def _sketch(self, search: Deepening, lengths: range) -> None:
        """Through filters, it is quicker to find a run in this way than to rule one out."""
        for length in lengths:
            for sketch in islice(sketches(search.bad, self._effort // 40, [length]), 1):
                if trace := beside(search.bad, sketch):
                    shorter = search.up_to(1, self._effort // 30)
                    trace = search.bad.shrunk(trace) if self._tidy else trace
                    search.found = shorter or search.refutation(trace)
                    return

    def found(self, goal: Term) -> Refutation | None:
        return self._open[goal].found if goal in self._open else None

    def close(self, goal: Term) -> None:
        """Each solver holds some 20 MB."""
        self._open.pop(goal, None)
