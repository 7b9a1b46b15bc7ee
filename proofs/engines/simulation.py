"""Random simulation.

The engine runs the system on random inputs, and goes on from whatever state looks new. That finds
the easy counterexamples, and the sample states from which lemmas are guessed. Its first turn makes
mostly short walks. Later turns also hold the inputs steady for long, so that timers run out.
"""

from collections.abc import Sequence

from proofs.engines.engine import FIRST_BUDGET, Knowledge, Proposals
from proofs.model.problem import Problem
from proofs.model.terms import Term

FIRST_CYCLES = 3000  # for the budget of the first round


class RandomSimulation:
    def __init__(self, *, waits_at_once: bool = False) -> None:
        self._waits_at_once = waits_at_once

    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Simulates random runs within the budget, and proposes those that break an open goal."""
        simulator, cycles = known.simulator, FIRST_CYCLES * budget // FIRST_BUDGET
        if known.likely:
            simulator.explore(cycles)
        found = -1
        while not known.likely and found < len(simulator.broken) < len(simulator.goals):
            found = len(simulator.broken)  # it goes on for as long as it finds new witnesses
            simulator.explore(cycles // 3)
        yield from known.simulated_failures()
        if budget > FIRST_BUDGET or self._waits_at_once:
            simulator.persist(3 * cycles // 2, known.open)
            yield from known.simulated_failures()
