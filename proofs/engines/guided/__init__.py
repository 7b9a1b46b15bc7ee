"""Guided simulation: a search for traces that is steered by a distance to the failure.

The solver gives *counterexamples to induction*: states, perhaps unreachable, in which a goal fails
although every known lemma holds. Each is reduced to a *cube*, which is the few conditions that make
the goal fail. How far a run is from a cube can be measured, so runs are varied at random, and the
variations that come nearer are kept. That leads to states which chance alone would never reach.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, cycle, islice

from proofs.engines.engine import FIRST_BUDGET, Knowledge, Proposals
from proofs.engines.guided.climbing import Climb, cube_of
from proofs.engines.guided.drifting import Drift, closed_bounds
from proofs.engines.tools.bounded import onward
from proofs.engines.tools.pinning import pinned
from proofs.engines.tools.steps import Steps
from proofs.engines.tools.targets import Target
from proofs.kernel.proposals import Counterexample
from proofs.model.problem import Problem
from proofs.model.terms import Term, and_, not_, or_
from proofs.model.trace import Trace
from proofs.solver.session import LIGHT_EFFORT, GaveUp

FIRST_CLIMBS = 2
DRIFT_CUBES = 4


class GuidedSimulation:
    def __init__(self) -> None:
        self._seeds = count()

    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Steers random runs towards a failure of each open goal, and proposes those that fail."""
        for goal in known.still_open(goals):
            runs = self._attempts(problem, goal, known, budget // FIRST_BUDGET)
            if trace := next(filter(None, runs), None):
                yield Counterexample(trace)

    def _attempts(
        self, problem: Problem, goal: Term, known: Knowledge, size: int
    ) -> Iterator[Trace | None]:
        """A search that gets stuck mostly stays so, and several short ones beat one long one."""
        climbs, target = FIRST_CLIMBS * size, Target(problem, not_(goal))
        cubes = list(islice(_cubes(problem, goal, known), max(climbs, DRIFT_CUBES)))
        sampled = known.simulator.sampled_runs()
        leads = [*known.counterexamples, *known.near_misses]  # they often show the same fault
        for cube in islice(cycle(cubes), climbs):
            yield Climb(problem, goal, cube, next(self._seeds)).from_any(leads, sampled)
        whole, cubes = pinned(problem, goal, whole=True), cubes[:DRIFT_CUBES]
        if target.filters and size > 1 and (bounds := closed_bounds(whole, cubes, sampled)):
            for _ in range(size // 2):
                for run in Drift(whole, cubes, bounds, next(self._seeds)).crossings(sampled):
                    yield onward(target, run, LIGHT_EFFORT // 2)


def _cubes(problem: Problem, goal: Term, known: Knowledge) -> Iterator[list[Term]]:
    """Different ways in which the goal can fail. Those that no guess rules out come first."""
    steps = Steps(problem)
    folded = steps.fold(goal)
    proved = list(filter(problem.system.is_about_state, known.lemmas))
    seen: list[Term] = []
    for lemmas in (known.guesses.get(goal, proved), proved):
        with suppress(GaveUp):
            while values := steps.example(goal, not_(or_(folded, *seen)), lemmas):
                yield (cube := cube_of(folded, values))
                seen.append(and_(*cube))
