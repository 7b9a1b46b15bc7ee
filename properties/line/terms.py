"""The terms in which the properties of line supervision speak."""

from machines.line.parameters import Config, PgosColumn, Regime
from machines.line.signals import Constraint, Placement, Rango, RankSpeeds, Signals
from machines.quantities import NESSUN_VINCOLO, NON_NOTO
from machines.vocabulary import Grado, Modo


def supervised(constraint: Constraint) -> bool:
    return constraint.nominal != NESSUN_VINCOLO


def has_margins(constraint: Constraint, config: Config) -> bool:
    """Alert and emergency speeds lie m_op1 and m_op2 above the nominal one, if there is one."""
    if not supervised(constraint):
        return constraint.allerta == NESSUN_VINCOLO and constraint.emergenza == NESSUN_VINCOLO
    return (
        constraint.allerta - constraint.nominal == config.m_op1
        and constraint.emergenza - constraint.nominal == config.m_op2
    )


def waived(now: Signals, config: Config) -> bool:
    """All four conditions of a test run hold."""
    return (
        config.r is Regime.PROVA and now.rp and now.pdc == 2 and now.modo_operativo is Modo.CMT_RSC
    )


def left_to_rsc(now: Signals) -> bool:
    """The mode is one of the two in which another block looks after the braking grade."""
    return now.modo_operativo is Modo.RSC or now.modo_operativo is Modo.CMT_RSC


def newer(stored: int, sent: int) -> int:
    """Non Noto overwrites nothing."""
    return stored if sent == NON_NOTO else sent


def of_rank(speeds: RankSpeeds, rank: Rango) -> int:
    if rank is Rango.A:
        return speeds.a
    if rank is Rango.B:
        return speeds.b
    return speeds.c if rank is Rango.C else speeds.p


def rank_packet(now: Signals) -> bool:
    return now.v_rango_variazione != RankSpeeds() or now.rank_target != Placement()


def grade_packet(now: Signals) -> bool:
    return now.g_gdf_variazione is not Grado.NON_NOTO or now.grade_target != Placement()


def ceilings_packet(now: Signals) -> bool:
    return (
        now.v_rango_attuale != RankSpeeds()
        or now.g_gdf_attuale is not Grado.NON_NOTO
        or now.q_ricalibra != NON_NOTO
        or now.q_categoria_linea != NON_NOTO
    )


def reduction_packet(now: Signals) -> bool:
    return (
        now.v_ridotta_attuale != NON_NOTO
        or now.t_inizio_ridotta != NON_NOTO
        or now.t_fine_ridotta != NON_NOTO
    )


def pgos_speed(grade: Grado, now: Signals, config: Config) -> int:
    """What the PGOS table allows this train on a grade; Nessun Vincolo without a grade."""
    return _row(config.pgos_bassa if now.ppf < config.pgos_ppf else config.pgos_alta, grade)


def _row(column: PgosColumn, grade: Grado) -> int:
    match grade:
        case Grado.IA_A:
            return column.ia_a
        case Grado.IA_B:
            return column.ia_b
        case Grado.IA_C:
            return column.ia_c
        case Grado.IA_D:
            return column.ia_d
        case Grado.IA_E:
            return column.ia_e
        case Grado.IA_F:
            return column.ia_f
        case Grado.I:
            return column.i
        case Grado.II:
            return column.ii
        case Grado.III:
            return column.iii
        case Grado.IV:
            return column.iv
        case Grado.V:
            return column.v
        case Grado.VI:
            return column.vi
        case Grado.VII:
            return column.vii
        case Grado.VIII:
            return column.viii
        case Grado.IX:
            return column.ix
        case _:
            return NESSUN_VINCOLO
