"""The decelerations di and dr, by operating mode (UC8.21 to UC8.24).

The text lists no value for Gestione_Errori. We use the defaults there.
"""

from machines.odometry.parameters import Config
from machines.quantities import PER_MILLE
from machines.vocabulary import Grado, Modo

DEFAULT_DR = 1200  # mm/s² (UC8.24)
GRAVITY = 981  # cm/s²

SUPERVISED_MODES = (Modo.PRED_CMT, Modo.CMT, Modo.CMT_RSCE, Modo.RSCE, Modo.RSC, Modo.CMT_RSC)
CMT_EXCLUDED_MODES = (Modo.CMTE, Modo.CMTE_RSC, Modo.CMTE_RSCE)
CALIBRATION_MODES = (Modo.ATTESA_CALIBRAZIONE, Modo.MISURA_DIAMETRI, Modo.MODIFICA_DIAMETRI)


def gradient(grade: Grado, config: Config) -> int:
    """Tabella 2-1 (UC8.22). Until a grade is known, the line counts as level."""
    match grade:
        case Grado.IA_A:
            return config.gpendenza_ia_a
        case Grado.IA_B:
            return config.gpendenza_ia_b
        case Grado.IA_C:
            return config.gpendenza_ia_c
        case Grado.IA_D:
            return config.gpendenza_ia_d
        case Grado.IA_E:
            return config.gpendenza_ia_e
        case Grado.IA_F:
            return config.gpendenza_ia_f
        case Grado.I:
            return -6 * PER_MILLE
        case Grado.II:
            return -8 * PER_MILLE
        case Grado.III:
            return -11 * PER_MILLE
        case Grado.IV:
            return -14 * PER_MILLE
        case Grado.V:
            return -16 * PER_MILLE
        case Grado.VI:
            return -20 * PER_MILLE
        case Grado.VII:
            return -25 * PER_MILLE
        case Grado.VIII:
            return -30 * PER_MILLE
        case Grado.IX:
            return -35 * PER_MILLE
        case _:
            return 0


def due_to_gradient(mode: Modo, grade: Grado, config: Config) -> int:
    """di = Ki · g · i (UC8.21). It is negative downhill."""
    if mode in SUPERVISED_MODES:
        return config.ki * gradient(grade, config) * GRAVITY // 100_000
    if mode in CALIBRATION_MODES:
        return config.di_calibrazione
    return 0


def due_to_brakes(mode: Modo, ppf: int, config: Config) -> int:
    """dr = A · λ + B (UC8.7, UC8.24)."""
    if mode in SUPERVISED_MODES or mode in CMT_EXCLUDED_MODES:
        return config.dr_a * ppf // 1000 + config.dr_b
    if mode in CALIBRATION_MODES:
        return config.dr_calibrazione
    return DEFAULT_DR
