"""Guesses the unit of a time column from its first values, if the header states none."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from itertools import pairwise
from statistics import median

from proofs.model.errors import simplified
from sim.logs.reading.sheet import starts_as_number

SAMPLE = 200  # rows
_NUMBER = re.compile(r"-?\d{1,15}(?:[.,](\d{1,30}))?(?:[eE]-\d\d?)?", re.ASCII)
_DATES = 20_000, 80_000  # as day numbers, the years 1954 to 2118


class Hint(Enum):
    SECONDS = auto()
    DAYS = auto()
    COARSE_DAYS = auto()  # with too few decimals to tell one cycle from the next
    MAYBE_MILLISECONDS = auto()  # but seconds are likelier
    LIKELY_MILLISECONDS = auto()
    MILLISECONDS = auto()  # as seconds, they would be no log of a train


def hint_of(heading: str, cells: Iterable[str]) -> Hint:
    """Guesses from the first time cells whether they count seconds, milliseconds or days."""
    texts = [text.strip() for text in cells if starts_as_number(text)]
    if not all(map(_NUMBER.fullmatch, texts)):
        return Hint.SECONDS
    times = sorted({float(text.replace(",", ".")) for text in texts})
    if len(times) < 2:
        return Hint.SECONDS
    steps = [later - earlier for earlier, later in pairwise(times)]
    usual, span = median(steps), times[-1] - times[0]
    decimals = max(len(f"{time:.9f}".rstrip("0").partition(".")[2]) for time in times)
    if _DATES[0] < times[0] < _DATES[1] and span < 1 and decimals >= (4 if usual < 0.005 else 7):
        return Hint.DAYS if decimals >= 7 else Hint.COARSE_DAYS
    if (
        times[0] >= 0
        and times[-1] < 2
        and decimals >= 7
        and usual < 0.001
        and not _is_fast_sampling(steps)
    ):
        return Hint.DAYS
    if decimals or times[0] >= 10**8 or usual < 10:
        return Hint.SECONDS
    is_regular, is_t = len(times) >= 30 and usual <= 110, simplified(heading) == "t"
    if (is_regular and (usual >= 90 or not is_t)) or (not is_t and span > 86_400):
        return Hint.MILLISECONDS
    if is_regular or ((min(steps) if is_t else usual) >= 90 and span >= 500):
        return Hint.MAYBE_MILLISECONDS if is_t else Hint.LIKELY_MILLISECONDS
    return Hint.SECONDS


def _is_fast_sampling(steps: list[float]) -> bool:
    """Of thousands of rows a second, which as days would be many seconds apart."""
    return len(steps) >= SAMPLE // 2 and median(steps) > 5e-5
