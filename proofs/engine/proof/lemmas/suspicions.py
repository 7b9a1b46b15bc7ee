"""What failed proofs have shown of where a counterexample may lie."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from proofs.engine.proof.lemmas.samples import Samples
from proofs.engine.proof.lemmas.steps import Steps
from proofs.engine.traces.climbing import conditions_of
from proofs.engine.traces.simulation import Simulation
from proofs.model.terms import Term, and_, not_, or_
from proofs.solver.solver import GaveUp

MOST_HUNTS = 6


class Suspicions:
    def __init__(
        self, simulation: Simulation, steps: Steps, samples: Samples, proved: Iterable[Term]
    ) -> None:
        self._proved = proved
        self._simulation, self._steps, self._samples = simulation, steps, samples
        self.likenesses: dict[Term, list[list[Term]]] = defaultdict(list)  # of the failing states
        self.guesses: dict[Term, list[Term]] = {}  # of each goal's last attempt

    def hunt(self, goal: Term) -> None:
        """Walks on from the real states that are most like those in which its proof failed."""
        for likeness in self.likenesses[goal][:MOST_HUNTS]:
            for visit in self._samples.nearest(likeness, 8):
                for _ in range(0 if goal in self._simulation.broken else 6):
                    self._simulation.wander(visit)

    def ways_to_fail(self, goal: Term) -> Iterator[list[Term]]:
        """Sets of conditions under which the goal fails: first those that no guess rules out."""
        folded = self._steps.fold(goal)
        guesses = list(filter(self._samples.allow, self.guesses.get(goal, ())))
        seen: list[Term] = []
        for lemmas in (guesses, list(self._proved)):
            with suppress(GaveUp):
                while values := self._steps.example(goal, not_(or_(folded, *seen)), lemmas):
                    yield (conditions := conditions_of(folded, values))
                    seen.append(and_(*conditions))
