"""The decelerations di and dr, by braking grade and by mode (UC8.7, UC8.9, UC8.21 to UC8.24)."""

from machines.kit import record
from machines.odometry.parameters import Config
from machines.odometry.signals import Signals
from machines.quantities import M_S2, PER_MILLE
from machines.vocabulary import Grado, Modo
from properties.kit import History, implies, invariant

WITH_LINE_DATA = (Modo.PRED_CMT, Modo.CMT, Modo.CMT_RSCE, Modo.RSCE, Modo.RSC, Modo.CMT_RSC)
CMT_EXCLUDED = (Modo.CMTE, Modo.CMTE_RSC, Modo.CMTE_RSCE)
UNSUPERVISED = (
    Modo.TEST,
    Modo.ATTESA,
    Modo.INSERZIONE_SSB,
    Modo.MANOVRA,
    Modo.SPINTA_MS,
    Modo.COMP_AP,
)
CALIBRATING = (Modo.ATTESA_CALIBRAZIONE, Modo.MISURA_DIAMETRI, Modo.MODIFICA_DIAMETRI)

G = 9810  # mm/s²
DEFAULT_DR = round(1.2 * M_S2)


@record
class Grade(History):
    """The last braking grade received, in any mode. G_GDF_ATTUALE wins within one cycle."""

    in_force: Grado = Grado.NON_NOTO

    def after(self, now: Signals) -> "Grade":
        if now.g_gdf_attuale is not Grado.NON_NOTO:
            return Grade(in_force=now.g_gdf_attuale)
        if now.gdf_variazione is not Grado.NON_NOTO and not now.gdf_superato:
            return Grade(in_force=now.gdf_variazione)
        return self


def gradient(grade: Grado, config: Config) -> int:
    """Tabella 2-1. Until a grade is known, the line counts as level."""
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


def di_of(grade: Grado, config: Config) -> int:
    """Ki · g · i, rounded down. Ki counts hundredths."""
    return config.ki * gradient(grade, config) * G // (100 * 1000 * PER_MILLE)


@invariant("UC8.9", "UC8.21", "UC8.22")
def di_follows_the_grade_in_force(now: Signals, config: Config, grade: Grade) -> bool:
    """In the six modes that use line data, di is Ki · g times the gradient of the last grade."""
    return implies(now.modo_operativo in WITH_LINE_DATA, now.di == di_of(grade.in_force, config))


@invariant("UC8.23")
def gdf_variazione_changes_di_at_once(now: Signals, config: Config, grade: Grade) -> bool:
    """GDFVariazione sets di in its own cycle, unless a grade from the track supersedes it."""
    superseded = now.g_gdf_attuale is not Grado.NON_NOTO or now.gdf_superato
    alone = now.gdf_variazione is not Grado.NON_NOTO and not superseded
    return implies(
        alone and now.modo_operativo in WITH_LINE_DATA, now.di == di_of(now.gdf_variazione, config)
    )


@invariant("UC8.21")
def di_is_zero_without_line_data(now: Signals) -> bool:
    """With CMT excluded, and in the modes that supervise no run, di is 0."""
    mode = now.modo_operativo
    return implies(mode in CMT_EXCLUDED or mode in UNSUPERVISED, now.di == 0)


@invariant("UC8.7", "UC8.24")
def dr_follows_the_braked_weight(now: Signals, config: Config) -> bool:
    """In the modes that use line data, and with CMT excluded, dr is A · PPF + B rounded down."""
    mode = now.modo_operativo
    return implies(
        mode in WITH_LINE_DATA or mode in CMT_EXCLUDED,
        now.dr == config.dr_a * now.ppf // 1000 + config.dr_b,
    )


@invariant("UC8.24")
def dr_has_its_default_when_no_run_is_supervised(now: Signals) -> bool:
    """In the modes that supervise no run, dr is 1.2 m/s² whatever PPF says."""
    return implies(now.modo_operativo in UNSUPERVISED, now.dr == DEFAULT_DR)


@invariant("UC8.21", "UC8.24")
def calibration_uses_its_own_decelerations(now: Signals, config: Config) -> bool:
    """In the three calibration modes, di and dr are the two values configured for them."""
    return implies(
        now.modo_operativo in CALIBRATING,
        now.di == config.di_calibrazione and now.dr == config.dr_calibrazione,
    )


@invariant()
def gestione_errori_uses_the_defaults(now: Signals) -> bool:
    """Gestione_Errori is in none of the text's lists; by our reading di is 0 and dr 1.2 m/s²."""
    return implies(now.modo_operativo is Modo.GESTIONE_ERRORI, now.di == 0 and now.dr == DEFAULT_DR)
