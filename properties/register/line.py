"""The live requirements of line supervision (RFI TC.PATC SR CM 03 M 75 H), in our own words."""

from properties.register.entry import Departure, Requirement

_MARGINS = ("m_op1", "m_op2")
_PGOS = "Procedure is missing: the PGOS speeds come from a configured table of our own shape."
_KR = "Procedure is missing: Attiva_Kr is raised, but no Kr is looked up."
_CURVES = "Controllo Marcia Treni is missing: the limits are outputs, and nothing brakes for them."
_OUR_TABLE = (
    "Procedure is missing, so the speed is proved only against a PGOS table of our own shape, "
    "which depends on the grade and on PPF alone."
)
_NOT_WORKED_OUT_AGAIN = (
    f"{_OUR_TABLE} A change of the mode or of other train data raises Attiva_PGOS, as the footnote "
    "asks, but no new speed comes back."
)
_PGOS_REQUEST = "Procedure is missing: we prove the request, and not the speed that answers it."
_REGENERATION = (
    "The text asks for all that depends on train data, and lists nothing. Proved of the rank and "
    "PGOS speeds, and of the requests for PGOS and Kr."
)
_AT_THE_PI = (
    "Gestione Appuntamenti is missing: Coordinate_PI is the s of the packet's cycle, and the "
    "output is the stored distance less the run since."
)
_TARGETS = f"{_CURVES} {_AT_THE_PI}"
_COUNTED_DOWN = Departure(
    "Algoritmi 2-2 and 2-4 compare DObiettivo with the distance that is left to a target, not with "
    "DRango or DGdf as they were received.",
    "DObiettivo counts down and they do not, so the text cancels targets that lie before the "
    "points.",
    'target_distance = "as_received"',
)

REQUIREMENTS = (
    Requirement(
        "V3A5.41",
        "The event recorder gets its share of the line data.",
        external="The RCEC interface document defines the record. Nothing stands in for it.",
    ),
    # Targets
    Requirement("UC5.6", "Of the four target speeds in a packet, the one for RANGO counts."),
    Requirement(
        "UC5.8",
        "A target's alert and emergency speeds lie m_op1 and m_op2 above its nominal speed.",
        parameters=_MARGINS,
    ),
    Requirement(
        "UC5.9", "Each vehicle tunes Tx with three parameters.", parameters=("k", "t", "tPDC_CMT")
    ),
    Requirement(
        "V3A5.23", "Only a unit with R = Prova can waive the rank target.", parameters=("R",)
    ),
    Requirement("V3A5.27", "Waiving the rank target depends on how many drivers there are, PdC."),
    Requirement("V3A5.36", "The unit powers on without a rank target speed."),
    Requirement("UC5.30", "Only a known D_OBIETTIVO replaces the distance to the next signal."),
    Requirement("UC5.31", "Once known, the distance to the next signal shrinks as the train runs."),
    Requirement(
        "UC5.33",
        "A known D_RANGO replaces the rank target's stored distance; Non Noto keeps it.",
    ),
    Requirement(
        "V3A5.17", "A rank target some way ahead with no usable gradient assumes a fall of 35 ‰."
    ),
    Requirement("UC5.34", "A rank target remembers which route its last packet was meant for."),
    Requirement("UC5.35", "A rank target has the gradient of its last packet."),
    Requirement(
        "UC5.36",
        "A rank packet that may concern the train's route updates the target; any other erases it.",
    ),
    Requirement(
        "UC5.37",
        "A new route or D_OBIETTIVO cancels an active rank target that the train will not pass.",
        departure=_COUNTED_DOWN,
    ),
    Requirement(
        "UC5.38",
        "Tx is tPDC_CMT plus t, plus k for each 200 m of LFrenCalc.",
        stand_in="The braking model is missing: LFrenCalc is an input. We round Tx down to 1 ms.",
    ),
    Requirement(
        "UC5.39",
        "A rank target is supervised, at its stored distance from the last PI, except on a "
        "permitted test run with two drivers in CMT+RSC.",
        stand_in=_TARGETS,
    ),
    Requirement(
        "UC5.40",
        "A known D_GDF replaces the grade target's stored distance; Non Noto keeps it.",
    ),
    Requirement(
        "V3A5.19", "A grade target some way ahead with no usable gradient assumes a fall of 35 ‰."
    ),
    Requirement("UC5.41", "A grade target remembers which route its last packet was meant for."),
    Requirement("UC5.42", "A grade target has the gradient of its last packet."),
    Requirement(
        "UC5.43",
        "A grade packet that may concern the train's route updates the target; one for another "
        "route, or whose grade has no PGOS limit, erases it.",
        partial=_OUR_TABLE,
    ),
    Requirement("V3A5.3", "Each grade-target packet raises Attiva_PGOS.", stand_in=_PGOS_REQUEST),
    Requirement(
        "UC5.44",
        "A new route, D_OBIETTIVO or Dati_RSC cancels an active grade target that the train will "
        "not pass.",
        stand_in=_PGOS,
        departure=_COUNTED_DOWN,
    ),
    Requirement(
        "UC5.45",
        "A grade target is supervised, at its stored distance from the last PI and at the PGOS "
        "speed for the present mode and train data. It only lies dormant in RSC and CMT+RSC.",
        partial=_NOT_WORKED_OUT_AGAIN,
        stand_in=_TARGETS,
    ),
    Requirement(
        "V3A5.11",
        "While the route is Inconsistente, no target is ruled out by its qualifier.",
        partial="Proved of the targets that are stored or arrive then. One that another route has "
        "already erased does not come back.",
    ),
    Requirement(
        "UC5.46",
        "The way to a grade target is measured from where its last packet was read.",
        stand_in=_AT_THE_PI,
    ),
    Requirement("UC5.47", "Arriving at a grade target raises Attiva_Kr.", stand_in=_KR),
    Requirement(
        "UC5.48",
        "Arriving at a grade target publishes its grade as GDFVariazione.",
        stand_in="Every grade is proved to reach the odometry. Controllo rispetto ai Segnali "
        "Fissi, which is to get the same output, is missing.",
    ),
    Requirement("V3A5.7", "Neither target survives Reset_Piano_Linea, or comes back later."),
    Requirement(
        "V3A5.39",
        "After Rigenera_Piano_Linea, both targets suit the present train data.",
        partial=_REGENERATION,
    ),
    # Ceilings
    Requirement("V3A5.28", "Waiving the rank ceiling depends on how many drivers there are, PdC."),
    Requirement(
        "UC5.50",
        "A ceiling's alert and emergency speeds lie m_op1 and m_op2 above its nominal speed.",
        parameters=_MARGINS,
    ),
    Requirement(
        "V3A5.25", "Only a unit with R = Prova can waive the rank ceiling.", parameters=("R",)
    ),
    Requirement("UC5.49", "Of the four ceiling speeds in a packet, the one for RANGO counts."),
    Requirement(
        "V3A5.29", "Requests for Kr depend on Tipo_freno, Tipo_treno, L and PPF.", stand_in=_KR
    ),
    Requirement(
        "UC5.58", "A known speed for the train's rank replaces the rank ceiling; Non Noto keeps it."
    ),
    Requirement(
        "UC5.59",
        "A rank ceiling is supervised, except on a permitted test run with two drivers in CMT+RSC.",
        stand_in=_CURVES,
    ),
    Requirement(
        "UC5.60",
        "Each packet of ceilings, a reduction included, raises Attiva_PGOS.",
        stand_in=_PGOS_REQUEST,
    ),
    Requirement(
        "UC5.61",
        "Attiva_Kr follows a ceilings packet, and any change of mode, RSC code, Tipo_freno, "
        "Tipo_treno, L or PPF.",
        stand_in=_KR,
    ),
    Requirement(
        "UC5.62",
        "A grade ceiling is supervised at the PGOS speed for the present mode and train data, and "
        "only lies dormant in RSC and CMT+RSC.",
        partial=_NOT_WORKED_OUT_AGAIN,
        stand_in=_CURVES,
    ),
    Requirement(
        "UC5.63",
        "The unit remembers the last reduction sent: its speed and its hours.",
        stand_in="We lack the packet's format. A field that is empty counts as not sent, and "
        "leaves the stored value as it is.",
    ),
    Requirement("UC5.64", "No Limiti withdraws the reduction."),
    Requirement(
        "UC5.65",
        "A reduction is in force during its hours, which may span midnight; equal hours mean all "
        "day.",
    ),
    Requirement(
        "UC5.66", "A reduction in force is a ceiling, with both margins.", stand_in=_CURVES
    ),
    Requirement("V3A5.8", "None of the three ceilings survives Reset_Piano_Linea, or comes back."),
    Requirement(
        "V3A5.14",
        "Each change of mode has the effects that a table of another block lists for it.",
        external="Tabella 2-1-1 of Controllo rispetto ai Segnali Fissi. The inputs "
        "Reset_Piano_Linea and Rigenera_Piano_Linea stand in for its actions.",
    ),
    Requirement(
        "V3A5.40",
        "After Rigenera_Piano_Linea, the rank and grade ceilings suit the present train data.",
        partial=_REGENERATION,
    ),
)
