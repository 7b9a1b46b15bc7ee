"""The evidence as one page, for an assessor who will never run Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from proofs.files.config import settings_from
from proofs.lifter.machine import lift
from proofs.margins.deadlines import Margin
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.verdicts.evidence import Evidence, departures, tally
from proofs.verdicts.results import Result, Status, worst
from properties.kit import Effect
from properties.register.entry import Departure
from scmt.pages import charts, timing
from scmt.pages.fleet_page import fleet_page
from scmt.pages.hazards import hazard_tables
from scmt.pages.rendering import write_page
from scmt.pages.sources import Sources
from scmt.text import explain
from scmt.text.verdicts import Outcome, alike, title_of
from scmt.work import findings, proving
from scmt.work.basis import Basis, JudgedFile
from scmt.work.evidence import Dossier
from scmt.work.fleet import Fleet
from scmt.work.fleet_proofs import Cell
from scmt.work.provenance import Provenance, shown_path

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
    path: Path,
    dossier: Dossier,
    origin: Provenance,
    basis: Basis | None = None,
    users: Provenance | None = None,
    margins: Mapping[Cell, Margin | None] | None = None,
) -> Outcome:
    """Writes the evidence page, and returns the outcome that the page states.

    `users` is the origin of the user's own files.
    """
    basis = basis or Basis(dossier.fleet)
    outcome = dossier.outcome()
    groups = _groups(dossier.proved)
    blocks = dict.fromkeys(result.obligation.block for result in dossier.proofs)
    machines = [lift(block) for block in blocks if block in spec.BLOCKS]
    fleet = (
        None if basis.fleet.is_single else fleet_page(basis.fleet, dossier.proved, margins or {})
    )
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
        _short_names(basis.fleet),
        dossier=dossier,
        origin=origin,
        users=users,
        fleet=fleet,
        outcome=outcome,
        problems=sorted(outcome.problems, key=_urgency),
        alike=alike,
        title_of=title_of,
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
        hazards=hazard_tables(dossier.specified if fleet else dossier.proofs, basis.hazard_logs()),
        files=[_as_shown(source) for source in basis.sources()],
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


def _short_names(fleet: Fleet) -> dict[str, str]:
    """Gives the name to show for each of the user's files whose place is a path of the machine."""
    places = {spec.place(str(path), 1).file: shown_path(path) for path in fleet.inputs}
    return {whole: short for whole, short in places.items() if Path(whole).is_absolute()}


def _as_shown(source: JudgedFile) -> JudgedFile:
    is_ours = source.file.startswith("properties/") and (spec.ROOT / source.file).is_file()
    return source if is_ours else replace(source, file=shown_path(Path(source.file)))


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
    for result in (result for result in outcome.results if result.obligation.vehicle is None):
        found.setdefault(result.obligation.block + result.obligation.scope, []).append(result)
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
