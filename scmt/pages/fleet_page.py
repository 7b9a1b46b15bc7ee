"""The first part of the page of a fleet: its vehicles, entries, acceptances and margins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from proofs.files.config import Settings, all_parameters
from proofs.hazards import HazardLog, Statement
from proofs.loading.own_properties import logs_in
from proofs.margins.deadlines import Margin
from proofs.model import values
from proofs.model.signals import Signal
from proofs.verdicts.results import Result, Status
from scmt.pages.hazards import as_written, assumed
from scmt.text import fleet as words
from scmt.text.margins import amount, in_short, worst_of
from scmt.text.verdicts import Outcome
from scmt.work.fleet import Fleet
from scmt.work.fleet_changes import entry_named
from scmt.work.fleet_proofs import Cell

ACROSS = 5  # vehicles side by side, which is as many as fit on A4


@dataclass(frozen=True)
class EntryBasis:
    """What the results of one entry rest on."""

    row: words.Row
    written: Sequence[tuple[str, str]]
    given: Sequence[tuple[str, str]]
    definitions: Sequence[tuple[str, str]]  # each with its text, or with each vehicle's
    remarks: Sequence[str]


@dataclass(frozen=True)
class Acceptance:
    row: words.Row
    vehicles: Sequence[Result]  # those that have the hazard
    condition: str


@dataclass(frozen=True)
class FleetPage:
    names: str
    columns: Sequence[Sequence[str]]  # the vehicles, in groups that fit side by side
    parameters: Mapping[str, Mapping[str, str]]  # by parameter, and then by vehicle
    rows: Sequence[words.Row]
    accepted: Sequence[Acceptance]
    margins: Sequence[tuple[words.Row, str, Mapping[str, tuple[str, str]]]]
    bases: Sequence[EntryBasis]


def fleet_page(fleet: Fleet, outcome: Outcome, margins: Mapping[Cell, Margin | None]) -> FleetPage:
    """Collects what the page shows of a fleet: parameters, results, acceptances and margins."""
    rows, names, logs = words.rows_of(outcome.own), fleet.names, fleet.logs
    stated = {row.title: entry_named(row.obligation.name, logs) for row in rows}
    accepted, timed = [], []
    for row in rows:
        entry = found[1] if (found := stated[row.title]) else None
        if entry and (having := [r for r in row.cells.values() if r.status is Status.ACCEPTED]):
            accepted.append(
                Acceptance(row, having, entry.accepted_when.text if entry.accepted_when else "")
            )
        own = {
            n: _margin(margins[cell])
            for n in names
            if (cell := (n, row.obligation.name)) in margins
        }
        if entry and own:
            deadline = next(f for f in entry.fields if f.key in ("within", "for"))
            timed.append((row, f"{deadline.key} {deadline.text}", own))
    return FleetPage(
        words.described(fleet.vehicles),
        [names[first : first + ACROSS] for first in range(0, len(names), ACROSS)],
        _parameters(fleet.vehicles, logs),
        rows,
        accepted,
        timed,
        [_basis(fleet, row, stated[row.title]) for row in rows],
    )


def _parameters(
    vehicles: Sequence[Settings], logs: Sequence[HazardLog]
) -> dict[str, dict[str, str]]:
    """Lists each parameter that some vehicle states, and says what becomes of all the others."""

    def shown(p: Signal, settings: Settings) -> str:
        if p.name not in settings.values and not p.switch:
            return "free"
        return values.show_with_unit(p.domain, settings.values.get(p.name, p.default))

    stated = [p for p in all_parameters() if any(p.name in each.places for each in vehicles)]
    table = {p.name: {each.vehicle.name: shown(p, each) for each in vehicles} for p in stated}
    rest = {each.vehicle.name: "default" if each.is_whole else "free" for each in vehicles}
    for each in vehicles:
        for definition in each.vehicle.definitions:
            usual = (d.text for log in logs for d in log.definitions if d.key == definition.key)
            texts = dict.fromkeys(rest, " or ".join(dict.fromkeys(usual)) or "as in the log")
            row = table.setdefault(f"[define] {definition.key}", texts)
            row[each.vehicle.name] = definition.text
    return table | {"All other parameters": rest}


def _margin(margin: Margin | None) -> tuple[str, str]:
    worst = worst_of(margin) if margin and margin.is_exact else None
    return in_short(margin), amount(margin, worst) if margin and worst is not None else ""


def _basis(fleet: Fleet, row: words.Row, found: tuple[HazardLog, Statement] | None) -> EntryBasis:
    remarks = dict.fromkeys(
        text for result in row.cells.values() for text in result.verdict.remarks
    )
    notes = [
        _for_whom(text, [n for n, r in row.cells.items() if text in r.verdict.remarks], row)
        for text in remarks
    ]
    if found is None:
        return EntryBasis(row, (), (), (), notes)
    texts: dict[str, dict[str, list[str]]] = {}  # by the name, the vehicles that give it each text
    for vehicle in (each.vehicle for each in fleet.vehicles):
        if own := entry_named(row.obligation.name, logs_in(fleet.files, vehicle)):
            for field in (f for f in own[0].fields_of(own[1]) if f in own[0].definitions):
                texts.setdefault(field.key, {}).setdefault(field.text, []).append(vehicle.name)
    definitions = [
        (key, "; ".join(_for_whom(text, whose, row) for text, whose in own.items()))
        for key, own in texts.items()
    ]
    return EntryBasis(row, as_written(found[1]), assumed(found[1], found[0]), definitions, notes)


def _for_whom(text: str, vehicles: Sequence[str], row: words.Row) -> str:
    asked = [r for r in row.cells.values() if r.status is not Status.NOT_APPLICABLE]
    return text if len(vehicles) == len(asked) else f"{text} (for {', '.join(vehicles)})"
