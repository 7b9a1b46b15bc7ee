"""What the three formats have in common: sparse rows, merged ranges, and numbers in a format."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from sim.logs.reading.numbers import Stored
from sim.logs.reading.times import from_days

NO_VALUE = "#UNCALCULATED!"  # stands for a formula that was saved without its value
DAYS_TO_1904 = 1462

Sparse = tuple[int, dict[int, str]]  # a row's number from 1, and its filled cells by position


class Merge(NamedTuple):
    """All four bounds are included."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Page:
    """One sheet of a workbook. `merges` is complete once `rows` has been read to its end."""

    name: str
    rows: Callable[[], Iterator[Sparse]]
    merges: list[Merge] = field(default_factory=list)


def number(value: float) -> str:
    """Returns a workbook's number as the text of a cell: at most 15 digits, and no exponent."""
    text = f"{value:.15g}"
    return Stored(f"{Decimal(text):f}" if "e" in text else text)


def per_cent(value: float) -> str:
    """Returns a fraction as the text of a cell in per cent, such as `50%` for 0.5."""
    return Stored(f"{number(100 * value)}%")


@cache
def shown_as(code: str, first_day: int) -> Callable[[float], str]:
    """Returns the function that turns a number with this format `code` into a cell's text.

    `first_day` is where the workbook's dates begin.
    """
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?!(?:h+|m+|s+)\])[^\]]*\]|general', "", code, flags=re.I)
    if "%" in bare:
        return per_cent
    if re.search("[dyhms]", bare, re.IGNORECASE) and not re.search(r"[#?]|(?<![.,0])0", bare):
        return lambda days: from_days(days + first_day * (days > 366)) or number(days)
    return number
