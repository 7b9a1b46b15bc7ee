"""Guesses how a row of numbers goes on. It is only a guess, which the caller checks.

Under a steady acceleration a speed changes by the same step in each cycle, and a distance by a step
that changes steadily. With rounding, the second differences repeat after some period. The period is
the shift under which the end of the row matches itself for longest.
"""

from collections.abc import Sequence
from itertools import pairwise

MEMORY = 800  # numbers


def continued(numbers: Sequence[int], count: int) -> list[int]:
    """Returns a guess at the next `count` numbers of the sequence."""
    steps = [b - a for a, b in pairwise(numbers[-MEMORY:])]
    bends = [b - a for a, b in pairwise(steps)] or [0]
    period = _period(bends[::-1]) if any(bends[-MEMORY // 2 :]) else 1
    found, value, step = [], numbers[-1], steps[-1] if steps else 0
    for n in range(count):
        step += bends[n % period - period] if period else 0
        found.append(value := value + step)
    return found


def _period(items: Sequence[int]) -> int:
    """The shift with the longest match from the start, by the Z algorithm, or 0 if none matches.

    One under which a whole period has repeated comes first.
    """
    matches, left, right = [0] * len(items), 0, 0
    for shift in range(1, len(items)):
        length = min(right - shift, matches[shift - left]) if shift < right else 0
        while shift + length < len(items) and items[length] == items[shift + length]:
            length += 1
        matches[shift] = length
        if shift + length > right:
            left, right = shift, shift + length
    return max(range(len(items)), key=lambda shift: (matches[shift] >= shift > 0, matches[shift]))
