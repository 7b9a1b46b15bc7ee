"""What each kind of fault leads to, on the wiring that it is required for (V3A8.6 to V3A8.14).

That a sensor's last channel is fatal, whatever cost it, is `losing_either_sensor_is_fatal`.
"""

from machines.odometry.parameters import Config, Interfaccia
from machines.odometry.signals import Guasto, Signals
from properties.kit import implies, invariant
from properties.odometry.sensors import Channel, Sensor, Sensors, persists

TWO_WIRES = Interfaccia.DUE_FILI
THREE_WIRES = Interfaccia.TRE_FILI


def channel_goes(shows_it: bool, channel: Channel, now: Signals, config: Config) -> bool:
    """After the filter the channel is excluded, with a warning."""
    return implies(shows_it and persists(channel, config), channel.excluded and now.warning_canale)


def handled(kind: Guasto, applies: bool, sensor: Sensor, now: Signals, config: Config) -> bool:
    a, b = sensor.a, sensor.b
    return channel_goes(applies and a.fault is kind, a, now, config) and channel_goes(
        applies and b.fault is kind, b, now, config
    )


def handled_on(
    wiring: Interfaccia, kind: Guasto, git: Sensors, now: Signals, config: Config
) -> bool:
    return handled(kind, git.one.wiring is wiring, git.one, now, config) and handled(
        kind, git.two.wiring is wiring, git.two, now, config
    )


def handled_on_any_wiring(kind: Guasto, git: Sensors, now: Signals, config: Config) -> bool:
    return handled(kind, True, git.one, now, config) and handled(kind, True, git.two, now, config)


def handled_slowly(
    kind: Guasto, applies: bool, sensor: Sensor, now: Signals, config: Config
) -> bool:
    """As `handled`, but a silent sensor is lost only when it has outlasted Tmin_odo_fail too."""
    a, b = sensor.a, sensor.b
    silent = sensor.silent_for > 0
    waited = sensor.silent_for > config.tmin_odo_fail
    return handled(kind, applies and not silent, sensor, now, config) and implies(
        applies and silent and a.fault is kind and persists(a, config) and persists(b, config),
        fatally_lost(sensor, now) if waited else not a.excluded and not b.excluded,
    )


def fatally_lost(sensor: Sensor, now: Signals) -> bool:
    return sensor.a.excluded and sensor.b.excluded and now.errore_fatale_odometria


@invariant("V3A8.6")
def out_of_tolerance_on_two_wires_excludes(now: Signals, config: Config, git: Sensors) -> bool:
    """On two wires, a lasting `fuori_tolleranza` costs the channel, with a warning."""
    return handled_on(TWO_WIRES, Guasto.FUORI_TOLLERANZA, git, now, config)


@invariant("V3A8.7")
def a_supply_out_of_tolerance_on_three_wires_excludes(
    now: Signals, config: Config, git: Sensors
) -> bool:
    """On three wires, a lasting `alim_fuori_tolleranza` costs the channel, with a warning."""
    return handled_on(THREE_WIRES, Guasto.ALIM_FUORI_TOLLERANZA, git, now, config)


@invariant("V3A8.14")
def out_of_tolerance_on_three_wires_excludes(now: Signals, config: Config, git: Sensors) -> bool:
    """On three wires, a lasting `fuori_tolleranza` costs the channel, with a warning."""
    return handled_on(THREE_WIRES, Guasto.FUORI_TOLLERANZA, git, now, config)


@invariant("V3A8.8")
def a_detached_cable_on_two_wires_excludes(now: Signals, config: Config, git: Sensors) -> bool:
    """On two wires, either kind of lasting `distacco` costs the channel, with no longer wait."""
    return handled_on(TWO_WIRES, Guasto.DISTACCO_DATI, git, now, config) and handled_on(
        TWO_WIRES, Guasto.DISTACCO_ALIM, git, now, config
    )


@invariant("V3A8.9")
def a_detached_supply_on_three_wires_excludes(now: Signals, config: Config, git: Sensors) -> bool:
    """On three wires, a lasting `distacco_alim` costs the channel, with a warning."""
    return handled_on(THREE_WIRES, Guasto.DISTACCO_ALIM, git, now, config)


@invariant("V3A8.10", "V3A8.27")
def a_detached_data_cable_on_three_wires_excludes(
    now: Signals, config: Config, git: Sensors
) -> bool:
    """On three wires, `distacco_dati` costs a channel after the filter, two after Tmin_odo_fail."""
    kind, one, two = Guasto.DISTACCO_DATI, git.one, git.two
    return handled_slowly(kind, one.wiring is THREE_WIRES, one, now, config) and handled_slowly(
        kind, two.wiring is THREE_WIRES, two, now, config
    )


@invariant("V3A8.11", "V3A8.27")
def a_stuck_signal_in_motion_excludes(now: Signals, config: Config, git: Sensors) -> bool:
    """In motion, `incollaggio` costs one channel after the filter, and both after Tmin_odo_fail."""
    kind = Guasto.INCOLLAGGIO
    return handled_slowly(kind, True, git.one, now, config) and handled_slowly(
        kind, True, git.two, now, config
    )


@invariant("V3A8.12")
def noise_excludes(now: Signals, config: Config, git: Sensors) -> bool:
    """On any wiring, a lasting `rumore` costs the channel, with a warning."""
    return handled_on_any_wiring(Guasto.RUMORE, git, now, config)


@invariant("V3A8.13")
def an_abnormal_current_excludes(now: Signals, config: Config, git: Sensors) -> bool:
    """On any wiring, a lasting `assorbimento` costs the channel, with a warning."""
    return handled_on_any_wiring(Guasto.ASSORBIMENTO, git, now, config)


def mixed_faults_lose(sensor: Sensor, now: Signals, config: Config) -> bool:
    a, b = sensor.a, sensor.b
    together = a.fault is not b.fault and persists(a, config) and persists(b, config)
    in_turn = (a.was_excluded and persists(b, config)) or (b.was_excluded and persists(a, config))
    return implies(together, fatally_lost(sensor, now)) and implies(
        in_turn, fatally_lost(sensor, now)
    )


@invariant("V3A8.14")
def faults_together_or_in_turn_lose_the_sensor(now: Signals, config: Config, git: Sensors) -> bool:
    """Two different faults at once, or any two in turn, cost the sensor after the filter alone."""
    return mixed_faults_lose(git.one, now, config) and mixed_faults_lose(git.two, now, config)
