"""The interface of an engine, and the knowledge that the engines share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

from proofs.engines.tools.simulator import Simulator
from proofs.kernel import Decision
from proofs.kernel.proposals import Counterexample, Invariant, Lemma
from proofs.model import terms
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.model.trace import Trace

Proposals = Iterator[Invariant | Counterexample]

# The budget of the first round, in the solver's own units. It is about a second of solving.
FIRST_BUDGET = 2_500_000

LONG_TRACE = 64  # cycles
RETRY_CYCLES = 6000


@dataclass
class Knowledge:
    """What the engines have learnt about one problem. All of it is advice, and none is trusted."""

    problem: Problem
    open: dict[Term, None]  # the goals that have no verdict yet, in order
    hints: Sequence[Term] = ()  # the goals that a user wrote as lemmas, to help the others
    likely: bool = True  # the goals are expected to hold; otherwise witnesses are being sought
    tidy: bool = True  # someone will read the traces, so they should be short and plausible
    abstract: bool = False  # the problem has more runs than the real one

    lemmas: dict[Term, Lemma] = field(default_factory=dict)  # each stands after its facts
    guesses: dict[Term, list[Term]] = field(default_factory=dict)  # of each goal's failed proof
    proved: list[Term] = field(default_factory=list)  # goals, which may serve others as lemmas
    counterexamples: list[Trace] = field(default_factory=list)
    near_misses: list[Trace] = field(default_factory=list)  # runs that nearly break a goal
    depths: dict[Term, int] = field(default_factory=dict)  # cycles with no violation of each goal

    @property
    def expects_no_failure(self) -> bool:
        """Says whether the goals should hold and the problem is exact, so a failure is a fault."""
        return self.likely and not self.abstract

    @cached_property
    def simulator(self) -> Simulator:
        """Returns the simulator that the engines share. It watches the goals open at first use."""
        return Simulator(self.problem, self.open)

    def still_open(self, goals: Iterable[Term]) -> Iterator[Term]:
        """Yields the goals one by one, without those that get a verdict in the meantime."""
        return (goal for goal in goals if goal in self.open)

    def simulated_failures(self) -> Iterator[Counterexample]:
        """Yields the simulator's runs that break an open goal.

        A reader wants the shortest first. Otherwise the longest comes first, as it may break more.
        """
        broken = self.simulator.broken
        if self.tidy and any(broken[goal].length > LONG_TRACE for goal in self.still_open(broken)):
            self.simulator.persist(RETRY_CYCLES, ())  # there may be a quicker way to fail
        goals = sorted(broken, key=lambda goal: broken[goal].length, reverse=not self.tidy)
        return (Counterexample(broken[goal].trace()) for goal in self.still_open(goals))

    def learn(self, lemmas: Iterable[Lemma]) -> None:
        """Adds proved lemmas to the known ones. A lemma that is already known keeps its hints."""
        for lemma in lemmas:
            self.lemmas.setdefault(lemma.term, lemma)

    def facts_about(self, goals: Sequence[Term]) -> tuple[Term, ...]:
        """Returns the lemmas about the goals' cone of influence, and about what those read.

        The second step brings in a lemma about a history that another lemma ties to the machine.
        """
        system = self.problem.system
        reads = {fact: system.state.keys() & terms.variables(fact) for fact in self.lemmas}
        near = set(system.support(goals))
        near = near.union(*(names for names in reads.values() if not near.isdisjoint(names)))
        return tuple(fact for fact, names in reads.items() if not near.isdisjoint(names))

    def grounds_of(self, facts: Iterable[Term]) -> tuple[Lemma, ...]:
        """Returns the known lemmas for these facts, with all the lemmas that they depend on."""
        return grounds_of(facts, self.lemmas)


def grounds_of(facts: Iterable[Term], lemmas: Mapping[Term, Lemma]) -> tuple[Lemma, ...]:
    """Returns these lemmas with all that they depend on, as the kernel takes nothing on trust."""
    needed, pending = set(), list(facts)
    while pending:
        if (term := pending.pop()) not in needed:
            needed.add(term)
            pending += (*lemmas[term].hypotheses, *lemmas[term].facts)
    return tuple(lemma for term, lemma in lemmas.items() if term in needed)


class Engine(Protocol):
    """One search method. An instance serves one problem, and may keep its state between turns."""

    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Takes one turn, and spends about the budget on each goal.

        The kernel judges each proposal before the engine goes on, so `known` is always up to date.
        """


@dataclass(frozen=True)
class UnderConstraints:
    """A turn that an engine takes only if the problem has constraints."""

    engine: Engine

    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Lets the engine take its turn if the problem has constraints, and else does nothing."""
        if problem.system.constraints:
            yield from self.engine.run(problem, goals, known, budget)


class Schedule(Protocol):
    """The scheduler, to which an engine may put questions of its own."""

    def up_to(self, effort: int) -> Iterator[Mapping[Term, Decision]]:
        """Runs the rounds up to the one whose budget is `effort`, and yields the decisions."""
        ...
