"""The evidence as one page, for an assessor who will never run Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from proofs.files.config import settings_from
from proofs.lifter.machine import lift
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.verdicts.evidence import Evidence, departures, tally
from proofs.verdicts.results import Result, Status, worst
from properties.kit import Effect
from properties.register.entry import Departure
from scmt.pages import charts, timing
from scmt.pages.hazards import hazard_tables
from scmt.pages.rendering import write_page
from scmt.pages.sources import Sources
from scmt.text import explain
from scmt.text.verdicts import Outcome
from scmt.work import findings, proving
from scmt.work.basis import Basis
from scmt.work.evidence import Dossier
from scmt.work.provenance import Provenance

EFFECT_STYLES = {Effect.UNBRAKED: "is-grave", Effect.WORDING: "is-slight"}


@dataclass(frozen=True)
class MatrixRow:
    item: Evidence
    citing: Sequence[Result]
    findings: Sequence[int]  # their numbers on the page


@dataclass(frozen=True)
class Group:
    """The obligations of a block."""

    name: str
    status: Status
    outcome: Outcome


def write_evidence_page(
    path: Path, dossier: Dossier, origin: Provenance, basis: Basis | None = None
) -> Outcome:
    """Returns the outcome that the page states."""
    basis = basis or Basis(dossier.own_files)
    outcome = dossier.outcome()
    groups = _groups(dossier.proved)
    machines = [lift(group.name) for group in groups if group.name in spec.BLOCKS]
    assumptions = {c.place: c for machine in machines for c in machine.assumptions.values()}
    sources = Sources(
        [
            *(result.obligation.place for result in outcome.results),
            *(chart.place for machine in machines for chart in machine.charts),
            *assumptions,
        ]
    )
    parameters = {p.name: p for machine in machines for p in machine.interface.parameters}
    matrix = _matrix(dossier)
    write_page(
        path,
        "evidence.html",
        dossier=dossier,
        origin=origin,
        outcome=outcome,
        problems=sorted(outcome.problems, key=_urgency),
        groups=groups,
        scope={
            m.interface.block: spec.block_module(m.interface.block).__doc__ or "" for m in machines
        },
        versions=proving.tool_versions(),
        assumptions=list(assumptions.values()),
        readings=[p for p in parameters.values() if p.switch],
        parameters=[p for p in parameters.values() if not p.switch],
        drawings=[
            drawing for m in machines for drawing in charts.drawings(m, dossier.config, sources)
        ],
        hazards=hazard_tables(dossier.proofs, basis.hazard_logs()),
        files=basis.sources(),
        matrix=matrix,
        registered={row.item.requirement.id for row in matrix},
        partial=[row.item for row in matrix if row.item.status == "partial"],
        departures=departures(),
        followed=[each for each in departures() if _is_followed(each, dossier.config)],
        gravest=_gravest(dossier),
        effect_styles=EFFECT_STYLES,
        requirement_counts=tally([row.item.status for row in matrix]),
        finding_counts=findings.summary(dossier.findings),
        sources=sources,
        diagram_of=timing.of_example,
        explain=explain,
    )
    return outcome


def _gravest(dossier: Dossier) -> list[tuple[int, findings.Finding]]:
    """Those with the worst effect of any that still stands, each with its number."""
    standing = [(n, f) for n, f in enumerate(dossier.findings, 1) if f.status != "refuted"]
    worst_effect = min((f.gap.effect for _, f in standing), key=list(Effect).index, default=None)
    return [(number, f) for number, f in standing if f.gap.effect is worst_effect]


def _is_followed(departure: Departure, config: Mapping[str, int]) -> bool:
    """Whether the configuration has the setting that follows the text."""
    try:
        wanted = settings_from(departure.setting, "a departure").values
    except BadInput:
        return False
    return bool(wanted) and wanted.items() <= config.items()


def _urgency(result: Result) -> tuple[int, bool]:
    return list(Status).index(result.status), result.obligation.kind not in ("invariant", "hazard")


def _groups(outcome: Outcome) -> list[Group]:
    found: dict[str, list[Result]] = {}
    for result in outcome.results:
        found.setdefault(result.obligation.block, []).append(result)
    return [Group(name, worst(r.status for r in own), Outcome(own)) for name, own in found.items()]


def _matrix(dossier: Dossier) -> list[MatrixRow]:
    invariants = [result for result in dossier.specified if result.obligation.kind == "invariant"]
    findings = {n: finding.result for n, finding in enumerate(dossier.findings, 1)}
    return [_row(item, invariants, findings) for item in dossier.requirements]


def _row(item: Evidence, invariants: Sequence[Result], findings: Mapping[int, Result]) -> MatrixRow:
    """A requirement is not shown as proved if the configuration rules out all that cite it."""
    name = item.requirement.id
    citing = [result for result in invariants if name in result.obligation.requirements]
    numbers = [n for n, result in findings.items() if name in result.obligation.requirements]
    return MatrixRow(item, citing, numbers)
