"""An .xlsx workbook as a sheet of text."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from proofs.model.errors import BadInput, quoted
from sim.reading.numbers import Stored
from sim.reading.sheet import TITLE_LINES, Cells, Head, IsTime, best_header, is_comment
from sim.text import MEBIBYTE, open_bytes, printable

_BROKEN_CELL = re.compile(rb'<c r="(\w+)"[^>]* t="e"')


class WorkbookSheet:
    """The one sheet of the workbook that holds a trace."""

    def __init__(self, path: Path, origin: str, is_time: IsTime) -> None:
        self.done = 0.0
        try:
            _refuse_broken_cells(path, origin)
            with open_bytes(path) as file:
                book = CalamineWorkbook.from_filelike(file)
            sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
        except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            cause = printable(str(error)) or "it is cut short"
            raise BadInput(f"{origin}: this is not a readable .xlsx workbook: {cause}.") from error
        traces = [s for s in sheets if any(any(map(is_time, h.names)) for h in _candidates(s))]
        if len(traces) > 1:
            names = ", ".join(quoted(sheet.name) for sheet in traces)
            raise BadInput(f"{origin}: the sheets {names} each hold a trace. Save one per file.")
        self.head = best_header(_candidates(traces[0]) if traces else (), is_time, origin)
        self._sheet = traces[0]

    def rows(self) -> Iterator[tuple[int, Cells]]:
        for number, cells in islice(_rows(self._sheet), self.head.line, None):
            self.done = number / (self._sheet.total_height + 1)
            yield number, cells


def _candidates(sheet: CalamineSheet) -> list[Head]:
    comments: list[tuple[int, str]] = []
    heads: list[Head] = []
    for number, cells in _rows(sheet):
        if is_comment(cells) and cells[0] != "#":
            comments.append((number, ",".join(filter(None, cells)).strip()))
        elif any(cells):
            heads.append(Head(tuple(comments), number, cells, ""))
        if len(heads) > TITLE_LINES:
            break
    return heads


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, Cells]]:
    if sheet.start is not None:
        margin = [""] * sheet.start[1]
        for number, row in enumerate(sheet.iter_rows(), 1):
            yield number, [*margin, *map(_text, row)]


def _text(value: object) -> str:
    if isinstance(value, float):
        return Stored(f"{Decimal(f'{value:.15g}'):f}")
    if isinstance(value, datetime.timedelta):
        whole = value // datetime.timedelta(seconds=1)
        return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}.{value.microseconds:06}"
    if type(value) is datetime.date:
        return f"{value} 00:00:00"
    return str(value)


def _refuse_broken_cells(path: Path, origin: str) -> None:
    """The reader gives #N/A and its like as empty cells, which would not be compared."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/"):
                continue
            with archive.open(name) as part:
                tail = b""
                while chunk := part.read(MEBIBYTE):
                    if found := _BROKEN_CELL.search(tail + chunk):
                        cell = found[1].decode()
                        raise BadInput(f"{origin}: cell {cell} holds an error, such as #N/A.")
                    tail = chunk[-200:]
