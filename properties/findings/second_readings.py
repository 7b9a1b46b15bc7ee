"""What goes wrong under the second value of a switch. For two of them, that value is the text."""

from dataclasses import replace

from machines import line, onboard, train_trip
from machines.line.signals import Itinerario, Placement, RankSpeeds
from machines.quantities import METRE, NESSUN_VINCOLO
from machines.train_trip import Stato
from machines.vocabulary import Modo
from properties.kit import Effect, Gap, Origin, finding, implies
from properties.onboard import Creep


def trip_ends(before: train_trip.Signals, now: train_trip.Signals) -> bool:
    return before.stato_tt is not Stato.INIZIALE and now.stato_tt is Stato.INIZIALE


def _under(setting: str, gap: Gap) -> Gap:
    account = f"With {setting}: {gap.account}"
    return replace(gap, account=account, config=setting, second_reading=True)


@finding(
    "V3A14.16",
    "UC14.18",
    gap=_under(
        'riarmo_exit = "ric_only"',
        Gap(
            "A press alone can end a trip",
            Origin.READING,
            "the trip ends, and traction comes back, before the emergency brake is recovered.",
            "Name the end of the recovery in V3A14.16, as the figure does.",
            effect=Effect.WORDING,
        ),
    ),
)
def a_press_alone_does_not_end_a_trip(before: train_trip.Signals, now: train_trip.Signals) -> bool:
    """A trip ends only after the recovery."""
    return implies(trip_ends(before, now), not before.proc_rec_emerg)


@finding(
    "UC14.0",
    gap=_under(
        'inactive_mode = "reset"',
        Gap(
            "A change of mode can end a trip on the move",
            Origin.READING,
            "selecting a mode in which the function is off drops the trip, with no standstill and "
            "no acknowledgement.",
            "Say that deactivation stops new trips, and that a running one goes on to its end.",
        ),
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
        'target_distance = "as_received"',
        Gap(
            "A stale distance cancels a target before the points",
            Origin.TEXT,
            "the distance as it was received is compared with one that has counted down. A target "
            "that lies before the points is taken to lie beyond them, and is dropped.",
            "Say that DRango and DGdf count down as DObiettivo does.",
        ),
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
    "UC8.30",
    "V3A8.3",
    gap=_under(
        'errodo_at_rest = "added"',
        Gap(
            "errodo can switch the Roll-Away watch off",
            Origin.TEXT,
            "v is never 0, so the count of V3A8.3 never starts, and a train creeps from rest "
            "unbraked.",
            "Add errodo only to a speed above zero, or start the count from the estimate.",
        ),
    ),
)
def errodo_leaves_the_watch_on(now: onboard.Signals, config: onboard.Config, creep: Creep) -> bool:
    """Creeping from rest ends in braking."""
    return implies(creep.from_rest and creep.distance >= config.param_tf_s, now.freno_emergenza)
