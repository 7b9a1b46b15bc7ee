"""Decides whether conditions hold in every cycle, with the engines in order of cost."""

from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

from proofs.engine.decisions import Decision, Decisions, Proof, Refutation, Undecided
from proofs.engine.proof.induction import inductive_subset, related, step_holds
from proofs.engine.proof.lemmas.mining import Miner
from proofs.engine.proof.spacer import strengthen
from proofs.engine.solving.abstraction import Abstraction
from proofs.engine.solving.filters import filters
from proofs.engine.solving.solver import EFFORT, LIGHT_EFFORT, GaveUp
from proofs.engine.solving.unrolling import Problem
from proofs.engine.traces.acceleration import accelerate
from proofs.engine.traces.bounded import Deepening
from proofs.engine.traces.goals import Goal
from proofs.engine.traces.pulses import driven, has_fault
from proofs.engine.traces.simulation import Simulation
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.terms import Term
from proofs.model.trace import Trace

__all__ = ["Decision", "Proof", "Refutation", "Undecided", "decide", "decide_all"]

SIMULATED = 3000  # cycles, at first
MOST_K = 3
SHALLOW = 8
DEEP = 64
NOT_PURSUED = "the long search is left out while others are violated; select it alone to have it"


def decide(problem: Problem, goal: Term, *, tidy: bool = True, effort: int = EFFORT) -> Decision:
    return next(decide_all(problem, [goal], tidy=tidy, effort=effort))[goal]


def decide_all(
    problem: Problem,
    goals: Iterable[Term],
    *,
    lemmas: Sequence[Term] = (),
    tidy: bool = True,
    effort: int = EFFORT,
    vital: Container[Term] = (),
    likely: bool = True,
) -> Iterator[Decisions]:
    """Each decision as soon as it is made. `lemmas` are those of the goals that may help others.

    With `tidy`, time is spent on making a counterexample short and plausible. Once a `vital` goal
    is refuted the machine has to be mended anyway, and the slowest searches are left out. Goals
    that are not `likely` to hold get more simulation before any proof is tried.
    """
    work = _Work(problem, [*lemmas, *goals], lemmas, tidy, effort)
    for engine in (
        work.by_folding,
        work.by_abstraction,
        work.by_simulation,
        *(() if likely else (work.by_longer_simulation,) * 2),
        work.by_mining_with_any_estimate,
        work.by_mining_with_free_parameters,
        work.by_mining,
        work.by_driving,
        work.by_longer_simulation,
        work.by_bounded_search,
        work.by_mining_again,
        work.by_acceleration,
        work.by_mining_again,
        work.by_giving_up,
        work.by_joint_induction,
        work.by_spacer,
        partial(work.by_acceleration, any_pace=True),
        partial(work.by_mining, thorough=True),
        work.one_by_one,
    ):
        for decisions in engine() if work.open else ():
            work.note(decisions)
            work.is_broken |= any(
                goal in vital and isinstance(each, Refutation) for goal, each in decisions.items()
            )
            yield decisions


class _Work:
    def __init__(
        self, problem: Problem, goals: list[Term], lemmas: Sequence[Term], tidy: bool, effort: int
    ) -> None:
        self.problem, self.lemmas, self.tidy, self.effort = problem, lemmas, tidy, effort
        self.open = dict.fromkeys(goals)
        self.proved: dict[Term, Proof] = {}
        self.is_broken = False
        self.unseen: list[Trace] = []  # counterexamples that the miner has not learnt from
        self.undriven: dict[Term, tuple[Abstraction, Trace]] = {}  # runs of the abstraction

    def note(self, decisions: Decisions) -> None:
        for goal, decision in decisions.items():
            del self.open[goal]
            if isinstance(decision, Proof):
                self.proved = {**decision.basis, goal: replace(decision, basis={}), **self.proved}

    def each_open(self) -> Iterator[Term]:
        return (goal for goal in list(self.open) if goal in self.open)

    @cached_property
    def simulation(self) -> Simulation:
        return self.explored(self.problem)

    def explored(self, problem: Problem) -> Simulation:
        simulation = Simulation(problem, self.open)
        simulation.explore(SIMULATED)
        return simulation

    def by_folding(self) -> Iterator[Decisions]:
        fold = terms.Substitution(self.problem.constants.get)
        if plain := [goal for goal in self.open if fold(goal) is terms.TRUE]:
            yield dict.fromkeys(plain, Proof())

    def by_abstraction(self) -> Iterator[Decisions]:
        """A question about the whole unit is put first to the half that has no filters."""
        if not self.problem.system.cuts:
            return
        half = Abstraction(self.problem, self.open)
        lemmas = [half.of(lemma) for lemma in self.lemmas if half.of(lemma) in half.goals]
        found = decide_all(half.problem, half.goals, lemmas=lemmas, tidy=False, effort=self.effort)
        for coarse, decision in (item for decisions in found for item in decisions.items()):
            goal = half.goals[coarse]
            if goal not in self.open:
                continue
            if isinstance(decision, Refutation):
                run = Goal(half.problem, terms.not_(coarse)).shrunk(decision.trace)
                if has_fault(half, run):  # most often, a fault that the odometry cannot show
                    self.undriven[goal] = half, run
                else:
                    yield from self.drive(goal, half, run)
            elif isinstance(decision, Proof) and (proof := half.carried_over(decision, decide_all)):
                yield {goal: proof}

    def drive(self, goal: Term, half: Abstraction, run: Trace) -> Iterator[Decisions]:
        if trace := driven(half, goal, run, tidy=self.tidy):
            yield self.refuted(goal, Refutation(trace, shortest=len(trace.rows) == 1))

    def by_driving(self) -> Iterator[Decisions]:
        for goal in self.each_open():
            yield from self.drive(goal, *self.undriven[goal]) if goal in self.undriven else ()

    def by_simulation(self) -> Iterator[Decisions]:
        broken = self.simulation.broken
        while found := [goal for goal in self.open if goal in broken]:
            goal = min(found, key=lambda goal: broken[goal].length)
            yield self.refuted(goal, self.shortened(goal, broken[goal].trace()))

    def by_mining_with_any_estimate(self) -> Iterator[Decisions]:
        """What holds however the speed is estimated is much quicker to prove in that way."""
        if not self.problem.system.cuts:
            return
        half = Abstraction(self.problem, self.open, finer=True)
        work = _Work(half.problem, list(half.goals), (), False, self.effort)
        for engine in (work.by_mining_with_free_parameters, work.by_mining):
            for decisions in engine() if work.open else ():
                work.note(decisions)
                for coarse, decision in decisions.items():
                    if isinstance(decision, Proof) and (
                        proof := half.carried_over(decision, decide_all)
                    ):
                        yield {half.goals[coarse]: proof}

    def by_mining_with_free_parameters(self) -> Iterator[Decisions]:
        """Fixed numbers hide relations, and put states out of the simulation's reach."""
        switches = {p.name for p in self.problem.system.parameters.values() if p.switch}
        fixed = {name: value for name, value in self.problem.fixed.items() if name in switches}
        support = self.problem.system.support(self.open)
        free = replace(self.problem, fixed=fixed)
        if any(name in support and name not in free.constants for name in self.problem.constants):
            miner = Miner(self.explored(free), self.lemmas)
            yield from ({goal: proof} for goal in self.each_open() if (proof := miner.prove(goal)))

    @cached_property
    def miner(self) -> Miner:
        self.unseen = []
        return Miner(self.simulation, self.lemmas)

    def by_mining(self, *, thorough: bool = False) -> Iterator[Decisions]:
        for goal in self.each_open():
            if proof := self.miner.prove(goal, thorough=thorough):
                yield {goal: proof}
            yield from self.by_simulation()  # the miner runs into counterexamples of its own

    def by_mining_again(self) -> Iterator[Decisions]:
        """A counterexample shows states that no sample had, and others often lie just beyond it."""
        fresh, self.unseen = self.unseen, []
        for trace in fresh:
            self.simulation.study(trace)
        yield from self.by_simulation()
        if any(len(trace.rows) > DEEP for trace in fresh):
            vars(self).pop("miner", None)  # an earlier pass may have dropped it already
            yield from () if filters(self.problem.system, self.open) else self.by_mining()

    def by_longer_simulation(self) -> Iterator[Decisions]:
        for goal in self.open:
            self.miner.hunt(goal)
        self.simulation.explore(2 * SIMULATED)
        self.simulation.persist(3 * SIMULATED, self.open)
        return self.by_simulation()

    def by_spacer(self) -> Iterator[Decisions]:
        for goal in self.each_open():
            problem = self.with_facts([goal])
            with suppress(GaveUp):
                if not filters(problem.system, [goal]) and (
                    found := strengthen(problem, goal, self.effort // 8)
                ):
                    yield {goal: Proof(facts=problem.facts, basis=self.proved, strengthening=found)}

    def by_bounded_search(self) -> Iterator[Decisions]:
        for goal in self.each_open():
            bad = Goal(self.problem, terms.not_(goal))
            search = Deepening(bad, tidy=self.tidy, patience=1)
            if found := search.up_to(MOST_K, self.effort // (100 if bad.filters else 10)):
                yield self.refuted(goal, found)

    def by_acceleration(self, *, any_pace: bool = False) -> Iterator[Decisions]:
        for goal in self.each_open():
            bad = Goal(self.problem, terms.not_(goal))
            if trace := accelerate(
                bad,
                tidy=self.tidy,
                effort=self.effort // (100 if bad.filters else 10),
                any_pace=[any_pace],
            ):
                yield self.refuted(goal, self.shortened(goal, trace, polished=True))

    def by_giving_up(self) -> Iterator[Decisions]:
        """On the filters, the engines that are left take minutes."""
        for goal in self.each_open() if self.is_broken else ():
            if filters(self.problem.system, [goal]):
                yield {goal: Undecided(NOT_PURSUED, self.with_facts([goal]).facts)}

    def with_facts(self, goals: Sequence[Term]) -> Problem:
        helpful = (t for t, proof in self.proved.items() if proof.lemma or t in self.lemmas)
        known = replace(self.problem, facts=(*self.problem.facts, *helpful))
        return replace(known, facts=tuple(related(known, goals)))

    def by_joint_induction(self) -> Iterator[Decisions]:
        problem = self.with_facts(list(self.open))
        goals = {str(number): goal for number, goal in enumerate(self.open)}
        if together := tuple(goals[n] for n in inductive_subset(problem, goals, self.effort // 10)):
            each = Proof(needs=together, facts=problem.facts)
            basis = {**self.proved, **dict.fromkeys(together, each)}
            yield dict.fromkeys(together, replace(each, basis=basis))

    def one_by_one(self) -> Iterator[Decisions]:
        for goal in self.each_open():
            problem = self.with_facts([goal])
            decision = self.alone(problem, goal)
            if isinstance(decision, Proof):
                yield {goal: replace(decision, facts=problem.facts, basis=self.proved)}
            elif isinstance(decision, Refutation):
                yield self.refuted(goal, decision)
            else:
                yield {goal: replace(decision, facts=problem.facts)}
            yield from self.by_simulation()

    def alone(self, problem: Problem, goal: Term) -> Decision:
        bad = Goal(problem, terms.not_(goal))
        search = Deepening(bad, tidy=self.tidy)
        effort = self.effort // (20 if bad.filters else 1)
        if found := search.up_to(MOST_K, effort):
            return found
        for k in range(1, min(MOST_K, search.clean) + 1):
            if step_holds(problem, goal, k):
                return Proof(k)
            if k == 1 and bad.is_nonlinear and step_holds(problem, goal, 1, exact=True):
                return Proof(exact=True)
        self.simulation.explore(3 * SIMULATED)
        self.simulation.persist(10 * SIMULATED, [goal])
        if goal in self.simulation.broken:
            return self.shortened(goal, self.simulation.broken[goal].trace())
        if found := search.up_to(SHALLOW, effort):
            return found
        cause = "resource limit: no invariant was found"
        try:
            if not bad.filters and (strengthening := strengthen(problem, goal, self.effort)):
                return Proof(strengthening=strengthening)
        except GaveUp as error:
            cause = str(error)
        return search.up_to(DEEP, effort // 10) or Undecided(
            f"{cause}; no violation in the first {search.clean} cycles, which is no proof"
        )

    def shortened(self, goal: Term, trace: Trace, *, polished: bool = False) -> Refutation:
        """The solver's own trace is preferred, as it is the shortest and the most plausible."""
        if not self.tidy:
            return Refutation(trace, shortest=len(trace.rows) == 1)
        bad = Goal(self.problem, terms.not_(goal))
        trace = trace if polished else bad.shrunk(trace)
        search, cycles = Deepening(bad, tidy=True, patience=1), len(trace.rows)
        with suppress(GaveUp):
            if cycles <= (MOST_K if bad.filters else DEEP // 2):
                effort = LIGHT_EFFORT // (10 if bad.filters else 2)
                if found := search.up_to(cycles - bool(bad.filters), effort):
                    return found
        return search.refutation(trace)

    def refuted(self, goal: Term, found: Refutation) -> Decisions:
        """With every other open goal that the same run breaks, the first to fail first."""
        self.unseen.append(found.trace)
        rows = Program(self.problem.system, self.open).run(found.trace)
        columns = zip(self.open, zip(*rows, strict=True), strict=True)
        failing = {other: column.index(False) for other, column in columns if not all(column)}
        return {
            other: found if other is goal else Refutation(found.trace.until(cycle), cycle == 0)
            for other, cycle in sorted(failing.items(), key=lambda item: item[1])
        }
