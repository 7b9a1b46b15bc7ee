"""What the block hands to others besides its limits: Tx, a grade reached, and two requests."""

from machines.line.parameters import Config
from machines.line.signals import Signals
from machines.quantities import METRE
from machines.vocabulary import Grado
from properties.kit import implies, invariant
from properties.line.history import Ceilings, GradeTarget, Power, Reset
from properties.line.terms import ceilings_packet, grade_packet, reduction_packet


def runs_onto(target: GradeTarget, before: Signals, now: Signals) -> bool:
    """This cycle's run takes the train to a target that was ahead, and no reset came first."""
    return (
        target.spot.reached(now) and not target.spot.reached(before) and not now.reset_piano_linea
    )


def placed_behind(target: GradeTarget, now: Signals) -> bool:
    """This cycle's packet makes a new target at a place that the train has already reached."""
    return target.renewed and target.spot.reached(now)


def mode_or_train_changes(before: Signals, now: Signals, past_power: Power) -> bool:
    """The first cycle has nothing to differ from."""
    return past_power.on and (
        now.modo_operativo is not before.modo_operativo
        or now.tipo_freno != before.tipo_freno
        or now.tipo_treno != before.tipo_treno
        or now.length != before.length
        or now.ppf != before.ppf
    )


def mode_or_any_train_datum_changes(before: Signals, now: Signals, past_power: Power) -> bool:
    """LFrenCalc is worked out from train data, so it stands for those that we lack."""
    other = (
        now.rango is not before.rango or now.pdc != before.pdc or now.lfrencalc != before.lfrencalc
    )
    return mode_or_train_changes(before, now, past_power) or (past_power.on and other)


def kr_data_change(before: Signals, now: Signals, past_power: Power) -> bool:
    new_code = past_power.on and now.codice_rsc is not before.codice_rsc
    return ceilings_packet(now) or new_code or mode_or_train_changes(before, now, past_power)


def holds_a_grade(target: GradeTarget, ceilings: Ceilings) -> bool:
    return target.grade is not Grado.NON_NOTO or ceilings.grade is not Grado.NON_NOTO


@invariant("UC5.9", "UC5.38", "UC5.39", "UC5.45")
def the_alert_time_grows_with_the_braked_length(now: Signals, config: Config) -> bool:
    """Tx is tPDC_CMT and t, plus k for each 200 m of LFrenCalc, rounded down to 1 ms."""
    share = now.tx - config.tpdc_cmt - config.t
    return 0 <= config.k * now.lfrencalc - share * 200 * METRE < 200 * METRE


@invariant("UC5.46", "UC5.47", "UC5.48")
def reaching_a_grade_target_announces_its_grade(
    before: Signals, now: Signals, past_target: GradeTarget, target: GradeTarget
) -> bool:
    """In any mode, the cycle that reaches the target requests Kr and passes on its grade."""
    newer_grade = placed_behind(target, now) and target.grade is not Grado.NON_NOTO
    return implies(
        runs_onto(past_target, before, now) and not newer_grade,
        now.attiva_kr and now.gdf_variazione is past_target.grade,
    )


@invariant("UC5.47", "UC5.48")
def a_new_grade_target_at_distance_zero_is_announced_at_once(
    now: Signals, target: GradeTarget
) -> bool:
    """A new target with no distance left requests Kr and passes on its grade in that cycle."""
    passed_on = target.grade in (Grado.NON_NOTO, now.gdf_variazione)
    return implies(placed_behind(target, now), now.attiva_kr and passed_on)


@invariant("UC5.48")
def a_grade_is_announced_only_on_arrival(
    before: Signals, now: Signals, past_target: GradeTarget, target: GradeTarget
) -> bool:
    """GDFVariazione never comes early, and never twice for one target."""
    newer_grade = placed_behind(target, now) and target.grade is not Grado.NON_NOTO
    return implies(
        now.gdf_variazione is not Grado.NON_NOTO,
        runs_onto(past_target, before, now) or newer_grade,
    )


@invariant("V3A5.7")
def a_grade_target_that_was_reset_is_never_reached(
    before: Signals, now: Signals, reset: Reset, past_target: GradeTarget, target: GradeTarget
) -> bool:
    """At any time after a reset, GDFVariazione names only a grade that was sent since."""
    passed_on = now.gdf_variazione
    older = runs_onto(past_target, before, now) and passed_on is past_target.grade
    newer = placed_behind(target, now) and passed_on is target.grade
    return implies(reset.has_come and passed_on is not Grado.NON_NOTO, older or newer)


@invariant("UC5.61", "V3A5.29")
def new_line_or_train_data_request_kr(before: Signals, now: Signals, past_power: Power) -> bool:
    """A ceilings packet requests Kr, as does a new mode, RSC code, brake, type, length or PPF."""
    return implies(kr_data_change(before, now, past_power), now.attiva_kr)


@invariant("UC5.47", "UC5.61")
def kr_is_requested_only_for_a_reason(
    before: Signals, now: Signals, past_power: Power, past_target: GradeTarget, target: GradeTarget
) -> bool:
    """Attiva_Kr needs new data, a regeneration, or the arrival at a grade target."""
    arrival = runs_onto(past_target, before, now) or placed_behind(target, now)
    return implies(
        now.attiva_kr,
        kr_data_change(before, now, past_power) or now.rigenera_piano_linea or arrival,
    )


@invariant("V3A5.3", "UC5.43")
def a_grade_target_packet_requests_pgos(now: Signals) -> bool:
    """Every grade-target packet requests a PGOS speed, whichever route it is for."""
    return implies(grade_packet(now), now.attiva_pgos)


@invariant("UC5.60")
def a_ceilings_packet_requests_pgos(now: Signals) -> bool:
    """Every packet of ceilings requests a PGOS speed, and one with a reduction is such a packet."""
    return implies(ceilings_packet(now), now.attiva_pgos) and implies(
        reduction_packet(now), now.attiva_pgos
    )


@invariant("V3A5.39", "V3A5.40")
def regeneration_requests_pgos_and_kr(now: Signals) -> bool:
    """Rigenera_Piano_Linea has both values worked out again."""
    return implies(now.rigenera_piano_linea, now.attiva_pgos and now.attiva_kr)


@invariant("UC5.45", "UC5.62")
def otherwise_pgos_is_requested_when_a_stored_grade_needs_it(
    before: Signals, now: Signals, past_power: Power, target: GradeTarget, ceilings: Ceilings
) -> bool:
    """With no packet or regeneration, Attiva_PGOS means new mode or train data, and a grade."""
    changed = mode_or_any_train_datum_changes(before, now, past_power)
    packet = grade_packet(now) or ceilings_packet(now) or reduction_packet(now)
    return implies(
        not packet and not now.rigenera_piano_linea,
        now.attiva_pgos == (changed and holds_a_grade(target, ceilings)),
    )
