"""Excel 97 to 2003: .xls. The format holds 65,536 rows at most, and is read whole."""

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import xlrd

from sim.logs.reading.workbooks.cells import DAYS_TO_1904, NO_VALUE, Merge, Page, Sparse, shown_as


def pages(path: Path) -> list[Page]:
    """Loads a whole .xls workbook, and returns its sheets with their merged ranges."""
    book = xlrd.open_workbook(
        file_contents=path.read_bytes(),
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
    )
    return [
        Page(
            sheet.name,
            partial(_rows, book, sheet),
            [Merge(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells],
        )
        for sheet in book.sheets()
    ]


def _rows(book: Any, sheet: Any) -> Iterator[Sparse]:
    for index in range(sheet.nrows):
        if cells := {n: t for n, cell in enumerate(sheet.row(index)) if (t := _value(book, cell))}:
            yield index + 1, cells


def _value(book: Any, cell: Any) -> str:
    match cell.ctype:
        case xlrd.XL_CELL_TEXT:  # the format does not tell an empty result from none
            return str(cell.value) or NO_VALUE
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            own = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            code = (own and own.format_str) or ("h:mm" if cell.ctype == xlrd.XL_CELL_DATE else "")
            return shown_as(code, DAYS_TO_1904 * book.datemode)(cell.value)
    return ""
