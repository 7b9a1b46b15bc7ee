"""Converts rows of text to rows of values, each with the cycle in which it takes effect."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import compress
from operator import getitem, itemgetter, ne
from typing import Any

from proofs.model.errors import BadInput, quoted
from proofs.model.signals import Interface, Signal
from proofs.model.values import CLOCK
from sim.logs.memo import Memo
from sim.logs.reading.cells import cell_reader
from sim.logs.reading.columns import Column, Layout
from sim.logs.reading.crowding import FAST, Crowding, Given
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.numbers import Numbers
from sim.logs.reading.repeats import Repeats
from sim.logs.reading.sheet import (
    BROKEN,
    Cells,
    Sheet,
    directive,
    is_broken,
    is_comment,
    line_of,
    starts_as_number,
)
from sim.logs.reading.times import Timeline

Recorded = tuple[int | None, ...]

_REMARK = re.compile(rf"(?:^|\s)(?!{BROKEN})#")
_WORDS = re.compile(r" (?!UTC|GMT|CES?T|sec)[^\W\d]{3}")
_SUMMARY = re.compile(
    r"\W*(tot|sum|somma|count|conteggio|n\w*[ .]+(di )?(righe|record|campioni)|righe|rows|records"
    r"|campioni|samples|medi[ao]|mean|average|min|max|massimo)",
    re.IGNORECASE,
)


def picker(positions: Sequence[int]) -> Callable[[Sequence[Any]], tuple[Any, ...]]:
    """Returns a function like `itemgetter`, whose result is a tuple for any number of positions."""
    if len(positions) > 1:
        return itemgetter(*positions)
    return lambda row: tuple([row[p] for p in positions])


class Rows:
    """One reading of a sheet from top to bottom. Of the outputs, it reads those in `recorded`."""

    def __init__(
        self,
        sheet: Sheet,
        origin: str,
        interface: Interface,
        layout: Layout,
        mapping: NameMap,
        recorded: Sequence[Signal],
        zone: str | None,
    ) -> None:
        self.origin, self.inputs, self.layout = origin, interface.inputs, layout
        self._sheet, self._recorded = sheet, recorded
        self._usual_width = -1  # that of the first row
        self.footer: list[int] = []  # its first line, and its last
        numbers = Numbers(sheet.head.delimiter, mapping.decimal, self._number_cells)
        self._readers = {
            s: Memo(cell_reader(s, column, mapping.values_of(s, interface.block), numbers))
            for s, column in layout.signals.items()
            if s in interface.inputs or s in recorded
        }
        try:
            self.timeline = Timeline(layout.time.unit, numbers, zone)
        except BadInput as error:
            raise self.refusal(sheet.head.line, layout.time, error) from error
        self.crowding = Crowding([column.position for column in layout.signals.values()])
        self.repeats = Repeats([*self.inputs, *recorded], len(self.inputs))
        self.events_are_held = False  # so that a repeat is left out

    def __iter__(self) -> Iterator[tuple[int, int, Given, Given, Recorded]]:
        """Each row's line, cycle, levels, events and outputs. A repeated level may be left out."""
        columns = self.layout.signals
        given = {s: (n, self._readers[s]) for n, s in enumerate(self.inputs) if s in columns}
        events = [s for s in given if s.event]
        clocks = [s for s in given if not s.event and s.domain.unit == CLOCK]
        levels = [s for s in given if not s.event and s not in clocks]
        level_cells, event_cells, output_cells = (
            picker([columns[s].position for s in group])
            for group in (levels, events, self._recorded)
        )
        level_columns = [(*given[s], columns[s].position) for s in levels]
        clock_columns = [(*given[s], columns[s].position) for s in clocks]
        output_readers = [self._readers[s] for s in self._recorded]

        def present(texts: tuple[str, ...]) -> Given:
            found = ((s, self._readers[s][text]) for s, text in zip(events, texts, strict=True))
            return [(given[s][0], v) for s, v in found if v is not None and v != s.default]

        pulses = [(n, s) for n, s in enumerate(self._recorded, len(self.inputs)) if s.event]
        pulse_cells = picker([n - len(self.inputs) for n, _ in pulses])

        def pulsing(values: Recorded) -> Given:
            found = zip(pulses, values, strict=True)
            return [(n, v) for (n, s), v in found if v is not None and v != s.default]

        raised, shown, repeats = Memo(present), Memo(pulsing), self.repeats
        timeline, crowding, time = self.timeline, self.crowding, self.layout.time.position
        texts = ("",) * len(levels)
        last_time = -2 * FAST
        last_cells: Cells = []
        unread: BadInput | None = None  # why the footer's first line is no row
        for line, cells in self._sheet.rows():
            odd = len(cells) != self._usual_width or "#" in cells[0] or "#" in cells[-1]
            if odd or not cells[time][:1].isdigit():
                if not self._is_row(line, cells):
                    continue
                if self._may_be_footer(cells):
                    unread = self._note_footer(line, cells, unread)
                    continue
                self._refuse_wrong_width(line, cells)
            if unread and not self._is_count(cells):
                raise unread
            try:
                cycle = timeline.cycle(cells[time])
            except BadInput as error:
                if not self._is_count(cells):
                    raise self.refusal(line, self.layout.time, error) from error
                unread = self._note_footer(line, cells, unread)
                continue
            above, texts = texts, level_cells(cells)
            fresh = []
            try:
                for n, read, position in (
                    *compress(level_columns, map(ne, texts, above)),
                    *clock_columns,
                ):
                    if (value := read[cells[position]]) is not None:
                        fresh.append((n, value))
                packet = raised[event_cells(cells)] if events else ()
                outputs = (
                    tuple(map(getitem, output_readers, output_cells(cells)))
                    if output_readers
                    else ()
                )
            except BadInput as error:
                raise self._bad_cell(line, cells, error) from error
            given_out = shown[pulse_cells(outputs)] if pulses else ()
            if packet or given_out or repeats.showing:
                old = repeats.see(line, timeline.time, cycle, [*packet, *given_out])
                if old and self.events_are_held:
                    packet = [(n, value) for n, value in packet if n not in old]
                    numbered = enumerate(outputs, len(self.inputs))
                    outputs = tuple([None if n in old else value for n, value in numbered])
            if packet or crowding.is_alert or timeline.time - last_time <= FAST:
                packet = crowding.see(line, timeline.time, cells, packet, last_time, last_cells)
            last_time, last_cells = timeline.time, cells
            yield line, cycle, fresh, packet, outputs
        if unread and not last_cells:
            raise unread

    def refusal(self, line: int, column: Column, cause: object) -> BadInput:
        """Returns the error for one cell, with its file, its line and its column."""
        has_time = column.is_channel and column != self.layout.time
        place = f"{column} at t = {self.timeline.last_text} s" if has_time else column
        return BadInput(f"{self.origin}:{line_of(line, column.position)}: {place}: {cause}")

    def _is_row(self, line: int, cells: Cells) -> bool:
        """False if it is blank, dashes, a comment or the header. Cuts off a comment at its end."""
        time, width = self.layout.time.position, self.layout.width
        has_time = time < len(cells) and starts_as_number(cells[time])
        if is_comment(cells) and not (has_time and len(cells) >= width):
            if directive(next(filter(None, map(str.strip, cells)))):
                raise BadInput(f"{self.origin}:{line}: move this line above the header.")
            return False
        if not any(cell.strip("\x1a\ufeff").strip().strip("-") for cell in cells):
            return False
        if cells[:width] == self._sheet.head.names[:width]:
            return False
        for position in range(width - 1, len(cells)):
            if remark := _REMARK.search(cells[position]):
                value = cells[position][: remark.start()]
                cells[position:] = [value] if value.strip() or position < width else []
                break
        return True

    def _may_be_footer(self, cells: Cells) -> bool:
        """It has no time, and is a summary or else holds no value of a signal."""
        time = self.layout.time.position
        label = cells[time].strip() if time < len(cells) else ""
        if re.match(r"[-+−.,]?\d", label):
            return self._is_count(cells)
        if is_broken(label) or (time >= len(cells) and starts_as_number(cells[0])):
            return False
        if _SUMMARY.match(next(filter(None, map(str.strip, cells)))):
            return True
        is_short = len(cells) < self.layout.width and label != ""
        return is_short or not self._has_value(cells)

    def _is_count(self, cells: Cells) -> bool:
        """A footer that starts with a number, such as `81 rows`."""
        filled = [cell for cell in cells if cell.strip()]
        return len(filled) == 1 and _WORDS.search(filled[0]) is not None

    def _has_value(self, cells: Cells) -> bool:
        for signal, read in self._readers.items():
            position = self.layout.signals[signal].position
            with suppress(BadInput):
                if position < len(cells) and read[cells[position]] is not None:
                    return True
        return False

    def _note_footer(self, line: int, cells: Cells, earlier: BadInput | None) -> BadInput:
        """Gives the refusal that is due if a row with a time comes after all."""
        self.footer = [min([line, *self.footer]), line]
        text = "".join(cells[self.layout.time.position :][:1]).strip()
        cause = f"{quoted(text)} is not a time." if text else "the time is missing."
        return earlier or self.refusal(line, self.layout.time, f"{cause} Start a remark with #.")

    def _refuse_wrong_width(self, line: int, cells: Cells) -> None:
        head, width = self._sheet.head, self.layout.width
        if len(cells) < width:
            column = Column(len(cells), head.names[len(cells)].strip(), "")
            cause = f"the row is cut short: it has {len(cells)} cells, and the header {width}."
            raise self.refusal(line, column, cause)
        advice = " With decimal commas, separate the columns with semicolons."
        for position in range(width, len(cells)):
            if cells[position].strip():
                cause = "this cell lies beyond the header." + advice * (head.delimiter == ",")
                raise self.refusal(line, Column(position, "", ""), cause)
        if self._usual_width < 0:
            self._usual_width = len(cells)
        # A decimal comma shifts the cells, and may push only an empty one beyond the header.
        shorter, longer = sorted((len(cells), self._usual_width))
        if head.delimiter == "," and longer > max(shorter, len(head.names)):
            cause = f"the row has {len(cells)} cells, and the first row {self._usual_width}."
            raise self.refusal(line, Column(shorter, "", ""), cause + advice)

    def _bad_cell(self, line: int, cells: Cells, first: BadInput) -> BadInput:
        """Finds the column that the quick reading stumbled on."""
        for signal, read in self._readers.items():
            column = self.layout.signals[signal]
            try:
                read[cells[column.position]]
            except BadInput as error:
                return self.refusal(line, column, error)
        return BadInput(f"{self.origin}:{line}: {first}")

    def _number_cells(self) -> Iterator[str]:
        used = [c for s, c in self.layout.signals.items() if s.domain.is_number]
        positions = [column.position for column in (self.layout.time, *used)]
        for _, cells in self._sheet.rows():
            if len(cells) >= self.layout.width and not is_comment(cells):
                yield from (cells[position] for position in positions)
