"""Infers from a log's inputs how they were taken: their rounding, and whether a test set them."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from machines.quantities import KMH, METRE, SECOND
from proofs.model.signals import Signal
from sim.logs.reading.log import Log
from sim.logs.reading.units import factor

FASTEST = 540 * KMH
_HARDEST = 2  # m/s², in speeding up or slowing down between two rows


class Survey(NamedTuple):
    first_values: dict[str, int]  # the cycle of each level's first value
    steps: dict[Signal, int]  # to which each measure may be rounded, unless it has all its decimals
    is_staged: bool  # the distance was set by a test, and not run by a train
    creeps: bool  # the distance grows step by step at a recorded speed of 0


def survey(log: Log, measured: Sequence[Signal]) -> Survey:
    """Reads the inputs to find their first values, their rounding and how the distance moves.

    A measured input is rounded to one unit of its column at most, as to 1 m in `s [m]`.
    """
    inputs = log.interface.inputs
    steps = {
        inputs.index(s): Fraction(s.domain.scale) * factor(log.layout.signals[s].unit, s.domain)
        for s in measured
    }
    first: dict[str, int] = {}
    levels = sum(not signal.event and signal in log.layout.signals for signal in inputs)
    motion = _Motion()
    for _, cycle, given, _, _ in log.rows():
        distance = None
        for n, value in given:
            first.setdefault(inputs[n].name, cycle)
            while n in steps and not _is_multiple(value, steps[n]):
                steps[n] /= 10
            if n in steps and steps[n] < 2:
                del steps[n]
            if inputs[n].name == "v":
                motion.speed = value
            elif inputs[n].never_falls:
                distance = value, ceil(steps.get(n, 0))
        motion.see(cycle, distance)
        if not steps and len(first) == levels:
            break
    is_ours = log.config.keys() <= log.own_settings.values.keys()  # as every trace that we write
    is_staged = 2 * motion.too_far > motion.moves or (is_ours and motion.has_jumped)
    return Survey(
        first, {inputs[n]: ceil(step) for n, step in steps.items()}, is_staged, motion.at_rest > 1
    )


def _is_multiple(value: int, step: Fraction) -> bool:
    """To within the half step of the signal that reading it has cost."""
    rest = value * step.denominator % step.numerator
    return 2 * min(rest, step.numerator - rest) <= step.denominator


class _Motion:
    """Compares the changes of the distance with the speed and the time."""

    def __init__(self) -> None:
        self.speed = FASTEST
        self.moves = self.too_far = 0  # changes of the distance; those that no train had time for
        self.at_rest = 0  # small ones, at a speed of 0
        self.has_jumped = False  # from one cycle to the next
        self._distance: int | None = None
        self._since = self._last_row = self._top_speed = 0

    def see(self, cycle: int, distance: tuple[int, int] | None) -> None:
        """`distance` is a new value, with the step to which it may be rounded."""
        self._top_speed = max(self._top_speed, self.speed)
        if distance and distance[0] != self._distance:
            if self._distance is not None:
                least = distance[0] - self._distance - distance[1]
                self.moves += 1
                self.at_rest += self._top_speed == 0 and least <= reach(0, 0)
                self.too_far += least > reach(self._top_speed, cycle - self._since)
                self.has_jumped |= cycle == self._last_row + 1 and least > reach(self._top_speed, 1)
            self._distance, self._since, self._top_speed = distance[0], cycle, self.speed
        self._last_row = cycle


def reach(speed: int, cycles: int) -> float:
    """Returns the furthest that a train can run in `cycles` + 1 cycles, in millimetres.

    The train has this speed at both ends.
    """
    seconds = (cycles + 1) / SECOND
    return METRE * seconds * ((speed / KMH + 1) / 3.6 + _HARDEST * seconds / 4)
