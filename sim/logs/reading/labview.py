"""A LabVIEW measurement file (.lvm) as a sheet with one time column.

Tags such as Delta_X stand above the header, each with a cell for every channel. The header starts
with X_Value. That column is filled once, once for each channel, or not at all. The tags and the
header may come again before each segment of rows.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from proofs.model.errors import BadInput, quoted
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.names import of_any_block
from sim.logs.reading.numbers import Stored
from sim.logs.reading.sheet import END_OF_HEADER, Cells, Sheet
from sim.logs.reading.times import JITTER, SECOND, reading_of

X_VALUE = "X_Value"
_SEGMENT = ("Channels", "Notes", "Test_Name", "Test_Series", "UUT_Name", "***Start_Special***")
_RESAMPLE = "Save the channels on one time base, or in the long form."

Tags = dict[str, Cells]


class LabViewSheet:
    def __init__(self, sheet: Sheet, mapping: NameMap, origin: str) -> None:
        self._sheet, self._origin = sheet, origin
        self.done, self.remarks = 0.0, sheet.remarks
        names = [name.strip() for name in sheet.head.names]
        self._tags = {cells[0].strip(): cells for _, cells in sheet.head.above}
        self._width = len(names) - (names[-1] == "Comment")
        self._kept = [n for n, name in enumerate(names) if not n or name != X_VALUE]
        self._channels = {  # those that are read, each with the column of its time
            n: max(x for x in range(n) if names[x] == X_VALUE)
            for n in self._kept[1:]
            if not mapping.ignores(names[n]) and of_any_block(mapping.translated(names[n])[0])
        }
        if units := self._cells(self._tags, "X_Unit_Label"):
            names[0] += f" [{units[0]}]"
        self.head = replace(sheet.head, names=[names[n] for n in self._kept])

    def rows(self) -> Iterator[tuple[int, Cells]]:
        """Yields each row with one time, and checks the tags and the header of each segment."""
        tags, count, in_tags = self._tags, 0, False
        self._check(tags, self.head.line)
        for line, cells in self._sheet.rows():
            label, self.done = cells[0].strip(), self._sheet.done
            if label in _SEGMENT and not in_tags:
                tags, count, in_tags = dict(self._tags), 0, True
            if label == X_VALUE:
                self._check_names(cells, line)
            elif in_tags:
                tags[label], in_tags = cells, label not in (END_OF_HEADER, "***End_Special***")
                if not in_tags:
                    self._check(tags, line)
            elif len(cells) < self._width or not any(map(str.strip, cells)):
                yield line, [cells[n] for n in self._kept if n < len(cells)]
            else:
                cells = [*cells, *[""] * (len(self._sheet.head.names) - len(cells))]
                time = self._time(cells, line) or self._counted(tags, count, line)
                beyond = cells[len(self._sheet.head.names) :]
                yield line, [time, *(cells[n] for n in self._kept[1:]), *beyond]
                count += 1

    def _cells(self, tags: Tags, tag: str) -> list[str]:
        cells = tags.get(tag, [])
        return [cells[n].strip() for n in self._channels if n < len(cells) and cells[n].strip()]

    def _check(self, tags: Tags, line: int) -> None:
        where = f"{self._origin}:{line}"
        for tag in ("Y_Unit_Label", "X_Unit_Label"):
            if tags.get(tag) != self._tags.get(tag):
                raise BadInput(f"{where}: {tag} changes in this segment. Save it in another file.")
        if other := set(self._cells(tags, "X_Dimension")) - {"Time"}:
            raise BadInput(f"{where}: X_Dimension is {quoted(min(other))}, and not Time.")
        for tag in ("Time", "X0", "Delta_X"):
            values = [v for text in self._cells(tags, tag) if (v := reading_of(text)) is not None]
            allowed = 0 if tag == "Delta_X" else JITTER / SECOND
            if values and max(values) - min(values) > allowed:
                raise BadInput(f"{where}: the channels differ in their {tag}. {_RESAMPLE}")

    def _check_names(self, cells: Cells, line: int) -> None:
        def bare(names: Cells) -> list[str]:
            return [re.sub(r" \[.*\]$", "", name.strip()) for name in names[: self._width]]

        if bare(cells) != bare(self._sheet.head.names):
            raise BadInput(f"{self._origin}:{line}: the channels change. Save each set on its own.")

    def _time(self, cells: Cells, line: int) -> str:
        times = {cells[x].strip() for n, x in self._channels.items() if cells[n].strip()}
        if len(times) > 1:
            raise BadInput(f"{self._origin}:{line}: the channels' X_Value differ. {_RESAMPLE}")
        return times.pop() if times else cells[0].strip()

    def _counted(self, tags: Tags, count: int, line: int) -> str:
        """The time of a row in a file without times. A single sample's Delta_X is made up."""
        if "".join(tags.get("X_Columns", [])[1:]).strip() != "No":
            return ""
        start, step, samples = (
            reading_of("".join(self._cells(tags, tag)[:1])) for tag in ("X0", "Delta_X", "Samples")
        )
        if start is None or not step or (count and samples == 1):
            raise BadInput(
                f"{self._origin}:{line}: the file gives no time for this row. In LabVIEW, set"
                ' the X value columns to "One column only".'
            )
        return Stored(f"{start + count * step:.6f}")
