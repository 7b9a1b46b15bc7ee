"""For how long the estimate may ignore both wheels, and what it does meanwhile (UC8.19, V3A8.12).

The footnote to V3A8.12 leaves the criterion to the supplier, so the figures are ours.
"""

from machines.kit import record
from machines.odometry.parameters import Config
from machines.odometry.signals import Aderenza, Signals
from machines.quantities import KMH, M_S2, SECOND, Cycles
from properties.kit import History, implies, invariant
from properties.odometry.sensors import counts_1, counts_2
from properties.odometry.train import (
    faster_wheel,
    hardest_step,
    neither_adheres,
    traction_step,
    vouched,
)


@record
class Spell(History):
    """For how long no axle has adhered."""

    lasted: Cycles = 0

    def after(self, now: Signals) -> "Spell":
        return Spell(self.lasted + 1 if neither_adheres(now) else 0)


def some_sensor_counts(now: Signals) -> bool:
    return counts_1(now) or counts_2(now)


def outlasted(spell: Spell, now: Signals, config: Config) -> bool:
    return (
        spell.lasted > config.t_anomalia_dinamica and some_sensor_counts(now) and not vouched(now)
    )


def stops_dead(wheel: int, before: Signals) -> bool:
    return wheel < 3 * KMH and before.v_stimata >= 9 * KMH


def is_possible(wheel: int, vouches: bool, before: Signals, now: Signals, config: Config) -> bool:
    """The train could be at this speed by now, and the wheel vouches or has not stopped dead."""
    slowest, fastest = now.memory.slowest, now.memory.fastest
    lowest = min(slowest - config.tolleranza_aderenza, fastest)
    return lowest <= wheel <= fastest and (vouches or not stops_dead(wheel, before))


def retaken_1(before: Signals, now: Signals, config: Config) -> bool:
    """The spell has run its time, and the wheel is at a possible speed."""
    due = before.memory.blind_for >= config.t_anomalia_dinamica and counts_1(now)
    return due and is_possible(now.v1d, now.memory.vouches_1, before, now, config)


def retaken_2(before: Signals, now: Signals, config: Config) -> bool:
    due = before.memory.blind_for >= config.t_anomalia_dinamica and counts_2(now)
    return due and is_possible(now.v2d, now.memory.vouches_2, before, now, config)


def retaken(before: Signals, now: Signals, config: Config) -> bool:
    return retaken_1(before, now, config) or retaken_2(before, now, config)


def held_at(before: Signals, now: Signals) -> int:
    """The speed below which the estimate may not go by itself, until there is a fatal error."""
    if before.errore_fatale_odometria or vouched(now):
        return 0
    if not some_sensor_counts(now):
        return before.v_stimata
    return 9 * KMH if stops_dead(faster_wheel(now), before) else 0


@invariant("V3A8.12")
def the_possible_speeds_count_from_the_last_sure_estimate(
    before: Signals, now: Signals, config: Config
) -> bool:
    """The possible speeds widen from the last sure estimate, by the hardest braking and traction.

    After a spell, it takes T_anomalia_dinamica of adhesion in all to make an estimate sure again.
    """
    old, new, estimate = before.memory, now.memory, before.v_stimata
    slowest, fastest, doubt_for = old.slowest, old.fastest, old.doubt_for
    if old.blind_for == 0:
        slowest = estimate if doubt_for == 0 else min(slowest, estimate)
        fastest = estimate if doubt_for == 0 else max(fastest, estimate)
        doubt_for = max(doubt_for - 1, 0)
    if neither_adheres(now) and doubt_for == 0:
        doubt_for = config.t_anomalia_dinamica
    return (
        new.blind_for == (old.blind_for + 1 if neither_adheres(now) else 0)
        and new.doubt_for == doubt_for
        and new.slowest == max(slowest - hardest_step(now), 0)
        and new.fastest == fastest + traction_step(config)
    )


@invariant("V3A8.12")
def ignoring_both_wheels_for_too_long_is_fatal(now: Signals, config: Config, spell: Spell) -> bool:
    """No axle adhering for more than T_anomalia_dinamica is fatal, unless a wheel vouches.

    While no sensor counts, the error is left to the channels' own times.
    """
    return implies(outlasted(spell, now, config), now.errore_fatale_odometria)


@invariant("UC8.19", "V3A8.12")
def both_wheels_are_never_ignored_for_over_10_s_without_an_error(
    now: Signals, spell: Spell
) -> bool:
    """In any configuration, an estimate that follows no axle for over 10 s comes with an error.

    A wheel that vouches holds that error off.
    """
    reported = now.errore_fatale_odometria or now.errore_canale_odometrico
    ignored_in_silence_for = 0 if reported or vouched(now) else spell.lasted
    return ignored_in_silence_for <= 10 * SECOND


@invariant("V3A8.12")
def a_wheel_at_a_possible_speed_ends_the_spell(
    before: Signals, now: Signals, config: Config
) -> bool:
    """After T_anomalia_dinamica, an axle adheres again if the train could be at its speed."""
    one, two = retaken_1(before, now, config), retaken_2(before, now, config)
    return implies(one, now.aderenza_1 is Aderenza.ADERENTE) and implies(
        two, now.aderenza_2 is Aderenza.ADERENTE
    )


@invariant("UC8.19", "V3A8.10", "V3A8.11")
def four_faulty_channels_never_slow_the_estimate(before: Signals, now: Signals) -> bool:
    """While no channel counts, the estimate does not fall until there is a fatal error."""
    return implies(
        not some_sensor_counts(now) and not before.errore_fatale_odometria,
        now.v_stimata >= before.v_stimata,
    )


@invariant("V3A8.12")
def wheels_that_stop_dead_never_read_as_a_standstill(
    before: Signals, now: Signals, config: Config
) -> bool:
    """Over wheels below 3 km/h, an estimate of 9 km/h or more stays so until the fatal error.

    A wheel that vouches has not stopped dead. This needs a Tolleranza_aderenza of 3 km/h at most,
    and a dr + di of 5 m/s² at most.
    """
    dead = stops_dead(faster_wheel(now), before) and not vouched(now)
    ordinary = config.tolleranza_aderenza <= 3 * KMH and now.dr + now.di <= 5 * M_S2
    return implies(
        ordinary and dead and not before.errore_fatale_odometria,
        now.v_stimata >= 9 * KMH,
    )
