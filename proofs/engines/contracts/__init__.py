"""Compositional reasoning with contracts, also called assume-guarantee reasoning.

A unit may compute some values in a part that is hard to solve, and feed them to a unit inside it.
The engine replaces those values by free inputs, of which only a *contract* is assumed: they keep
to their declared range, and do not fall if they are declared never to. It puts the goals to that
smaller system, with all the other engines.

An invariant found there is proposed together with a proof that the part keeps its contract, so the
kernel checks both on the whole unit. A trace found there has to be turned into real inputs first.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from proofs.engines.contracts.abstraction import Abstraction, fed_values, filtered_values
from proofs.engines.contracts.driving import Driver
from proofs.engines.engine import FIRST_BUDGET, Engine, Knowledge, Proposals, Schedule
from proofs.engines.invariants import InvariantGeneration
from proofs.engines.simulation import RandomSimulation
from proofs.engines.tools.filters import filters, recursive_filters
from proofs.engines.tools.targets import Target
from proofs.kernel import Proof, Refutation
from proofs.kernel.proposals import Counterexample, Lemma
from proofs.model.problem import Problem
from proofs.model.system import System
from proofs.model.terms import Term, not_
from proofs.model.trace import Trace

LEAD = 8  # the smaller system is the better place to search, so it gets this many times the budget


class Contracts:
    def __init__(self, new_schedule: Callable[..., Schedule]) -> None:
        self._new_schedule = new_schedule
        self._work: Schedule | None = None
        self._abstract_traces: dict[Term, Trace] = {}  # runs of the smaller system

    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Puts the goals to the smaller system, and proposes its answers for the whole unit."""
        if not problem.system.feeds:
            return
        is_first_turn = self._work is None
        if self._work is None:
            self._outer_cut = Abstraction(problem, fed_values(problem.system))
            self._inner_cut = Abstraction(problem, filtered_values(problem.system, goals))
            self._work = self._schedule(self._outer_cut, filters, goals, known)
        yield from self._carried_over(self._outer_cut, self._work, LEAD * budget)
        if driver := Driver.of(self._outer_cut):
            for goal in known.still_open(list(self._abstract_traces)):
                # A run that needs a fault most often shows something that the real part cannot do.
                if not (is_first_turn and driver.has_fault(self._abstract_traces[goal])):
                    trace = driver.run_like(self._abstract_traces.pop(goal), goal, tidy=known.tidy)
                    yield from [Counterexample(trace, polished=True)] if trace else ()
        if is_first_turn and known.likely:  # what is left may hold whatever the filters give
            provers: list[Engine] = [RandomSimulation(), InvariantGeneration()]
            schedule = self._schedule(self._inner_cut, recursive_filters, goals, known, provers)
            yield from self._carried_over(self._inner_cut, schedule, FIRST_BUDGET)

    def _schedule(
        self,
        half: Abstraction,
        hard: Callable[[System, Iterable[Term]], list[str]],
        goals: Sequence[Term],
        known: Knowledge,
        engines: Sequence[Engine] | None = None,
    ) -> Schedule:
        """The work on those of the goals that the abstraction frees of all `hard` variables."""
        wanted = list(map(half.coarse, half.goals_without(hard, known.still_open(goals))))
        hints = [term for term in map(half.coarse, known.hints) if term in wanted]
        inner = Knowledge(
            half.problem, dict.fromkeys(wanted), hints, known.likely, tidy=False, abstract=True
        )
        return self._new_schedule(inner, engines)

    def _carried_over(self, half: Abstraction, schedule: Schedule, budget: int) -> Proposals:
        for coarse, decision in (item for each in schedule.up_to(budget) for item in each.items()):
            if isinstance(decision, Proof) and (guarantee := self._guarantee(half)) is not None:
                yield half.carried_over(decision.invariant, guarantee)
            elif isinstance(decision, Refutation) and half is self._outer_cut:
                run = Target(half.problem, not_(coarse)).shrunk(decision.trace)
                self._abstract_traces[half.real(coarse)] = run

    def _guarantee(self, half: Abstraction) -> tuple[Lemma, ...] | None:
        """The lemmas which prove that the part keeps its contract, if they are found."""
        is_kept = self._of_the_part.lemmas.keys() >= set(half.contract)
        return self._of_the_part.grounds_of(half.contract) if is_kept else None

    @cached_property
    def _of_the_part(self) -> Knowledge:
        """What is proved of both contracts. They are plain, so the rounds start small."""
        owed = [*self._outer_cut.contract, *self._inner_cut.contract]
        known = Knowledge(self._outer_cut.part, dict.fromkeys(owed), hints=owed, tidy=False)
        list(self._new_schedule(known, None, FIRST_BUDGET // LEAD).up_to(2 * FIRST_BUDGET))
        return known
