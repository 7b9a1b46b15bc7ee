"""The long form, with a time, a signal and a value in each line, as a sheet of the usual form."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from proofs.files.text import printable
from proofs.model.errors import BadInput, quoted, simplified
from sim.logs.reading.sheet import Cells, Lines, Sheet, is_broken, is_comment
from sim.logs.reading.times import reading_of
from sim.logs.reading.units import split_unit

_NAMES = (
    "signal signalname segnale nomesegnale variable variabile name nome channel canale tag"
    " grandezza parameter parametro"
)
_VALUES = "value valore val newvalue nuovovalore"
_UNITS = "unit units unita unitadimisura um u.m. udm uom"
_MOST_SIGNALS = 2000
_WINDOW = 2000  # lines, by which one may come too late
_REORDERED = "Some lines are out of order, and are read in the order of their times."


class LongColumns(NamedTuple):
    name: int
    value: int
    unit: int | None


def long_columns(headings: Cells) -> LongColumns | None:
    """Returns the positions of the name, value and unit columns, or None if not in long form."""
    keys = [simplified(heading[:200]) for heading in headings]
    name, value, unit = (
        next((keys.index(word) for word in words.split() if word in keys), None)
        for words in (_NAMES, _VALUES, _UNITS)
    )
    return None if name is None or value is None else LongColumns(name, value, unit)


class LongSheet:
    """Neighbouring lines with the same time make one row, until a signal comes again."""

    def __init__(self, sheet: Sheet, columns: LongColumns, time: int, origin: str) -> None:
        self._sheet, self._columns, self._time, self._origin = sheet, columns, time, origin
        self._width = max(time, columns.name, columns.value) + 1
        self.done = 0.0
        self._positions: dict[str, int] = {}  # by the name as it is spelt
        found: dict[str, tuple[int, str]] = {}  # the position and the heading, by simplified name
        unread = {n: name for n, name in enumerate(sheet.head.names) if n not in (time, *columns)}
        beside = []
        for line, cells in sheet.rows():
            if heading := self._heading(line, cells):
                if heading not in self._positions:
                    beside += [(line, unread[n], c) for n, c in enumerate(cells) if n in unread]
                    name, unit = split_unit(heading)
                    key = f"{simplified(name)} {unit}"
                    self._positions[heading] = found.setdefault(key, (len(found) + 1, heading))[0]
                if len(self._positions) > _MOST_SIGNALS:
                    raise BadInput(f"{origin}:{line}: there are over {_MOST_SIGNALS} signals.")
        names = [sheet.head.names[time], *(heading for _, heading in found.values())]
        self.head = replace(sheet.head, names=names, beside=beside)
        unused = [printable(heading.strip()) for heading in unread.values() if heading.strip()]
        self.remarks = list(sheet.remarks)
        if not sheet.head.has_channels:
            self.remarks.append("Read in the long form: a time, a signal and a value.")
        self.remarks += [f"Ignored columns of the long form: {', '.join(unused)}."] * bool(unused)

    def rows(self) -> Iterator[tuple[int, Cells]]:
        """Yields rows with a column for each signal, each joined from the lines of one time."""
        width = len(self.head.names)
        row: Cells = []
        lines = Lines()
        for _, line, cells, heading in self._in_order():
            if not heading and (is_comment(cells) or not any(map(str.strip, cells))):
                yield line, cells
                continue
            position = self._positions.get(heading)
            if row and (not position or cells[self._time] != row[0] or position in lines.of):
                self.done = self._sheet.done
                yield lines, row
                row = []
            if not position:  # a footer, or a line that will be refused
                if cells != self._sheet.head.names:
                    filled = list(filter(None, cells))
                    yield line, [" ".join(filled) if filled[1:] else filled[0], *[""] * (width - 1)]
                continue
            if not row:
                row, lines = [cells[self._time], *[""] * (width - 1)], Lines(line)
                lines.of = {}
            row[position], lines.of[position] = cells[self._columns.value], line
        if row:
            yield lines, row

    def _in_order(self) -> Iterator[tuple[float | None, int, Cells, str]]:
        """Two buses may reach the logger out of turn, so a line can overtake other signals' lines.

        It never overtakes one of its own signal: that clock does run backwards, and is refused.
        """
        waiting: deque[tuple[float | None, int, Cells, str]] = deque()
        text, time = "", None
        for line, cells in self._sheet.rows():
            heading = self._heading(line, cells)
            if heading and cells[self._time] != text:
                text, time = cells[self._time], reading_of(cells[self._time])
            passed = 0
            for other, _, _, name in reversed(waiting):
                if not heading or name == heading or not _is_before(time, other, ":" in text):
                    break
                passed += 1
            waiting.insert(len(waiting) - passed, (time, line, cells, heading))
            if passed and _REORDERED not in self.remarks:
                self.remarks.append(_REORDERED)
            if len(waiting) > _WINDOW:
                yield waiting.popleft()
        yield from waiting

    def _heading(self, line: int, cells: Cells) -> str:
        """The signal of a line, with its unit. It is empty if the line holds no signal's value."""
        name, value, unit = self._columns
        time = cells[self._time].strip() if self._time < len(cells) else ""
        if is_comment(cells) or time[:1].isalpha() or not any(map(str.strip, cells[1:])):
            return ""
        where = f"{self._origin}:{line}"
        if len(cells) < self._width:
            raise BadInput(f"{where}: the line is cut short. Give a time, a signal and a value.")
        if any(map(str.strip, cells[len(self._sheet.head.names) :])):
            advice = "With decimal commas, separate the columns with semicolons."
            raise BadInput(f"{where}: a cell lies beyond the header. {advice}")
        heading = cells[name].strip()
        if is_broken(heading) or (not heading and cells[value].strip()):
            raise BadInput(f"{where}: the value {quoted(cells[value])} names no signal.")
        own = cells[unit].strip(" []()-") if unit is not None and unit < len(cells) else ""
        return f"{heading} [{own}]" if heading and own and not split_unit(heading)[1] else heading


def _is_before(time: float | None, other: float | None, is_clock: bool) -> bool:
    """A clock starts anew at midnight, at the hour or for daylight saving. So it has a minute."""
    if time is None or other is None:
        return False
    return 0 < (other - time) % 86_400 < 60 if is_clock else time < other
