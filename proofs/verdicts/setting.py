"""One block as a request sees it: its suite, its free parameters, and its obligations."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from proofs.hazards import HazardLog
from proofs.lifter.source import refuse
from proofs.loading.own_properties import own_properties
from proofs.loading.suite import Suite, Written, suite_of, written_for
from proofs.model import terms
from proofs.model.model import ChartModel, Clause, Property
from proofs.model.problem import Problem
from proofs.model.signals import Interface
from proofs.model.system import System
from proofs.verdicts.results import Obligation, Request

SATISFIABLE = "the_assumptions_can_be_met"


def own_for(block: str, request: Request) -> tuple[Written, ...]:
    """Returns the user's own properties of a block, from the files that the request names."""
    found = (own_properties(path, request.vehicle).get(block, ()) for path in request.properties)
    written = [check for checks in found for check in checks]
    return tuple(written if request.alone is None else _named(written, request.alone))


def _named(written: Sequence[Written], names: Container[str]) -> Iterator[Written]:
    for each in written:
        if isinstance(each, HazardLog):
            yield replace(each, requirements=tuple(r for r in each.requirements if r.id in names))
        elif each.__name__ in names or vars(each)["mark"].kind == "lemma":
            yield each


def suite_for(block: str, request: Request) -> Suite:
    """Returns the block's suite, with the user's own properties that the request names."""
    own = own_for(block, request)
    return suite_of(block, own) if request.alone is None else suite_of(block, own, alone=True)


def fixed_for(interface: Interface, config: Mapping[str, int]) -> dict[str, int]:
    """Returns the parameters that the configuration sets, and the default of each other switch.

    All other parameters stay free.
    """
    return {
        p.name: config.get(p.name, p.default)
        for p in interface.parameters
        if p.switch or p.name in config
    }


def fixed_in(request: Request, interface: Interface) -> dict[str, int]:
    """Returns the fixed parameters. For properties that stand alone, a switch too may be free."""
    fixed = fixed_for(interface, request.config)
    return {n: v for n, v in fixed.items() if request.alone is None or n in request.config}


@dataclass(frozen=True)
class Reachability:
    obligation: Obligation
    goals: tuple[Clause, ...]


def reachability(suite: Suite) -> list[Reachability]:
    """Returns, for each chart, the obligation that its states and transitions are reachable.

    A unit has only its own charts. Those of the blocks inside it are covered in their own blocks.
    """
    found = []
    for chart in suite.machine.own_charts:
        name = chart.path.replace(".", "_") or suite.block
        title = f"every_state_and_transition_of_{name}_is_reachable"
        sentence = f"Some configuration and run reach each state and transition of {chart.name}."
        obligation = Obligation(suite.block, title, "check", sentence, (), chart.place)
        found.append(Reachability(obligation, _goals(suite, chart)))
    return found


def _goals(suite: Suite, chart: ChartModel) -> tuple[Clause, ...]:
    before, after = terms.var(chart.variable, False), suite.machine.state[chart.variable].next
    states = [
        Clause(
            f"the state {name}",
            terms.or_(*(terms.eq(state, terms.number(index)) for state in (before, after))),
            chart.place,
        )
        for index, name in enumerate(chart.states)
    ]
    return (*states, *(Clause(f"the transition {t}", t.taken, t.place) for t in chart.transitions))


def by_assumptions(
    suite: Suite, properties: Sequence[Property]
) -> Iterator[tuple[System, list[Property]]]:
    """Yields each group of properties that assume the same, with a system that keeps to that."""
    groups: dict[frozenset[Clause], list[Property]] = {}
    for found in properties:
        groups.setdefault(frozenset(found.given), []).append(found)
    for group in groups.values():
        constraints = tuple(clause.term for clause in group[0].given)
        yield replace(suite.system, constraints=constraints), group


def problem_of(suite: Suite, judged: Property, fixed: Mapping[str, int]) -> Problem:
    """Returns the problem in which one property is judged, under its assumptions."""
    ((system, _),) = by_assumptions(suite, [judged])
    return Problem(system, fixed)


def log_of(block: str, name: str, request: Request) -> HazardLog:
    """Returns the hazard log that holds the block's entry of this name."""
    logs = (w for w in (*written_for(block), *own_for(block, request)) if isinstance(w, HazardLog))
    return next(
        log for log in logs if any((r.block, r.id) == (block, name) for r in log.requirements)
    )


def _check_on(given: Sequence[Clause]) -> str:
    return f"{'_and_'.join(sorted(c.text for c in given))}_leave_a_legal_input" if given else ""


def assumption_checks(suite: Suite) -> dict[Obligation, tuple[Clause, ...]]:
    """Returns, for each set of assumptions in use, the check that it leaves a legal input."""
    found: dict[Obligation, tuple[Clause, ...]] = {}
    for _, (first, *_) in by_assumptions(suite, [p for p in suite.properties.values() if p.given]):
        ids, title = tuple(clause.text for clause in first.given), _check_on(first.given)
        if any(other.title == title for other in found):
            refuse(first.given[0].place, f"another hazard log has an assumption {ids[0]} too.")
        sentence = f"Every run that keeps to {' and '.join(ids)} can go on, so they hide nothing."
        obligation = Obligation(suite.block, title, "check", sentence, ids, first.given[0].place)
        found[obligation] = first.given
    return found


def _obligation(suite: Suite, p: Property) -> Obligation:
    found = Obligation(
        suite.block, p.name, p.kind, p.sentence, p.requirements, p.place, _check_on(p.given)
    )
    if entry := suite.entries.get(p.name):
        found = replace(found, accepted=entry.accepted, accepted_when=entry.accepted_when)
        return replace(found, severity=entry.severity, part_of=p.part_of)
    return found


def obligations(suite: Suite) -> list[Obligation]:
    """Lists all that must be shown of a block: properties, assumptions and reachability."""
    sentence = "Some configuration meets all the assumptions."
    return [
        *(_obligation(suite, p) for p in suite.properties.values()),
        *assumption_checks(suite),
        Obligation(suite.block, SATISFIABLE, "check", sentence, (), suite.machine.place),
        *(found.obligation for found in reachability(suite)),
    ]
