"""Gaps in the document on line supervision."""

from machines.kit import record
from machines.line import Signals
from machines.line.signals import Itinerario, Placement, Rango, RankSpeeds, Validita
from machines.quantities import KMH, METRE, NESSUN_VINCOLO, NON_NOTO
from machines.vocabulary import Grado, Modo
from properties.kit import Effect, Gap, History, Origin, finding, implies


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


@finding(
    "UC5.36",
    "UC5.39",
    "UC5.43",
    "UC5.45",
    gap=Gap(
        "A farther target replaces a nearer and lower one",
        Origin.TEXT,
        "There is one rank target and one grade target, and Algoritmi 2-1 and 2-3 overwrite them "
        "without a look at what they hold. A target of 30 km/h thus replaces a nearer one of "
        "10 km/h that the train has not reached, and this function no longer asks to brake for "
        "that one. The text does not say that Controllo Marcia Treni keeps it, or that the track "
        "never sends such a pair.",
        "Keep each target until it is reached, and supervise all that are kept.",
    ),
)
def a_nearer_and_lower_target_stays_in_force(before: Signals, now: Signals) -> bool:
    """A rank target of 10 km/h is still supervised after one of 30 km/h is sent for further on."""
    old, sent = before.obiettivo_rango, now.rank_target
    pending = old.nominal == 10 * KMH and old.distanza >= 100 * METRE
    higher = now.rango is Rango.A and now.v_rango_variazione.a == 30 * KMH
    farther = sent.route is Validita.QUALUNQUE and sent.distance >= old.distanza + 100 * METRE
    return implies(
        pending and higher and farther and undisturbed(before, now),
        now.obiettivo_rango.nominal == old.nominal or now.tetto_rango.nominal == old.nominal,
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
        refutes=("V3A5.11",),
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


@finding(
    "UC5.48",
    "UC5.62",
    gap=Gap(
        "A braking grade that is reached never becomes a ceiling",
        Origin.MISSING_BLOCK,
        "On arrival the new grade goes to the odometry and to the fixed signals, but the grade "
        "ceiling stays that of the last G_GDF_ATTUALE. The announcement of the next grade then "
        "replaces the only lower limit. A PI at the point may send the grade again.",
        "Ask for the PGOS ceiling of GDFVariazione on arrival.",
    ),
)
def a_grade_that_was_reached_stays_in_force(before: Signals, now: Signals) -> bool:
    """With no new ceiling, the limit of a grade that has been reached is still supervised."""
    reached, limit = before.obiettivo_gdf.distanza == 0, before.obiettivo_gdf.nominal
    announced = now.grade_target.distance >= 100 * METRE and now.obiettivo_gdf.nominal > limit
    same_ceiling = now.g_gdf_attuale is Grado.NON_NOTO and before.tetto_gdf.nominal > limit
    same_train = now.ppf == before.ppf and undisturbed(before, now)
    return implies(
        reached and limit >= 30 * KMH and announced and same_ceiling and same_train,
        now.tetto_gdf.nominal <= limit,
    )


@finding(
    "UC5.33",
    "UC5.39",
    "UC5.40",
    "UC5.45",
    gap=Gap(
        "A distance of Non Noto moves a restriction away",
        Origin.TEXT,
        "Non Noto keeps the stored distance, which has not counted down. Tabelle 2-1 and 2-2 "
        "measure it from the last PI, so the target moves on by all that the train has run since "
        "the PI before, and the train brakes too late.",
        "Keep the coordinates of the earlier PI whenever its distance is kept.",
    ),
)
def an_unknown_distance_leaves_the_target_in_place(before: Signals, now: Signals) -> bool:
    """Without a new D_RANGO, a rank target does not get 100 m further away."""
    old, new = before.obiettivo_rango, now.obiettivo_rango
    pending = old.distanza >= 100 * METRE and new.nominal == old.nominal >= 30 * KMH
    return implies(
        pending and now.rank_target.distance == NON_NOTO, new.distanza < old.distanza + 100 * METRE
    )


@finding(
    "UC5.37",
    "UC5.44",
    gap=Gap(
        "Dati_RSC cancels a grade target, but not a rank target",
        Origin.TEXT,
        "Algoritmi 2-2 and 2-4 have the same condition, with Dati_RSC in it, but only the second "
        "runs when Dati_RSC changes. A rank target beyond the points stays in force for a train "
        "that will turn off before it.",
        "Add Dati_RSC to what starts Algoritmo 2-2 in UC5.37.",
        effect=Effect.NEEDLESS_BRAKING,
    ),
)
def dati_rsc_treats_both_targets_alike(before: Signals, now: Signals) -> bool:
    """Of two targets sent for one place and route, the loss of Dati_RSC cancels both or neither."""
    rank, grade = before.obiettivo_rango, before.obiettivo_gdf
    twins = before.rank_target == before.grade_target and before.rank_target.distance >= 100 * METRE
    pending = twins and rank.nominal >= 30 * KMH and grade.nominal >= 30 * KMH
    no_rank_packet = now.rank_target == Placement() and now.v_rango_variazione == RankSpeeds()
    no_grade_packet = now.grade_target == Placement() and now.g_gdf_variazione is Grado.NON_NOTO
    quiet = no_rank_packet and no_grade_packet and now.ppf == before.ppf
    return implies(
        pending and quiet and undisturbed(before, now) and before.dati_rsc and not now.dati_rsc,
        (now.obiettivo_rango.nominal == NESSUN_VINCOLO)
        == (now.obiettivo_gdf.nominal == NESSUN_VINCOLO),
    )
