"""Shows by replayed witnesses that assumptions, premises, states and transitions can all occur."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from proofs.engine.decide import Proof, Refutation, Undecided, decide_all
from proofs.engine.traces.cover import Cover
from proofs.loading.suite import Suite
from proofs.model import terms
from proofs.model.model import Clause, Property
from proofs.model.system import System, any_block
from proofs.model.terms import Term
from proofs.solver.unrolling import Problem
from proofs.verdicts.assumptions import never_stuck
from proofs.verdicts.replay import DividesByZero, Replayer
from proofs.verdicts.results import IN_PART, Request, Status, Verdict, worst
from proofs.verdicts.setting import (
    SATISFIABLE,
    assumption_checks,
    by_assumptions,
    fixed_for,
    reachability,
)

NEEDS_ANOTHER_CHOICE = "needs another choice than those set"


def _missed(
    cover: Cover[Term], problem: Problem, goals: list[Term]
) -> dict[Term, Undecided | None]:
    """The goals that have no run: with the cause, or with None if they are proved out of reach."""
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


def witness(
    suite: Suite, request: Request, wanted: Collection[str]
) -> Iterator[tuple[str, Verdict]]:
    """A verdict for each wanted obligation. For a property it says only that it is not empty."""
    fixed = fixed_for(suite.machine.interface, request.config)
    any_run = Clause("the assumptions", terms.TRUE, suite.machine.place)
    asked = [p for name, p in suite.properties.items() if name in wanted]
    charts = [found for found in reachability(suite) if found.obligation.title in wanted]
    structure = [goal for chart in charts for goal in chart.goals]
    plain = Witnesses(suite, suite.system, [any_run, *structure, *_goals(asked)])

    status = plain.settle(fixed, [any_run])[any_run].status
    if status is not Status.PROVED:
        listed = "; ".join(f"{c.text} ({c.place})" for c in suite.machine.assumptions.values())
        verdict = Verdict(status, f"no configuration meets the assumptions: {listed}")
        yield from dict.fromkeys(wanted, verdict).items()
        return
    if SATISFIABLE in wanted:
        yield SATISFIABLE, Verdict(Status.PROVED, "by a replayed witness")
    for system, group in by_assumptions(suite, asked):
        witnesses = Witnesses(suite, system, _goals(group)) if system.constraints else plain
        yield from _not_empty(suite, request, witnesses, group).items()
    found = plain.settle({}, structure)
    for chart in charts:
        yield chart.obligation.title, _of_structure({goal: found[goal] for goal in chart.goals})
    for obligation, given in assumption_checks(suite).items():
        if obligation.title in wanted:
            yield obligation.title, never_stuck(suite, fixed, obligation, given)


def _goals(properties: Sequence[Property]) -> list[Clause]:
    return [goal for p in properties for goal in (*p.premises, *p.cases)]


def _not_empty(
    suite: Suite, request: Request, witnesses: Witnesses, group: Sequence[Property]
) -> dict[str, Verdict]:
    interface = suite.machine.interface
    fixed = fixed_for(interface, request.config)
    found = witnesses.settle(fixed, [premise for p in group for premise in p.premises])

    # A choice such as Riarmo = "NO" rightly leaves the properties about SI with nothing to say.
    choices = [p.name for p in interface.parameters if p.domain.labels and p.name in request.config]
    excluded = [goal for goal, verdict in found.items() if verdict.status is Status.VACUOUS]
    if choices and excluded:
        wider = {name: value for name, value in fixed.items() if name not in choices}
        for goal, verdict in witnesses.settle(wider, excluded).items():
            if verdict.status is Status.PROVED:
                found[goal] = Verdict(Status.NOT_APPLICABLE, NEEDS_ANOTHER_CHOICE)

    cases = witnesses.settle({}, [case for p in group for case in p.cases])
    empty = _unbreakable(suite, group)
    verdicts = {}
    for p in group:
        missed = {case: cases[case] for case in p.cases if cases[case].status is not Status.PROVED}
        own = {premise: found[premise] for premise in p.premises}
        needed = _without_breaches(suite, p, own | missed)
        verdicts[p.name] = empty.get(p.name) or _of_premises(needed)
    return verdicts


def _any_block(suite: Suite, given: Sequence[Clause]) -> System:
    log = any_block(suite.machine).watched_by(suite.observer)
    for assumption in given:
        log = log.assuming(assumption.term, {})
    return log


def _missed_in(log: System, goals: Iterable[Term]) -> dict[Term, Undecided | None]:
    wanted = {goal: goal for goal in goals}
    return _missed(Cover(log, wanted), Problem(log, {}), list(wanted))


def _without_breaches(
    suite: Suite, p: Property, found: Mapping[Clause, Verdict]
) -> Mapping[Clause, Verdict]:
    """Without the values of a history that are missing because the property itself forbids them.

    In `implies(on, age <= T)`, where age counts while on, a greater age is a breach and no premise.
    """
    absent = [goal for goal, verdict in found.items() if verdict.status is Status.VACUOUS]
    written = next((each for each in suite.observer.properties if each.name == p.name), None)
    if not absent or written is None:
        return found
    log = _any_block(suite, written.given)
    free = written.rewritten(log.bind)
    term = {a: b.term for a, b in zip(_goals([p]), _goals([free]), strict=True)}
    absent = [g for g in absent if suite.observer.state.keys() & terms.variables(term[g])]
    harmless = {goal: terms.and_(term[goal], free.term) for goal in absent}
    missed = _missed_in(log, [*map(term.__getitem__, absent), *harmless.values()])
    breaches = [g for g in absent if term[g] not in missed and missed.get(harmless[g], "") is None]
    return {goal: verdict for goal, verdict in found.items() if goal not in breaches}


def _unbreakable(suite: Suite, group: Sequence[Property]) -> dict[str, Verdict]:
    """The invariants that are not shown to fail for some block with these signals."""
    names = {p.name for p in group if p.is_requirement}
    written = [p for p in suite.observer.properties if p.name in names]
    log = _any_block(suite, written[0].given if written else ())
    breaches = {p.name: terms.not_(log.bind(p.term)) for p in written}
    missed = _missed_in(log, breaches.values())
    return {
        name: Verdict(Status.UNDECIDED, f"no behaviour of the outputs breaks it yet: {why.cause}")
        if (why := missed[breach])
        else Verdict(Status.VACUOUS, "it is true whatever the block's outputs do")
        for name, breach in breaches.items()
        if breach in missed
    }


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
