"""The search for a way out, by counterexample-guided inductive synthesis (CEGIS).

The engine asks the other engines whether the ways that it has so far always work. If they do not,
it gets a run to a trigger from which all of them fail. It then changes one way so that it serves
that start as well as its own, or else adds a way for a new class of starts. If no short way leads
out of the new start, it asks the other engines whether that is a trap.

`synthesis.py` finds the ways, and `descents.py` a way to slow down first.
`proofs/kernel/ways.py` says which goals are asked, and why.
"""

from collections.abc import Callable
from dataclasses import dataclass

from proofs.engines.engine import FIRST_BUDGET
from proofs.engines.invariants import InvariantGeneration
from proofs.engines.simulation import RandomSimulation
from proofs.engines.tools.motion import in_real_motion
from proofs.engines.ways.descents import descent_for
from proofs.engines.ways.synthesis import Start, Synthesiser
from proofs.kernel import Decision, Proof, Refutation, Undecided
from proofs.kernel.proposals import Descent, Invariant, Way
from proofs.kernel.ways import Escape, trap_goal, ways_goal
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.model.trace import Trace
from proofs.solver.session import GaveUp

MOST_STARTS = 40
MOST_WAYS = 8

Decide = Callable[..., Decision]


@dataclass(frozen=True)
class Ways:
    """Ways of which one is claimed to work from every trigger. `shown` is a run along one."""

    ways: tuple[Way, ...]
    invariant: Invariant
    shown: Trace | None
    trigger: int = 0  # its cycle in that run
    descent: Descent | None = None


@dataclass(frozen=True)
class Trap:
    """A run that is claimed to end with a trigger from which nothing leads out in time."""

    run: Trace
    invariant: Invariant


def search_ways(problem: Problem, claim: Escape, decide: Decide) -> Ways | Trap | Undecided:
    """Returns ways of which one always leads out, or a trap, or the cause of having neither.

    `decide` is the scheduler's, with which this engine puts questions of its own.

    A descent is tried first. It asks for a way out of every state, so a trap that it finds may not
    start at a trigger. The search is then repeated without the descent.
    """
    if descent := descent_for(problem, claim):
        found = _Search(problem, claim, decide, descent).run()
        if not isinstance(found, Trap):
            return found
    return _Search(problem, claim, decide, None).run()


class _Search:
    def __init__(
        self, problem: Problem, claim: Escape, decide: Decide, descent: Descent | None
    ) -> None:
        self._problem, self._claim, self._decide, self._descent = problem, claim, decide, descent
        self._synthesiser = Synthesiser(problem, claim)
        self._classes: dict[Way, list[Start]] = {}

    def run(self) -> Ways | Trap | Undecided:
        """Simulation finds the first starts, which is quick.

        It begins with the default parameters, as a way for those is often easy to widen.
        """
        problem = self._problem
        defaults = {p.name: p.default for p in problem.system.parameters.values()}
        usual = Problem(problem.system, {**defaults, **problem.fixed})
        stages = [(usual, self._simulated), (problem, self._proved)]
        try:
            for _ in range(MOST_STARTS):
                ways, (own, ask) = tuple(self._classes), stages[0]
                decision = ask(*ways_goal(own, self._claim, ways, self._descent), tidy=False)
                if isinstance(decision, Proof):
                    return self._with_a_run(ways, decision.invariant)
                if isinstance(decision, Refutation):
                    start = self._synthesiser.start_of(decision.trace)
                    if not self._widened(start) and (end := self._added(start)):
                        return end
                elif not (stages := stages[1:]):
                    return Undecided(f"a way out was not shown to work always: {decision.cause}")
                if len(self._classes) > MOST_WAYS:
                    break
        except GaveUp as error:
            return Undecided(str(error))
        return Undecided("each way out that was found fails from some other trigger")

    def _simulated(self, problem: Problem, goal: Term, *, tidy: bool) -> Decision:
        """A proof on a whole unit is slow, so there the simulation is a long one."""
        is_long = bool(problem.system.feeds)
        effort = 2 * FIRST_BUDGET if is_long else FIRST_BUDGET // 8
        engines = [RandomSimulation(waits_at_once=is_long)]
        decision = self._decide(problem, goal, tidy=tidy, engines=engines, effort=effort)
        return decision if isinstance(decision, Refutation) else Undecided("no run was found")

    def _proved(self, problem: Problem, goal: Term, *, tidy: bool) -> Decision:
        """By now the ways are likely to work, and few samples are enough to prove that."""
        if not problem.system.feeds:
            engines = [RandomSimulation(), InvariantGeneration()]
            found = self._decide(
                problem, goal, tidy=tidy, engines=engines, effort=FIRST_BUDGET // 4
            )
            if not isinstance(found, Undecided):
                return found
        return self._decide(problem, goal, tidy=tidy)

    def _widened(self, start: Start) -> bool:
        """Whether one of the ways could be changed so that it serves the new start too."""
        for way, starts in self._classes.items():
            is_unusual = start.run.config != starts[0].run.config
            if is_unusual and (longer := self._synthesiser.with_a_stretch(way, [*starts, start])):
                self._keep(longer, [start])
                return True
        for way, starts in self._classes.items():
            if wider := self._synthesiser.widened(way, [*starts, start]):
                self._keep(wider, [*starts, start])
                return True
        return False

    def _added(self, start: Start) -> Trap | Undecided | None:
        """Adds a way for the start. Otherwise the search ends, with what this returns."""
        way = self._synthesiser.shortest([start])
        if way is None:
            decision = self._decide(*trap_goal(self._problem, self._claim, start.run))
            if isinstance(decision, Proof):
                trap = Trap(start.run, decision.invariant)
                return trap if self._descent else self._plainest(trap)
            if not isinstance(decision, Refutation):
                cause = "a trigger was found from which no way out is known, nor that there is none"
                return Undecided(f"{cause}: {decision.cause}")
            way = self._synthesiser.along(start, decision.trace)
        self._keep(way, [start])
        return None

    def _keep(self, way: Way, starts: list[Start]) -> None:
        """The way takes over each class of starts that it serves."""
        for other, own in list(self._classes.items()):
            if all(self._synthesiser.serves(way, start) for start in own):
                starts = list(dict.fromkeys([*self._classes.pop(other), *starts]))
        self._classes[way] = starts

    def _plainest(self, trap: Trap) -> Trap:
        """A short and plausible run to a trigger that no way serves is mostly a trap as well."""
        problem = Problem(self._problem.system, trap.run.config)
        asked, goal = ways_goal(problem, self._claim, tuple(self._classes))
        tidy = self._decide(in_real_motion(asked, gentle=False), goal, effort=FIRST_BUDGET)
        if isinstance(tidy, Refutation):
            run = self._synthesiser.start_of(tidy.trace).run
            if isinstance(proof := self._decide(*trap_goal(problem, self._claim, run)), Proof):
                return Trap(run, proof.invariant)
        return trap

    def _with_a_run(self, ways: tuple[Way, ...], invariant: Invariant) -> Ways:
        if self._descent:  # its starts need not be triggers
            return Ways(ways, invariant, None, descent=self._descent)
        pairs = ((way, start) for way, starts in self._classes.items() for start in starts)
        if first := min(pairs, key=lambda pair: len(pair[1].run.rows), default=None):
            run, trigger = self._synthesiser.followed(*first)
            return Ways(ways, invariant, run, trigger)
        return Ways(ways, invariant, None)
