"""Splits the text of a condition with Python's parser, which builds a tree and runs nothing."""

import ast
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from proofs.model.errors import BadInput, quoted

LONGEST = 2000
FORM = (
    "Use signals, numbers, names of values, == != < <= > >=, in, + - * /, and, or, not,"
    " abs, min, max, before, changed, rose, fell, held, once, since."
)

_PLAIN = str.maketrans(
    {"≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "–": "-", "“": '"', "”": '"', "‘": "'", "’": "'"}
)
_QUOTED = r""""[^"]*"|'[^']*'"""
_COMMENT = re.compile(rf"({_QUOTED})|#.*")
_WORD = re.compile(r"\b(AND|OR|NOT|IN)\b")
_PER_TIME = r"[ ]?/[ ]?(?i:h|hr|hour|ora|s|sec|second|min)(?:\^?[²2])?(?!\w)"  # any other / divides
_MEASURE = re.compile(
    rf"""{_QUOTED} | \b0[xXoObB]\w+
    | (?<![\w.]) (?P<number> (?> (?:\d[\d_]*\.?[\d_]* | \.\d[\d_]*) (?:[eE][-+]?\d+)? ) ) [ ]?
      (?! (?:and|or|not|in|is)\b ) (?P<unit> [%‰] | [^\W\d]\w* (?:{_PER_TIME}){{0,2}} )""",
    re.VERBOSE,
)


class BadCondition(BadInput):
    """The message starts with the text itself."""


@dataclass(frozen=True)
class Syntax:
    """Python has no units. They are blanked out, and found again by where their number ends."""

    text: str
    root: ast.expr
    blanked: bytes
    units: Mapping[int, str]  # each with the space before it, if it has one

    def unit_of(self, node: ast.expr) -> str:
        """Returns the unit that follows the node in the text, or "" if there is none."""
        return self.units.get(self._column(node.end_col_offset), "")

    def words(self, node: ast.expr) -> str:
        """Returns the text of the node as it was written, with its unit."""
        end = self._column(node.end_col_offset) + len(self.unit_of(node))
        return self.text[self._column(node.col_offset) : end]

    def _column(self, offset: int | None) -> int:
        return len(self.blanked[:offset].decode())


@lru_cache(maxsize=2048)
def split(written: str) -> Syntax:
    """Parses the text of a condition, and sets its units aside. Raises BadCondition."""
    if len(written) > LONGEST:
        raise BadCondition(f"{quoted(written)} is longer than {LONGEST} characters.")
    text = " ".join(_COMMENT.sub(lambda found: found[1] or "", written.translate(_PLAIN)).split())
    units: dict[int, str] = {}

    def blank(found: re.Match[str]) -> str:
        if not found["unit"]:
            return found[0]
        units[found.end("number")] = found[0].removeprefix(found["number"])
        return found["number"].ljust(len(found[0]))

    source = _MEASURE.sub(blank, _WORD.sub(lambda word: word[0].lower(), text))
    try:
        with warnings.catch_warnings(action="ignore"):
            return Syntax(text, ast.parse(source, mode="eval").body, source.encode(), units)
    except SyntaxError as error:
        rest = text[error.offset - 1 :][:20] if error.offset else ""
        where = f"column {error.offset}, {quoted(rest)}" if rest else "its end"
        advice = 'Compare with ==, and put a value such as "Non Noto" or "120*" in quotes.'
        if "->" in source or "=>" in source:
            advice = "For an implication, write `not A or B`, or use when and then."
        elif re.search(r"\bin ?[\[\](]", source) and re.search(
            r"\.\.|;|\[[^\](]*\)|\([^\[)]*\]", source
        ):
            advice = "For a range, write it as in 0 km/h < v <= 30 km/h."
        raise BadCondition(f"{quoted(text)} cannot be read at {where}. {advice}") from None
    except (RecursionError, MemoryError, ValueError, OverflowError):
        raise BadCondition(f"{quoted(text)} cannot be read. {FORM}") from None
