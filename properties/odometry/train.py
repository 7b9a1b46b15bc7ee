"""What a train can do, in the terms that the properties of our estimator use.

The figures are written out here, apart from the machine's, so that a change of either is noticed.
"""

from machines.odometry.parameters import Config
from machines.odometry.signals import Aderenza, Signals
from machines.quantities import M_S2

LEAST_FALL = round(0.1 * M_S2)
HARDEST_FALL = round(1.5 * M_S2)  # unless dr + di is more


def share(whole: int, parts: int) -> int:
    """Rounded down. No whole is negative, and `abs` spares the solver from finding that out."""
    return abs(whole // parts)


def in_one_cycle(acceleration: int) -> int:
    """1 mm/s² for 0.1 s is 9/25 of a thousandth of a km/h."""
    return share(acceleration * 9, 25)


def braking_step(now: Signals) -> int:
    return in_one_cycle(max(now.dr + now.di, LEAST_FALL))


def hardest_step(now: Signals) -> int:
    return in_one_cycle(max(now.dr + now.di, HARDEST_FALL))


def traction_step(config: Config) -> int:
    return in_one_cycle(config.accelerazione_max)


def slack(before: Signals, config: Config) -> int:
    """By how much a wheel may read low: Tolleranza_aderenza, and 2.5 % of the speed."""
    return config.tolleranza_aderenza + share(before.v_stimata, 40)


def faster_wheel(now: Signals) -> int:
    return max(now.v1d, now.v2d)


def both_adhere(now: Signals) -> bool:
    return now.aderenza_1 is Aderenza.ADERENTE and now.aderenza_2 is Aderenza.ADERENTE


def neither_adheres(now: Signals) -> bool:
    return now.aderenza_1 is not Aderenza.ADERENTE and now.aderenza_2 is not Aderenza.ADERENTE
