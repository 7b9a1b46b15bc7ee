"""OpenDocument: .ods."""

import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from sim.logs.reading.times import from_days
from sim.logs.reading.workbooks.cells import NO_VALUE, Merge, Page, Sparse, number, per_cent

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_COLUMNS = 16_384
_MOST_REPEATS = 5000  # equal rows have equal times, and far fewer in one cycle are refused


def pages(archive: ZipFile) -> list[Page]:
    """Returns the sheets of an .ods workbook. Their cells are read only on demand."""
    names = [e.get(f"{_TABLE}name", "") for e in _elements(archive) if e.tag == f"{_TABLE}table"]
    found = []
    for index, name in enumerate(names):
        merges: list[Merge] = []
        found.append(Page(name, partial(_rows, archive, index, merges), merges))
    return found


def _elements(archive: ZipFile) -> Iterator[Element]:
    """Each row, and after its rows each table."""
    with archive.open("content.xml") as file:
        for _, element in iterparse(file):
            if element.tag in (f"{_TABLE}table", f"{_TABLE}table-row"):
                yield element
                element.clear()


def _rows(archive: ZipFile, index: int, merges: list[Merge]) -> Iterator[Sparse]:
    merges.clear()
    table, line = 0, 1
    for row in _elements(archive):
        table += row.tag == f"{_TABLE}table"
        if table > index:
            return
        if table == index and row.tag != f"{_TABLE}table":
            repeats = _count(row, "rows-repeated")
            if cells := dict(_cells(row, line, merges)):
                yield from ((line + n, cells) for n in range(min(repeats, _MOST_REPEATS)))
            line += repeats


def _cells(row: Element, line: int, merges: list[Merge]) -> Iterator[tuple[int, str]]:
    start = 0
    for cell in row:
        end = start + _count(cell, "columns-repeated")
        if cell.tag == f"{_TABLE}table-cell" and (text := _value(cell)):
            down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            for position in range(start, min(end, _MOST_COLUMNS)):
                if down * across > 1:
                    merges.append(Merge(line, line + down - 1, position, position + across - 1))
                yield position, text
        start = end


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _value(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    value = cell.get(f"{_OFFICE}value") or cell.get(f"{_OFFICE}{kind}-value")
    shown = "\n".join(map(_text, cell.iterfind(f"{_TEXT}p")))
    if cell.get(_CALC_TYPE) == "error" or shown.startswith("Err:"):
        return shown if shown.startswith("#") else "#ERROR!"
    if cell.get(f"{_TABLE}formula") and shown.startswith("#"):
        return shown
    if not value:
        has_none = (kind or cell.get(f"{_TABLE}formula")) and kind != "string"
        return shown or (NO_VALUE if has_none else "")
    if kind in ("float", "currency", "percentage"):
        return (per_cent if kind == "percentage" else number)(float(value))
    if kind == "time" and (found := _DURATION.fullmatch(value)):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return from_days(days + hours / 24 + minutes / 1440 + seconds / 86_400) or value
    return f"{value}T00:00:00" if kind == "date" and "T" not in value else value


def _text(element: Element) -> str:
    inner = (_text(part) + (part.tail or "") for part in element)
    return " " if element.tag == f"{_TEXT}s" else (element.text or "") + "".join(inner)
