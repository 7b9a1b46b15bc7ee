"""The hazard logs of the evidence page."""

from collections.abc import Sequence
from dataclasses import dataclass

from proofs.hazards import HazardLog, Statement
from proofs.verdicts.results import Result


@dataclass(frozen=True)
class HazardRow:
    result: Result
    written: Sequence[tuple[str, str]]  # each key of the entry, with its text
    given: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class HazardTable:
    file: str
    rows: Sequence[HazardRow]
    definitions: Sequence[tuple[str, str]]


def hazard_tables(results: Sequence[Result], logs: Sequence[HazardLog]) -> list[HazardTable]:
    by_name = {result.obligation.name: result for result in results}

    def row(entry: Statement, log: HazardLog) -> HazardRow:
        given = [(a.id, _in_full(a)) for a in log.assumptions if a.id in entry.given]
        written = [(field.key, field.text) for field in entry.fields]
        return HazardRow(by_name[f"{entry.block}.{entry.id}"], written, given)

    return [
        HazardTable(
            log.requirements[0].place.file,
            [row(entry, log) for entry in log.requirements],
            [(definition.key, definition.text) for definition in log.definitions],
        )
        for log in logs
        if any(f"{entry.block}.{entry.id}" in by_name for entry in log.requirements)
    ]


def _in_full(assumption: Statement) -> str:
    rule = assumption.wording
    return rule if assumption.text == rule else f"{assumption.text} ({rule})"
