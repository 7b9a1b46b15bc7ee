"""The goals that are still open, and all that the steps so far have learnt."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from proofs.engine.abstraction import Abstraction
from proofs.engine.decisions import Decisions, Proof, Refutation
from proofs.engine.proof.induction import related
from proofs.engine.proof.lemmas.mining import Miner
from proofs.engine.steps.searches import Searches
from proofs.engine.traces.bounded import Deepening
from proofs.engine.traces.goals import Goal
from proofs.engine.traces.simulation import Simulation
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.terms import Term
from proofs.model.trace import Trace
from proofs.solver.solver import EFFORT, LIGHT_EFFORT, GaveUp
from proofs.solver.unrolling import Problem

SIMULATED = 3000  # cycles, at first
SHALLOW = 8  # cycles
DEEP = 64  # cycles


@dataclass
class Agenda:
    problem: Problem
    goals: Sequence[Term]
    decide_all: Callable[..., Iterator[Decisions]]  # for the questions that a step asks in turn
    lemmas: Sequence[Term] = ()
    tidy: bool = False
    effort: int = EFFORT
    likely: bool = True
    cycles: int = SIMULATED

    def __post_init__(self) -> None:
        self.open = dict.fromkeys(self.goals)
        self.proved: dict[Term, Proof] = {}
        self.seeds = count()
        self.searches = Searches(self.problem, self.tidy, self.effort)
        self.leads: list[Trace] = []  # runs that break a goal, or nearly
        self.unseen: list[Trace] = []  # counterexamples that the miner has not learnt from
        self.undriven: dict[Term, tuple[Abstraction, Trace]] = {}  # runs of the abstraction
        self.accelerated: set[tuple[Term, bool]] = set()  # tried, and whether at any pace
        self.miner: Miner | None = None

    def take(self, step: Callable[["Agenda"], Iterator[Decisions]]) -> Iterator[Decisions]:
        for decisions in step(self) if self.open else ():
            for goal, decision in decisions.items():
                del self.open[goal]
                self.searches.close(goal)
                if isinstance(decision, Proof):
                    own = {**decision.basis, goal: replace(decision, basis={})}
                    self.proved = own | self.proved
            yield decisions

    def each_open(self) -> Iterator[Term]:
        return (goal for goal in list(self.open) if goal in self.open)

    def breach(self, goal: Term) -> Goal:
        return Goal(self.problem, terms.not_(goal))

    @cached_property
    def simulation(self) -> Simulation:
        return self.explored(self.problem)

    def explored(self, problem: Problem) -> Simulation:
        simulation = Simulation(problem, self.open)
        simulation.explore(self.cycles)
        return simulation

    def mining(self) -> Miner:
        if self.miner is None:
            self.miner, self.unseen = self.new_miner(self.simulation), []
        return self.miner

    def new_miner(self, simulation: Simulation) -> Miner:
        return Miner(simulation, self.lemmas, self.searches.fails_within, expected=self.tidy)

    def with_facts(self, goals: Sequence[Term]) -> Problem:
        helpful = (t for t, proof in self.proved.items() if proof.lemma or t in self.lemmas)
        known = replace(self.problem, facts=(*self.problem.facts, *helpful))
        return replace(known, facts=tuple(related(known, goals)))

    def simulated(self) -> Iterator[Decisions]:
        """The open goals that the simulation, or a search on the way, has broken so far."""
        for goal in self.each_open():
            if refutation := self.searches.found(goal):
                yield self.refuted(goal, refutation)
        broken, pressed = self.simulation.broken, not self.tidy
        while found := [goal for goal in self.open if goal in broken]:
            goal = min(found, key=lambda goal: broken[goal].length)
            if broken[goal].length > DEEP and not pressed:  # there may be a quicker way to fail
                self.simulation.persist(2 * SIMULATED, ())
                pressed = True
            else:
                yield self.refuted(goal, self.shortened(goal, broken[goal].trace()))

    def shortened(self, goal: Term, trace: Trace, *, polished: bool = False) -> Refutation:
        """The solver's own trace is preferred, as it is the shortest and the most plausible."""
        if not self.tidy:
            return Refutation(trace, shortest=len(trace.rows) == 1)
        bad = self.breach(goal)
        trace = trace if polished else bad.shrunk(trace)
        search, cycles = Deepening(bad, tidy=True, patience=1), len(trace.rows)
        with suppress(GaveUp):
            if cycles <= (2 if bad.filters else DEEP // 2):
                effort = LIGHT_EFFORT // (10 if bad.filters else 2)
                if found := search.up_to(cycles - bool(bad.filters), effort):
                    return found
        return search.refutation(trace)

    def refuted(self, goal: Term, found: Refutation) -> Decisions:
        """With every other open goal that the same run breaks, the first to fail first."""
        self.unseen.append(found.trace)
        self.leads.append(found.trace)
        rows = Program(self.problem.system, self.open).run(found.trace)
        columns = zip(self.open, zip(*rows, strict=True), strict=True)
        failing = {other: column.index(False) for other, column in columns if not all(column)}
        return {
            other: found if other is goal else Refutation(found.trace.until(cycle), cycle == 0)
            for other, cycle in sorted(failing.items(), key=lambda item: item[1])
        }
