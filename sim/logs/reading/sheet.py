"""A file of any format as a sheet: the comments above it, its header, and its rows of text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from sim.logs.reading.manner import CHOICES, is_meant_as_choice

Cells = list[str]
Line = tuple[int, str]

BROKEN = r"#(?:N/[AD]|NV|GETTING_DATA|[^\sa-z]+[!?]|##+)"  # a spreadsheet's error, such as #REF!
END_OF_HEADER = "***End_of_Header***"  # LabVIEW's, below its tags
_BROKEN = re.compile(BROKEN)
_DIRECTIVE = re.compile(
    rf"#+\s*(block|config|environment|{'|'.join(CHOICES)})\s*:(.*)", re.I | re.DOTALL
)


@dataclass(frozen=True)
class Head:
    """`delimiter` is empty in a workbook. `end` is the line of the units, or else `line`."""

    comments: Sequence[Line]
    line: int
    end: int
    names: Cells
    delimiter: str
    above: Sequence[tuple[int, Cells]] = ()  # the lines that are neither blank nor comments
    is_trace: bool = False  # it names a signal, and a row with a time follows
    # The line, heading and text of the long form's unread cells, in each signal's first line.
    beside: Sequence[tuple[int, str, str]] = ()
    settings: Sequence[tuple[str, object, str]] = ()  # the name, value and place of parameters
    has_channels: bool = False  # in the file, each column is a channel with its own times


class Sheet(Protocol):
    head: Head
    done: float  # the share that `rows` has read
    remarks: list[str]  # on what `rows` leaves out, once it has been read

    def rows(self) -> Iterator[tuple[int, Cells]]:
        """Yields each row below the header with its line, comments and blank rows included."""


class Lines(int):
    """The first line of a row that was put together from several. `of` gives each cell's."""

    of: dict[int, int]


class Unknown(str):
    """A value that the file itself marks as unknown or invalid, such as the x of a wire."""

    __slots__ = ()


def line_of(line: int, position: int) -> int:
    """Returns the line on which a cell stands, since a row may be joined from several lines."""
    return line.of.get(position, int(line)) if isinstance(line, Lines) else line


def starts_as_number(cell: str) -> bool:
    """Tells whether a cell begins with a digit, after any spaces and signs."""
    return cell.strip().lstrip("-−+")[:1].isdigit()


def is_broken(cell: str) -> bool:
    """Tells whether a cell holds a spreadsheet's error, such as #REF!."""
    return _BROKEN.fullmatch(cell.strip()) is not None


def is_comment(cells: Cells) -> bool:
    """Tells whether a row starts with a # that is not part of a spreadsheet's error."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if not filled or not filled[0].startswith("#"):
        return False
    return not is_broken(filled[0]) or (len(filled) == 1 and not filled[0].strip("#"))


def directive(comment: str) -> tuple[str, str] | None:
    """Returns the key and the value of a comment such as `# block: line`, or None for others."""
    found = _DIRECTIVE.match(comment)
    if not found:
        return None
    key, text = found[1].lower(), found[2].strip()
    if key != "config":
        text = text.partition("#")[0].strip("\"' ,;\t")
    if key == "environment" and not re.match(r"\w+ is (a flag$|from \S*\d.* to )", text):
        return None  # a remark of somebody else's, such as `# environment: laboratory`
    return None if key in CHOICES and not is_meant_as_choice(key, text) else (key, text)
