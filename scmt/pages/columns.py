"""Condenses a run of any length into a bounded number of columns.

A column keeps every state that a signal took in its cycles, and the least and the greatest of its
numbers. So neither a pulse of one cycle nor a peak is lost.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

from proofs.model.signals import Domain, Signal
from proofs.model.trace import Row

MOST_COLUMNS = 1200  # even, since columns are merged in pairs

Cell = tuple[int, ...]  # in rising order


@dataclass(frozen=True)
class Column:
    """The cycles from `start` up to but without `end`, with a cell for each signal."""

    start: int
    end: int
    cells: tuple[Cell, ...]


def cell_of(domain: Domain, found: Iterable[int]) -> Cell:
    """Returns the distinct values in rising order. Of plain numbers it keeps only the extremes."""
    seen = set(found)
    if len(seen) > 2 and domain.is_number:
        special = seen.intersection(value for value, _ in domain.names)
        if plain := seen - special:
            seen = special | {min(plain), max(plain)}
    return tuple(sorted(seen))


def column_of(signals: Sequence[Signal], start: int, cycles: Sequence[tuple[Row, Row]]) -> Column:
    """Condenses consecutive cycles, of which the first is `start`, into one column."""
    series: list[Row] = []
    for side in zip(*cycles, strict=True):
        series += zip(*(row for row, _ in groupby(side)), strict=True)
    cells = (
        found[:1] if found.count(found[0]) == len(found) else cell_of(signal.domain, found)
        for signal, found in zip(signals, series, strict=True)
    )
    return Column(start, start + len(cycles), tuple(cells))


def condensed(
    signals: Sequence[Signal], cycles: Iterable[tuple[Row, Row]], start: int = 0
) -> list[Column]:
    """Condenses a run into at most MOST_COLUMNS columns.

    It reads `cycles` once, and holds no more of them at a time than go into one column.
    """
    columns: list[Column] = []
    remaining, width = iter(cycles), 1
    while chunk := list(islice(remaining, width)):
        if len(columns) == MOST_COLUMNS:
            pairs = zip(columns[::2], columns[1::2], strict=True)
            columns = [_merged(signals, a, b) for a, b in pairs]
            chunk += islice(remaining, width)
            width *= 2
        columns.append(column_of(signals, columns[-1].end if columns else start, chunk))
    return columns


def _merged(signals: Sequence[Signal], first: Column, second: Column) -> Column:
    cells = (
        a if a == b else cell_of(signal.domain, a + b)
        for signal, a, b in zip(signals, first.cells, second.cells, strict=True)
    )
    return Column(first.start, second.end, tuple(cells))
