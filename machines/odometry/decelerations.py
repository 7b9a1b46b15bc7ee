"""The decelerations di and dr, by operating mode (UC8.21 to UC8.24).

The text lists no value for Gestione_Errori. We use the defaults there.
"""

from machines.odometry.parameters import Config
from machines.quantities import M_S2, PER_MILLE
from machines.vocabulary import Grado, Modo

DEFAULT_DR = round(1.2 * M_S2)  # UC8.24
GRAVITY = 981  # cm/s²

SUPERVISED_MODES = (Modo.PRED_CMT, Modo.CMT, Modo.CMT_RSCE, Modo.RSCE, Modo.RSC, Modo.CMT_RSC)
CMT_EXCLUDED_MODES = (Modo.CMTE, Modo.CMTE_RSC, Modo.CMTE_RSCE)
CALIBRATION_MODES = (Modo.ATTESA_CALIBRAZIONE, Modo.MISURA_DIAMETRI, Modo.MODIFICA_DIAMETRI)

GRADIENTS = {  # Tabella 2-1 (UC8.22)
    Grado.I: -6 * PER_MILLE,
    Grado.II: -8 * PER_MILLE,
    Grado.III: -11 * PER_MILLE,
    Grado.IV: -14 * PER_MILLE,
    Grado.V: -16 * PER_MILLE,
    Grado.VI: -20 * PER_MILLE,
    Grado.VII: -25 * PER_MILLE,
    Grado.VIII: -30 * PER_MILLE,
    Grado.IX: -35 * PER_MILLE,
}


def gradient(grade: Grado, config: Config) -> int:
    """Tabella 2-1 (UC8.22). Until a grade is known, the line counts as level."""
    configured = {
        Grado.IA_A: config.gpendenza_ia_a,
        Grado.IA_B: config.gpendenza_ia_b,
        Grado.IA_C: config.gpendenza_ia_c,
        Grado.IA_D: config.gpendenza_ia_d,
        Grado.IA_E: config.gpendenza_ia_e,
        Grado.IA_F: config.gpendenza_ia_f,
    }
    return configured.get(grade, GRADIENTS.get(grade, 0))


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
