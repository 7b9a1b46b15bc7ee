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
    """Returns a table for each hazard log that has results, with a row for each result."""
    by_name: dict[str, list[Result]] = {}
    for result in results:
        by_name.setdefault(result.obligation.name, []).append(result)

    def rows(entry: Statement, log: HazardLog) -> list[HazardRow]:
        own = by_name[f"{entry.block}.{entry.id}"]
        return [HazardRow(result, as_written(entry), assumed(entry, log)) for result in own]

    return [
        HazardTable(
            log.requirements[0].place.file,
            [row for entry in log.requirements for row in rows(entry, log)],
            [(definition.key, definition.text) for definition in log.definitions],
        )
        for log in logs
        if any(f"{entry.block}.{entry.id}" in by_name for entry in log.requirements)
    ]


def as_written(entry: Statement) -> list[tuple[str, str]]:
    """Lists each key of an entry that bears on its verdict, with its text."""
    fields = (*entry.fields, entry.accepted, entry.accepted_when)
    only = [("only", ", ".join(name.text for name in entry.only))] * bool(entry.only)
    return [*((field.key, field.text) for field in fields if field), *only]


def assumed(entry: Statement, log: HazardLog) -> list[tuple[str, str]]:
    """Lists the id and the full text of each assumption on which an entry rests."""
    return [(assumption.id, _in_full(assumption)) for assumption in log.assumed_by(entry)]


def _in_full(assumption: Statement) -> str:
    rule = assumption.wording
    return rule if assumption.text == rule else f"{assumption.text} ({rule})"
