"""What a train can do, in the terms that the properties of our estimator use.

The figures are written out here, apart from the machine's, so that a change of either is noticed.
"""

from machines.odometry.parameters import Config
from machines.odometry.signals import Aderenza, Signals
from machines.quantities import KMH, M_S2
from properties.odometry.sensors import counts_1, counts_2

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


def apart(before: Signals, now: Signals, config: Config) -> bool:
    """The axles differ by more than Tolleranza_aderenza and 1/30 of the speed."""
    return abs(now.v1d - now.v2d) > max(config.tolleranza_aderenza, before.v_stimata // 30)


def vouched(now: Signals) -> bool:
    return now.memory.vouches_1 or now.memory.vouches_2


def ignores(estimate: int, now: Signals) -> bool:
    return estimate < 3 * KMH and faster_wheel(now) > 2 * estimate


def overruled(before: Signals, now: Signals, config: Config) -> bool:
    """A wheel has turned for T_anomalia_dinamica while the estimate stood, and is now followed."""
    due = before.memory.ignored_for >= config.t_anomalia_dinamica
    one_stands = counts_1(now) and counts_2(now) and min(now.v1d, now.v2d) < 3 * KMH
    return due and one_stands and ignores(before.v_stimata, now)
