"""What only the wired blocks can ensure, from the speed to the brake.

The brake is our stand-in, so these state our reading of how the blocks' requests are served.
"""

from machines.kit import record
from machines.quantities import Distance
from machines.supervision import Config, Signals
from machines.train_trip import Stato
from properties.kit import History, implies, invariant


@record
class Demands(History):
    """Which sources have asked for the brake, and have not been served a recovery yet."""

    trip: bool = False
    appointment: bool = False
    recovery_asked: bool = False
    error: bool = False
    channels: bool = False

    def after(self, now: Signals) -> "Demands":
        trip, chain = now.train_trip, now.appointment
        trip_served = now.fine_rec_emerg and not trip.proc_rec_emerg
        served = chain.riarmo_automatico or (self.recovery_asked and now.fine_rec_emerg)
        appointment = chain.pi_non_trovato_ssc or (self.appointment and not served)
        error = now.roll_away.errore_roll_away or chain.errore_appuntamento_ssc
        recovered = now.fine_rec_emerg and now.roll_away.tf
        return Demands(
            trip=trip.stato_tt is Stato.FRENATURA or (self.trip and not trip_served),
            appointment=appointment,
            recovery_asked=appointment and not chain.pi_non_trovato_ssc,
            error=error or (self.error and not recovered),
            channels=now.errore_canale_odometrico or (self.channels and not recovered),
        )


@invariant("UC14.15", "SyRS-XX6")
def a_rearm_never_releases_a_trips_brake(now: Signals, demands: Demands) -> bool:
    """From FRENATURA to the end of the recovery the brake is on, whatever the appointment does."""
    return implies(demands.trip, now.freno_emergenza) and implies(
        demands.trip and now.appointment.riarmo_automatico, now.freno_emergenza
    )


@invariant("UC14.15", "UC14.17")
def a_trips_demand_ends_with_its_procedures(now: Signals, demands: Demands) -> bool:
    """Train Trip holds the brake only while it asks for the emergency or for the recovery."""
    return implies(demands.trip, now.train_trip.proc_emerg or now.train_trip.proc_rec_emerg)


@invariant("UC14.15", "V3A14.3", "UC8.34")
def a_tripped_train_in_motion_is_braked(now: Signals, config: Config) -> bool:
    """A train that is tripped and runs at Param_TF_v or more has its brake on."""
    tripped = now.train_trip.stato_tt is not Stato.INIZIALE
    return implies(tripped and now.v >= config.param_tf_v, now.freno_emergenza)


@invariant("SyRS-XX4", "SyRS-XX5", "SyRS-XX6")
def a_missed_pi_holds_the_brake_until_its_recovery(now: Signals, demands: Demands) -> bool:
    """The brake is on from a missed PI until an automatic rearm, or the end of the recovery."""
    return implies(demands.appointment, now.freno_emergenza)


@invariant("V3A8.3", "SyRS-0024", "SyRS-XX5")
def a_vital_error_holds_the_brake_until_recovery_at_rest(now: Signals, demands: Demands) -> bool:
    """After a Roll-Away or vital appointment error, only a recovery under TF frees the brake."""
    return implies(demands.error, now.freno_emergenza)


@invariant("UC8.19")
def faulty_channels_hold_the_brake_until_recovery_at_rest(now: Signals, demands: Demands) -> bool:
    """After Errore_Canale_odometrico, only a recovery under TF frees the brake."""
    return implies(demands.channels, now.freno_emergenza)


@invariant("UC14.17", "SyRS-XX6")
def nothing_else_applies_the_brake(now: Signals, demands: Demands) -> bool:
    """The brake is off once every source has been served."""
    asked = demands.trip or demands.appointment or demands.error or demands.channels
    return implies(now.freno_emergenza, asked or now.errore_fatale_odometria)


@invariant("UC8.31", "UC8.34", "V3A8.25", "V3A8.BLE_001")
def standstill_follows_the_published_speed(now: Signals, config: Config) -> bool:
    """In every mode, TF is decided on the speed that the odometry publishes in the same cycle."""
    return now.roll_away.tf == (now.v < config.param_tf_v)


@record
class Crept(History):
    """How far the train has gone below Param_TF_v, since it was at rest or since the last error."""

    from_rest: bool = False
    distance: Distance = 0

    def after(self, before: Signals, now: Signals, config: Config) -> "Crept":
        if now.v >= config.param_tf_v:
            return Crept()
        if not self.from_rest:
            return Crept(from_rest=now.v == 0)
        so_far = 0 if before.roll_away.errore_roll_away else self.distance
        return Crept(from_rest=True, distance=so_far + now.s - before.s)


@invariant("UC8.31")
def roll_away_is_watched_in_every_mode(now: Signals, config: Config, crept: Crept) -> bool:
    """Whatever the mode is or was, the error comes just when the train has crept Param_TF_s."""
    return now.roll_away.errore_roll_away == (
        crept.from_rest and crept.distance >= config.param_tf_s
    )


@invariant("UC14.16", "SyRS-XX5")
def both_blocks_see_the_same_standstill(before: Signals, now: Signals) -> bool:
    """RIARMO, and the end of a braking for a missed PI, follow the TF of this very cycle."""
    return implies(now.train_trip.stato_tt is Stato.RIARMO, now.roll_away.tf) and implies(
        before.appointment.pi_non_trovato_ssc and now.roll_away.tf,
        now.appointment.errore_appuntamento_ssc,
    )


@invariant("V3A8.16", "V3A8.17")
def a_failed_odometry_is_braked_for(now: Signals) -> bool:
    """The brake is on in every cycle that has a fatal odometry error."""
    return implies(now.errore_fatale_odometria, now.freno_emergenza)
