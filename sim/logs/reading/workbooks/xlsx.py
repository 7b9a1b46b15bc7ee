"""Office Open XML: .xlsx and .xlsm."""

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

from sim.logs.reading.workbooks.cells import DAYS_TO_1904, NO_VALUE, Merge, Page, Sparse, shown_as

_TIMES = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
_BUILT_IN = {"9": "0%", "10": "0%"} | dict.fromkeys(map(str, _TIMES), "h:mm")
_RANGE = re.compile(r"\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)")


def pages(archive: ZipFile) -> list[Page]:
    """Returns the sheets of an .xlsx or .xlsm workbook. Their rows are read only on demand."""
    book = _Book(archive)
    found = []
    for sheet in book.root.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        merges: list[Merge] = []
        rows = partial(book.rows, book.parts[link][1], merges)
        found.append(Page(sheet.get("name", ""), rows, merges))
    return found


class _Book:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        main = dict(self._links("").values())["officeDocument"]
        self.root, self.parts = self._xml(main), self._links(main)
        by_kind = dict(self.parts.values())
        self._strings: list[str] = []
        if "sharedStrings" in by_kind:
            self._strings = [_text(item) for item in self._elements(by_kind["sharedStrings"], "si")]
        first_day = DAYS_TO_1904 * self._says("workbookPr", "date1904")
        codes = self._formats(by_kind["styles"]) if "styles" in by_kind else []
        self._styles: dict[str | None, Callable[[float], str]] = {
            str(n): shown_as(code, first_day) for n, code in enumerate(codes)
        }
        # A program that cannot calculate asks for this, and writes 0 for the value of a formula.
        self._is_uncalculated = self._says("calcPr", "fullCalcOnLoad")

    def rows(self, part: str, merges: list[Merge]) -> Iterator[Sparse]:
        merges.clear()
        number = 0
        for element in self._elements(part, "row", "mergeCell"):
            if found := _RANGE.fullmatch(element.get("ref", "")):
                left, top, right, bottom = found.groups()
                merges.append(Merge(int(top), int(bottom), _position(left), _position(right)))
            elif element.tag.endswith("row"):
                number = int(element.get("r", number + 1))
                if cells := dict(self._cells(element)):
                    yield number, cells

    def _cells(self, row: Element) -> Iterator[tuple[int, str]]:
        space, position = row.tag.removesuffix("row"), -1
        for cell in row:
            place = cell.get("r")
            position = _position(place.rstrip("0123456789")) if place else position + 1
            if len(cell) and cell.tag.endswith("c") and (text := self._value(cell, space)):
                yield position, text

    def _value(self, cell: Element, space: str) -> str:
        kind, value = cell.get("t", "n"), cell.findtext(f"{space}v")
        if cell.find(f"{space}f") is not None:
            is_missing = value is None or (not value and kind != "str")
            if is_missing or (self._is_uncalculated and (kind, value) == ("n", "0")):
                return NO_VALUE
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind(f"{space}is")))
        if kind == "e":
            return value or "#N/A"
        if not value:
            return ""
        if kind == "n":
            return (self._styles.get(cell.get("s", "0")) or shown_as("", 0))(float(value))
        if kind == "b":
            return str(value in ("1", "true"))
        return self._strings[int(value)] if kind == "s" else value

    def _elements(self, part: str, *names: str) -> Iterator[Element]:
        """Each is let go once it has been used, so that a part of any size takes little memory."""
        tags = tuple(f"}}{name}" for name in names)
        with self._archive.open(part) as file:
            for _, element in iterparse(file):
                if element.tag.endswith(tags):
                    yield element
                    element.clear()

    def _xml(self, part: str) -> Element:
        with self._archive.open(part) as file:
            return parse(file).getroot()

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of the parts that a part refers to, by their id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._xml(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _formats(self, part: str) -> list[str]:
        styles = self._xml(part)
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = _BUILT_IN | {f.get("numFmtId", ""): f.get("formatCode", "") for f in own}
        return [codes.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")]

    def _says(self, tag: str, flag: str) -> bool:
        return any(found.get(flag) in ("1", "true") for found in self.root.iterfind(f"{{*}}{tag}"))


def _text(item: Element) -> str:
    """Of a string, which may be in several runs of different looks."""
    runs = (run for part in item for run in (part if part.tag.endswith("}r") else [part]))
    text = "".join(run.text or "" for run in runs if run.tag.endswith("}t"))
    return text.replace("_x000D_", "")


@cache
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"there is no column {letters[:20]}")
    return sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reversed(letters))) - 1
