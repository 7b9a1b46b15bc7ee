"""Decides whether a condition holds in every cycle, with the engines in order of cost."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from proofs.engine.filters import STEADY_PATTERNS, blurred, cut, scripts
from proofs.engine.goals import Goal
from proofs.engine.induction import step_holds
from proofs.engine.leaps import leap_to
from proofs.engine.search import Search
from proofs.engine.solver import EFFORT, LIGHT_EFFORT, GaveUp
from proofs.engine.spacer import Strengthening, strengthen
from proofs.engine.unrolling import Problem
from proofs.model import terms
from proofs.model.terms import Term
from proofs.model.trace import Trace

MOST_K = 3
FIRST_LOOK = 4
SHALLOW = 8
DEEP = 64
PATIENCE = 3  # cycles that the solver may give up on before the bounded search ends
FIRST_WALKS = 150
MORE_WALKS = 1000


@dataclass(frozen=True)
class Proof:
    k: int = 1
    strengthening: Strengthening | None = None
    exact: bool = False  # it needs more of products than their signs
    joint: bool = False  # it is part of one induction over many properties

    def __str__(self) -> str:
        if self.strengthening:
            return "Spacer"
        return "induction" if self.k == 1 else f"{self.k}-induction"


@dataclass(frozen=True)
class Refutation:
    """The condition is false in the trace's last cycle. `shortest` is set only if it is proved."""

    trace: Trace
    shortest: bool


@dataclass(frozen=True)
class Undecided:
    cause: str


Abstraction = Callable[[Problem, Sequence[Term]], tuple[Problem, list[Term]]]
Decision = Proof | Refutation | Undecided


class _Deepening:
    """A search that remembers how many cycles it has shown to be free of violations."""

    def __init__(self, bad: Goal, tidy: bool) -> None:
        self._search = Search(bad, tidy=tidy)
        self._tried = 0
        self.clean = 0
        self.failures = 0

    def up_to(self, cycles: int, effort: int) -> Refutation | None:
        while self._tried < cycles and self.failures < PATIENCE:
            cycle = self._tried
            self._tried += 1
            try:
                if trace := self._search.at(cycle, effort):
                    return self.refutation(trace)
                self.clean += self.clean == cycle
            except GaveUp:
                self.failures += 1
        return None

    def refutation(self, trace: Trace) -> Refutation:
        return Refutation(trace, shortest=self.clean >= len(trace.rows) - 1)


def decide(problem: Problem, goal: Term, *, tidy: bool = True, effort: int = EFFORT) -> Decision:
    """With `tidy`, time is spent on making a counterexample short and plausible."""
    if terms.Substitution(problem.constants.get)(goal) is terms.TRUE:
        return Proof()
    bad = Goal(problem, terms.not_(goal))
    search = _Deepening(bad, tidy)

    def shortened(trace: Trace) -> Refutation:
        """The solver's own trace is preferred, as it is the shortest and the most plausible."""
        cycles = len(trace.rows) - bool(bad.filters)
        worthwhile = tidy and cycles <= (SHALLOW if bad.filters else DEEP)
        return (worthwhile and search.up_to(cycles, LIGHT_EFFORT)) or search.refutation(trace)

    if bad.filters:
        trace = bad.stumble_on(FIRST_WALKS)
        if trace is None and (proof := _without_filters(problem, goal, blurred)):
            return proof
        if trace is None or (tidy and len(trace.rows) <= DEEP):
            trace = (
                bad.follow_scripts(tidy=tidy, within=len(trace.rows) if trace else None) or trace
            )
        steady = scripts(problem, [goal], STEADY_PATTERNS)
        if trace := trace or leap_to(bad, steady, tidy=tidy, effort=LIGHT_EFFORT):
            return shortened(trace)
        if proof := _without_filters(problem, goal, cut):
            return proof
    for k in range(1, SHALLOW + 1):
        if found := search.up_to(k if bad.filters else max(k, FIRST_LOOK), effort):
            return found
        if k <= MOST_K and search.clean >= k and step_holds(problem, goal, k):
            return Proof(k)
        if k == 1 <= search.clean and bad.is_nonlinear and step_holds(problem, goal, 1, exact=True):
            return Proof(exact=True)
    variants = [bad.loose, problem] if bad.filters else [problem]
    if trace := leap_to(bad, variants, tidy=tidy, effort=effort // 5) or bad.stumble_on(MORE_WALKS):
        return shortened(trace)

    cause = "resource limit: no invariant was found"
    try:
        if not bad.filters and (strengthening := strengthen(problem, goal, effort)):
            return Proof(strengthening=strengthening)
    except GaveUp as error:
        cause = str(error)
    return search.up_to(DEEP, effort // 10) or Undecided(
        f"{cause}; no violation in the first {search.clean} cycles, which is no proof"
    )


def _without_filters(problem: Problem, goal: Term, abstraction: Abstraction) -> Proof | None:
    """First without the facts, which may bring in far more state than the goal needs."""
    for variant in (replace(problem, facts=()), problem)[: 2 if problem.facts else 1]:
        coarse, [coarse_goal] = abstraction(variant, [goal])
        with suppress(GaveUp):
            if strengthening := strengthen(coarse, coarse_goal, LIGHT_EFFORT):
                return Proof(strengthening=strengthening)
    return None
