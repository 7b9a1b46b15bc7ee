"""Takes the jitter out of the times of rows that were written at the unit's cycles.

A PC's clock ticks every 15.6 ms, and a logger may stamp a row late. Rounding such times up puts
two rows in one cycle and none in the next. Here the cycles are counted from row to row instead.
The limits below are ours.
"""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from sim.logs.reading.times import CYCLE, JITTER, cycle_of

_NEAR = 2 * JITTER  # a step counts as whole cycles if it misses them by no more
_ENOUGH = 10  # rows, which show a pace


class Steadied(NamedTuple):
    times: list[int]  # one for each row
    is_likely: bool  # the rows keep the pace of the cycles, and this reading moves some of them
    is_sure: bool  # there is one row for each cycle, and the clock never strays by a whole cycle


def steadied(times: Sequence[int]) -> Steadied:
    """Returns the times without their jitter, and how far that correction can be trusted."""
    offsets = [time - n * CYCLE for n, time in enumerate(times)]
    spread = max(offsets, default=0) - min(offsets, default=0)
    steps = {later - earlier for earlier, later in pairwise(times)}
    is_sure = len(times) >= _ENOUGH and spread < CYCLE
    if is_sure or (spread == CYCLE and {0, 2 * CYCLE} <= steps):  # the latter, if cut to tenths
        first = max(round(median_low(offsets) / CYCLE), 0)
        steady, keeps_pace = [(first + n) * CYCLE for n in range(len(times))], True
    else:
        steady, keeps_pace = _by_steps(times)
    shifts = {cycle_of(new) - cycle_of(old) for new, old in zip(steady, times, strict=True)}
    return Steadied(steady, keeps_pace and len(shifts) > 1, is_sure)


def _by_steps(times: Sequence[int]) -> tuple[list[int], bool]:
    """Rounds each step to whole cycles. Also tells whether nine in ten were near to that."""
    steady: list[int] = []
    misses = []
    cycle, since = (max(round(times[0] / CYCLE), 0), times[0]) if times else (0, 0)
    for time in times:
        if time - since >= _NEAR:
            cycles = max(round((time - since) / CYCLE), 1)
            misses.append(abs(time - since - cycles * CYCLE) > _NEAR)
            cycle, since = cycle + cycles, time
        steady.append(cycle * CYCLE + (time - since) * JITTER // _NEAR)
    return steady, 10 * sum(misses) <= len(misses)
