"""Ties the brake's demands and the roll-away count to what the unit's properties remember."""

from machines.onboard import Config, Onboard, Signals
from machines.train_trip import RiarmoExit
from properties.kit import implies, lemma
from properties.onboard import Creep
from properties.supervision import Demands


@lemma
def the_estimate_is_never_negative(machine: Onboard) -> bool:
    return machine.odometry.estimator.speed >= 0 and machine.odometry.travelled >= 0


@lemma
def a_press_follows_the_recovery(config: Config, machine: Onboard) -> bool:
    trip = machine.supervision.train_trip
    waits = config.riarmo_exit is RiarmoExit.AFTER_RECOVERY
    return implies(trip.recovered or trip.held != 0, trip.riarmo.is_active) and implies(
        waits and trip.held != 0, trip.recovered
    )


@lemma
def the_trips_demand_matches(machine: Onboard, demands: Demands) -> bool:
    return machine.supervision.brake.trip.held.is_active == demands.trip


@lemma
def only_a_trip_makes_its_demand(machine: Onboard, demands: Demands) -> bool:
    """This half of the match holds under brake_recovery = "global" too."""
    return implies(machine.supervision.brake.trip.held.is_active, demands.trip)


@lemma
def the_other_demands_match(now: Signals, machine: Onboard, demands: Demands) -> bool:
    brake = machine.supervision.brake
    return (
        brake.error.held.is_active == demands.error
        and brake.appointment.held.is_active == now.appointment.pi_non_trovato_ssc
        and brake.appointment.recovering.is_active == demands.recovery_asked
        and demands.appointment != brake.appointment.released.is_active
    )


@lemma
def the_origin_matches_the_count(now: Signals, machine: Onboard, creep: Creep) -> bool:
    count = 0 if now.roll_away.errore_roll_away else creep.distance
    watch = machine.supervision.roll_away
    return watch.armed.is_active == creep.from_rest and implies(
        creep.from_rest, now.odometry.s - watch.origin == count
    )
