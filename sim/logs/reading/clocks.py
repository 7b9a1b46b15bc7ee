"""Finds a second time column: one that gives some signals other times than the row's.

Such a column never falls. It is named like a time, or keeps pace with the time column, or ends
early together with a signal beside it. It does no harm if it gives each row the same cycle. Nor
does a clock with another origin, such as the time of day, unless it stands between the signals.
"""

from array import array
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from proofs.model.errors import BadInput
from sim.logs.reading import names
from sim.logs.reading.columns import Column, Layout
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.misnamed import Reader, words_of
from sim.logs.reading.stamps import SAMPLE
from sim.logs.reading.times import DAY, SECOND, cycle_of, reading_of, seconds_in
from sim.logs.reading.units import is_unit

_OTHER_ORIGIN = 60  # seconds between two clocks, which is more than any delay on a bus


@dataclass
class _Rising:
    """The values of a column that has not fallen so far, each with the time of its row."""

    values: "array[float]" = field(default_factory=lambda: array("d"))
    times: "array[float]" = field(default_factory=lambda: array("d"))
    counts_rows: bool = True  # it goes up by 1 in each
    beside: set[int] = field(default_factory=set)  # the neighbours that are filled just as it is


def second_time(layout: Layout, mapping: NameMap, read: Reader) -> Column | None:
    """Returns an ignored column that seems to hold other times than the time column, or None."""
    if layout.time.is_channel:  # the file itself says which times each signal has
        return None
    levels = [column for signal, column in layout.signals.items() if not signal.event]
    found = {
        column: _Rising(
            beside={c.position for c in levels if abs(c.position - column.position) == 1}
        )
        for column in layout.ignored
        if not mapping.ignores(column.heading)
        and not names.of_any_block(mapping.translated(column.heading)[0])
        and _sizes(column, layout.time)
    }
    size, rows, time = seconds_in(layout.time.unit), 0, 0.0
    for cells in read([Column(n, "", "") for n in range(layout.width)]) if found else ():
        rows, time = rows + 1, _after(cells[layout.time.position], time) or 0.0
        for column, own in list(found.items()):
            text = cells[column.position].strip()
            own.beside = {n for n in own.beside if bool(cells[n].strip()) == bool(text)}
            if not text:
                continue
            value = _after(text, own.values[-1] if own.values else 0)
            if value is None or (own.values and value < own.values[-1]):
                del found[column]
                continue
            is_next = not own.values or value == own.values[-1] + 1
            own.counts_rows &= text.isdigit() and is_next and not is_unit(column.unit)
            own.values.append(value)
            own.times.append(time * size)
            if rows == SAMPLE and own.counts_rows and not _is_named(column):
                del found[column]
        if not found:
            break
    return next((c for c, own in found.items() if _disagrees(c, own, rows, layout)), None)


def _after(text: str, last: float) -> float | None:
    """A time of day counts on across midnight."""
    value, day = reading_of(text), DAY / SECOND
    return (
        value + day * round((last - value) / day)
        if value is not None and ":" in text and last
        else value
    )


def _sizes(column: Column, time: Column) -> Sequence[float]:
    """The seconds that one of its units may be. It is empty for a unit of something else."""
    with suppress(BadInput):
        if is_unit(column.unit):
            return [seconds_in(column.unit)]
        return [seconds_in(time.unit), 1, 1e-3, 1e-6, 1e-9]
    return []


def _is_named(column: Column) -> bool:
    return any(names.time_rank(word) is not None for word in words_of(column.heading))


def _disagrees(column: Column, own: _Rising, rows: int, layout: Layout) -> bool:
    if not own.values or (own.values[0] == own.values[-1] and len(own.values) > 1):
        return False
    span, advance = own.times[-1] - own.times[0], own.values[-1] - own.values[0]
    size = min(_sizes(column, layout.time), key=lambda size: abs(advance * size - span))
    offsets = [value * size - time for value, time in zip(own.values, own.times, strict=True)]
    keeps_pace = max(offsets) - min(offsets) < span / 4
    ends_early = bool(own.beside) and len(own.values) < rows
    positions = [other.position for other in layout.signals.values()]
    is_between = min(positions) < column.position < max(positions)
    if not _is_named(column) and (own.counts_rows or not (keeps_pace or ends_early)):
        return False
    if min(map(abs, offsets)) > _OTHER_ORIGIN and not is_between:
        return False
    return any(
        cycle_of(round((time + offset) * SECOND)) != cycle_of(round(time * SECOND))
        for time, offset in zip(own.times, offsets, strict=True)
    )
