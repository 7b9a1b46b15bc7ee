"""For how long the estimate may ignore both wheels, and what it does meanwhile (UC8.19, V3A8.12).

The footnote to V3A8.12 leaves the criterion to the supplier, so the figures are ours.
"""

from machines.kit import record
from machines.odometry.parameters import Config
from machines.odometry.signals import Aderenza, Signals
from machines.quantities import KMH, SECOND, Cycles, Speed
from properties.kit import History, implies, invariant
from properties.odometry.sensors import counts_1, counts_2
from properties.odometry.train import (
    faster_wheel,
    hardest_step,
    neither_adheres,
    traction_step,
)


@record
class Spell(History):
    """For how long no axle has adhered, and the speeds that the train may have got to.

    These count from the last sure estimate. After a spell, it takes T_anomalia_dinamica of
    adhesion in all to make one sure again.
    """

    lasted: Cycles = 0
    doubt_for: Cycles = 0
    slowest: Speed = 0
    fastest: Speed = 0

    def after(self, now: Signals, config: Config) -> "Spell":
        slowest = max(self.slowest - hardest_step(now), 0)
        fastest, estimate = self.fastest + traction_step(config), now.v_stimata
        if neither_adheres(now):
            doubt_for = config.t_anomalia_dinamica if self.doubt_for == 0 else self.doubt_for
            return Spell(self.lasted + 1, doubt_for, slowest, fastest)
        if self.doubt_for == 0:
            return Spell(0, 0, estimate, estimate)
        return Spell(0, self.doubt_for - 1, min(slowest, estimate), max(fastest, estimate))


def some_sensor_counts(now: Signals) -> bool:
    return counts_1(now) or counts_2(now)


def outlasted(spell: Spell, now: Signals, config: Config) -> bool:
    return spell.lasted > config.t_anomalia_dinamica and some_sensor_counts(now)


def stops_dead(wheel: int, before: Signals) -> bool:
    return wheel < 3 * KMH and before.v_stimata >= 9 * KMH


def is_possible(wheel: int, before: Signals, now: Signals, config: Config, past: Spell) -> bool:
    """The train could be at this speed by now, and the wheel has not stopped dead."""
    slowest = max(past.slowest - hardest_step(now), 0) - config.tolleranza_aderenza
    fastest = past.fastest + traction_step(config)
    return min(slowest, fastest) <= wheel <= fastest and not stops_dead(wheel, before)


def retaken_1(before: Signals, now: Signals, config: Config, past: Spell) -> bool:
    """The spell has run its time, and axle 1 is at a possible speed."""
    due = past.lasted >= config.t_anomalia_dinamica
    return due and counts_1(now) and is_possible(now.v1d, before, now, config, past)


def retaken_2(before: Signals, now: Signals, config: Config, past: Spell) -> bool:
    due = past.lasted >= config.t_anomalia_dinamica
    return due and counts_2(now) and is_possible(now.v2d, before, now, config, past)


def retaken(before: Signals, now: Signals, config: Config, past: Spell) -> bool:
    return retaken_1(before, now, config, past) or retaken_2(before, now, config, past)


def held_at(before: Signals, now: Signals) -> int:
    """The speed below which the estimate may not go by itself, until there is a fatal error."""
    if before.errore_fatale_odometria:
        return 0
    if not some_sensor_counts(now):
        return before.v_stimata
    return 9 * KMH if stops_dead(faster_wheel(now), before) else 0


@invariant("V3A8.12")
def ignoring_both_wheels_for_too_long_is_fatal(now: Signals, config: Config, spell: Spell) -> bool:
    """While a sensor counts, no axle adhering for more than T_anomalia_dinamica is fatal."""
    return implies(outlasted(spell, now, config), now.errore_fatale_odometria)


@invariant("UC8.19", "V3A8.12")
def both_wheels_are_never_ignored_for_over_10_s_without_an_error(
    now: Signals, spell: Spell
) -> bool:
    """In any configuration, an estimate that follows no axle for over 10 s comes with an error."""
    reported = now.errore_fatale_odometria or now.errore_canale_odometrico
    ignored_in_silence_for = 0 if reported else spell.lasted
    return ignored_in_silence_for <= 10 * SECOND


@invariant("V3A8.12")
def a_wheel_at_a_possible_speed_ends_the_spell(
    before: Signals, now: Signals, config: Config, past: Spell
) -> bool:
    """After T_anomalia_dinamica, an axle adheres again if the train could be at its speed."""
    return implies(
        retaken_1(before, now, config, past), now.aderenza_1 is Aderenza.ADERENTE
    ) and implies(retaken_2(before, now, config, past), now.aderenza_2 is Aderenza.ADERENTE)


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

    This needs a Tolleranza_aderenza of 3 km/h at most, and a dr + di of 5 m/s² at most.
    """
    ordinary = config.tolleranza_aderenza <= 3 * KMH and now.dr + now.di <= 5000
    return implies(
        ordinary and stops_dead(faster_wheel(now), before) and not before.errore_fatale_odometria,
        now.v_stimata >= 9 * KMH,
    )
