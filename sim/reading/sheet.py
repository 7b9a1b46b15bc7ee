"""A CSV file as a sheet: the comments above it, its header, and its rows of text."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Protocol

from proofs.model.errors import BadInput
from sim.text import MEBIBYTE, decoded, open_bytes

Cells = list[str]
Line = tuple[int, str]
IsTime = Callable[[str], bool]

DELIMITERS = ",;\t|"
TITLE_LINES = 60  # the header is among this many lines that are not comments
DIRECTIVE = re.compile(r"#+\s*(block|config)\s*:(.*)", re.IGNORECASE | re.DOTALL)
_COMMENT = re.compile(r"""[\s,;|"'\ufeff]*#""")
_SPREADSHEET_ERROR = re.compile(r"\s*(#N/[AD]|#[A-Z/0]+[!?]|###+)\s*")


@dataclass(frozen=True)
class Head:
    """`delimiter` is empty in a workbook."""

    comments: Sequence[Line]
    line: int
    names: Cells
    delimiter: str


class Sheet(Protocol):
    head: Head
    done: float  # the share that `rows` has read

    def rows(self) -> Iterator[tuple[int, Cells]]:
        """Each row below the header with its line, comments and blank rows included."""


def is_comment(cells: Cells) -> bool:
    """A row that starts with #, unless that is a spreadsheet's mark for a broken cell."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if not filled or not filled[0].startswith("#"):
        return False
    return len(filled) == 1 or not _SPREADSHEET_ERROR.fullmatch(filled[0])


def best_header(candidates: Iterable[Head], is_time: IsTime, origin: str) -> Head:
    """Of the lines that name the time, the one with the most names: the others are titles."""
    found = [head for head in candidates if any(map(is_time, head.names))]
    if not found:
        raise BadInput(
            f"{origin}: there is no header with a column t for the time. Separate the columns with"
            " commas, semicolons or tabs. A mapping file (--map) can name another column as t."
        )
    return max(found, key=lambda head: (sum(map(bool, map(str.strip, head.names))), -head.line))


class TextSheet:
    def __init__(self, path: Path, origin: str, is_time: IsTime) -> None:
        self._path, self._origin = path, origin
        self.done = 0.0
        comments: list[Line] = []
        candidates: list[Head] = []
        for number, line in islice(self._lines(), 20_000):
            if "\0" in line and not candidates:
                raise BadInput(f"{origin}: this is not a text file. Save it as CSV or .xlsx.")
            commented = _COMMENT.match(line) is not None
            if commented:
                comments.append((number, _unpadded(line[:10_000])))
            if (not commented or re.match(r'"?#"?[,;\t]', line)) and re.search(r"\w", line):
                splits = [(mark, _split(line[:100_000], mark)) for mark in DELIMITERS]
                candidates += [Head((), number, names, mark) for mark, names in splits]
            if len(candidates) > TITLE_LINES * len(DELIMITERS):
                break
        if not candidates and not comments:
            raise BadInput(f"{origin}: the file is empty.")
        head = best_header(candidates, is_time, origin)
        above = [comment for comment in comments if comment[0] < head.line]
        self.head = Head(above, head.line, head.names, head.delimiter)

    def rows(self) -> Iterator[tuple[int, Cells]]:
        delimiter = self.head.delimiter
        lines = islice(self._lines(), self.head.line, None)
        for number, line in lines:
            if '"' not in line:
                yield number, line.rstrip("\n").split(delimiter)
            elif is_comment(cells := _split(line, delimiter)):
                yield number, cells
            else:
                yield number, self._quoted(number, chain([line], (text for _, text in lines)))

    def _quoted(self, number: int, lines: Iterator[str]) -> Cells:
        """A row with quotes, which may run over several lines."""
        delimiter = self.head.delimiter
        tight = (re.sub(rf'"[ \xa0]+(?=[{delimiter}\n]|$)', '"', line) for line in lines)
        unclosed = f"{self._origin}:{number}: a quote is not closed, or a quoted cell is too long."
        try:
            cells = next(csv.reader(tight, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise BadInput(unclosed) from error
        inside = (line for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
        if any(line[:1].isdigit() and line.count(delimiter) >= len(cells) - 1 for line in inside):
            raise BadInput(unclosed)  # two stray quotes have swallowed a row
        return cells

    def _lines(self) -> Iterator[Line]:
        with open_bytes(self._path) as file, decoded(file, file.peek(64)) as stream:
            size = max(self._path.stat().st_size, 1)
            for number, line in enumerate(iter(partial(stream.readline, MEBIBYTE + 2), ""), 1):
                if len(line) > MEBIBYTE + 1:
                    raise BadInput(f"{self._origin}:{number}: the line is over 1 MiB long.")
                if not number % 1024:
                    self.done = file.tell() / size
                yield number, line


def _split(line: str, delimiter: str) -> Cells:
    line = line.strip("\n\ufeff")
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _unpadded(line: str) -> str:
    """A comment without the quotes and the empty cells that a spreadsheet gives it."""
    line = line.strip().lstrip(",;|\t '\ufeff")
    line = re.sub(r'(?<=[,;|\t]) *""(?= *(?:[,;|\t]|$))', "", line).rstrip(",;|\t ")
    if line.startswith('"'):
        quoted_cells = r'"((?:[^"]|"")*)"'
        line = re.sub(quoted_cells, lambda cell: cell[1].replace('""', '"'), line)
    return line.strip()
