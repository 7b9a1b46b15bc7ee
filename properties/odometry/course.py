"""What the estimates of the last seconds say of the next one. These are our own design's terms."""

from machines.odometry.parameters import Config
from machines.odometry.signals import Signals
from machines.quantities import KMH
from properties.kit import invariant
from properties.odometry.dynamics import retaken
from properties.odometry.train import (
    both_adhere,
    braking_step,
    hardest_step,
    neither_adheres,
    share,
    slack,
    traction_step,
)


def braked_on(before: Signals, now: Signals) -> int:
    return max(before.memory.braked - hardest_step(now), 0)


def floor(before: Signals, now: Signals) -> int:
    return max(braked_on(before, now), before.v_stimata - braking_step(now))


def highest_wheel(before: Signals, config: Config) -> int:
    """A wheel may read high by Tolleranza_aderenza, and 0.5 % of the speed."""
    driven = before.memory.driven + traction_step(config)
    return driven + config.tolleranza_aderenza + share(before.v_stimata, 200)


def starts_anew(before: Signals, now: Signals, config: Config) -> bool:
    return before.v_stimata == 0 or now.v_stimata > highest_wheel(before, config)


def trend(before: Signals) -> int:
    return before.memory.recent // 12


def faded(value: int, cycles: int) -> int:
    """It loses one part in so many, rounded towards zero."""
    kept = value * (cycles - 1)
    return min(max(kept // cycles, 0), -(-kept // cycles))


@invariant("UC8.29")
def v_frenata_is_what_braking_leaves_of_the_estimates(
    before: Signals, now: Signals, config: Config
) -> bool:
    """v_frenata is the most that the hardest braking has left of any estimate since a spell."""
    left = now.v_stimata if retaken(before, now, config) else braked_on(before, now)
    return now.memory.braked == max(left, now.v_stimata)


@invariant("UC8.29", "V3A8.12")
def v_minima_allows_for_the_hardest_braking(before: Signals, now: Signals) -> bool:
    """The train can lose dr + di in one cycle, and over several 1.5 m/s² if that is more."""
    return now.memory.floor == floor(before, now)


@invariant("UC8.29")
def v_trazione_is_what_traction_makes_of_the_estimates(
    before: Signals, now: Signals, config: Config
) -> bool:
    """v_trazione is the least that full traction has made of any estimate.

    While T_recupero runs, it does not follow the estimate down, and grows at a quarter of the rate.
    """
    gain = traction_step(config)
    driven = now.v_stimata if starts_anew(before, now, config) else before.memory.driven + gain
    least = min(driven, now.v_stimata)
    kept = max(least, driven - gain * 3 // 4)
    return now.memory.driven == (least if now.t_recupero == 0 else kept)


@invariant("UC8.29")
def the_course_follows_the_estimate_while_an_axle_adheres(
    before: Signals, now: Signals, config: Config
) -> bool:
    """Tendenza is the estimate's change over about 1.2 s, and Scarto its departure from that.

    A cycle in which two adherent axles are over 0.5 km/h apart, or the estimate gains more than
    traction explains, leaves the trend as it is. What has strayed is remembered for about 1.2 s
    while the axles are apart, and else for 0.3 s.
    """
    old, new = before.memory, now.memory
    if starts_anew(before, now, config):
        return new.recent == 0 and new.strayed == 0
    if neither_adheres(now):
        return new.recent == old.recent and new.strayed == old.strayed
    change = now.v_stimata - before.v_stimata
    strayed = old.strayed + change - trend(before)
    if both_adhere(now) and abs(now.v1d - now.v2d) > KMH // 2:
        return new.recent == old.recent and new.strayed == faded(strayed, 12)
    explained = old.driven + traction_step(config) + slack(before, config) // 4
    recent = faded(old.recent, 12) + change if now.v_stimata <= explained else old.recent
    return new.recent == recent and new.strayed == faded(strayed, 3)
