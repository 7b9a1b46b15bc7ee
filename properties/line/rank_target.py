"""The target that announces a change of the line speed for the train's rank."""

from machines.line.parameters import Config
from machines.line.signals import Itinerario, RankSpeeds, Signals, TargetConstraint
from machines.quantities import NON_APPLICABILE, NON_NOTO
from properties.kit import implies, invariant
from properties.line.history import Power, RankTarget, Reset
from properties.line.routes import (
    WORST_SLOPE,
    NextSignal,
    for_this_route,
    gives_gradient,
    opposite,
    route_news,
)
from properties.line.terms import has_margins, of_rank, rank_packet, supervised, waived


def sent_in_full(now: Signals) -> bool:
    """This cycle's packet has a distance, and a speed for the train's rank."""
    speed = of_rank(now.v_rango_variazione, now.rango)
    return speed != NON_NOTO and now.rank_target.distance != NON_NOTO


def left_alone(before: Signals, now: Signals, config: Config) -> bool:
    """A target was supervised, and no packet, reset or test run touches it."""
    touched = rank_packet(now) or now.reset_piano_linea or waived(now, config)
    return supervised(before.obiettivo_rango) and not touched


@invariant("V3A5.36")
def there_is_no_rank_target_at_power_on(now: Signals, past_power: Power) -> bool:
    """The unit starts without a target speed, so a distance alone makes no rank target."""
    no_speed = of_rank(now.v_rango_variazione, now.rango) == NON_NOTO
    return implies(not past_power.on and no_speed, not supervised(now.obiettivo_rango))


@invariant("UC5.6", "UC5.30", "UC5.31", "UC5.33", "UC5.36")
def a_packet_for_this_route_sets_the_rank_target(
    now: Signals, config: Config, signal: NextSignal
) -> bool:
    """Outside a test run, such a packet's distance and its speed for RANGO apply at once."""
    return implies(
        sent_in_full(now)
        and for_this_route(now.rank_target, now, signal)
        and not waived(now, config),
        now.obiettivo_rango.nominal == of_rank(now.v_rango_variazione, now.rango)
        and now.obiettivo_rango.distanza == now.rank_target.distance,
    )


@invariant("UC5.30", "UC5.31", "UC5.36")
def a_packet_for_another_route_removes_the_rank_target(now: Signals, signal: NextSignal) -> bool:
    """A packet that fails the route test leaves no rank target, not even an earlier one."""
    packet = now.rank_target
    elsewhere = packet.distance != NON_NOTO and not for_this_route(packet, now, signal)
    return implies(elsewhere or opposite(packet.route, now), not supervised(now.obiettivo_rango))


@invariant("V3A5.11")
def an_inconsistent_route_lets_every_rank_target_apply(
    before: Signals, now: Signals, config: Config
) -> bool:
    """While the route is Inconsistente, no qualifier rejects or cancels a rank target."""
    offered = (sent_in_full(now) and not waived(now, config)) or left_alone(before, now, config)
    return implies(
        now.qitinerario is Itinerario.INCONSISTENTE and offered, supervised(now.obiettivo_rango)
    )


@invariant("UC5.30", "UC5.31", "UC5.34", "UC5.37")
def route_news_cancels_exactly_a_rank_target_off_the_route(
    before: Signals, now: Signals, config: Config, signal: NextSignal, past_target: RankTarget
) -> bool:
    """A new route or D_OBIETTIVO ends the rank target if, and only if, the train will miss it."""
    return implies(
        left_alone(before, now, config) and route_news(before, now),
        supervised(now.obiettivo_rango) != past_target.spot.off_route(now, config, signal),
    )


@invariant("UC5.33", "UC5.37", "UC5.39")
def an_undisturbed_rank_target_only_comes_nearer(
    before: Signals, now: Signals, config: Config
) -> bool:
    """Without news, speed and gradient stay, and the distance counts down to 0 and stays there."""
    old, new = before.obiettivo_rango, now.obiettivo_rango
    news = route_news(before, now) or now.rigenera_piano_linea
    return implies(
        left_alone(before, now, config) and not news,
        new.nominal == old.nominal
        and new.pendenza == old.pendenza
        and new.distanza == max(old.distanza - (now.s - before.s), 0),
    )


@invariant("UC5.35", "V3A5.17")
def the_rank_target_takes_the_gradient_of_its_packet(now: Signals) -> bool:
    """The gradient is the packet's; if it gives none, -35 ‰ unless its distance is 0."""
    packet, gradient = now.rank_target, now.obiettivo_rango.pendenza
    taken = rank_packet(now) and supervised(now.obiettivo_rango)
    missing = taken and not gives_gradient(packet)
    return (
        implies(taken and gives_gradient(packet), gradient == packet.gradient)
        and implies(missing and packet.distance != 0, gradient == WORST_SLOPE)
        and implies(missing and packet.distance == 0, gradient == NON_APPLICABILE)
    )


@invariant("V3A5.7")
def a_reset_drops_the_rank_target(now: Signals) -> bool:
    """At Reset_Piano_Linea, only a full packet of that same cycle can leave a rank target."""
    return implies(
        now.reset_piano_linea and not sent_in_full(now), not supervised(now.obiettivo_rango)
    )


@invariant("V3A5.7")
def nothing_of_the_rank_target_comes_back_after_a_reset(
    now: Signals, reset: Reset, target: RankTarget
) -> bool:
    """At any time after a reset, a rank target has a speed and a place that were sent since."""
    shown = now.obiettivo_rango
    sent_since = shown.nominal == target.limit.speed and shown.distanza == target.spot.ahead(now)
    return implies(reset.has_come and supervised(shown), target.complete() and sent_since)


@invariant("UC5.6", "V3A5.39")
def regeneration_gives_the_target_the_speed_of_the_new_rank(
    now: Signals, past_target: RankTarget
) -> bool:
    """Rigenera_Piano_Linea picks the stored speed of the present RANGO, if that is known."""
    stored = of_rank(past_target.limit.speeds, now.rango)
    regenerated = now.rigenera_piano_linea and now.v_rango_variazione == RankSpeeds()
    return implies(
        regenerated and supervised(now.obiettivo_rango),
        now.obiettivo_rango.nominal == (past_target.limit.speed if stored == NON_NOTO else stored),
    )


@invariant(
    "V3A5.23", "V3A5.27", "V3A5.36", "UC5.30", "UC5.31", "UC5.34", "UC5.36", "UC5.37", "UC5.39"
)
def a_rank_target_is_supervised_except_on_a_test_run(
    now: Signals, config: Config, target: RankTarget
) -> bool:
    """A rank target is supervised exactly while its speed and place are known and not waived."""
    return supervised(now.obiettivo_rango) == (target.complete() and not waived(now, config))


@invariant("UC5.6", "UC5.33", "V3A5.17", "UC5.35", "UC5.36", "UC5.37", "UC5.39")
def the_rank_target_is_the_one_last_announced(now: Signals, target: RankTarget) -> bool:
    """Speed, distance and gradient are the last known ones, and the distance counts from the PI."""
    shown = now.obiettivo_rango
    return implies(
        supervised(shown),
        shown.nominal == target.limit.speed
        and shown.distanza == target.spot.ahead(now)
        and shown.pendenza == target.spot.gradient,
    )


@invariant("UC5.33", "UC5.39")
def the_stored_rank_distance_counts_from_the_last_pi(now: Signals, past: RankTarget) -> bool:
    """After a packet whose D_RANGO is Non Noto, the target is the whole stored DRango away."""
    unknown = rank_packet(now) and now.rank_target.distance == NON_NOTO
    shown = now.obiettivo_rango
    return implies(unknown and supervised(shown), shown.distanza == past.spot.distance)


@invariant("UC5.8", "UC5.39")
def the_rank_target_carries_both_margins(now: Signals, config: Config) -> bool:
    """Alert and emergency speeds add m_op1 and m_op2; without a target, every output is free."""
    shown = now.obiettivo_rango
    return has_margins(shown, config) and implies(
        not supervised(shown), shown == TargetConstraint()
    )
