"""The inputs and outputs of line supervision."""

from enum import Enum
from typing import Annotated

from machines.kit import Quantity, event, group, level, record
from machines.line.parameters import Limit, Milliseconds
from machines.quantities import (
    KMH,
    METRE,
    NESSUN_VINCOLO,
    NO_LIMITI,
    NON_APPLICABILE,
    NON_NOTO,
    PER_MILLE,
    BrakedWeight,
    Count,
    Distance,
    DistanceField,
    SpeedField,
)
from machines.vocabulary import Codice, Grado, Modo

DAY = 24 * 60 * 60  # the clock counts whole seconds
STEEPEST = 100 * PER_MILLE


class Itinerario(Enum):
    """The route that is set: straight on (CT), diverging (DV), or a warning of one."""

    CT = "CT"
    DV = "DV"
    CT_AVV_DV = "CT+AvvDV"
    INCONSISTENTE = "Inconsistente"
    INDEFINITO = "Indefinito"


class Validita(Enum):
    """The route for which a target is meant."""

    NON_NOTO = "Non Noto"
    CT = "CT"
    DV = "DV"
    QUALUNQUE = "Qualunque"


class Rango(Enum):
    A = "A"
    B = "B"
    C = "C"
    P = "P"


_UNKNOWN = {NON_NOTO: "Non Noto"}
_NO_SLOPE = {NON_APPLICABILE: "NON_APPLICABILE"}
_FREE = {NESSUN_VINCOLO: "Nessun Vincolo"}
Clock = Annotated[int, Quantity("HH:MM:SS", high=DAY - 1)]
ClockField = Annotated[int, Quantity("HH:MM:SS", high=DAY, names=_UNKNOWN)]
CodeField = Annotated[int, Quantity(names=_UNKNOWN, usual=3)]
GradientField = Annotated[
    int, Quantity("‰", PER_MILLE, -STEEPEST, STEEPEST, _UNKNOWN | _NO_SLOPE, 35 * PER_MILLE)
]
ReducedSpeed = Annotated[
    int, Quantity("km/h", KMH, names=_UNKNOWN | {NO_LIMITI: "No Limiti"}, usual=160 * KMH)
]
Gradient = Annotated[int, Quantity("‰", PER_MILLE, -STEEPEST, STEEPEST, _NO_SLOPE)]
TargetGradient = Annotated[int, Quantity("‰", PER_MILLE, -STEEPEST, STEEPEST, _FREE | _NO_SLOPE)]
DistanceLeft = Annotated[int, Quantity("m", METRE, names=_FREE)]


@record
class RankSpeeds:
    """A speed for each rank of train."""

    a: SpeedField = event("A", "rank A", NON_NOTO)
    b: SpeedField = event("B", "rank B", NON_NOTO)
    c: SpeedField = event("C", "rank C", NON_NOTO)
    p: SpeedField = event("P", "rank P", NON_NOTO)


@record
class Placement:
    """Where a target lies, and for which route."""

    distance: DistanceField = event("D_", "distance to it", NON_NOTO)
    route: Validita = event("Q_ITINERARIO_", "route that it is meant for", Validita.NON_NOTO)
    gradient: GradientField = event("G_PENDENZA_D", "gradient on the way", NON_NOTO)


@record
class External:
    """The inputs that come from outside the unit."""

    ora: Clock = level("Ora", "Time of day; in a trace it runs on with t", 0)
    modo_operativo: Modo = level("Modo_Operativo", "Operating mode", Modo.CMT)
    qitinerario: Itinerario = level("QItinerario", "The route that is set", Itinerario.INDEFINITO)
    dati_rsc: bool = level("Dati_RSC", "RSC data are available", False)
    rp: bool = level("Rp", "A test run is under way", False)
    rango: Rango = level("RANGO", "Rank of the train", Rango.A)
    pdc: Count = level("PdC", "Number of drivers", 1)
    ppf: BrakedWeight = level("PPF", "Braked weight percentage of the train", 100)
    lfrencalc: Distance = level("LFrenCalc", "Train length for the braking model", 0)
    codice_rsc: Codice = level("Codice_RSC", "Filtered track-circuit code", Codice.AC)
    tipo_freno: Count = level("Tipo_freno", "Brake type, as a code; only a change matters", 0)
    tipo_treno: Count = level("Tipo_treno", "Train type, as a code; only a change matters", 0)
    length: Distance = level("L", "Train length", 0)

    d_obiettivo: DistanceField = event("D_OBIETTIVO", "Distance to the next signal", NON_NOTO)
    reset_piano_linea: bool = event("Reset_Piano_Linea", "Drop all targets and ceilings")
    rigenera_piano_linea: bool = event("Rigenera_Piano_Linea", "Apply new train data")

    v_rango_variazione: RankSpeeds = group("V_RANGO_{}_VARIAZIONE", "Target speed", RankSpeeds())
    rank_target: Placement = group("{}RANGO", "Rank target", Placement())

    g_gdf_variazione: Grado = event("G_GDF_VARIAZIONE", "Braking grade ahead", Grado.NON_NOTO)
    grade_target: Placement = group("{}GDF", "Braking-grade target", Placement())

    v_rango_attuale: RankSpeeds = group("V_RANGO_{}_ATTUALE", "Ceiling", RankSpeeds())
    g_gdf_attuale: Grado = event("G_GDF_ATTUALE", "Braking grade from here on", Grado.NON_NOTO)
    q_ricalibra: CodeField = event("Q_RICALIBRA", "Recalibration qualifier, as a code", NON_NOTO)
    q_categoria_linea: CodeField = event("Q_CATEGORIA_LINEA", "Line category, as a code", NON_NOTO)

    v_ridotta_attuale: ReducedSpeed = event("V_RIDOTTA_ATTUALE", "Reduced speed", NON_NOTO)
    t_inizio_ridotta: ClockField = event("T_INIZIO_RIDOTTA", "Start of the reduction", NON_NOTO)
    t_fine_ridotta: ClockField = event("T_FINE_RIDOTTA", "End of the reduction", NON_NOTO)


@record
class Inputs(External):
    s: Distance = level("s", "Distance run", 0, never_falls=True, role="distance")


@record
class Constraint:
    nominal: Limit = level("", "nominal speed", NESSUN_VINCOLO)
    allerta: Limit = level("_Allerta", "alert speed", NESSUN_VINCOLO)
    emergenza: Limit = level("_Emergenza", "emergency speed", NESSUN_VINCOLO)


@record
class TargetConstraint(Constraint):
    distanza: DistanceLeft = level("_Distanza", "distance left", NESSUN_VINCOLO)
    pendenza: TargetGradient = level("_Pendenza", "gradient on the way", NESSUN_VINCOLO)


@record
class Outputs:
    obiettivo_rango: TargetConstraint = group(
        "Obiettivo_Rango{}", "Rank target (UC5.36, UC5.37, UC5.39)", TargetConstraint()
    )
    obiettivo_gdf: TargetConstraint = group(
        "Obiettivo_Gdf{}", "Braking-grade target (UC5.43, UC5.44, UC5.45)", TargetConstraint()
    )
    tetto_rango: Constraint = group("Tetto_Rango{}", "Rank ceiling (UC5.58, UC5.59)", Constraint())
    tetto_gdf: Constraint = group("Tetto_Gdf{}", "Braking-grade ceiling (UC5.62)", Constraint())
    tetto_riduzione: Constraint = group(
        "Tetto_Riduzione{}", "Ceiling of the reduction (UC5.65, UC5.66)", Constraint()
    )
    tx: Milliseconds = level("Tx", "Alert time (UC5.38)", 0)
    gdf_variazione: Grado = event(
        "GDFVariazione", "The train has reached this announced grade (UC5.48)", Grado.NON_NOTO
    )
    attiva_kr: bool = event("Attiva_Kr", "A new Kr is requested (UC5.47, UC5.61)")
    attiva_pgos: bool = event("Attiva_PGOS", "A PGOS speed is requested (V3A5.3, UC5.60)")


@record
class Signals(Outputs, Inputs):
    """One cycle's inputs and outputs."""
