"""The ceilings for the train's rank and for the line's braking grade."""

from machines.line.parameters import Config
from machines.line.signals import Signals
from machines.quantities import NESSUN_VINCOLO, NON_NOTO
from machines.vocabulary import Grado
from properties.kit import implies, invariant
from properties.line.history import Ceilings, Reset
from properties.line.terms import has_margins, left_to_rsc, of_rank, pgos_speed, supervised, waived


def rank_speed_sent(now: Signals) -> bool:
    return of_rank(now.v_rango_attuale, now.rango) != NON_NOTO


@invariant("UC5.49", "UC5.58")
def a_packet_sets_the_ceiling_of_the_trains_rank(now: Signals, config: Config) -> bool:
    """Outside a test run, a known speed for RANGO is the rank ceiling at once."""
    return implies(
        rank_speed_sent(now) and not waived(now, config),
        now.tetto_rango.nominal == of_rank(now.v_rango_attuale, now.rango),
    )


@invariant("UC5.58")
def the_rank_ceiling_stays_until_it_is_replaced(
    before: Signals, now: Signals, config: Config
) -> bool:
    """Neither Non Noto nor a speed for another rank changes the rank ceiling."""
    news = rank_speed_sent(now) or now.reset_piano_linea or now.rigenera_piano_linea
    return implies(
        not news and not waived(before, config) and not waived(now, config),
        now.tetto_rango == before.tetto_rango,
    )


@invariant("UC5.49", "V3A5.40")
def regeneration_gives_the_ceiling_the_speed_of_the_new_rank(
    now: Signals, past_ceilings: Ceilings
) -> bool:
    """Rigenera_Piano_Linea picks the stored speed of the present RANGO, if that is known."""
    stored = of_rank(past_ceilings.limit.speeds, now.rango)
    return implies(
        now.rigenera_piano_linea and not rank_speed_sent(now) and supervised(now.tetto_rango),
        now.tetto_rango.nominal == (past_ceilings.limit.speed if stored == NON_NOTO else stored),
    )


@invariant("V3A5.25", "V3A5.28", "UC5.49", "UC5.58", "UC5.59")
def the_rank_ceiling_is_supervised_except_on_a_test_run(
    now: Signals, config: Config, ceilings: Ceilings
) -> bool:
    """The stored rank speed is the ceiling exactly while there is one and it is not waived."""
    applies = ceilings.limit.speed != NON_NOTO and not waived(now, config)
    return now.tetto_rango.nominal == (ceilings.limit.speed if applies else NESSUN_VINCOLO)


@invariant("UC5.60", "UC5.62")
def a_packet_sets_the_ceiling_of_its_grade(now: Signals, config: Config) -> bool:
    """Outside RSC and CMT+RSC, the PGOS limit of a newly sent grade is the ceiling at once."""
    return implies(
        now.g_gdf_attuale is not Grado.NON_NOTO and not left_to_rsc(now),
        now.tetto_gdf.nominal == pgos_speed(now.g_gdf_attuale, now, config),
    )


@invariant("UC5.62")
def no_grade_is_supervised_as_a_ceiling_in_the_rsc_modes(now: Signals) -> bool:
    """There is no grade ceiling in RSC or CMT+RSC."""
    return implies(left_to_rsc(now), not supervised(now.tetto_gdf))


@invariant("UC5.62", "V3A5.40")
def the_grade_ceiling_follows_the_last_grade_and_the_train_data(
    now: Signals, config: Config, ceilings: Ceilings
) -> bool:
    """In every other mode it is the PGOS limit for the last grade sent and the present PPF."""
    return implies(
        not left_to_rsc(now), now.tetto_gdf.nominal == pgos_speed(ceilings.grade, now, config)
    )


@invariant("V3A5.8")
def a_reset_drops_the_rank_and_grade_ceilings(now: Signals) -> bool:
    """At Reset_Piano_Linea, only a packet of that same cycle can leave either ceiling."""
    reset = now.reset_piano_linea
    return implies(reset and not rank_speed_sent(now), not supervised(now.tetto_rango)) and implies(
        reset and now.g_gdf_attuale is Grado.NON_NOTO, not supervised(now.tetto_gdf)
    )


@invariant("V3A5.8")
def no_rank_or_grade_ceiling_comes_back_after_a_reset(
    now: Signals, config: Config, reset: Reset, ceilings: Ceilings
) -> bool:
    """At any time after a reset, these ceilings have a speed or a grade that was sent since."""
    rank, grade = now.tetto_rango, now.tetto_gdf
    speed_of_grade = pgos_speed(ceilings.grade, now, config)
    return implies(
        reset.has_come and supervised(rank), rank.nominal == ceilings.limit.speed
    ) and implies(reset.has_come and supervised(grade), grade.nominal == speed_of_grade)


@invariant("UC5.50", "UC5.59", "UC5.62")
def the_rank_and_grade_ceilings_carry_both_margins(now: Signals, config: Config) -> bool:
    """Alert and emergency speeds add m_op1 and m_op2, and are free when the ceiling is."""
    return has_margins(now.tetto_rango, config) and has_margins(now.tetto_gdf, config)
