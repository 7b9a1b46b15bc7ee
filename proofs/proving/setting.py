"""One block as a request sees it: its suite, its free parameters, and its obligations."""

from collections.abc import Mapping
from dataclasses import dataclass

from proofs.model import terms
from proofs.model.model import ChartModel, Clause
from proofs.model.signals import Interface
from proofs.model.spec import Check
from proofs.model.suite import Suite, suite_of
from proofs.proving.own_properties import own_checks
from proofs.proving.results import Obligation, Request

SATISFIABLE = "the_assumptions_can_be_met"


def own_for(block: str, request: Request) -> tuple[Check, ...]:
    """The user's own properties of a block."""
    found = (own_checks(path).get(block, ()) for path in request.properties)
    return tuple(check for checks in found for check in checks)


def suite_for(block: str, request: Request) -> Suite:
    return suite_of(block, own_for(block, request))


def fixed_for(interface: Interface, config: Mapping[str, int]) -> dict[str, int]:
    """What the configuration sets, and the default of each other switch. The rest stays free."""
    return {
        p.name: config.get(p.name, p.default)
        for p in interface.parameters
        if p.switch or p.name in config
    }


@dataclass(frozen=True)
class Reachability:
    obligation: Obligation
    goals: tuple[Clause, ...]


def reachability(suite: Suite) -> list[Reachability]:
    """A unit's own charts. Those of the blocks inside it are covered in their own blocks."""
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


def obligations(suite: Suite) -> list[Obligation]:
    sentence = "Some configuration meets all the assumptions."
    return [
        *(
            Obligation(suite.block, p.name, p.kind, p.sentence, p.requirements, p.place)
            for p in suite.properties.values()
        ),
        Obligation(suite.block, SATISFIABLE, "check", sentence, (), suite.machine.place),
        *(found.obligation for found in reachability(suite)),
    ]
