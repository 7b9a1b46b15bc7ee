"""Runs the odometry on one case, and sets its errors against the envelope of SUBSET-041."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from machines.quantities import KMH, METRE, SECOND
from proofs.lifter.machine import lift
from proofs.model.codegen import Program
from proofs.model.system import system_of

SETTLING = 2 * SECOND  # the speed is judged from here on, so a slower convergence fails
DIAMETER, PULSES_PER_TURN = 920, 80
CONFIG = {"errodo": 0, "IG1": PULSES_PER_TURN, "IG2": PULSES_PER_TURN}
CONFIG |= {"DR1": DIAMETER * 10, "DR2": DIAMETER * 10}
EDGES_PER_KMH = 4 * PULSES_PER_TURN / (math.pi * DIAMETER / METRE) / 3.6 / SECOND


@dataclass(frozen=True)
class Case:
    """For each cycle from power-on, in km/h: the true speed, and what each sensor sees."""

    label: str
    true: Sequence[float]
    wheels: tuple[Sequence[float], Sequence[float]]


@dataclass(frozen=True)
class Errors:
    """The worst errors of a case. A share is a part of the envelope: above 1 is outside."""

    speed: float  # km/h
    speed_share: float
    distance: float  # m
    distance_share: float
    settled: int  # the first cycle from which the speed stays inside
    fatal: bool  # the odometry raised its fatal error


def speed_envelope(kmh: float) -> float:
    return 2 + max(kmh - 30, 0) * 10 / 470


def distance_envelope(metres: float) -> float:
    return 5 + 0.05 * metres


def measure(case: Case) -> Errors:
    program, defaults = _odometry()
    step = program.start({})
    row = list(defaults.values())
    first, second = (list(defaults).index(name) for name in ("Impulsi_1", "Impulsi_2"))
    turned_1, turned_2 = 0.0, 0.5  # the two sensors are out of phase
    run = speed = speed_share = distance = distance_share = 0.0
    settled = fatal = 0
    for cycle, (true, one, two) in enumerate(zip(case.true, *case.wheels, strict=True)):
        edges_1, turned_1 = divmod(turned_1 + one * EDGES_PER_KMH, 1)
        edges_2, turned_2 = divmod(turned_2 + two * EDGES_PER_KMH, 1)
        row[first], row[second] = int(edges_1), int(edges_2)
        v, s, fatal = step(row)
        run += true / 3.6 / SECOND
        off = abs(s / METRE - run)
        distance = max(distance, off)
        distance_share = max(distance_share, off / distance_envelope(run))
        off = abs(v / KMH - true)
        share = off / speed_envelope(true)
        if share > 1:
            settled = cycle + 1
        if cycle >= SETTLING:
            speed, speed_share = max(speed, off), max(speed_share, share)
    return Errors(speed, speed_share, distance, distance_share, settled, bool(fatal))


@cache
def _odometry() -> tuple[Program, dict[str, int]]:
    machine = lift("odometry")
    wanted = [machine.outputs[name] for name in ("v", "s", "Errore_Fatale_Odometria")]
    program = Program(system_of(machine), wanted, machine.interface.defaults() | CONFIG)
    return program, {signal.name: signal.default for signal in machine.interface.inputs}
