"""The units of measure, and how they convert. Each reader accepts its own choice of them."""

from fractions import Fraction

_ONE = Fraction(1)

# The first unit of each kind is its base. Every size is given in that unit.
SIZES = {
    "a speed": {"km/h": _ONE, "m/s": Fraction("3.6"), "cm/s": Fraction("0.036"),
                "mm/s": Fraction("0.0036"), "mph": Fraction("1.609344")},
    "a distance": {"m": _ONE, "km": 1000 * _ONE, "dm": _ONE / 10, "cm": _ONE / 100,
                   "mm": _ONE / 1000},
    "an acceleration": {"m/s²": _ONE, "cm/s²": _ONE / 100, "mm/s²": _ONE / 1000},
    "a time": {"s": _ONE, "ms": _ONE / 1000, "us": _ONE / 10**6, "min": 60 * _ONE,
               "h": 3600 * _ONE, "ns": _ONE / 10**9},
    "a gradient": {"‰": _ONE, "%": 10 * _ONE},
}  # fmt: skip
KINDS = {unit: kind for kind, sizes in SIZES.items() for unit in sizes}


def in_base(unit: str) -> tuple[str, Fraction]:
    """Returns the base unit of the same kind, and the size of `unit` in it: m and 1000 for km."""
    sizes = SIZES[KINDS[unit]]
    return next(iter(sizes)), sizes[unit]
