"""Settles whether conditions can occur: by a run for each, or by a proof that there is none."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from proofs.engines.engine import FIRST_BUDGET, Engine
from proofs.engines.simulation import RandomSimulation
from proofs.engines.witnesses import WitnessSearch
from proofs.kernel import Kernel, Proof, Refutation, Undecided
from proofs.loading.suite import Suite
from proofs.model.model import Clause
from proofs.model.problem import Problem
from proofs.model.terms import Term, not_
from proofs.model.trace import Trace
from proofs.scheduler import Decisions, decide_all
from proofs.verdicts.replay import DividesByZero, Replayer
from proofs.verdicts.results import Status, Verdict


def _decided(
    problem: Problem, goals: Iterable[Term], among: Iterable[Term], recheck: bool = False
) -> Iterator[Decisions]:
    """A witness for a condition is a counterexample to the claim that it never occurs."""
    return decide_all(
        problem, map(not_, goals), among=map(not_, among), likely=False, tidy=False, recheck=recheck
    )


def unreached(
    problem: Problem, goals: Iterable[Term], among: Iterable[Term] = (), *, recheck: bool = False
) -> dict[Term, Undecided | None]:
    """Returns the goals for which no run is found: with the cause, or None if proved unreachable.

    If the goals are a user's selection, `among` has all that could have been selected.
    """
    return {
        not_(never): None if isinstance(decision, Proof) else decision
        for decisions in _decided(problem, goals, among, recheck)
        for never, decision in decisions.items()
        if not isinstance(decision, Refutation)
    }


class Witnesses:
    """Runs of the real charts that reach the conditions of one system."""

    def __init__(
        self, suite: Suite, problem: Problem, sought: Sequence[Clause], others: Sequence[Clause]
    ) -> None:
        """A quick search looks for all that is `sought`, and its runs may reach the `others` too.

        Both lists are whole, whatever was selected, so that a selection changes no verdict.
        """
        self._replayer, self._system = Replayer.of(suite), problem.system
        kernel = Kernel(problem, dict.fromkeys(not_(goal.term) for goal in (*sought, *others)))
        self._runs: list[dict[Term, Refutation]] = []
        self._reached: set[Term] = set()
        self._replayed: list[Trace] = []
        engines: list[Engine] = [WitnessSearch(), RandomSimulation()]
        absent = [not_(goal.term) for goal in sought]
        for decisions in decide_all(
            problem, absent, likely=False, tidy=False, effort=FIRST_BUDGET, engines=engines
        ):
            if runs := [d.trace for d in decisions.values() if isinstance(d, Refutation)]:
                broken = kernel.replay(runs[-1])  # the others are parts of the last
                self._runs.append({g: run for g, run in broken.items() if g not in self._reached})
                self._reached.update(broken)

    def settle(
        self, fixed: Mapping[str, int], goals: Sequence[Clause], among: Sequence[Clause] = ()
    ) -> dict[Clause, Verdict]:
        """Returns a verdict for each goal: proved if reached, vacuous if proved out of reach.

        `fixed` may leave more parameters free than the quick search did, but may fix no others.
        """
        wanted = {not_(goal.term) for goal in goals}
        left, rest = (
            [g.term for g in some if not_(g.term) not in self._reached] for some in (goals, among)
        )
        found: dict[Term, Proof | Undecided | None] = {}
        for decisions in chain(self._runs, _decided(Problem(self._system, fixed), left, rest)):
            own = {never: decision for never, decision in decisions.items() if never in wanted}
            cycles = self._cycles_that_run(
                [d.trace for d in own.values() if isinstance(d, Refutation)]
            )
            for never, decision in own.items():
                if not isinstance(decision, Refutation):
                    found[not_(never)] = decision
                elif len(decision.trace.rows) > cycles:
                    found[not_(never)] = Undecided("the charts divide by zero on the way")
                else:
                    found[not_(never)] = None
        return {goal: _verdict(goal, found[goal.term]) for goal in goals}

    def _cycles_that_run(self, runs: Sequence[Trace]) -> int:
        """Replays the last of the runs on the charts. The others are parts of it."""
        if not runs:
            return 0
        last = len(runs[-1].rows) - 1
        if not any(earlier.until(last) == runs[-1] for earlier in self._replayed):
            try:
                self._replayer.replay(runs[-1])
            except DividesByZero as error:
                return int(error.args[0])
            self._replayed.append(runs[-1])
        return last + 1


def _verdict(goal: Clause, missed: Proof | Undecided | None) -> Verdict:
    if missed is None:
        return Verdict(Status.PROVED)
    if isinstance(missed, Undecided):
        return Verdict(Status.UNDECIDED, f"has no witness ({goal.place}): {missed.cause}")
    return Verdict(Status.VACUOUS, f"can never occur ({goal.place})")
