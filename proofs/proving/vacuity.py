"""Shows by replayed witnesses that assumptions, premises, states and transitions can all occur."""

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property

from proofs.engine.cover import Cover
from proofs.engine.decide import Proof, Refutation, decide
from proofs.engine.unrolling import Problem
from proofs.model import terms
from proofs.model.model import Clause
from proofs.model.suite import Suite
from proofs.model.system import any_block
from proofs.proving.replay import DividesByZero, Replayer
from proofs.proving.results import IN_PART, Request, Status, Verdict, worst
from proofs.proving.safety import established
from proofs.proving.setting import SATISFIABLE, fixed_for, reachability

NEEDS_ANOTHER_CHOICE = "needs another choice than those set"


class _Scope:
    """The runs that one choice of fixed parameters allows."""

    def __init__(self, suite: Suite, fixed: Mapping[str, int]) -> None:
        self._suite = suite
        self.plain = Problem(suite.system, fixed)

    @cached_property
    def with_facts(self) -> Problem:
        return established(self._suite, self.plain.fixed)[0]


class Witnesses:
    def __init__(self, suite: Suite, goals: Collection[Clause]) -> None:
        self._cover = Cover(suite.system, {goal: goal.term for goal in goals})
        self._replayer = Replayer(suite)
        self._replayed = 0
        self._lost: set[Clause] = set()

    def settle(self, scope: _Scope, goals: list[Clause]) -> dict[Clause, Verdict]:
        """For each goal: proved if it is reached, vacuous if it is proved out of reach."""
        self._cover.search(scope.plain, goals)
        verdicts = dict.fromkeys(goals, Verdict(Status.PROVED))
        for goal in goals:
            if not self._cover.missing([goal]):
                continue
            decision = decide(scope.with_facts, terms.not_(goal.term), tidy=False)
            if isinstance(decision, Refutation):
                self._cover.offer(decision.trace)
            if isinstance(decision, Proof):
                verdicts[goal] = Verdict(Status.VACUOUS, f"can never occur ({goal.place})")
            elif self._cover.missing([goal]):
                cause = getattr(decision, "cause", "its witness does not replay")
                verdicts[goal] = Verdict(
                    Status.UNDECIDED, f"has no witness ({goal.place}): {cause}"
                )
        self._replay()
        lost = Verdict(Status.UNDECIDED, "has no witness: the charts divide by zero on the way")
        return {goal: lost if goal in self._lost else verdict for goal, verdict in verdicts.items()}

    def _replay(self) -> None:
        for trace, reached in self._cover.runs[self._replayed :]:
            try:
                self._replayer.replay(trace)
            except DividesByZero as error:
                self._lost.update(goal for goal, cycle in reached.items() if cycle >= error.args[0])
        self._replayed = len(self._cover.runs)


def witness(
    suite: Suite, request: Request, wanted: Collection[str]
) -> Iterator[tuple[str, Verdict]]:
    """A verdict for each wanted obligation. For a property it speaks only of its premises."""
    interface = suite.machine.interface
    fixed = fixed_for(interface, request.config)
    any_run = Clause("the assumptions", terms.TRUE, suite.machine.place)
    premises = {name: p.premises for name, p in suite.properties.items() if name in wanted}
    charts = [found for found in reachability(suite) if found.obligation.title in wanted]
    needed = [any_run, *(premise for found in premises.values() for premise in found)]
    cases = {name: suite.properties[name].cases for name in premises}
    structure = [goal for chart in charts for goal in chart.goals]
    structure += [case for found in cases.values() for case in found]
    witnesses = Witnesses(suite, needed + structure)

    found = witnesses.settle(_Scope(suite, fixed), needed)
    if found[any_run].status is not Status.PROVED:
        listed = "; ".join(f"{c.text} ({c.place})" for c in suite.machine.assumptions.values())
        verdict = Verdict(
            found[any_run].status, f"no configuration meets the assumptions: {listed}"
        )
        yield from dict.fromkeys(wanted, verdict).items()
        return

    # A choice such as Riarmo = "NO" rightly leaves the properties about SI with nothing to say.
    choices = [p.name for p in interface.parameters if p.domain.labels and p.name in request.config]
    excluded = [goal for goal in needed if found[goal].status is Status.VACUOUS]
    if choices and excluded:
        wider = _Scope(suite, {name: v for name, v in fixed.items() if name not in choices})
        for goal, verdict in witnesses.settle(wider, excluded).items():
            if verdict.status is Status.PROVED:
                found[goal] = Verdict(Status.NOT_APPLICABLE, NEEDS_ANOTHER_CHOICE)

    if SATISFIABLE in wanted:
        yield SATISFIABLE, Verdict(Status.PROVED, "by a replayed witness")
    found |= witnesses.settle(_Scope(suite, {}), [g for g in structure if g not in found])
    empty = _unbreakable(suite, premises)
    for name, own in premises.items():
        missed = [case for case in cases[name] if found[case].status is not Status.PROVED]
        yield name, empty.get(name) or _of_premises({p: found[p] for p in (*own, *missed)})
    for chart in charts:
        yield chart.obligation.title, _of_structure({goal: found[goal] for goal in chart.goals})


def _unbreakable(suite: Suite, names: Collection[str]) -> dict[str, Verdict]:
    """The invariants that are not shown to fail for some block with these signals."""
    log = any_block(suite.machine).watched_by(suite.observer)
    written = [p for p in suite.observer.properties if p.name in names and p.kind == "invariant"]
    holds = {p.name: log.bind(p.term) for p in written}
    cover = Cover(log, {name: terms.not_(term) for name, term in holds.items()})
    problem = Problem(log, {})
    cover.search(problem, list(holds))
    verdicts = {}
    for name in cover.missing(list(holds)):
        decision = decide(problem, holds[name], tidy=False)
        if isinstance(decision, Proof):
            verdicts[name] = Verdict(Status.VACUOUS, "it is true whatever the block's outputs do")
        elif not isinstance(decision, Refutation):
            cause = f"no behaviour of the outputs was found to break it: {decision.cause}"
            verdicts[name] = Verdict(Status.UNDECIDED, cause)
    return verdicts


def _of_premises(premises: Mapping[Clause, Verdict]) -> Verdict:
    status = worst(v.status for v in premises.values()) if premises else Status.PROVED
    if status is Status.PROVED:
        idle = [p.text for p, verdict in premises.items() if verdict.status is not status]
        return Verdict(status, f"{IN_PART} `{idle[0]}` {NEEDS_ANOTHER_CHOICE}" if idle else "")
    premise = next(p for p, verdict in premises.items() if verdict.status is status)
    return Verdict(status, f"its premise `{premise.text}` {premises[premise].detail}")


def _of_structure(goals: Mapping[Clause, Verdict]) -> Verdict:
    status = worst(verdict.status for verdict in goals.values())
    if status is Status.PROVED:
        return Verdict(status, "by replayed witnesses")
    detail = "; ".join(f"{g.text} {v.detail}" for g, v in goals.items() if v.status is status)
    return Verdict(Status.VIOLATED if status is Status.VACUOUS else status, detail)
