"""The faults that are laid over a run, and what is required under each. The choice is ours."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from machines.quantities import SECOND
from tools.accuracy.measure import Case

Shape = Sequence[float]  # for each cycle of a fault, the share of its full depth
Pair = tuple[float, float]

LEAD, TAIL = 10 * SECOND, 15 * SECOND  # of the stretch that is cut out around a fault
FIRST_ONSET = 2 * SECOND
TRUE_SIZE: tuple[Pair, ...] = ((1, 1),)
ONE_WHEEL_OFF: tuple[Pair, ...] = ((0.985, 1), (1.015, 1), (1, 0.985), (1, 1.015))
BOTH_WHEELS_OFF: tuple[Pair, ...] = ((0.985, 0.985), (1.015, 1.015), (0.985, 1.015))


def ramp(rise: float, length: float) -> Shape:
    """Up in `rise` seconds, held, and down again in the same time."""
    edge, cycles = max(round(rise * SECOND), 1), round(length * SECOND)
    return [min(1, (n + 1) / edge, (cycles - n) / edge) for n in range(cycles)]


def waves(period: int, count: int) -> Shape:
    cycles = period * SECOND
    return [math.sin(math.pi * (n + 0.5) / cycles) ** 2 for n in range(cycles * count)]


def half_sine(length: int) -> Shape:
    return [math.sin(math.pi * (n + 0.5) / (length * SECOND)) for n in range(length * SECOND)]


def one_axle(*depths: float) -> tuple[Pair, ...]:
    signed = [sign * depth for depth in depths for sign in (-1, 1)]
    return (*((depth, 0) for depth in signed), *((0, depth) for depth in signed))


STEPS = {f"step of {length} s": ramp(0, length) for length in (1, 3, 10)}
QUICK = {"0.5 s ramp": ramp(0.5, 3), "1 Hz waves": waves(1, 3)}
GRADUAL = {"1 s ramp": ramp(1, 3), "3 s half sine": half_sine(3)}
SLOW = {"2 s ramp": ramp(2, 6), "5 s ramp": ramp(5, 12)}
UP_TO_3_S = {"step of 1 s": ramp(0, 1), "step of 3 s": ramp(0, 3), **QUICK, **GRADUAL}
BOTH_AXLES: tuple[Pair, ...] = ((-0.2, -0.2), (0.2, 0.2), (-0.1, -0.1), (0.1, 0.1))
UNEVEN: tuple[Pair, ...] = ((-0.2, -0.1), (0.1, 0.2))


@dataclass(frozen=True)
class Group:
    """Cases that are reported together. `required` names the errors that must stay inside.

    If there is any, no case may end in a fatal error either.
    """

    name: str
    required: tuple[str, ...]
    shapes: dict[str, Shape] | None = None
    depths: Sequence[Pair] = ((0, 0),)
    sizes: Sequence[Pair] = TRUE_SIZE
    lead: int = LEAD

    def cases(self, run: Sequence[float], every: int) -> Iterator[Case]:
        """A fault begins every so many cycles. Without one, the log starts there instead."""
        if self.shapes is None:
            for start, size in product(range(0, len(run) - LEAD, every), self.sizes):
                true = run[start : start + LEAD + TAIL] if start else run
                label = f"log from {start / SECOND:g} s, wheels × {size}"
                yield Case(label, true, ([v * size[0] for v in true], [v * size[1] for v in true]))
            return
        onsets = range(FIRST_ONSET, len(run), every)
        for onset, name, depth, size in product(onsets, self.shapes, self.depths, self.sizes):
            start, shape = max(onset - self.lead, 0), self.shapes[name]
            true = run[start : onset + len(shape) + TAIL]
            shares = [*[0.0] * (onset - start), *shape, *[0.0] * TAIL]
            one, two = (
                [v * size[n] * (1 + depth[n] * x) for v, x in zip(true, shares, strict=False)]
                for n in (0, 1)
            )
            label = (
                f"{name}, axles {depth[0]:+.0%} and {depth[1]:+.0%},"
                f" at {onset / SECOND:g} s and {run[onset]:.0f} km/h"
            )
            yield Case(label + ("" if size == (1, 1) else f", wheels × {size}"), true, (one, two))


ALL, DISTANCE, NOTHING = ("speed", "distance"), ("distance",), ()
GROUPS = (
    Group("no fault", ALL),
    Group("one wheel 1.5 % off", ALL, sizes=ONE_WHEEL_OFF),
    Group("one axle 5-30 %, step", ALL, STEPS, one_axle(0.05, 0.1, 0.2, 0.3)),
    Group("one axle 20-30 %, in 0.5 s", ALL, QUICK, one_axle(0.2, 0.3)),
    Group("one axle 5-10 %, in 0.5 s", DISTANCE, QUICK, one_axle(0.05, 0.1)),
    Group("one axle 10-30 %, in 1-1.5 s", DISTANCE, GRADUAL, one_axle(0.1, 0.2, 0.3)),
    Group("both axles 10-20 %, up to 3 s", DISTANCE, UP_TO_3_S, BOTH_AXLES + UNEVEN),
    Group("one axle 10-30 %, in 2-5 s", NOTHING, SLOW, one_axle(0.1, 0.3)),
    Group("both wheels 1.5 % off", NOTHING, sizes=BOTH_WHEELS_OFF),
    Group("one axle 30 %, a wheel off", NOTHING, QUICK, one_axle(0.3), ONE_WHEEL_OFF),
    Group("both axles, a wheel off", NOTHING, QUICK, BOTH_AXLES[:2], ONE_WHEEL_OFF[:2]),
    Group("both axles, 2 s after power-on", NOTHING, UP_TO_3_S, BOTH_AXLES[:2], lead=FIRST_ONSET),
    Group("one axle 30 %, from power-on", NOTHING, STEPS, one_axle(0.3), lead=0),
)
