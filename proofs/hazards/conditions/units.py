"""Arithmetic on amounts that have units, which refuses those that do not fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from proofs.hazards.conditions.tree import CYCLE, Amount, Combined, Number, Reading, Scaled, Time
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.measures import in_base
from proofs.model.signals import Signal
from proofs.model.values import CLOCK

MOST_DIGITS = 400
TIME, DISTANCE = "s", "m"

_ACCEPTED = ("km/h", "m/s", "m", "km", "mm", "s", "ms", "min", "m/s²", "‰", "%")
_UNITS = {unit: in_base(unit) for unit in _ACCEPTED} | {"km/h/s": ("m/s²", 1 / Fraction("3.6"))}
_SPELLED = {simplified(unit): unit for unit in _UNITS} | {"m/s/s": "m/s²"}


@dataclass(frozen=True)
class Measure:
    """An amount and its unit. A bare number has none, and a count has the empty one."""

    amount: Amount
    unit: str | None = None
    own: frozenset[str] = frozenset()  # the units of the signals in it

    @property
    def base(self) -> str | None:
        """Returns the base unit of its kind, such as m for km, or None for a bare number."""
        return None if self.unit is None else _kind(self.unit)[0]

    @property
    def constant(self) -> Fraction | None:
        """Returns its value in the base unit if it is a plain number, and otherwise None."""
        return self.amount.value if isinstance(self.amount, Number) else None


NOW = Measure(Time(), TIME, frozenset({TIME}))


def reading(prefix: str, signal: Signal) -> Reading:
    """Returns the tree node for a signal or a parameter, with its step in the base unit."""
    domain = signal.domain
    step, specials = _kind(domain.unit)[1] / domain.scale, tuple(v for v, _ in domain.names)
    return Reading(prefix, signal.name, domain.is_bool, step, specials, signal)


def number(value: Fraction, written_unit: str) -> Measure:
    """Returns a written number, converted to its base unit. An unknown unit is refused."""
    if not written_unit:
        return Measure(Number(value))
    unit = _SPELLED.get(simplified(written_unit).replace("^", ""))
    if unit is None:
        hint = suggestion(written_unit, _UNITS)
        raise BadInput(f"{quoted(written_unit.strip())} is not a unit. {hint}")
    return Measure(Number(value * _UNITS[unit][1]), unit)


def scaled(factor: Fraction, measure: Measure) -> Measure:
    """Returns the measure times a factor, in the same unit. A constant is multiplied at once."""
    if measure.constant is None:
        return replace(measure, amount=Scaled(factor, measure.amount))
    return replace(measure, amount=Number(bounded(factor * measure.constant)))


def combined(op: Literal["sum", "min", "max"], measures: Sequence[Measure]) -> Measure:
    """Returns the sum, the least or the greatest of the measures, if their units fit."""
    fitted = _fitted(measures, moves_clock=op == "sum")
    known = [each.constant for each in fitted if each.constant is not None]
    if len(known) < len(fitted):
        return replace(fitted[0], amount=Combined(op, tuple(each.amount for each in fitted)))
    value = sum(known, Fraction()) if op == "sum" else min(known) if op == "min" else max(known)
    return replace(fitted[0], amount=Number(bounded(value)))


def compared(a: Measure, b: Measure) -> tuple[Amount, Amount]:
    """Returns the two sides of a comparison in one unit, and refuses units that do not fit.

    What lies between two times of day is a time.
    """
    is_span = any(each.unit == CLOCK and isinstance(each.amount, Combined) for each in (a, b))
    a, b = _fitted((a, b), moves_clock=is_span)
    for one, other in ((a, b), (b, a)):
        if isinstance(one.amount, Time) and other.constant is not None:
            require_whole_cycles(other.constant)
    return a.amount, b.amount


def require_whole_cycles(time: Fraction) -> None:
    """Raises BadInput unless a time in seconds is a whole number of cycles."""
    if time % CYCLE:
        raise BadInput("this time is finer than a cycle. Write a multiple of 0.1 s.")


def bounded(value: Fraction) -> Fraction:
    """Returns the value, or raises BadInput if its numerator or denominator is too long."""
    if max(abs(value.numerator), value.denominator) >= 10**MOST_DIGITS:
        raise BadInput(f"a number has more than {MOST_DIGITS} digits.")
    return value


def _kind(unit: str) -> tuple[str, Fraction]:
    return _UNITS.get(unit, (unit, Fraction(1)))


def _fitted(measures: Sequence[Measure], *, moves_clock: bool) -> list[Measure]:
    """All in one unit. A bare number takes the unit of the signals beside it."""
    units = [each.unit for each in measures if each.unit is not None]
    if not units:
        return list(measures)
    unit = CLOCK if CLOCK in units else units[0]
    fitting = {_kind(unit)[0], TIME} if moves_clock and unit == CLOCK else {_kind(unit)[0]}
    for other in units:
        if _kind(other)[0] not in fitting:
            names = [name for name, (base, _) in _UNITS.items() if base in fitting]
            hint = f" Valid beside {unit}: {', '.join(names)}." if names else ""
            pair = f"{unit or 'a count'} and {other or 'a count'}"
            raise BadInput(f"{pair} do not go together.{hint}")
    own = frozenset(name for each in measures for name in each.own)
    sizes = {_kind(name)[1] for name in own}

    def amount(measure: Measure) -> Amount:
        if measure.unit is not None or measure.constant == 0:
            return measure.amount
        if len(sizes) != 1:
            raise BadInput(f"a number without a unit is ambiguous beside {unit}. Give it one.")
        return scaled(min(sizes), measure).amount

    return [Measure(amount(each), unit, own) for each in measures]
