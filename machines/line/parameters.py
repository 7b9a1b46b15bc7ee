"""The configuration of line supervision, the PGOS table included."""

from enum import Enum
from typing import Annotated

from machines.kit import Quantity, group, parameter, record, switch
from machines.quantities import KMH, NESSUN_VINCOLO, BrakedWeight
from machines.vocabulary import Grado


class Regime(Enum):
    NORMALE = "Normale"
    PROVA = "Prova"


class TargetDistance(Enum):
    REMAINING = "remaining"
    AS_RECEIVED = "as_received"


Limit = Annotated[
    int, Quantity("km/h", KMH, names={NESSUN_VINCOLO: "Nessun Vincolo"}, usual=200 * KMH)
]
Margin = Annotated[int, Quantity("km/h", KMH, usual=20 * KMH)]
Milliseconds = Annotated[int, Quantity("s", 1000, usual=10_000)]


@record
class PgosColumn:
    """A speed limit for each braking grade."""

    ia_a: Limit = parameter("Ia_A", "grade Ia_A", NESSUN_VINCOLO)
    ia_b: Limit = parameter("Ia_B", "grade Ia_B", NESSUN_VINCOLO)
    ia_c: Limit = parameter("Ia_C", "grade Ia_C", NESSUN_VINCOLO)
    ia_d: Limit = parameter("Ia_D", "grade Ia_D", NESSUN_VINCOLO)
    ia_e: Limit = parameter("Ia_E", "grade Ia_E", NESSUN_VINCOLO)
    ia_f: Limit = parameter("Ia_F", "grade Ia_F", NESSUN_VINCOLO)
    i: Limit = parameter("I", "grade I", NESSUN_VINCOLO)
    ii: Limit = parameter("II", "grade II", NESSUN_VINCOLO)
    iii: Limit = parameter("III", "grade III", NESSUN_VINCOLO)
    iv: Limit = parameter("IV", "grade IV", NESSUN_VINCOLO)
    v: Limit = parameter("V", "grade V", NESSUN_VINCOLO)
    vi: Limit = parameter("VI", "grade VI", NESSUN_VINCOLO)
    vii: Limit = parameter("VII", "grade VII", NESSUN_VINCOLO)
    viii: Limit = parameter("VIII", "grade VIII", NESSUN_VINCOLO)
    ix: Limit = parameter("IX", "grade IX", NESSUN_VINCOLO)

    def limit(self, grade: Grado) -> int:
        limits = {
            Grado.IA_A: self.ia_a,
            Grado.IA_B: self.ia_b,
            Grado.IA_C: self.ia_c,
            Grado.IA_D: self.ia_d,
            Grado.IA_E: self.ia_e,
            Grado.IA_F: self.ia_f,
            Grado.I: self.i,
            Grado.II: self.ii,
            Grado.III: self.iii,
            Grado.IV: self.iv,
            Grado.V: self.v,
            Grado.VI: self.vi,
            Grado.VII: self.vii,
            Grado.VIII: self.viii,
            Grado.IX: self.ix,
        }
        return limits.get(grade, NESSUN_VINCOLO)


def _illustrative(*limits: int) -> PgosColumn:
    return PgosColumn(*(limit * KMH for limit in limits))


# These two columns are ours and only illustrative: we do not have the PGOS.
WELL_BRAKED = _illustrative(
    160, 165, 170, 175, 180, 185, 155, 150, 145, 140, 130, 120, 110, 100, 90
)
POORLY_BRAKED = _illustrative(120, 125, 130, 135, 140, 145, 115, 110, 105, 100, 90, 80, 70, 60, 50)


@record
class Config:
    m_op1: Margin = parameter("m_op1", "Margin up to the alert speed (UC5.8, UC5.50)", 3 * KMH)
    m_op2: Margin = parameter("m_op2", "Margin up to the emergency speed (UC5.8, UC5.50)", 5 * KMH)
    k: Milliseconds = parameter("k", "Alert time for each 200 m of LFrenCalc (UC5.9)", 1000)
    t: Milliseconds = parameter("t", "Fixed part of the alert time (UC5.9)", 1000)
    tpdc_cmt: Milliseconds = parameter("tPDC_CMT", "The driver's reaction time (UC5.9)", 2000)
    r: Regime = parameter("R", "Whether test runs are allowed (V3A5.23, V3A5.25)", Regime.NORMALE)
    target_distance: TargetDistance = switch(
        "target_distance",
        "Which distance of a target is compared with DObiettivo",
        TargetDistance.REMAINING,
    )
    pgos_ppf: BrakedWeight = parameter(
        "PGOS_PPF", "The least PPF for which the PGOS_alta limits apply", 100
    )
    pgos_alta: PgosColumn = group("PGOS_alta_{}", "Limit from PGOS_PPF upwards", WELL_BRAKED)
    pgos_bassa: PgosColumn = group("PGOS_bassa_{}", "Limit below PGOS_PPF", POORLY_BRAKED)

    def pgos(self, grade: Grado, ppf: int) -> int:
        """Our stand-in for the procedure Velocità PGOS."""
        column = self.pgos_alta if ppf >= self.pgos_ppf else self.pgos_bassa
        return column.limit(grade)
