"""Gives the engines their turns, and takes what they propose to the kernel.

The work goes in rounds. In a round each engine has one turn on the goals that are still open, and
every round has twice the budget of the one before. Budgets count the solver's own units and
simulated cycles, so a verdict depends on the machine only if a time limit is reached.

A verdict does not depend on the selection either. The goals of a block help each other, so they
are always worked on together, and the work merely stops once the selected ones are decided.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from proofs.engines.acceleration import LoopAcceleration
from proofs.engines.bmc import BoundedModelChecking
from proofs.engines.bounds import Bounds
from proofs.engines.contracts import Contracts
from proofs.engines.engine import FIRST_BUDGET, Engine, Knowledge, UnderConstraints
from proofs.engines.guided import GuidedSimulation
from proofs.engines.implications import Implications
from proofs.engines.induction import KInduction
from proofs.engines.invariants import InvariantGeneration
from proofs.engines.simulation import RandomSimulation
from proofs.engines.spacer import Spacer
from proofs.engines.tools.minimising import minimised
from proofs.engines.tools.targets import Target
from proofs.engines.witnesses import WitnessSearch
from proofs.kernel import Decision, Kernel, Proof, Undecided
from proofs.kernel.certificates import rechecked
from proofs.kernel.proposals import Counterexample, Invariant, Lemma
from proofs.model import terms
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.solver.session import EFFORT, Session, out_of_time

Decisions = Mapping[Term, Decision]  # refutations that come together share one run

FEW_GOALS = 4


def main_engines(likely: bool, bounds: Bounds | None = None) -> list[Engine]:
    """Returns the engines that decide nearly all goals, in the order of a round.

    A search for a counterexample comes first, unless the goals are `likely` to hold.

    Under constraints, a deadline is mostly about a long motion, so the bounds then come early.
    """
    bounds = bounds or Bounds(Schedule)
    middle: list[Engine] = [Contracts(Schedule), UnderConstraints(bounds)]
    first: list[Engine] = [Implications(), *middle, RandomSimulation()]
    if not likely:
        first = [WitnessSearch(), RandomSimulation(waits_at_once=True), *middle]
    return [*first, InvariantGeneration(), BoundedModelChecking()]


def standard_engines(likely: bool, bounds: Bounds | None = None) -> list[Engine]:
    """Returns all the engines in the order of a round. Each is new, except a given `bounds`."""
    bounds = bounds or Bounds(Schedule)
    later: list[Engine] = [KInduction(), LoopAcceleration(), bounds, Spacer(), GuidedSimulation()]
    return [*main_engines(likely, bounds), *later]


class Schedule:
    """The rounds for one set of goals."""

    def __init__(
        self,
        known: Knowledge,
        engines: Sequence[Engine] | None = None,
        first_budget: int = FIRST_BUDGET,
    ) -> None:
        self._known, self._budget = known, first_budget
        self._engines = standard_engines(known.likely) if engines is None else engines
        self._kernel = Kernel(known.problem, known.open)
        self._objections: dict[Term, str] = {}
        self._backstops = Session.backstops

    def up_to(self, effort: int) -> Iterator[Decisions]:
        """Goes on with the rounds, as far as the one whose budget is `effort`."""
        fold = terms.Substitution(self._known.problem.constants.get)
        for goal in [goal for goal in self._known.open if fold(goal) is terms.TRUE]:
            yield from self._check(Invariant(goal))
        while self._known.open and self._budget <= effort:
            for engine in self._engines:
                yield from self._turn(engine, self._budget) if self._known.open else ()
            self._budget *= 2

    def _turn(self, engine: Engine, budget: int) -> Iterator[Decisions]:
        known = self._known
        for proposal in engine.run(known.problem, list(known.open), known, budget):
            if isinstance(proposal, Invariant):
                yield from self._check(proposal)
            else:
                yield from self._replay(proposal)
            if not known.open:
                break

    def _check(self, invariant: Invariant) -> Iterator[Decisions]:
        if invariant.goal in self._known.open:
            decision = self._kernel.check(invariant)
            if isinstance(decision, Proof):
                yield self.noted({invariant.goal: decision})
            else:
                self._objections[invariant.goal] = decision.cause

    def _replay(self, found: Counterexample) -> Iterator[Decisions]:
        """A trace counts against every open goal that it breaks."""
        known, broken = self._known, self._kernel.replay(found.trace)
        while goals := list(known.still_open(broken)):
            goal, shown = goals[-1], broken
            if known.tidy:
                target = Target(known.problem, terms.not_(goal))
                trace, is_shortest = minimised(target, broken[goal].trace, polished=found.polished)
                tidier = self._kernel.replay(trace, shortest_for=goal if is_shortest else None)
                shown = tidier if goal in tidier else broken
            known.counterexamples.append(shown[goal].trace)
            yield self.noted({each: shown[each] for each in known.still_open(shown)})

    def noted(self, decisions: Decisions) -> Decisions:
        """Closes the goals, and keeps their lemmas for the other proofs."""
        for goal, decision in decisions.items():
            del self._known.open[goal]
            if isinstance(decision, Proof):
                self._known.proved.append(goal)
                self._known.learn(decision.invariant.lemmas)
                self._known.learn([decision.invariant.conclusion] * (goal in self._known.hints))
        return decisions

    def undecided(self, goal: Term) -> Undecided:
        """Says why an open goal has no verdict."""
        stopped = Session.backstops > self._backstops
        causes = [out_of_time() if stopped else "resource limit: the search found no proof"]
        if objection := self._objections.get(goal):
            causes.append(f"the kernel refused a proposed proof, as {objection}")
        if depth := self._known.depths.get(goal):
            causes.append(f"no violation in the first {depth} cycles, which is no proof")
        return Undecided("; ".join(causes), self._known.facts_about([goal]))


def decide_all(
    problem: Problem,
    goals: Iterable[Term],
    *,
    among: Iterable[Term] = (),
    hints: Sequence[Term] = (),
    lemmas: Iterable[Lemma] = (),
    likely: bool = True,
    tidy: bool = True,
    effort: int = EFFORT,
    engines: Sequence[Engine] | None = None,
    recheck: bool = False,
) -> Iterator[Decisions]:
    """Runs the engines, and yields the decision on each goal as soon as it is made.

    The goals were selected from `among`. The `hints` are lemmas that a user wrote, and `lemmas`
    come from earlier proofs. The last round has the budget `effort`. With `recheck`, a proof that
    cvc5 does not accept is undecided. `Knowledge` explains `likely` and `tidy`.
    """
    wanted = dict.fromkeys(goals)
    known = Knowledge(problem, dict.fromkeys([*hints, *among, *wanted]), hints, likely, tidy)
    known.learn(lemmas)
    for decisions in _rounds(known, list(wanted), effort, engines) if wanted else ():
        if own := {goal: decision for goal, decision in decisions.items() if goal in wanted}:
            yield rechecked(own) if recheck else own
            for goal in own:
                del wanted[goal]
            if not wanted:
                return


def _rounds(
    known: Knowledge, wanted: Sequence[Term], effort: int, engines: Sequence[Engine] | None
) -> Iterator[Decisions]:
    """After two rounds each open goal also gets a round alone, as others can mislead its proof.

    That round does not depend on what came before it. So a few selected goals can have theirs at
    once, which saves time and decides nothing that the whole block would leave open.
    """
    lemmas, first = list(known.lemmas.values()), min(FIRST_BUDGET, effort)
    has_company = engines is None and len(known.open) > len(known.hints) + 1

    def alone(goal: Term) -> Iterator[Decisions]:
        goals = dict.fromkeys([*known.hints, goal])
        own = Knowledge(known.problem, goals, known.hints, known.likely, known.tidy)
        own.learn(lemmas)
        for decisions in Schedule(own, main_engines(known.likely), first).up_to(first):
            if goal in decisions:
                yield {goal: decisions[goal]}
                return

    if has_company and len(wanted) <= FEW_GOALS and len(wanted) < len(known.open):
        for goal in wanted:
            yield from alone(goal)
    schedule = Schedule(known, engines, first)
    yield from schedule.up_to(min(2 * first, effort))
    for goal in list(known.open) if has_company else ():
        yield from map(schedule.noted, alone(goal))
    yield from schedule.up_to(effort)
    yield {goal: schedule.undecided(goal) for goal in known.open}


def decide(problem: Problem, goal: Term, **options: Any) -> Decision:
    """Returns the decision on one goal. It takes the options of `decide_all`."""
    return next(decide_all(problem, [goal], **options))[goal]


def inductive(problem: Problem, goals: Iterable[Term], *, recheck: bool = False) -> list[Term]:
    """Returns the goals that k-induction alone proves with a small budget, which is quick."""
    found = decide_all(problem, goals, engines=[KInduction()], effort=FIRST_BUDGET, recheck=recheck)
    return [goal for each in found for goal in each if isinstance(each[goal], Proof)]
