"""Bounded model checking for many goals at once.

When witnesses are sought, most goals can be broken within a few cycles, and one run often breaks
many. So a single shallow search asks for any of them, again and again. In a unit with a part that
is hard to solve, the search leaves that part out, and each run is turned into real inputs.
"""

from collections.abc import Sequence

from proofs.engines.contracts.abstraction import Abstraction, fed_values
from proofs.engines.contracts.driving import Driver
from proofs.engines.engine import FIRST_BUDGET, Knowledge, Proposals
from proofs.engines.tools.bounded import covering_runs
from proofs.engines.tools.filters import filters
from proofs.kernel.proposals import Counterexample
from proofs.model.problem import Problem
from proofs.model.terms import Term


class WitnessSearch:
    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Proposes short runs that break many of the goals at once, in the first round only."""
        if budget > FIRST_BUDGET:  # whatever it can find, it has found in its first turn
            return
        if not filters(problem.system, goals):
            yield from map(Counterexample, covering_runs(problem, goals, known.open))
        elif driver := Driver.of(half := Abstraction(problem, fed_values(problem.system))):
            wanted = dict.fromkeys(map(half.coarse, half.goals_without(filters, goals)))
            for run in covering_runs(next(driver.drivable()), list(wanted), wanted):
                yield Counterexample(driver.row_by_row(run))
                for goal in goals:
                    if goal not in known.open:
                        wanted.pop(half.coarse(goal), None)
