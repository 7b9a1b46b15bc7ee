"""Vacuity detection: shows by replayed witnesses that a proof is about something that happens.

A property is vacuous if one of its premises is proved never to occur, or if no behaviour of the
outputs could break it. `proofs/model/premises.py` says what the premises of an invariant are. Those
of a `when` are its trigger, and a cycle in which its `then` is owed. The same witnesses show that
the assumptions can be met, and that each state and transition of a chart is reached.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from proofs.hazards import Kind
from proofs.loading.suite import Suite
from proofs.model import terms
from proofs.model.model import Clause, Observer, Property
from proofs.model.problem import Problem
from proofs.model.system import System, any_block
from proofs.model.values import show
from proofs.verdicts.assumptions import never_stuck, ruled_out
from proofs.verdicts.results import IN_PART, Request, Status, Verdict, worst
from proofs.verdicts.setting import (
    SATISFIABLE,
    assumption_checks,
    by_assumptions,
    fixed_in,
    reachability,
)
from proofs.verdicts.witnesses import Witnesses, unreached


def witness(
    suite: Suite, request: Request, wanted: Collection[str]
) -> Iterator[tuple[str, Verdict]]:
    """Yields the title and a verdict for each wanted obligation.

    For a property, the verdict says only whether it is vacuous, and not whether it holds.
    """
    suite = with_demands(suite)
    fixed = fixed_in(request, suite.machine.interface)
    any_run = Clause("the assumptions", terms.TRUE, suite.machine.place)
    charts = [found for found in reachability(suite) if found.obligation.title in wanted]
    structure = [goal for chart in charts for goal in chart.goals]
    every = [goal for chart in reachability(suite) for goal in chart.goals]
    unassumed = [p for p in suite.properties.values() if not p.given]
    problem = Problem(suite.system, fixed)
    plain = Witnesses(
        suite, problem, [any_run, *_premises(unassumed)], [*every, *_goals(unassumed)]
    )

    status = plain.settle(fixed, [any_run])[any_run].status
    if status is not Status.PROVED:
        listed = "; ".join(f"{c.text} ({c.place})" for c in suite.machine.assumptions.values())
        verdict = Verdict(status, f"no configuration meets the assumptions: {listed}")
        yield from dict.fromkeys(wanted, verdict).items()
        return
    if SATISFIABLE in wanted:
        yield SATISFIABLE, Verdict(Status.PROVED, "by a replayed witness")
    for system, group in by_assumptions(suite, list(suite.properties.values())):
        if not (asked := [p for p in group if p.name in wanted]):
            continue
        problem, witnesses = Problem(system, fixed), plain
        if system.constraints:
            witnesses = Witnesses(suite, problem, _premises(group), _goals(group))
        verdicts = _not_empty(suite, request, witnesses, asked, group)
        excluded = ruled_out(suite.machine.interface, problem)
        for name, verdict in verdicts.items():
            remarks = (*excluded, *verdict.remarks, *_on_notation(suite, name))
            yield name, replace(verdict, remarks=remarks)
    found = plain.settle({}, structure, every)
    for chart in charts:
        yield chart.obligation.title, _of_structure({goal: found[goal] for goal in chart.goals})
    for obligation, given in assumption_checks(suite).items():
        if obligation.title in wanted:
            yield obligation.title, never_stuck(suite, fixed, obligation, given, request.recheck)


def with_demands(suite: Suite) -> Suite:
    """Returns the suite in which a response has one more premise: that its `then` is ever owed."""
    demands = {n: e.demand for n, e in suite.entries.items() if e.demand}
    if not demands:
        return suite
    state = {name: v for demand in demands.values() for name, v in demand.state.items()}
    properties = tuple(
        replace(p, premises=(*p.premises, demands[p.name].clause)) if p.name in demands else p
        for p in suite.observer.properties
    )
    return replace(suite, observer=Observer({**suite.observer.state, **state}, properties))


def _on_notation(suite: Suite, name: str) -> list[str]:
    entry = suite.entries.get(name)
    return [*entry.remarks, *(r for each in entry.given for r in each.remarks)] if entry else []


def _premises(properties: Sequence[Property]) -> list[Clause]:
    return [premise for p in properties for premise in p.premises]


def _goals(properties: Sequence[Property]) -> list[Clause]:
    return [goal for p in properties for goal in (*p.premises, *p.cases, *p.optional)]


def _not_empty(
    suite: Suite,
    request: Request,
    witnesses: Witnesses,
    asked: Sequence[Property],
    group: Sequence[Property],
) -> dict[str, Verdict]:
    """The `asked` properties were selected from the `group` that has the same assumptions."""
    interface = suite.machine.interface
    fixed = fixed_in(request, interface)
    found = witnesses.settle(fixed, _premises(asked), _premises(group))

    # A choice such as Riarmo = "NO" rightly leaves the properties about SI with nothing to say.
    choices = [p.name for p in interface.parameters if p.domain.labels and p.name in request.config]
    wider = {name: value for name, value in fixed.items() if name not in choices}
    for goal in [goal for goal in found if choices and found[goal].status is Status.VACUOUS]:
        if witnesses.settle(wider, [goal])[goal].status is Status.PROVED:
            found[goal] = Verdict(Status.NOT_APPLICABLE, _other_choice(suite, goal, choices, fixed))

    others = ([each for p in some for each in (*p.cases, *p.optional)] for some in (asked, group))
    cases = witnesses.settle({}, *others)
    empty = _unbreakable(suite, [p for p in group if p.kind == "invariant"], asked, {})
    empty |= _unbreakable(suite, [p for p in group if p.kind == "hazard"], asked, wider)
    verdicts = {}
    for p in asked:
        missed = {case: cases[case] for case in p.cases if cases[case].status is not Status.PROVED}
        own = {premise: found[premise] for premise in p.premises}
        needed = _without_breaches(suite, p, own | missed, request.recheck)
        verdict = empty.get(p.name) or _of_premises(needed)
        if verdict.status is Status.PROVED:
            spare = [each.text for each in p.optional if cases[each].status is Status.VACUOUS]
            remarks = (f"`{text}` is never needed: the rest says as much" for text in spare)
            verdict = replace(verdict, remarks=tuple(remarks))
        verdicts[p.name] = verdict
    return verdicts


def _other_choice(
    suite: Suite, goal: Clause, choices: Collection[str], fixed: Mapping[str, int]
) -> str:
    """Names the choices of the configuration on which a premise depends."""
    support = suite.system.support([goal.term])
    own = (
        p for name, p in suite.system.parameters.items() if name in support and p.name in choices
    )
    named = [p for p in own if not p.switch or fixed[p.name] != p.default]
    listed = ", ".join(f"{p.name} = {show(p.domain, fixed[p.name])}" for p in named)
    return "needs another choice than those set" + f" ({listed})" * bool(listed)


def with_any_outputs(suite: Suite, given: Sequence[Clause]) -> System:
    """Returns the suite's observers on a block whose outputs do anything the assumptions allow."""
    log = any_block(suite.machine).watched_by(suite.observer)
    for assumption in given:
        log = log.assuming(assumption.term, {})
    return log


def _without_breaches(
    suite: Suite, p: Property, found: Mapping[Clause, Verdict], recheck: bool
) -> Mapping[Clause, Verdict]:
    """Without the values of a history that are missing because the property itself forbids them.

    In `implies(on, age <= T)`, where age counts while on, a greater age is a breach and no premise.
    A `when` is always a premise, as the entry would otherwise hold whatever its `then` says.
    """
    absent = [goal for goal, verdict in found.items() if verdict.status is Status.VACUOUS]
    written = next((each for each in suite.observer.properties if each.name == p.name), None)
    is_response = p.name in suite.entries and suite.entries[p.name].kind is Kind.RESPONSE
    if not absent or written is None or is_response:
        return found
    log = with_any_outputs(suite, written.given)
    free = written.rewritten(log.bind)
    term = {a: b.term for a, b in zip(_goals([p]), _goals([free]), strict=True)}
    absent = [g for g in absent if suite.observer.state.keys() & terms.variables(term[g])]
    harmless = {goal: terms.and_(term[goal], free.term) for goal in absent}
    missed = unreached(
        Problem(log, {}), [*map(term.__getitem__, absent), *harmless.values()], recheck=recheck
    )
    breaches = [g for g in absent if term[g] not in missed and missed.get(harmless[g], "") is None]
    return {goal: verdict for goal, verdict in found.items() if goal not in breaches}


def _unbreakable(
    suite: Suite, group: Sequence[Property], asked: Sequence[Property], fixed: Mapping[str, int]
) -> dict[str, Verdict]:
    """The invariants that are not shown to fail for some block with these signals."""
    if not group:
        return {}
    names = {p.name for p in group}
    written = [p for p in suite.observer.properties if p.name in names]
    log = with_any_outputs(suite, written[0].given)
    breaches = {p.name: terms.not_(log.bind(p.term)) for p in written}
    wanted = [breaches[p.name] for p in asked if p.name in breaches]
    missed = unreached(Problem(log, fixed), wanted, breaches.values())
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
        idle = [f"`{p.text}` {v.detail}" for p, v in premises.items() if v.status is not status]
        return Verdict(status, f"{IN_PART} {idle[0]}" if idle else "")
    premise = next(p for p, verdict in premises.items() if verdict.status is status)
    return Verdict(status, f"its premise `{premise.text}` {premises[premise].detail}")


def _of_structure(goals: Mapping[Clause, Verdict]) -> Verdict:
    status = worst(verdict.status for verdict in goals.values())
    if status is Status.PROVED:
        return Verdict(status, "by replayed witnesses")
    detail = "; ".join(f"{g.text} {v.detail}" for g, v in goals.items() if v.status is status)
    return Verdict(Status.VIOLATED if status is Status.VACUOUS else status, detail)
