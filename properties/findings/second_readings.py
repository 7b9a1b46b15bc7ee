"""What goes wrong if the text is read the other way: one finding for each switch."""

from machines import line, onboard, train_trip
from machines.line.signals import Itinerario, Placement, RankSpeeds
from machines.quantities import METRE, NESSUN_VINCOLO
from machines.train_trip import Stato
from machines.vocabulary import Modo
from properties.kit import Gap, Origin, finding, implies
from properties.onboard import Creep


def trip_starts(before: train_trip.Signals, now: train_trip.Signals) -> bool:
    return before.stato_tt is Stato.INIZIALE and now.stato_tt is Stato.FRENATURA


def trip_ends(before: train_trip.Signals, now: train_trip.Signals) -> bool:
    return before.stato_tt is not Stato.INIZIALE and now.stato_tt is Stato.INIZIALE


def _under(switch: str, value: str, title: str, account: str, rewording: str) -> Gap:
    setting = f'{switch} = "{value}"'
    return Gap(title, Origin.READING, f"With {setting}: {account}", rewording, setting, True)


@finding(
    "UC14.10",
    "UC14.13",
    gap=_under(
        "trip_triggers",
        "figure",
        "The figure trips where the text does not",
        "the train trips in modes and under codes that no requirement lists. Both the figure and "
        "the text are binding, so two conforming units can differ.",
        "Give the figure's first trigger the same modes and codes as the text.",
    ),
)
def the_figure_trips_as_the_text_does(before: train_trip.Signals, now: train_trip.Signals) -> bool:
    """In CMTe+RSC and Gestione Errori, no trip starts while the code stays the same."""
    unlisted = now.modo_operativo in (Modo.CMTE_RSC, Modo.GESTIONE_ERRORI)
    return implies(unlisted and now.codice_rsc is before.codice_rsc, not trip_starts(before, now))


@finding(
    "UC14.10",
    "UC14.12",
    gap=_under(
        "trip_inhibition",
        "both",
        "The figure ignores a single inhibition",
        "a train that Supero Rosso has allowed past, by one flag, trips all the same.",
        "Write the inhibition as one condition, and use it in both the figure and the text.",
    ),
)
def the_figure_inhibits_as_the_text_does(
    before: train_trip.Signals, now: train_trip.Signals
) -> bool:
    """Either flag of Supero Rosso inhibits a trip."""
    return implies(now.inib_tt_rsc or now.inib_tt_cmt, not trip_starts(before, now))


@finding(
    "V3A14.16",
    "UC14.18",
    gap=_under(
        "riarmo_exit",
        "ric_only",
        "A press alone can end a trip",
        "the trip ends, and traction comes back, before the emergency brake has been recovered.",
        "Name the end of the recovery in V3A14.16, as the figure does.",
    ),
)
def a_press_alone_does_not_end_a_trip(before: train_trip.Signals, now: train_trip.Signals) -> bool:
    """A trip ends only after the recovery."""
    return implies(trip_ends(before, now), not before.proc_rec_emerg)


@finding(
    "UC14.0",
    gap=_under(
        "inactive_mode",
        "reset",
        "A change of mode can end a trip on the move",
        "selecting a mode in which the function is off drops the trip, with no standstill and no "
        "acknowledgement.",
        "Say that deactivation stops new trips, and that a running one goes on to its end.",
    ),
)
def a_change_of_mode_does_not_end_a_trip(
    before: train_trip.Signals, now: train_trip.Signals
) -> bool:
    """No trip ends without TF."""
    return implies(trip_ends(before, now), now.tf)


@finding(
    "UC5.37",
    "UC5.44",
    gap=_under(
        "target_distance",
        "as_received",
        "A stale distance cancels a target before the points",
        "the distance as it was received is compared with one that has counted down. A target "
        "that lies before the points is taken to lie beyond them, and is dropped.",
        "Say that DRango and DGdf count down as DObiettivo does.",
    ),
)
def a_target_before_the_points_survives(before: line.Signals, now: line.Signals) -> bool:
    """A new D_OBIETTIVO that lies beyond a rank target does not cancel that target."""
    left = before.obiettivo_rango.distanza
    same_way = now.qitinerario is before.qitinerario is Itinerario.CT_AVV_DV
    no_packet = now.rank_target == Placement() and now.v_rango_variazione == RankSpeeds()
    quiet = same_way and no_packet and now.modo_operativo is Modo.CMT and not now.reset_piano_linea
    return implies(
        quiet and 100 * METRE <= left < now.d_obiettivo,
        now.obiettivo_rango.nominal != NESSUN_VINCOLO,
    )


@finding(
    "SyRS-XX6",
    "UC14.15",
    gap=_under(
        "brake_recovery",
        "global",
        "A rearm can release a Train Trip's brake",
        "a train trips while it brakes for a missed PI. The next signal rearms the appointment, "
        "and that recovery frees the brake of a tripped train on the move.",
        "Say that the recovery of XX6 withdraws only the demand that XX4 made.",
    ),
)
def a_rearm_leaves_a_tripped_train_braked(now: onboard.Signals, config: onboard.Config) -> bool:
    """A tripped train in motion has its brake on."""
    moving = now.odometry.v >= config.param_tf_v
    return implies(now.train_trip.stato_tt is Stato.FRENATURA and moving, now.freno_emergenza)


@finding(
    "UC8.30",
    "V3A8.3",
    gap=_under(
        "errodo_at_rest",
        "added",
        "errodo can switch the Roll-Away watch off",
        "v is never 0, so the count of V3A8.3 never starts, and a train creeps from rest unbraked.",
        "Add errodo only to a speed above zero, or start the count from the estimate.",
    ),
)
def errodo_leaves_the_watch_on(now: onboard.Signals, config: onboard.Config, creep: Creep) -> bool:
    """Creeping from rest ends in braking."""
    return implies(creep.from_rest and creep.distance >= config.param_tf_s, now.freno_emergenza)
