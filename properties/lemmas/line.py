"""Ties the block's countdowns and stored values to the positions that the properties remember."""

from machines.line import Line, Signals
from machines.line.rank import RankSpeed
from machines.line.target import Target
from machines.quantities import ATTESA_DATO, NON_NOTO
from properties.kit import lemma
from properties.line.history import Ceilings, GradeTarget, Power, RankLimit, RankTarget
from properties.line.reduction import Reduction, on_the_dial
from properties.line.routes import NextSignal, Spot


def same_place(target: Target, spot: Spot, now: Signals) -> bool:
    if target.as_received != spot.distance or spot.known() != (spot.distance != ATTESA_DATO):
        return False
    if not spot.known():
        return target.remaining == ATTESA_DATO
    return (
        target.remaining == spot.ahead(now)
        and target.route is spot.route
        and target.gradient == spot.gradient
    )


def same_speeds(rank: RankSpeed, limit: RankLimit) -> bool:
    return rank.speed == limit.speed and rank.all_ranks == limit.speeds


@lemma
def the_block_remembers_the_cycle_before(now: Signals, machine: Line, power: Power) -> bool:
    situation = machine.last_situation
    return (
        machine.started == power.on
        and machine.last_s == now.s
        and machine.last_route is now.qitinerario
        and machine.last_dati_rsc == now.dati_rsc
        and machine.last_code is now.codice_rsc
        and situation.modo_operativo is now.modo_operativo
        and situation.tipo_freno == now.tipo_freno
        and situation.tipo_treno == now.tipo_treno
        and situation.length == now.length
        and situation.ppf == now.ppf
        and machine.last_data.rango is now.rango
        and machine.last_data.pdc == now.pdc
        and machine.last_data.lfrencalc == now.lfrencalc
    )


@lemma
def dobiettivo_is_the_way_to_the_signal(now: Signals, machine: Line, signal: NextSignal) -> bool:
    left = ATTESA_DATO if signal.position == NON_NOTO else max(signal.position - now.s, 0)
    return machine.d_obiettivo == left


@lemma
def the_stored_rank_target_matches(now: Signals, machine: Line, target: RankTarget) -> bool:
    stored = machine.rank_target
    return same_speeds(stored.rank, target.limit) and same_place(stored.target, target.spot, now)


@lemma
def the_stored_grade_target_matches(now: Signals, machine: Line, target: GradeTarget) -> bool:
    stored = machine.grade_target
    return (
        stored.grade is target.grade
        and same_place(stored.target, target.spot, now)
        and (not target.spot.known() or stored.announced == target.spot.reached(now))
    )


@lemma
def the_stored_ceilings_match(now: Signals, machine: Line, ceilings: Ceilings) -> bool:
    return same_speeds(machine.rank_ceiling, ceilings.limit) and machine.grade is ceilings.grade


@lemma
def the_stored_reduction_matches(now: Signals, machine: Line, reduction: Reduction) -> bool:
    stored = machine.reduction
    return (
        stored.speed == reduction.speed
        and stored.speed != NON_NOTO
        and on_the_dial(stored.start) == reduction.start
        and on_the_dial(stored.end) == reduction.end
    )
