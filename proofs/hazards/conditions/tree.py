"""A condition as a typed tree, with its names resolved and its definitions written out.

An amount is an exact fraction of the base unit of its kind: km/h, m, s, m/s² or ‰.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from machines.quantities import SECOND

CYCLE = Fraction(1, SECOND)


@dataclass(frozen=True)
class Reading:
    """A signal or a parameter. Each of its steps is `step` base units."""

    prefix: str  # "", "before." or "config."
    name: str
    is_bool: bool
    step: Fraction
    specials: tuple[int, ...]  # such as Non Noto, which is no number


@dataclass(frozen=True)
class Number:
    value: Fraction


@dataclass(frozen=True)
class Time:
    """Since power-on. It is 0 in the first cycle."""


@dataclass(frozen=True)
class Scaled:
    factor: Fraction
    amount: "Amount"


@dataclass(frozen=True)
class Combined:
    op: Literal["sum", "min", "max"]
    amounts: tuple["Amount", ...]


Amount = Reading | Number | Time | Scaled | Combined


@dataclass(frozen=True)
class Is:
    """A signal has a value, or that of another signal of its type. Special values count."""

    reading: Reading
    value: int | Reading


@dataclass(frozen=True)
class Compare:
    """False while either side reads a special value."""

    op: Literal["<", "<=", "=="]
    left: Amount
    right: Amount


@dataclass(frozen=True)
class Not:
    operand: "Formula"


@dataclass(frozen=True)
class All:
    operands: tuple["Formula", ...]


@dataclass(frozen=True)
class Some:
    operands: tuple["Formula", ...]


@dataclass(frozen=True)
class Alike:
    """Both are true, or both false."""

    left: "Formula"
    right: "Formula"


@dataclass(frozen=True)
class Rose:
    operand: "Formula"


@dataclass(frozen=True)
class Fell:
    operand: "Formula"


@dataclass(frozen=True)
class Held:
    operand: "Formula"
    time: Amount  # of numbers and parameters


@dataclass(frozen=True)
class Once:
    operand: "Formula"


@dataclass(frozen=True)
class Since:
    kept: "Formula"
    start: "Formula"


Formula = Is | Compare | Not | All | Some | Alike | Rose | Fell | Held | Once | Since
TRUE, FALSE = All(()), Some(())


@dataclass(frozen=True)
class Deadline:
    """A time, or with an `odometer` a distance. The amount is made of numbers and parameters."""

    amount: Amount
    odometer: Reading | None = None


def walk(node: Formula | Amount) -> Iterator[Formula | Amount]:
    """The node, and all the nodes below it."""
    yield node
    for field in vars(node).values():
        for child in field if isinstance(field, tuple) else (field,):
            if isinstance(child, Formula | Amount):
                yield from walk(child)


def readings(node: Formula | Amount) -> list[Reading]:
    return list(dict.fromkeys(found for found in walk(node) if isinstance(found, Reading)))
