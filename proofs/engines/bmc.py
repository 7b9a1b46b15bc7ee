"""Bounded model checking (BMC).

The engine lays the system out from power-on, one cycle after another, and asks the solver for a
run that breaks a goal in the last cycle. Each round goes twice as deep. Finding no such run proves
nothing, and is only reported as the depth that was searched. `tools/bounded.py` has the search.
"""

from collections.abc import Sequence

from proofs.engines.engine import FIRST_BUDGET, Knowledge, Proposals
from proofs.engines.tools.bounded import BoundedSearch
from proofs.engines.tools.targets import Target
from proofs.kernel.proposals import Counterexample
from proofs.model.problem import Problem
from proofs.model.terms import Term, not_

FIRST_DEPTH = 8  # cycles
FIRST_DEPTH_THROUGH_FILTERS = 3


class BoundedModelChecking:
    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Searches each open goal as deep as the budget allows, and proposes the runs it finds."""
        for goal in known.still_open(goals):
            search = BoundedSearch(Target(problem, not_(goal)), clean=known.depths.get(goal, 0))
            depth = FIRST_DEPTH_THROUGH_FILTERS if search.target.filters else FIRST_DEPTH
            trace = search.up_to(max(depth * budget // FIRST_BUDGET, 2), budget // 2)
            known.depths[goal] = search.clean
            known.near_misses += search.sketches
            if trace:
                yield Counterexample(trace)
