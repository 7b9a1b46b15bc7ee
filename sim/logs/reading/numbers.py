"""Reads decimal points, decimal commas and thousands separators, and refuses unclear numbers."""

import re
from collections.abc import Callable, Iterable

from proofs.model.errors import BadInput, quoted

_WHOLE = re.compile(r"-?\d{1,15}", re.ASCII)
_SIMPLE = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}([., '’\xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII
)
_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}


class Stored(str):
    """A number that a workbook holds as a number, so that its point is a decimal point."""

    __slots__ = ()


class Numbers:
    """The way in which one file writes numbers.

    1.234 and 1,234 have two meanings. Such a mark is read as decimal only where the file shows
    that it is, by its delimiter or by its other numbers, and nothing in it says otherwise.
    """

    def __init__(self, delimiter: str, stated: str, cells: Callable[[], Iterable[str]]) -> None:
        """`stated` is the decimal mark that the user gave, if any. `cells` reads the file anew."""
        self._usual = {",": ".", ";": ","}.get(delimiter)
        self._stated = stated
        self._cells = cells
        self.is_plain = _WHOLE.fullmatch  # a number that `plain` would neither refuse nor note
        self._shown: dict[str, str] = {}  # a number that shows each mark to be decimal
        self._relied: dict[str, str] = {}  # an ambiguous number in which it was read as such

    def plain(self, text: str) -> str:
        """Returns the number with a decimal point and no separators. Other text is only trimmed."""
        if isinstance(text, Stored):
            return text.strip()
        text = text.strip().replace("−", "-")
        if simple := _SIMPLE.fullmatch(text):
            mark = simple[1]
            if not _AMBIGUOUS.fullmatch(text):
                if mark not in self._shown:
                    self._note(mark, text)
            elif self._stated == _OTHER[mark]:
                return text.replace(mark, "")
            elif not self._stated and mark not in self._relied:
                self._rely_on(mark, text)
            return text.replace(",", ".")
        if grouped := _GROUPED.fullmatch(text):
            mark = grouped[2] or _OTHER.get(grouped[1], "")
            if mark and mark not in self._shown:
                self._note(mark, text)
            return text.replace(grouped[1], "").replace(",", ".")
        return text

    def _note(self, mark: str, text: str) -> None:
        if self._stated == _OTHER[mark]:
            stated = _NAMES[self._stated]
            raise BadInput(
                f"{quoted(text)} does not have the decimal {stated} of the mapping file."
            )
        if earlier := self._relied.get(_OTHER[mark]):
            raise _ambiguous(earlier, _OTHER[mark], f"{quoted(text)} has a decimal {_NAMES[mark]}")
        self._shown[mark] = text
        self._settle(mark)

    def _settle(self, mark: str) -> None:
        unless = "" if mark in self._relied or mark == self._stated else r"(?!\d{3}$)"
        self.is_plain = re.compile(rf"-?\d{{1,15}}(?:[{mark}]{unless}\d+)?", re.ASCII).fullmatch

    def _rely_on(self, mark: str, text: str) -> None:
        other = _OTHER[mark]
        if mark != self._usual and not self._shown:
            self._look_ahead()
        if contrary := self._shown.get(other) or self._relied.get(other):
            raise _ambiguous(text, mark, f"{quoted(contrary)} has a decimal {_NAMES[other]}")
        if mark != self._usual and mark not in self._shown:
            raise _ambiguous(text, mark, "no other number shows which")
        self._relied[mark] = text
        if mark in self._shown:
            self._settle(mark)

    def _look_ahead(self) -> None:
        for cell in self._cells():
            text = cell.strip()
            simple = _SIMPLE.fullmatch(text)
            if simple and not _AMBIGUOUS.fullmatch(text) and not isinstance(cell, Stored):
                self._note(simple[1], text)
                return


def _ambiguous(text: str, mark: str, reason: str) -> BadInput:
    return BadInput(
        f"in {quoted(text)} the {_NAMES[mark]} may mark decimals or thousands, and {reason}. Save"
        ' the file without thousands separators, or put decimal = "," or "." in a mapping file.'
    )
