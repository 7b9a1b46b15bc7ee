"""The two sensors and their four channels, as the properties see them from the signals."""

from machines.kit import record
from machines.odometry.parameters import Config, Interfaccia
from machines.odometry.signals import Guasto, Signals
from machines.quantities import Cycles
from properties.kit import History


@record
class Channel:
    fault: Guasto = Guasto.OK
    stuck: bool = False  # ever since a cycle in which the train moved
    faulty_for: Cycles = 0  # with no break, whatever the kinds of fault
    flagged: bool = False
    was_excluded: bool = False
    excluded: bool = False


@record
class Sensor:
    """A sensor is silent while both channels are in service and show the same slow fault.

    The slow faults are a stuck signal, and a detached data cable on three wires.
    """

    a: Channel = Channel()
    b: Channel = Channel()
    wiring: Interfaccia = Interfaccia.TRE_FILI
    silent_for: Cycles = 0


@record
class Sensors(History):
    """A stuck signal is a fault from a cycle in which the train moves, for as long as it lasts."""

    one: Sensor = Sensor()
    two: Sensor = Sensor()

    def after(self, before: Signals, now: Signals, config: Config) -> "Sensors":
        moving = now.impulsi_1 > 0 or now.impulsi_2 > 0 or before.v_stimata > 0
        one, two = self.one, self.two
        a1 = seen(one.a, now.cha1, moving, now.anomalia_cha1, before.escluso_cha1, now.escluso_cha1)
        b1 = seen(one.b, now.chb1, moving, now.anomalia_chb1, before.escluso_chb1, now.escluso_chb1)
        a2 = seen(two.a, now.cha2, moving, now.anomalia_cha2, before.escluso_cha2, now.escluso_cha2)
        b2 = seen(two.b, now.chb2, moving, now.anomalia_chb2, before.escluso_chb2, now.escluso_chb2)
        return Sensors(
            one=paired(one, a1, b1, config.interfaccia_git1),
            two=paired(two, a2, b2, config.interfaccia_git2),
        )


def seen(
    past: Channel, reported: Guasto, moving: bool, flagged: bool, was_excluded: bool, excluded: bool
) -> Channel:
    steady = reported is Guasto.INCOLLAGGIO
    stuck = steady and (moving or past.stuck)
    fault = Guasto.OK if steady and not stuck else reported
    return Channel(
        fault=fault,
        stuck=stuck,
        faulty_for=0 if fault is Guasto.OK else past.faulty_for + 1,
        flagged=flagged,
        was_excluded=was_excluded,
        excluded=excluded,
    )


def paired(past: Sensor, a: Channel, b: Channel, wiring: Interfaccia) -> Sensor:
    detached = a.fault is Guasto.DISTACCO_DATI and wiring is Interfaccia.TRE_FILI
    slow = detached or a.fault is Guasto.INCOLLAGGIO
    silent = slow and a.fault is b.fault and not a.was_excluded and not b.was_excluded
    return Sensor(a=a, b=b, wiring=wiring, silent_for=past.silent_for + 1 if silent else 0)


def persists(channel: Channel, config: Config) -> bool:
    """The channel's fault is no longer a transient."""
    return channel.faulty_for > config.t_filtro_anomalie


def has_failed(channel: Channel) -> bool:
    """What Guasto_Canali says of it."""
    return channel.fault is not Guasto.OK or channel.excluded


def counts_1(now: Signals) -> bool:
    """Sensor 1 has a channel left that is neither faulty nor excluded."""
    return not (now.anomalia_cha1 and now.anomalia_chb1)


def counts_2(now: Signals) -> bool:
    return not (now.anomalia_cha2 and now.anomalia_chb2)


def sensor_1_lost(now: Signals) -> bool:
    return now.escluso_cha1 and now.escluso_chb1


def sensor_2_lost(now: Signals) -> bool:
    return now.escluso_cha2 and now.escluso_chb2
