"""Gaps in the document on line supervision."""

from machines.kit import record
from machines.line import Signals
from machines.line.signals import Itinerario, Placement, RankSpeeds, Validita
from machines.quantities import KMH, METRE, NESSUN_VINCOLO
from machines.vocabulary import Modo
from properties.kit import Gap, History, Origin, finding, implies


def undisturbed(before: Signals, now: Signals) -> bool:
    return not now.reset_piano_linea and now.modo_operativo is Modo.CMT and now.s == before.s


@finding(
    "UC5.36",
    "UC5.43",
    gap=Gap(
        "A packet for the other route erases this route's target",
        Origin.TEXT,
        "Algoritmi 2-1 and 2-3 clear the stored target when a packet does not apply. A restriction "
        "that lies ahead on the route that is set is thereby lost.",
        "Ignore a packet that does not apply, and keep the stored target.",
    ),
)
def a_packet_for_the_other_route_changes_nothing(before: Signals, now: Signals) -> bool:
    """On route CT, a rank packet for route DV leaves a pending target in force."""
    straight_on = before.qitinerario is Itinerario.CT and now.qitinerario is Itinerario.CT
    pending = (
        before.obiettivo_rango.distanza >= 100 * METRE
        and before.obiettivo_rango.nominal >= 30 * KMH
    )
    return implies(
        straight_on
        and pending
        and undisturbed(before, now)
        and now.rank_target.route is Validita.DV,
        now.obiettivo_rango.nominal != NESSUN_VINCOLO,
    )


@record
class Announced(History):
    """Whether a whole rank target, 100 m or more ahead, is the last word from the track."""

    pending: bool = False

    def after(self, before: Signals, now: Signals) -> "Announced":
        whole = now.rank_target.distance >= 100 * METRE and now.v_rango_variazione.a >= 30 * KMH
        silent = now.rank_target == Placement() and now.v_rango_variazione == RankSpeeds()
        supervised = whole and now.obiettivo_rango.nominal != NESSUN_VINCOLO
        return Announced(undisturbed(before, now) and (supervised or (self.pending and silent)))


@finding(
    "V3A5.11",
    "UC5.37",
    gap=Gap(
        "An inconsistent route cannot bring a cancelled target back",
        Origin.TEXT,
        "V3A5.11 turns every control on when the route becomes inconsistent, whichever route it "
        "was meant for. But cancelling a target has already erased its speed and distance.",
        "Keep a target for another route in store, unsupervised, until it is passed.",
    ),
)
def an_inconsistent_route_activates_every_target(now: Signals, announced: Announced) -> bool:
    """Under an inconsistent route, the rank target last announced is supervised."""
    return implies(
        announced.pending and now.qitinerario is Itinerario.INCONSISTENTE,
        now.obiettivo_rango.nominal != NESSUN_VINCOLO,
    )


@finding(
    "UC5.39",
    "UC5.58",
    gap=Gap(
        "A target that is reached never becomes a ceiling",
        Origin.MISSING_BLOCK,
        "Nothing ends a target, or hands its speed on to the ceiling. Past the point, the lower "
        "limit lives only in the old target, and the announcement of the next change replaces "
        "it. A PI at the point, or Controllo Marcia Treni, may set the ceiling.",
        "Copy a target's speed to the ceiling when its distance runs out.",
    ),
)
def a_limit_that_was_reached_stays_in_force(before: Signals, now: Signals) -> bool:
    """With no new ceiling, the speed of a rank target that has been reached is still supervised."""
    reached, limit = before.obiettivo_rango.distanza == 0, before.obiettivo_rango.nominal
    announced = now.rank_target.distance >= 100 * METRE and now.obiettivo_rango.nominal > limit
    same_ceiling = now.v_rango_attuale == RankSpeeds() and before.tetto_rango.nominal > limit
    return implies(
        reached and limit >= 30 * KMH and announced and same_ceiling and undisturbed(before, now),
        now.tetto_rango.nominal <= limit,
    )
