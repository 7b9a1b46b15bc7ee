"""The emergency brake: each source holds a demand of its own, and any demand applies the brake.

All of this is ours. It stands in for Procedure and Controllo Modalità Operative, which we lack.
"""

from enum import Enum

from statemachine import State

from machines.kit import Chart, Component, record, switch


class BrakeRecovery(Enum):
    OWN_DEMAND = "own_demand"
    GLOBAL = "global"


@record
class BrakeConfig:
    brake_recovery: BrakeRecovery = switch(
        "brake_recovery",
        "An appointment's recovery withdraws its own demand, or a Train Trip's as well",
        BrakeRecovery.OWN_DEMAND,
    )


@record
class Request:
    apply: bool
    withdraw: bool


@record
class Causes:
    """What the brake is told in one cycle."""

    trip_brakes: bool
    trip_recovers: bool
    pi_overdue: bool
    pi_recovery: bool
    pi_recovery_is_automatic: bool
    vital_error: bool
    fatal_error: bool
    recovery_ended: bool
    standstill: bool


class Demand(Chart):
    """One source's demand for the brake (ours)."""

    released = State(initial=True)
    held = State()

    cycle = (
        released.to(held, cond="applied")
        | held.to(released, cond="withdrawn")
    )  # fmt: skip

    def applied(self, now: Request) -> bool:
        return now.apply

    def withdrawn(self, now: Request) -> bool:
        return now.withdraw and not now.apply


class AppointmentDemand(Chart):
    """Held until an automatic rearm, or until the end of the recovery that it asked for (ours)."""

    released = State(initial=True)
    held = State()
    recovering = State()

    cycle = (
        released.to(held, cond="overdue")
        | held.to(released, cond="automatic")
        | held.to(recovering, cond="recovery", unless="automatic")
        | recovering.to(held, cond="overdue")
        | recovering.to(released, cond="recovery_ended", unless="overdue")
    )

    def overdue(self, now: Causes) -> bool:
        """SyRS-XX4."""
        return now.pi_overdue

    def recovery(self, now: Causes) -> bool:
        """SyRS-XX5, SyRS-XX6."""
        return now.pi_recovery

    def automatic(self, now: Causes) -> bool:
        """SyRS-XX6."""
        return now.pi_recovery_is_automatic

    def recovery_ended(self, now: Causes) -> bool:
        return now.recovery_ended


class Brake(Component):
    config: BrakeConfig
    trip: Demand
    appointment: AppointmentDemand
    error: Demand
    trip_was_braking: bool = False

    def applied(self, now: Causes) -> bool:
        had_demand = not self.appointment.released.is_active
        self.appointment.take_transition(now)
        trips = now.trip_brakes
        trip_over = now.recovery_ended and not now.trip_recovers
        if self.config.brake_recovery is BrakeRecovery.GLOBAL:
            trips = trips and not self.trip_was_braking
            rearmed = had_demand and self.appointment.released.is_active
            trip_over = rearmed or (trip_over and not now.trip_brakes)
        self.trip.take_transition(Request(trips, trip_over))
        self.trip_was_braking = now.trip_brakes
        self.error.take_transition(Request(now.vital_error, now.recovery_ended and now.standstill))
        return (
            self.trip.held.is_active
            or not self.appointment.released.is_active
            or self.error.held.is_active
            or now.fatal_error
        )
