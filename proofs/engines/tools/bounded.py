"""The bounded search for a run from power-on to a target, one cycle deeper at a time.

The exact question is often too hard: products of unknowns and the rounding in filters both slow the
solver down. So the question is put in several encodings, the cheapest first. An encoding that has
more runs than the system can show that a cycle has none. One that has fewer can find a run.
"""

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from proofs.engines.tools.pinning import pinned
from proofs.engines.tools.plausible import modest, polish
from proofs.engines.tools.sketches import beside, without_near_ties
from proofs.engines.tools.targets import Target
from proofs.model.codegen import started_after
from proofs.model.problem import Problem
from proofs.model.terms import Term, and_, not_
from proofs.model.trace import Trace
from proofs.solver.reals import RealSolver
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

COVER_DEPTH = 8  # cycles
COVER_HOLD = 24  # cycles


@dataclass(frozen=True)
class Encoding:
    loose: bool = False  # filters take any value: more runs than there are
    abstract: bool = False  # products are unknown functions: more runs than there are
    linear: bool = False  # parameters in products have their defaults: fewer runs
    whole: bool = False  # instead, they have values with which a product is not rounded
    real: bool = False  # nothing is rounded: other runs, which are sketches of true ones
    calm: bool = False  # inputs that are not numbers keep their defaults: fewer runs
    modest: bool = False  # numbers are small and few: fewer runs
    simplex: bool = False  # it goes to Z3's older arithmetic


EXACT = Encoding()
WITH_PRODUCTS = (Encoding(abstract=True), Encoding(linear=True), EXACT)
SKETCHES = tuple(Encoding(linear=True, whole=True, real=True, simplex=s) for s in (True, False))
WITH_FILTERS = (
    *SKETCHES,
    Encoding(loose=True, abstract=True),
    Encoding(linear=True, whole=True, calm=True),
    Encoding(abstract=True),
    Encoding(linear=True, whole=True),
    Encoding(linear=True, modest=True, simplex=True),
    Encoding(linear=True, simplex=True),
)


class BoundedSearch:
    def __init__(
        self, target: Target, *, clean: int = 0, tidy: bool = False, quick: bool = False
    ) -> None:
        """With `tidy`, the run has plausible values. A `quick` search only sketches filters."""
        self.target, self._tidy = target, tidy
        self.clean = self._next = clean  # how many cycles are shown not to meet the target
        self.sketches: list[Trace] = []  # those beside which no true run was found
        self._runs: dict[Encoding, Unrolling] = {}
        through_filters = SKETCHES if quick else WITH_FILTERS
        plain = WITH_PRODUCTS if target.is_nonlinear else (EXACT,)
        self._encodings = list(through_filters if target.filters else plain)

    def up_to(self, cycles: int, effort: int) -> Trace | None:
        """Goes on from where it stopped. An encoding ends once it has spent that much effort."""
        while self._next < cycles:
            self._next += 1
            if trace := self._ending_in(self._next - 1, effort):
                return trace
        return None

    def _ending_in(self, cycle: int, effort: int) -> Trace | None:
        """An encoding that gives up is not asked again, since a deeper question is harder still."""
        for encoding in list(self._encodings):
            hard = self.target.filters or (self.target.is_nonlinear and encoding is EXACT)
            allowed = min(effort // 2, LIGHT_EFFORT) if hard and not encoding.real else effort
            try:
                if self._is_possible(encoding, cycle, allowed):
                    if trace := self._trace(encoding, cycle, allowed):
                        return trace
                elif not encoding.linear:
                    self.clean += self.clean == cycle
                    break
                elif encoding.real and cycle > 1:  # a true run is unlikely, and slow to rule out
                    break
            except GaveUp:
                self._encodings.remove(encoding)
        return None

    def _is_possible(self, encoding: Encoding, cycle: int, effort: int) -> bool:
        target = self.target
        if encoding not in self._runs or encoding.real:
            problem = target.loose if encoding.loose else target.problem
            if encoding.linear:
                problem = pinned(problem, target.term, whole=encoding.whole)
            inputs = problem.system.inputs.items() if encoding.calm else ()
            held = {name: signal.default for name, signal in inputs if not signal.domain.is_number}
            solver = (
                RealSolver(problem.system, simplex=encoding.simplex)
                if encoding.real
                else Solver(abstract=encoding.abstract, simplex=encoding.simplex)
            )
            self._runs[encoding] = Unrolling(problem, [target.term], solver, held=held)
        run = self._runs[encoding]
        reached = run.at(target.term, cycle)
        if run.solver.spent() > effort:
            raise GaveUp("resource limit: the solver used up its budget")
        return run.solver.check(reached, *(modest(run) if encoding.modest else ()), effort=effort)

    def _trace(self, encoding: Encoding, cycle: int, effort: int) -> Trace | None:
        """The run in the solver's model, if the system itself meets the target on it."""
        run, target = self._runs[encoding], self.target
        if run.solver.approximate:
            return None
        if encoding.real:
            sketch = without_near_ties(target, run, cycle, effort)
            found = beside(target, sketch)
            self.sketches += [] if found else [sketch]
        else:
            found = target.met_by(run.trace(cycle))
        if found and self._tidy and target.filters:  # polishing would take the solver too long
            return target.shrunk(found)
        if found and self._tidy:
            with suppress(GaveUp):
                polish(run, cycle, [run.at(target.term, cycle)])
                return target.met_by(run.trace(cycle)) or found
        return found


def covering_runs(
    problem: Problem, goals: Sequence[Term], wanted: Container[Term]
) -> Iterator[Trace]:
    """Yields short runs that break the goals, from one search for all that are still `wanted`.

    Each run goes on for a while with its last inputs held, which may break further goals.
    """
    run = Unrolling(pinned(problem, *goals), goals, Solver())
    with suppress(GaveUp):
        for cycle in range(COVER_DEPTH):
            left = list(goals)
            while left := [goal for goal in left if goal in wanted]:
                claims = [run.at(goal, cycle) for goal in left]
                run.solver.mention(*claims)
                if not run.solver.check(not_(and_(*claims)), effort=LIGHT_EFFORT):
                    break
                truths, trace = run.solver.values(claims), run.trace(cycle)
                left = [goal for goal, holds in zip(left, truths, strict=True) if holds]
                yield Trace(trace.config, trace.rows + trace.rows[-1:] * COVER_HOLD)


def onward(target: Target, run: Trace, effort: int) -> Trace | None:
    """Returns the run with its last cycle replaced by one or two that meet the target, or None."""
    system, given = target.problem.system, run.rows[:-1]
    system = started_after(system, Trace(run.config, given))[0] if given else system
    found = BoundedSearch(Target(Problem(system, run.config), target.term)).up_to(2, effort)
    return target.met_by(Trace(run.config, given + found.rows)) if found else None
