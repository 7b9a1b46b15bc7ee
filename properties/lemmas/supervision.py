"""Ties the brake's demands and the roll-away count to what the unit's properties remember."""

from machines.supervision import Config, Signals, Supervision
from machines.train_trip import RiarmoExit
from properties.kit import implies, lemma
from properties.supervision import Demands


@lemma
def a_press_follows_the_recovery(config: Config, machine: Supervision) -> bool:
    trip = machine.train_trip
    waits = config.riarmo_exit is RiarmoExit.AFTER_RECOVERY
    return implies(trip.recovered or trip.held != 0, trip.riarmo.is_active) and implies(
        waits and trip.held != 0, trip.recovered
    )


@lemma
def the_trips_demand_matches(machine: Supervision, demands: Demands) -> bool:
    return machine.brake.trip.held.is_active == demands.trip


@lemma
def only_a_trip_makes_its_demand(machine: Supervision, demands: Demands) -> bool:
    """This half of the match holds under brake_recovery = "global" too."""
    return implies(machine.brake.trip.held.is_active, demands.trip)


@lemma
def the_other_demands_match(now: Signals, machine: Supervision, demands: Demands) -> bool:
    brake = machine.brake
    return (
        brake.error.held.is_active == demands.error
        and brake.appointment.held.is_active == now.appointment.pi_non_trovato_ssc
        and brake.appointment.recovering.is_active == demands.recovery_asked
        and demands.appointment != brake.appointment.released.is_active
    )
