"""Diagnostics of the two channels of a sensor (V3A8.6 to V3A8.15, V3A8.17)."""

from statemachine import State

from machines.kit import Chart, Component, record
from machines.odometry.parameters import Config, Interfaccia
from machines.odometry.signals import Guasto
from machines.quantities import Cycles


@record
class Report:
    """What a channel is told in one cycle."""

    faulty: bool
    deferred: bool  # its partner has the same fault, of a kind that waits for Tmin_odo_fail


class Channel(Chart):
    """Filters a channel's faults, and excludes the channel until power-off."""

    config: Config
    faulty_for: Cycles = 0
    stuck: bool = False

    in_service = State(initial=True)
    suspect = State()
    excluded = State(final=True)

    cycle = (
        in_service.to(suspect, cond="faulty")
        | suspect.to(in_service, unless="faulty")
        | suspect.to(excluded, cond="persistent", unless="deferred")
    )

    def fault_in(self, condition: Guasto, moving: bool) -> Guasto:
        """A steady signal is a fault if it is seen in motion, and then stays one (V3A8.11)."""
        steady = condition is Guasto.INCOLLAGGIO
        self.stuck = steady and (moving or self.stuck)
        return Guasto.OK if steady and not self.stuck else condition

    def diagnose(self, now: Report) -> None:
        self.faulty_for = self.faulty_for + 1 if now.faulty else 0
        self.take_transition(now)

    def faulty(self, now: Report) -> bool:
        """The channel shows a fault (V3A8.18)."""
        return now.faulty

    def persistent(self) -> bool:
        """The fault has outlasted the filter for transients (V3A8.14, V3A8.20)."""
        return self.faulty_for > self.config.t_filtro_anomalie

    def deferred(self, now: Report) -> bool:
        """Both channels are silent, and Tmin_odo_fail has yet to pass (V3A8.10, V3A8.11)."""
        return now.deferred


def waits_for_odo_fail(condition: Guasto, wiring: Interfaccia) -> bool:
    """A 2-wire sensor has no data cable of its own, so V3A8.8 applies to it, not V3A8.10."""
    if condition is Guasto.DISTACCO_DATI:
        return wiring is Interfaccia.TRE_FILI
    return condition is Guasto.INCOLLAGGIO


class Sensor(Component):
    """One GIT, diagnosed apart from the other (V3A8.15)."""

    config: Config
    a: Channel
    b: Channel
    silent_for: Cycles = 0

    def diagnose(self, a: Guasto, b: Guasto, wiring: Interfaccia, moving: bool) -> None:
        fault_a = self.a.fault_in(a, moving)
        fault_b = self.b.fault_in(b, moving)
        silent = fault_a is fault_b and waits_for_odo_fail(fault_a, wiring) and not self.degraded()
        self.silent_for = self.silent_for + 1 if silent else 0
        deferred = silent and self.silent_for <= self.config.tmin_odo_fail
        self.a.diagnose(Report(faulty=fault_a is not Guasto.OK, deferred=deferred))
        self.b.diagnose(Report(faulty=fault_b is not Guasto.OK, deferred=deferred))

    def channels_out(self) -> int:
        """Guasto_Canali: a channel does not count from the first cycle of its fault (UC8.16)."""
        return (0 if self.a.in_service.is_active else 1) + (0 if self.b.in_service.is_active else 1)

    def degraded(self) -> bool:
        return self.a.excluded.is_active or self.b.excluded.is_active

    def lost(self) -> bool:
        """V3A8.17."""
        return self.a.excluded.is_active and self.b.excluded.is_active
