"""Invariant generation, guided by counterexamples to induction and by sample states.

The engine tries to prove a goal by induction over one cycle. When the step fails, the solver shows
a state in which it does: a *counterexample to induction*, or CTI. The engine then guesses the
simplest clause that all sampled states satisfy and the CTI does not, and must prove that clause in
the same way. A clause that fails gives way to a weaker one. This is known as ICE learning.

`mining.py` has that loop. `atoms.py` lists the conditions that clauses are made of, `guessing.py`
and `samples.py` choose among them, and `refuting.py` looks for real states that disprove a guess.
"""

from collections.abc import Sequence

from proofs.engines.engine import FIRST_BUDGET, LONG_TRACE, Knowledge, Proposals
from proofs.engines.invariants.mining import Miner
from proofs.engines.simulation import FIRST_CYCLES
from proofs.engines.tools.simulator import Simulator
from proofs.model.problem import Problem
from proofs.model.terms import Term

FIRST_GUESSES = 40  # for one goal
THROUGH_FILTERS = 6  # a guess about a filter costs about this many others


class InvariantGeneration:
    def __init__(self) -> None:
        self._miner: Miner | None = None
        self._studied = 0  # of the counterexamples

    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Guesses and proves lemmas for each open goal, and proposes invariants and failing runs.

        It first tries what holds whatever the filters give, as that is far quicker to prove.
        """
        guesses = FIRST_GUESSES * max(budget // FIRST_BUDGET, 1)
        effort = max(budget, FIRST_BUDGET)
        if self._miner is None:
            self._studied = len(known.counterexamples)
            yield from _with_free_parameters(problem, goals, known)
        elif any(len(trace.rows) > LONG_TRACE for trace in known.counterexamples[self._studied :]):
            self._miner = None  # its guesses rest on samples that knew nothing of such long runs
        miner = self._miner = self._miner or Miner(
            known.simulator, [*known.hints, *known.proved], known.expects_no_failure
        )
        for thorough in (False, True) if miner.has_filters else (False,):
            for goal in known.still_open(goals):
                yield from self._study(known)
                room = guesses // THROUGH_FILTERS if thorough else guesses
                if invariant := miner.prove(goal, room, 2 * effort, thorough=thorough):
                    yield invariant
                else:
                    known.guesses[goal] = miner.last_guesses()
                known.learn(miner.lemmas())
                yield from known.simulated_failures()  # the miner runs into some of its own

    def _study(self, known: Knowledge) -> Proposals:
        """A counterexample shows states that no sample had, and others often lie just beyond it."""
        for trace in known.counterexamples[self._studied :]:
            known.simulator.study(trace)
        self._studied = len(known.counterexamples)
        return known.simulated_failures()


def _with_free_parameters(problem: Problem, goals: Sequence[Term], known: Knowledge) -> Proposals:
    """Proves what holds for any parameters. Fixed numbers hide relations, and make runs long."""
    switches = {p.name for p in problem.system.parameters.values() if p.switch}
    free = Problem(problem.system, {n: v for n, v in problem.fixed.items() if n in switches})
    support = problem.system.support(goals)
    if any(name in support and name not in free.constants for name in problem.constants):
        simulator = Simulator(free, goals)
        simulator.explore(FIRST_CYCLES)
        miner = Miner(simulator, known.hints, known.expects_no_failure)
        for goal in known.still_open(goals):
            if invariant := miner.prove(goal, FIRST_GUESSES, 2 * FIRST_BUDGET):
                yield invariant
