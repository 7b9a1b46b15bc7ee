"""The points at which a supplier's counter may wrap, and whether the vectors pass them.

The widths and the resolutions are ours: the RFI documents name none. A signed counter of 16 bits
turns negative after 15 bits, so it is listed with that width.
"""

from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from math import ceil

from machines.quantities import SECOND
from proofs.model.signals import Domain

NARROW = (7, 8, 15, 16)
WIDE = (31, 32)  # for distances only: 31 bits of milliseconds would take 24 days
TICKS = {"ms": 1000, "10 ms": 100, "cycles": SECOND, "s": 1}  # how many make a second
LENGTHS = {"mm": 1000, "cm": 100, "dm": 10, "m": 1}  # how many make a metre


@dataclass(frozen=True)
class Width:
    """`span` is what the counter holds before it wraps, in the steps of the model."""

    bits: int
    resolution: str
    span: Fraction

    def __str__(self) -> str:
        return f"{self.bits} bits of {self.resolution}"

    def laps_beyond(self, amount: int) -> int:
        """Gives the first wrap that lies beyond an amount, in the steps of the model.

        The number of laps is odd, as only then has a signed counter changed its sign.
        """
        return ceil((amount // self.span + 1 | 1) * self.span)


class Outcome(Enum):
    PASSED = "passed"
    NO_TIME = "no time"
    OUT_OF_RANGE = "out of range"
    NO_WAY = "no way found"


@dataclass(frozen=True)
class Hold:
    """What became of one counter and one width. `cycle` is where a test that passes it begins."""

    counter: str
    width: Width
    outcome: Outcome
    cycle: int | None = None

    @property
    def passed(self) -> bool:
        """Tells whether a vector takes the counter past this width, and would show a wrap."""
        return self.outcome is Outcome.PASSED


def widths_of(domain: Domain) -> list[Width]:
    """Lists the widths for a time or a distance, from the shortest span to the longest."""
    sizes, resolutions = (NARROW, TICKS) if domain.is_time else (NARROW + WIDE, LENGTHS)
    found = [
        Width(bits, name, Fraction(2**bits * domain.scale, in_a_unit))
        for name, in_a_unit in resolutions.items()
        for bits in sizes
    ]
    return sorted(found, key=lambda width: width.span)
