"""Numbers as they are written, and whether they fit the quantity that they meet.

None of this changes a model. A variable without a unit passes, and so does a product or a
quotient of two quantities.
"""

import ast
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache
from typing import Any, get_args

from machines import quantities
from machines.kit import Quantity
from proofs.lifter.source import note
from proofs.model.checkout import PACKAGES
from proofs.model.errors import warn
from proofs.model.measures import KINDS
from proofs.model.model import Place


@dataclass(frozen=True)
class MeasureUnit:
    name: str  # of its constant
    symbol: str
    kind: str
    scale: int
    specials: tuple[int, ...] = field(default=(), compare=False)  # of a declared quantity


@dataclass(frozen=True)
class Numeral:
    """A constant in the source. Its value is in steps."""

    value: float
    unit: MeasureUnit
    place: Place


BARE = MeasureUnit("", "", "", 1)
UNCLEAR = MeasureUnit("", "", "unclear", 1)  # as of 30 * KMH + 5, or of what cannot be followed
OPERATIONS: Mapping[type[ast.operator], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
}
_SYMBOLS = {"KMH": "km/h", "METRE": "m", "KILOMETRE": "km", "SECOND": "s", "PER_MILLE": "‰",
            "M_S2": "m/s²", "CYCLE": "cycles"}  # fmt: skip
_KINDS = KINDS | {"cycles": KINDS["s"]}
UNITS = {  # the specification's constants, each of which says how many steps its unit has
    name: MeasureUnit(name, symbol, _KINDS[symbol], getattr(quantities, name))
    for name, symbol in _SYMBOLS.items()
    if hasattr(quantities, name)
}
# A specification from before CYCLE had to write times as bare counts of cycles.
_UNITS_ARE_REQUIRED = "CYCLE" in UNITS


@cache
def declared_unit(hint: Any) -> MeasureUnit | None:
    """Returns the unit of a type if there is a constant to write it with, and otherwise None."""
    for q in (each for each in get_args(hint)[1:] if isinstance(each, Quantity)):
        for unit in UNITS.values():
            if (unit.symbol, unit.scale) == (q.unit, q.scale) and q.scale != 1:
                return replace(unit, specials=tuple(q.names))
    return None


def combined(
    op: ast.operator, left: tuple[float, MeasureUnit], right: tuple[float, MeasureUnit]
) -> MeasureUnit | None:
    """Returns the unit of an operation on two constants, or None if it cannot be told."""
    a, b = left[1], right[1]
    if isinstance(op, ast.Add | ast.Sub):
        return _shared([left, right])
    if isinstance(op, ast.Mult) and a is BARE:
        return b
    return a if b is BARE else None


def of_range(bounds: Iterable[tuple[float, MeasureUnit | None]]) -> MeasureUnit | None:
    """Returns the unit that the bounds of a range share, or None if that of one is not known."""
    listed = list(bounds)
    known = [(value, unit) for value, unit in listed if unit]
    return _shared(known) if len(known) == len(listed) else None


def _shared(numbers: Iterable[tuple[float, MeasureUnit]]) -> MeasureUnit:
    """The one unit of numbers that are added. Neither 0 nor a single step needs it."""
    found = [unit for value, unit in numbers if unit is not BARE or abs(value) not in (0, 1)]
    return UNCLEAR if len({unit.kind for unit in found}) > 1 else next(iter(found), BARE)


def check_fit(numbers: Iterable[Numeral], unit: MeasureUnit, place: Place) -> None:
    """Checks that each number is written in a unit that fits the quantity which it meets.

    `place` is where the numbers meet a quantity of that unit. Zero and special values always fit.
    """
    for number in numbers:
        steps = int(number.value)
        if steps == 0 or steps in unit.specials:
            continue
        if number.unit is BARE:
            means = _in_units(steps, unit)
            _object_to(
                number.place,
                f"{steps} has no unit, so it means {means} {unit.symbol}. Write {steps} * "
                f"{unit.name} for {steps} {unit.symbol}, or {spelled(steps, unit)} to keep it.",
            )
        elif number.unit is UNCLEAR:
            _object_to(
                number.place,
                f"the unit of {steps} is not clear from how it is computed. It means "
                f"{_in_units(steps, unit)} {unit.symbol}. Give each part of it a unit of "
                f"{unit.kind}, or write {spelled(steps, unit)}.",
            )
        elif number.unit.kind != unit.kind:
            given = f"{_in_units(steps, number.unit)} {number.unit.symbol}"
            _object_to(place, f"{given} stands where {unit.kind} belongs. Use {unit.name}.")


def is_nearly_whole(value: float) -> bool:
    """Says whether a value is whole, apart from the rounding of floating point."""
    return math.isfinite(value) and math.isclose(value, round(value), rel_tol=1e-14)


def why_not_whole(value: float, unit: MeasureUnit | None) -> str:
    """Returns the message for a constant that is no whole number, with the way to write it."""
    if is_nearly_whole(value):
        fix = spelled(round(value), unit) if unit and unit.name else ""
        fix = fix if fix.startswith("round") else "round(...) around it"
        return f"Python's floating point makes this {value!r}, not {round(value)}. Write {fix}."
    if unit is None or not unit.name or not math.isfinite(value):
        return (
            f"{value!r} is no whole number. Give it its unit, as in 0.5 * SECOND, "
            "or multiply and then divide, as in x * 3 // 2."
        )
    below, above = (spelled(steps, unit) for steps in (math.floor(value), math.ceil(value)))
    return (
        f"{value / unit.scale:.12g} {unit.symbol} is no whole number of steps of "
        f"{_in_units(1, unit)} {unit.symbol}. Write {below} or {above}."
    )


def _in_units(steps: int, unit: MeasureUnit) -> str:
    return f"{Decimal(steps) / unit.scale:f}"


def spelled(steps: int, unit: MeasureUnit) -> str:
    """Returns source text for so many steps, such as `30 * KMH`, in `round()` if it needs that."""
    amount = _in_units(steps, unit)
    text = f"{amount} * {unit.name}"
    return text if float(amount) * unit.scale == steps else f"round({text})"


def _object_to(place: Place, cause: str) -> None:
    """A user's own file may count in steps on purpose, so it is only warned."""
    if _UNITS_ARE_REQUIRED and place.file.partition("/")[0] in PACKAGES:
        note(place, cause)
    else:
        warn(f"{place}: {cause}")
