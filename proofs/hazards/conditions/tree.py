"""A condition as a typed tree, with its names resolved and its definitions written out.

An amount is an exact fraction of the base unit of its kind: km/h, m, s, m/s² or ‰.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, TypeVar, cast

from machines.quantities import SECOND
from proofs.model.model import BEFORE, CONFIG
from proofs.model.signals import Signal

CYCLE = Fraction(1, SECOND)


@dataclass(frozen=True)
class Reading:
    """A signal or a parameter. Each of its steps is `step` base units."""

    prefix: str  # "", "before." or "config."
    name: str
    is_bool: bool
    step: Fraction
    specials: tuple[int, ...]  # such as Non Noto, which is no number
    signal: Signal = field(repr=False, compare=False)
    further: int = 0  # cycles further back than `before.`, as in before(before.v)


@dataclass(frozen=True)
class Number:
    value: Fraction


@dataclass(frozen=True)
class Time:
    """Since power-on. It is 0 in the first cycle."""

    back: int = 0  # as it was this many cycles ago, or 0 if that was before power-on


@dataclass(frozen=True)
class Scaled:
    factor: Fraction
    amount: "Amount"


@dataclass(frozen=True)
class Combined:
    op: Literal["sum", "min", "max"]
    amounts: tuple["Amount", ...]


@dataclass(frozen=True)
class Product:
    """At least one side is made of numbers and parameters."""

    left: "Amount"
    right: "Amount"


@dataclass(frozen=True)
class Inverse:
    """One divided by an amount that is made of numbers and parameters."""

    amount: "Amount"


Amount = Reading | Number | Time | Scaled | Combined | Product | Inverse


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
    time: Amount | None = None  # of numbers and parameters; without one, at any time before


@dataclass(frozen=True)
class Was:
    """The operand in the cycle before. In the first cycle, the operand on the defaults."""

    operand: "Formula"


@dataclass(frozen=True)
class Since:
    kept: "Formula"
    start: "Formula"


Formula = Is | Compare | Not | All | Some | Alike | Rose | Fell | Held | Once | Was | Since
TRUE, FALSE = All(()), Some(())
FIRST_CYCLE = Rose(TRUE)

Node = TypeVar("Node", bound=Formula | Amount)


@dataclass(frozen=True)
class Deadline:
    """A time, or with an `odometer` a distance. The amount is made of numbers and parameters."""

    amount: Amount
    odometer: Reading | None = None


def walk(node: Formula | Amount, *, into_was: bool = True) -> Iterator[Formula | Amount]:
    """Yields the node and all the nodes below it. Unless `into_was`, it stops at a `Was`."""
    yield node
    for part in vars(node).values() if into_was or not isinstance(node, Was) else ():
        for child in part if isinstance(part, tuple) else (part,):
            if isinstance(child, Formula | Amount):
                yield from walk(child, into_was=into_was)


def is_fixed(amount: Amount) -> bool:
    """Says whether an amount is made of numbers and parameters, and so stays the same in a run."""
    return not any(
        isinstance(part, Time) or (isinstance(part, Reading) and part.prefix != CONFIG)
        for part in walk(amount)
    )


def earlier(node: Node) -> Node:
    """Returns the node as it was one cycle ago. Where it can, it only moves each signal back."""
    moved: Any
    if isinstance(node, Reading):
        moved = replace(node, prefix=node.prefix or BEFORE)
        moved = replace(moved, further=node.further + (node.prefix == BEFORE))
    elif isinstance(node, Time):
        moved = Time(node.back + 1)
    elif isinstance(node, Rose | Fell | Held | Once | Was | Since):
        moved = Was(node)
    else:
        moved = type(node)(*map(_part_earlier, vars(node).values()))
    return cast(Node, moved)


def _part_earlier(part: Any) -> Any:
    if isinstance(part, tuple):
        return tuple(map(earlier, part))
    return earlier(part) if isinstance(part, Formula | Amount) else part


def readings(node: Formula | Amount) -> list[Reading]:
    """Returns the signals and parameters that the node reads, each reading once."""
    return list(dict.fromkeys(found for found in walk(node) if isinstance(found, Reading)))
