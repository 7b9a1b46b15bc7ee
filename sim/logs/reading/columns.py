"""The header: which column holds the time, which holds a signal, and which is ignored."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from proofs.files.text import printable
from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.signals import Signal
from sim.logs.reading import names
from sim.logs.reading.header import time_rank
from sim.logs.reading.mapping import NameMap, to_paste
from sim.logs.reading.sheet import Head
from sim.logs.reading.units import factor


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    unit: str
    is_channel: bool = False

    def __str__(self) -> str:
        if self.is_channel:
            return f"channel {quoted(self.heading)}"
        return f"column {self.position + 1} ({printable(self.heading[:60]) or 'no name'})"


@dataclass(frozen=True)
class Layout:
    time: Column
    signals: dict[Signal, Column]
    ignored: tuple[Column, ...]
    width: int


def time_column(head: Head, mapping: NameMap, origin: str) -> Column:
    """Returns the column whose heading best names the time. Raises BadInput if two are equal."""
    ranks = [time_rank(heading, mapping) for heading in head.names]
    best = min(rank for rank in ranks if rank is not None)
    columns: list[Column] = []
    for position in (n for n, rank in enumerate(ranks) if rank == best):
        heading = head.names[position].strip()
        with _at(Column(position, heading, "", head.has_channels), head, origin):
            if columns:
                raise BadInput(f"the time is repeated: see {columns[0]}. Name only one of them t.")
            unit = mapping.translated(heading)[1]
            columns.append(Column(position, heading, unit, head.has_channels))
    return columns[0]


def layout_of(
    head: Head, block: str, mapping: NameMap, origin: str, outside: Sequence[Signal] = ()
) -> Layout:
    """Decides which column holds the time, which hold signals, and which are ignored.

    `outside` are the variables of the environment, which may have a column as well. Raises BadInput
    for a repeated signal, a wrong unit or a name that seems misspelt.
    """
    time = time_column(head, mapping, origin)
    headings = [heading.strip() for heading in head.names]
    width = max(position for position, heading in enumerate(headings) if heading) + 1
    named: dict[Column, str] = {}
    columns = []
    for position, heading in enumerate(headings[:width]):
        with _at(Column(position, heading, "", head.has_channels), head, origin):
            name, unit = mapping.translated(heading)
        if any(simplified(signal.name) == simplified(heading) for signal in outside):
            name, unit = (
                mapping.translated(heading)
                if simplified(heading) in mapping.columns
                else (heading, "")
            )
        columns.append(Column(position, heading, unit, head.has_channels))
        if heading and position != time.position and not mapping.ignores(heading):
            named[columns[-1]] = name

    def precedence(column: Column) -> tuple[bool, bool]:
        """Our own names come first. DRango is D_RANGO, unless the file has both."""
        name = named[column]
        declared = (simplified(signal.name) for signal in outside)
        is_ours = simplified(name) in (*names.own_names(block), *declared)
        return not is_ours, simplified(name) in names.other_names(block) and "_" not in name

    signals: dict[Signal, Column] = {}
    for column in sorted(named, key=precedence):
        with _at(column, head, origin):
            for signal in _meant(named[column], signals, block, outside):
                factor(column.unit, signal.domain)
                signals[signal] = column
    absent = [signal for signal in spec.interface(block).signals if signal not in signals]
    ignored = [c for c in columns if c.position != time.position and c not in signals.values()]
    for column in ignored:
        if column in named and names.time_rank(named[column]) is None:
            with _at(column, head, origin):
                _refuse_misspelling(column, named[column], absent, block)
    in_order = dict(sorted(signals.items(), key=lambda item: item[1].position))
    return Layout(time, in_order, tuple(ignored), width)


@contextmanager
def _at(column: Column, head: Head, origin: str) -> Iterator[None]:
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{origin}:{head.line}: {column}: {error}") from error


def _meant(
    name: str, taken: dict[Signal, Column], block: str, outside: Sequence[Signal]
) -> list[Signal]:
    """A column with one of the documents' other names gives way to a column with ours."""
    found, key = names.signals_named(name, block), simplified(name)
    if declared := tuple(signal for signal in outside if simplified(signal.name) == key):
        found = declared
    elif not found:
        found = tuple(signal for signal in outside if key in names.other_keys(signal))
    elif found and found[0] in taken and "_" not in name:
        found = names.other_names(block).get(key, found)
    for signal in found:
        if signal in taken and signal in (*declared, *names.own_names(block).get(key, ())):
            raise BadInput(f"{signal.name} is repeated: see {taken[signal]}. Keep one.")
    return [signal for signal in found if signal not in taken]


def _refuse_misspelling(column: Column, name: str, absent: list[Signal], block: str) -> None:
    nearest = max(absent, key=lambda signal: names.similarity(name, signal), default=None)
    if nearest and names.similarity(name, nearest) >= 0.75 and not names.of_any_block(name):
        raise BadInput(
            f"{quoted(name)} is not a signal of {block}. The nearest valid name is {nearest.name}."
            " If the column is something else, list it under ignore in a mapping file (--map)."
            f" If it is that signal, write there:{to_paste({column.heading: nearest.name})}"
        )
