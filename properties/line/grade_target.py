"""The target that announces a change of the line's braking grade."""

from machines.line.parameters import Config
from machines.line.signals import Itinerario, Signals, TargetConstraint
from machines.quantities import NESSUN_VINCOLO, NON_APPLICABILE, NON_NOTO
from machines.vocabulary import Grado
from properties.kit import implies, invariant
from properties.line.history import GradeTarget, Reset
from properties.line.routes import (
    WORST_SLOPE,
    NextSignal,
    for_this_route,
    gives_gradient,
    opposite,
    route_or_rsc_news,
)
from properties.line.terms import grade_packet, has_margins, left_to_rsc, pgos_speed, supervised


def sent_in_full(now: Signals) -> bool:
    """This cycle's packet has a grade and a distance."""
    return now.g_gdf_variazione is not Grado.NON_NOTO and now.grade_target.distance != NON_NOTO


def left_alone(before: Signals, now: Signals) -> bool:
    """A target was supervised, and no packet, reset, RSC mode or new PPF touches it."""
    touched = grade_packet(now) or now.reset_piano_linea or left_to_rsc(now)
    return supervised(before.obiettivo_gdf) and now.ppf == before.ppf and not touched


@invariant("UC5.30", "UC5.31", "UC5.40", "UC5.43")
def a_packet_for_this_route_sets_the_grade_target(
    now: Signals, config: Config, signal: NextSignal
) -> bool:
    """Such a packet's distance and PGOS speed apply at once; with no PGOS limit, no target does."""
    speed = pgos_speed(now.g_gdf_variazione, now, config)
    distance = NESSUN_VINCOLO if speed == NESSUN_VINCOLO else now.grade_target.distance
    return implies(
        sent_in_full(now)
        and for_this_route(now.grade_target, now, signal)
        and not left_to_rsc(now),
        now.obiettivo_gdf.nominal == speed and now.obiettivo_gdf.distanza == distance,
    )


@invariant("UC5.30", "UC5.31", "UC5.43")
def a_packet_for_another_route_removes_the_grade_target(now: Signals, signal: NextSignal) -> bool:
    """A packet that fails the route test leaves no grade target, not even an earlier one."""
    packet = now.grade_target
    elsewhere = packet.distance != NON_NOTO and not for_this_route(packet, now, signal)
    return implies(elsewhere or opposite(packet.route, now), not supervised(now.obiettivo_gdf))


@invariant("V3A5.11")
def an_inconsistent_route_lets_every_grade_target_apply(
    before: Signals, now: Signals, config: Config
) -> bool:
    """While the route is Inconsistente, no qualifier rejects or cancels a grade target."""
    in_doubt = now.qitinerario is Itinerario.INCONSISTENTE
    return implies(
        in_doubt and sent_in_full(now) and not left_to_rsc(now),
        now.obiettivo_gdf.nominal == pgos_speed(now.g_gdf_variazione, now, config),
    ) and implies(in_doubt and left_alone(before, now), supervised(now.obiettivo_gdf))


@invariant("UC5.30", "UC5.31", "UC5.41", "UC5.44")
def route_news_cancels_exactly_a_grade_target_off_the_route(
    before: Signals, now: Signals, config: Config, signal: NextSignal, past_target: GradeTarget
) -> bool:
    """A new route, D_OBIETTIVO or Dati_RSC ends the target if, and only if, it will be missed."""
    return implies(
        left_alone(before, now) and route_or_rsc_news(before, now),
        supervised(now.obiettivo_gdf) != past_target.spot.off_route(now, config, signal),
    )


@invariant("UC5.40", "UC5.44", "UC5.46")
def an_undisturbed_grade_target_only_comes_nearer(before: Signals, now: Signals) -> bool:
    """Without news, speed and gradient stay, and the distance counts down to 0 and stays there."""
    old, new = before.obiettivo_gdf, now.obiettivo_gdf
    return implies(
        left_alone(before, now) and not route_or_rsc_news(before, now),
        new.nominal == old.nominal
        and new.pendenza == old.pendenza
        and new.distanza == max(old.distanza - (now.s - before.s), 0),
    )


@invariant("UC5.42", "V3A5.19")
def the_grade_target_takes_the_gradient_of_its_packet(now: Signals) -> bool:
    """The gradient is the packet's; if it gives none, -35 ‰ unless its distance is 0."""
    packet, gradient = now.grade_target, now.obiettivo_gdf.pendenza
    taken = grade_packet(now) and supervised(now.obiettivo_gdf)
    missing = taken and not gives_gradient(packet)
    return (
        implies(taken and gives_gradient(packet), gradient == packet.gradient)
        and implies(missing and packet.distance != 0, gradient == WORST_SLOPE)
        and implies(missing and packet.distance == 0, gradient == NON_APPLICABILE)
    )


@invariant("V3A5.7")
def a_reset_drops_the_grade_target(now: Signals) -> bool:
    """At Reset_Piano_Linea, only a full packet of that same cycle can leave a grade target."""
    return implies(
        now.reset_piano_linea and not sent_in_full(now), not supervised(now.obiettivo_gdf)
    )


@invariant("V3A5.7")
def nothing_of_the_grade_target_comes_back_after_a_reset(
    now: Signals, config: Config, reset: Reset, target: GradeTarget
) -> bool:
    """At any time after a reset, a grade target has a grade and a place that were sent since."""
    shown = now.obiettivo_gdf
    speed = pgos_speed(target.grade, now, config)
    sent_since = shown.nominal == speed and shown.distanza == target.spot.ahead(now)
    return implies(reset.has_come and supervised(shown), target.spot.known() and sent_since)


@invariant("UC5.30", "UC5.31", "UC5.41", "UC5.43", "UC5.44", "UC5.45")
def a_grade_target_is_supervised_except_in_the_rsc_modes(
    now: Signals, config: Config, target: GradeTarget
) -> bool:
    """A grade target with a limit and a place is supervised in all modes but RSC and CMT+RSC."""
    return supervised(now.obiettivo_gdf) == (target.complete(now, config) and not left_to_rsc(now))


@invariant("UC5.40", "V3A5.19", "UC5.42", "UC5.44", "UC5.45", "UC5.46")
def the_grade_target_lies_where_it_was_last_announced(now: Signals, target: GradeTarget) -> bool:
    """Position and gradient are the last ones sent, also after a stretch in an RSC mode."""
    shown = now.obiettivo_gdf
    return implies(
        supervised(shown),
        shown.distanza == target.spot.ahead(now) and shown.pendenza == target.spot.gradient,
    )


@invariant("UC5.40", "UC5.45", "UC5.46")
def the_stored_grade_distance_counts_from_the_last_pi(now: Signals, past: GradeTarget) -> bool:
    """After a packet whose D_GDF is Non Noto, the target is the whole stored DGdf away."""
    unknown = grade_packet(now) and now.grade_target.distance == NON_NOTO
    shown = now.obiettivo_gdf
    return implies(unknown and supervised(shown), shown.distanza == past.spot.distance)


@invariant("UC5.43", "UC5.45", "V3A5.39")
def the_grade_target_speed_follows_the_train_data(
    now: Signals, config: Config, target: GradeTarget
) -> bool:
    """The target speed is always the PGOS limit for the announced grade and the present PPF."""
    shown = now.obiettivo_gdf
    return implies(supervised(shown), shown.nominal == pgos_speed(target.grade, now, config))


@invariant("UC5.8", "UC5.45")
def the_grade_target_carries_both_margins(now: Signals, config: Config) -> bool:
    """Alert and emergency speeds add m_op1 and m_op2; without a target, every output is free."""
    shown = now.obiettivo_gdf
    return has_margins(shown, config) and implies(
        not supervised(shown), shown == TargetConstraint()
    )
