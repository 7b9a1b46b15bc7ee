"""When a channel is excluded, how soon, and what follows (UC8.19, V3A8.14 to V3A8.20)."""

from machines.odometry.parameters import Config
from machines.odometry.signals import Signals
from machines.quantities import SECOND
from properties.kit import implies, invariant
from properties.odometry.sensors import (
    Channel,
    Sensor,
    Sensors,
    has_failed,
    persists,
    sensor_1_lost,
    sensor_2_lost,
)

# The deadlines.
UNDER_500_MS = round(0.4 * SECOND)
WITHIN_1500_MS = round(1.5 * SECOND)

EVERY_KIND_OF_FAULT = tuple(f"V3A8.{number}" for number in range(6, 14))


def is_spared(sensor: Sensor, config: Config) -> bool:
    """A silent sensor keeps its channels until Tmin_odo_fail has passed."""
    return 0 < sensor.silent_for <= config.tmin_odo_fail


def goes_when_due(channel: Channel, sensor: Sensor, config: Config) -> bool:
    due = persists(channel, config) and not is_spared(sensor, config)
    return implies(not channel.was_excluded, channel.excluded == due)


def both_go_when_due(sensor: Sensor, config: Config) -> bool:
    return goes_when_due(sensor.a, sensor, config) and goes_when_due(sensor.b, sensor, config)


@invariant("V3A8.14", "V3A8.15")
def a_channel_goes_for_its_own_lasting_fault_only(config: Config, git: Sensors) -> bool:
    """A channel goes just when its fault outlasts the filter, unless its own sensor is spared."""
    return both_go_when_due(git.one, config) and both_go_when_due(git.two, config)


def outlives_a_transient(channel: Channel, config: Config) -> bool:
    brief = 0 < channel.faulty_for <= config.t_filtro_anomalie
    return implies(brief and not channel.was_excluded, not channel.excluded)


@invariant(*EVERY_KIND_OF_FAULT)
def a_transient_costs_no_channel(config: Config, git: Sensors) -> bool:
    """A fault of any kind that has lasted T_filtro_anomalie or less excludes nothing."""
    return (
        outlives_a_transient(git.one.a, config)
        and outlives_a_transient(git.one.b, config)
        and outlives_a_transient(git.two.a, config)
        and outlives_a_transient(git.two.b, config)
    )


@invariant()
def an_exclusion_lasts_until_power_off(before: Signals, now: Signals) -> bool:
    """An excluded channel never returns to service."""
    return (
        implies(before.escluso_cha1, now.escluso_cha1)
        and implies(before.escluso_chb1, now.escluso_chb1)
        and implies(before.escluso_cha2, now.escluso_cha2)
        and implies(before.escluso_chb2, now.escluso_chb2)
    )


def channels_excluded(now: Signals) -> int:
    return (
        (1 if now.escluso_cha1 else 0)
        + (1 if now.escluso_chb1 else 0)
        + (1 if now.escluso_cha2 else 0)
        + (1 if now.escluso_chb2 else 0)
    )


@invariant(*EVERY_KIND_OF_FAULT)
def the_warning_means_an_excluded_channel(now: Signals) -> bool:
    """Warning_Canale is on exactly while some channel is excluded, so a transient raises none."""
    return now.warning_canale == (channels_excluded(now) >= 1)


def failed_channels(sensor: Sensor) -> int:
    return (1 if has_failed(sensor.a) else 0) + (1 if has_failed(sensor.b) else 0)


@invariant("UC8.19")
def three_lost_channels_put_the_platform_out_of_service(now: Signals, git: Sensors) -> bool:
    """Errore_Canale_odometrico is on exactly while three or four channels are faulty or gone."""
    return now.errore_canale_odometrico == (
        failed_channels(git.one) + failed_channels(git.two) >= 3
    )


@invariant("V3A8.15", "V3A8.17", *EVERY_KIND_OF_FAULT)
def losing_either_sensor_is_fatal(now: Signals) -> bool:
    """With both channels of a sensor excluded the fatal error is on, however sound the other is."""
    return implies(sensor_1_lost(now), now.errore_fatale_odometria) and implies(
        sensor_2_lost(now), now.errore_fatale_odometria
    )


def flag_is_true(channel: Channel) -> bool:
    return channel.flagged == has_failed(channel)


@invariant("UC8.17", "V3A8.11")
def an_anomaly_means_a_fault_or_an_exclusion(git: Sensors) -> bool:
    """Anomalia is on exactly for a faulty or excluded channel, unless it only stuck at rest."""
    one, two = git.one, git.two
    return (
        flag_is_true(one.a) and flag_is_true(one.b) and flag_is_true(two.a) and flag_is_true(two.b)
    )


@invariant("V3A8.18", "V3A8.19")
def every_fault_is_flagged_in_under_500_ms(git: Sensors) -> bool:
    """No channel fault of any kind lasts 0.4 s unflagged, which meets both deadlines."""
    return (
        implies(git.one.a.faulty_for >= UNDER_500_MS, git.one.a.flagged)
        and implies(git.one.b.faulty_for >= UNDER_500_MS, git.one.b.flagged)
        and implies(git.two.a.faulty_for >= UNDER_500_MS, git.two.a.flagged)
        and implies(git.two.b.faulty_for >= UNDER_500_MS, git.two.b.flagged)
    )


def excluded_in_time(channel: Channel, sensor: Sensor, config: Config) -> bool:
    return implies(
        channel.faulty_for >= WITHIN_1500_MS and not is_spared(sensor, config), channel.excluded
    )


@invariant("V3A8.20")
def exclusion_takes_1500_ms_at_most_unless_the_sensor_is_silent(
    config: Config, git: Sensors
) -> bool:
    """A fault of 1.5 s has cost its channel, except while a silent sensor waits Tmin_odo_fail."""
    one, two = git.one, git.two
    return (
        excluded_in_time(one.a, one, config)
        and excluded_in_time(one.b, one, config)
        and excluded_in_time(two.a, two, config)
        and excluded_in_time(two.b, two, config)
    )
