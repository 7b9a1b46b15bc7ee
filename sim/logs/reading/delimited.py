"""A CSV file as a sheet."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path

from proofs.files.text import MEBIBYTE, decoded, open_bytes
from proofs.model.errors import BadInput
from sim.logs.reading.header import Candidate, find_head, no_header
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.sheet import Cells, Line, is_broken, is_comment

DELIMITERS = ",;\t|"
_COMMENT = re.compile(r"""[\s,;|"'\ufeff]*#""")


class TextSheet:
    def __init__(self, path: Path, origin: str, mapping: NameMap) -> None:
        self._path, self._origin = path, origin
        self.done = 0.0
        self.remarks: list[str] = []
        head = find_head(self._candidates(), mapping, origin)
        if head is None:
            is_empty = not any(line.strip() for _, line in self._lines())
            raise BadInput(f"{origin}: the file is empty.") if is_empty else no_header(origin)
        self.head = head

    def rows(self) -> Iterator[tuple[int, Cells]]:
        """Yields the line number and the cells of each row below the header."""
        delimiter = self.head.delimiter
        lines = islice(self._lines(), self.head.end, None)
        for number, line in lines:
            if '"' not in line:
                yield number, line.rstrip("\n").split(delimiter)
            elif is_comment(cells := _split(line, delimiter)):
                yield number, cells
            else:
                yield number, self._quoted(number, line, (text for _, text in lines))

    def _candidates(self) -> Iterator[Candidate]:
        has_text = False
        for number, line in self._lines():
            if "\0" in line and not has_text:
                raise BadInput(f"{self._origin}: this is not a text file. Save it as CSV or .xlsx.")
            comment = _unpadded(line[:10_000]) if _COMMENT.match(line) else ""
            first = re.split(r"[,;\t|]", comment, maxsplit=1)
            is_row = not comment or (len(first) > 1 and (first[0] == "#" or is_broken(first[0])))
            if is_row and re.search(r"\w", line):
                has_text = True
                yield number, comment, {mark: _split(line[:100_000], mark) for mark in DELIMITERS}
            else:
                yield number, comment, {}

    def _quoted(self, number: int, first: str, below: Iterator[str]) -> Cells:
        """A row with quotes, which may run over several lines."""
        delimiter = self.head.delimiter
        lines = chain([first], below)
        tight = (re.sub(rf'"[ \xa0]+(?=[{delimiter}\n]|$)', '"', line) for line in lines)
        unclosed = f"{self._origin}:{number}: a quote is not closed, or a quoted cell is too long."
        reader = csv.reader(tight, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            cells = next(reader)
        except csv.Error as error:
            if reader.line_num == 1 and first.count('"') % 2 == 0:  # text goes on after a quote
                return _split(first, delimiter)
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
