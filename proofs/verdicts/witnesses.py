"""Settles whether goals can be reached: by a run for each, or by a proof that there is none."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from proofs.engine.decide import Proof, Refutation, Undecided, decide_all
from proofs.engine.traces.cover import Cover
from proofs.loading.suite import Suite
from proofs.model import terms
from proofs.model.model import Clause
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.solver.unrolling import Problem
from proofs.verdicts.replay import DividesByZero, Replayer
from proofs.verdicts.results import Status, Verdict


def unreached(problem: Problem, goals: Iterable[Term]) -> dict[Term, Undecided | None]:
    """The goals that have no run: with the cause, or with None if they are proved out of reach."""
    wanted = {goal: goal for goal in goals}
    return _missed(Cover(problem.system, wanted), problem, list(wanted))


def _missed(
    cover: Cover[Term], problem: Problem, goals: list[Term]
) -> dict[Term, Undecided | None]:
    """As `unreached`, and the runs that are found stay in `cover`."""
    cover.search(problem, goals)
    found: dict[Term, Undecided | None] = {}
    absent = map(terms.not_, cover.missing(goals))
    for decisions in decide_all(problem, absent, tidy=False, likely=False):
        for never, decision in decisions.items():
            if isinstance(decision, Refutation):
                cover.offer(decision.trace, hold=0)
                decision = Undecided("its witness does not replay")
            found[terms.not_(never)] = None if isinstance(decision, Proof) else decision
    return {goal: found[goal] for goal in cover.missing(goals)}


class Witnesses:
    def __init__(self, suite: Suite, system: System, goals: Collection[Clause]) -> None:
        self._system = system
        self._cover = Cover(system, {goal.term: goal.term for goal in goals})
        self._replayer = Replayer.of(suite)
        self._replayed = 0
        self._lost: set[Term] = set()

    def settle(self, fixed: Mapping[str, int], goals: Sequence[Clause]) -> dict[Clause, Verdict]:
        """For each goal: proved if it is reached, vacuous if it is proved out of reach."""
        wanted = list(dict.fromkeys(goal.term for goal in goals))
        missed = _missed(self._cover, Problem(self._system, fixed), wanted)
        self._replay()
        missed |= dict.fromkeys(self._lost, Undecided("the charts divide by zero on the way"))

        def verdict(goal: Clause) -> Verdict:
            if goal.term not in missed:
                return Verdict(Status.PROVED)
            if why := missed[goal.term]:
                return Verdict(Status.UNDECIDED, f"has no witness ({goal.place}): {why.cause}")
            return Verdict(Status.VACUOUS, f"can never occur ({goal.place})")

        return {goal: verdict(goal) for goal in goals}

    def _replay(self) -> None:
        for trace, reached in self._cover.runs[self._replayed :]:
            try:
                self._replayer.replay(trace)
            except DividesByZero as error:
                self._lost.update(goal for goal, cycle in reached.items() if cycle >= error.args[0])
        self._replayed = len(self._cover.runs)
