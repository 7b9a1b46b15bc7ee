"""The table of entries by vehicles, as every command and page shows it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from proofs.files.config import Settings, all_parameters
from proofs.files.text import printable
from proofs.verdicts.results import Obligation, Result, Status
from scmt.text.terminal import plural

ANY = "any vehicle"
_WORDS = {Status.PROVED: "proved", Status.ACCEPTED: "accepted", Status.NOT_APPLICABLE: "n/a"}


def word(status: Status) -> str:
    """Names a status. One that fails the run stands out in capitals."""
    return _WORDS.get(status, status.name)


@dataclass(frozen=True)
class Row:
    title: str
    obligation: Obligation
    cells: Mapping[str, Result]  # by vehicle


def rows_of(results: Iterable[Result]) -> list[Row]:
    """Makes a row for each entry. A check on assumptions gets one only if it does not pass."""
    cells: dict[str, dict[str, Result]] = {}
    for result in results:
        if (vehicle := result.obligation.vehicle) is not None:
            cells.setdefault(result.obligation.name, {})[vehicle] = result
    first = [(next(iter(own.values())).obligation, own) for own in cells.values()]
    titles = Counter(obligation.title for obligation, _ in first)
    return [
        Row(o.title if titles[o.title] == 1 else o.name, o, own)
        for o, own in first
        if o.kind != "check" or any(r.status is not Status.PROVED for r in own.values())
    ]


def table_of(results: Iterable[Result], vehicles: Sequence[Settings]) -> list[list[str]]:
    """Returns the table with its headings, or nothing if the user has no entry in it."""
    rows, names = rows_of(results), [settings.vehicle.name for settings in vehicles]
    graded = any(row.obligation.severity for row in rows)
    body = [
        [
            printable(row.title),
            *[row.obligation.severity] * graded,
            *(word(row.cells[n].status) if n in row.cells else "n/a" for n in names),
        ]
        for row in rows
    ]
    return [["Entry", *["Severity"] * graded, *(name or ANY for name in names)], *body] * bool(body)


def free_parameters(settings: Settings) -> int:
    """Counts the parameters, other than switches, to which the settings give no value."""
    return sum(not p.switch and p.name not in settings.values for p in all_parameters())


def described(vehicles: Sequence[Settings]) -> str:
    """Names each vehicle, and says how many of its parameters are free."""
    counts = [(settings.vehicle.name or ANY, free_parameters(settings)) for settings in vehicles]
    return ", ".join(name + f" ({plural(n, 'parameter')} free)" * bool(n) for name, n in counts)
