"""Products and quotients of amounts. They are exact, and carry their dimension.

A dimension is a power of length and a power of time. A count and a share, such as 35 ‰, have none.
The prover's arithmetic is linear, so one factor and every divisor must be known before a run:
a constant, or a parameter that the configuration fixes.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from proofs.hazards.conditions import tree, units
from proofs.hazards.conditions.tree import Amount
from proofs.hazards.conditions.units import Measure
from proofs.model.errors import BadInput

RULE = (
    "One factor, and every divisor, must be a constant or a parameter that the configuration fixes."
)

_Dimension = tuple[int, int]
_NONE = (0, 0)
_SHARE, _COUNT = "‰", ""

# Each base unit with its dimension, and with its size in metres and seconds.
_IN_SI: dict[str, tuple[_Dimension, Fraction]] = {
    _COUNT: (_NONE, Fraction(1)),
    _SHARE: (_NONE, Fraction(1, 1000)),
    "km/h": ((1, -1), 1 / Fraction("3.6")),
}
_POWERS = {1: "", 2: "²", 3: "³"}
_HIGHEST = 3


def _name_of(dimension: _Dimension) -> str:
    """Such as m²/s², or 1/s."""
    above, below = (
        "·".join(
            u + _POWERS[sign * n] for u, n in zip("ms", dimension, strict=True) if sign * n > 0
        )
        for sign in (1, -1)
    )
    return f"{above or 1}/{below}" if below else above


_RANGE = range(-_HIGHEST, _HIGHEST + 1)
_BASES = {(a, b): _name_of((a, b)) for a in _RANGE for b in _RANGE} | {(1, -1): "km/h"}
_IN_SI = {name: (dimension, Fraction(1)) for dimension, name in _BASES.items()} | _IN_SI


@dataclass(frozen=True)
class Factor:
    """A product or a quotient that is allowed only once some parameters are fixed."""

    words: str
    choices: tuple[Amount, ...]  # the parameters in one of these have to be fixed
    divides: bool = False
    where: str = ""  # the start of a message, with the file and the line

    @property
    def parameters(self) -> list[str]:
        """Returns the names of the parameters in all of its choices."""
        return [reading.name for choice in self.choices for reading in tree.readings(choice)]

    def require_fixed(self, fixed: Mapping[str, int]) -> None:
        """Raises BadInput unless all the parameters of at least one choice are fixed."""
        free = [[r.name for r in tree.readings(c) if r.name not in fixed] for c in self.choices]
        if all(free):
            names = " and ".join(free[-1])
            advice = f"Set {names} in a file, and give that with --config."
            raise BadInput(f"{self.where}{self.words} has a free parameter. {RULE} {advice}")


def product(a: Measure, b: Measure, words: str) -> tuple[Measure, Factor | None]:
    """Returns a * b with its unit, and a Factor if some parameters must be fixed for it.

    `words` are the product as it was written, for a message. Two variables are refused.
    """
    for number, other in ((b, a), (a, b)):
        if number.unit is None and number.constant is not None:
            return units.scaled(number.constant, other), None
    choices = tuple(each.amount for each in (a, b) if tree.is_fixed(each.amount))
    if not choices:
        raise BadInput(f"{words} is a product of two variables. {RULE}")
    is_linear = a.constant is not None or b.constant is not None
    return _multiplied(a, b, 1, words), None if is_linear else Factor(words, choices)


def quotient(a: Measure, b: Measure, words: str) -> tuple[Measure, Factor | None]:
    """Returns a / b with its unit, and a Factor if the divisor has parameters to be fixed.

    `words` are the quotient as it was written, for a message. A divisor that is a variable or zero
    is refused.
    """
    if not tree.is_fixed(b.amount):
        raise BadInput(f"{words} divides by a variable. {RULE}")
    if b.constant == 0:
        raise BadInput(f"{words} divides by zero.")
    if b.constant is None:
        inverse = Measure(tree.Inverse(b.amount), b.unit)
        return _multiplied(a, inverse, -1, words), Factor(words, (b.amount,), divides=True)
    if b.unit is None:
        return units.scaled(1 / b.constant, a), None
    return _multiplied(a, Measure(tree.Number(1 / b.constant), b.unit), -1, words), None


def _multiplied(a: Measure, b: Measure, power: int, words: str) -> Measure:
    """The amounts are multiplied as they are. The unit of `b` counts with the `power` 1 or −1."""
    bases = [each.base or _COUNT for each in (a, b)]
    for base in bases:
        if base not in _IN_SI:
            raise BadInput(f"in {words}, an amount in {base} can be scaled only by a plain number.")
    (one, size), (other, other_size) = (_IN_SI[base] for base in bases)
    unit = _BASES.get((one[0] + power * other[0], one[1] + power * other[1]))
    if unit is None:
        raise BadInput(f"{words} has a power of metres or of seconds that is above {_HIGHEST}.")
    if unit == _COUNT and _SHARE in bases and (power > 0 or bases[1] != _SHARE):
        unit = _SHARE  # a part of a share is still a share
    factor = size * other_size**power / _IN_SI[unit][1]
    own = frozenset({_COUNT} if unit == _COUNT else ())  # a bare number fits only beside a count
    for number, rest in ((b, a), (a, b)):
        if number.constant is not None:
            return units.scaled(factor * number.constant, Measure(rest.amount, unit, own))
    return units.scaled(factor, Measure(tree.Product(a.amount, b.amount), unit, own))
