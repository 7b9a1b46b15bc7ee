"""The live requirements of Train Trip (RFI TC.PATC SR CM 03 M 84 H), in our own words."""

from properties.register.entry import Departure, Requirement

EARLY_PRESS = Departure(
    "A RIC press that starts before the recovery has ended is not timed: it leaves the icon on, "
    "and ends no trip.",
    "UC14.18 and Figura 2-2 put the acknowledgement after the recovery. Otherwise a trip can end, "
    "and traction return, before the brake is recovered.",
    'riarmo_exit = "ric_only"',
)
NOT_EARLY = "Proved only of a press that starts after the recovery, outside Gestione_Errori."
S_PACKET = (
    "Gestione PI is missing, and NID_PACCHETTO with it: every Q_CONSISTENZA is taken to come from "
    "an S packet."
)
NO_LOGICA_RSC = "Logica RSC is missing; we prove the output Inib_Ric_RSC, which is to inhibit it."

REQUIREMENTS = (
    Requirement(
        "V3A14.21",
        "The event recorder, RCEC, gets its Train Trip data from this block.",
        external="The RCEC record format (DI TC PATC ST CM 03 E18). Nothing stands in for it.",
    ),
    Requirement(
        "UC14.0",
        "Train Trip is off in all but eight modes: PredCMT, CMT, CMT+RSC, CMT+RSCe, CMTe+RSC, "
        "RSC, RSCe and Gestione_Errori.",
        partial="Proved: no trip starts in another mode. A trip that is already running is not "
        "switched off there, but goes on to its end.",
    ),
    Requirement(
        "UC14.8",
        "Each vehicle sets its own limits for the length of a RIC press.",
        parameters=("T_funzione_min", "T_funzione_max"),
    ),
    Requirement(
        "UC14.10",
        "A trip runs from INIZIALE through FRENATURA and RIARMO and back; the only other move is "
        "from RIARMO to FRENATURA.",
        partial="The states and moves are proved. The figure's triggers and inhibition differ "
        "from those of UC14.12 to UC14.14 and V3A14.11, which the model follows.",
    ),
    Requirement("UC14.11", "No trip is running at power-on."),
    Requirement(
        "UC14.12",
        "A signal that is only partly read while the code is 75 trips a train in CMT+RSC or RSC, "
        "unless Supero Rosso lets it pass.",
        stand_in=S_PACKET,
    ),
    Requirement(
        "UC14.13",
        "A signal read in full at danger trips a train in PredCMT, CMT, CMT+RSCe or RSCe, on any "
        "code, unless Supero Rosso lets it pass.",
        stand_in=S_PACKET,
    ),
    Requirement(
        "V3A14.11",
        "A signal read in full at danger trips a train in CMT+RSC or RSC if the code is 75 or AC, "
        "unless Supero Rosso lets it pass.",
        stand_in=S_PACKET,
    ),
    Requirement(
        "UC14.14",
        "Running from code 75 into no code trips a train in RSC, CMT+RSC or CMTe+RSC, unless "
        "Supero Rosso lets it pass.",
    ),
    Requirement(
        "UC14.15",
        "FRENATURA means an emergency braking, and the icon tells the driver why.",
        stand_in="The emergency procedure is in a document that we lack; we prove its request.",
    ),
    Requirement(
        "V3A14.4",
        "While a trip is running, Inib_SR tells Supero Rosso that the driver may not use it.",
        stand_in="Supero Rosso is missing; we prove the command, and not that it is obeyed.",
    ),
    Requirement("UC14.16", "Standstill is what turns FRENATURA into RIARMO."),
    Requirement(
        "UC14.17",
        "Recovery from the emergency braking is requested once the trip is in RIARMO.",
        stand_in="The recovery is in a document that we lack; its end is the input Fine_Rec_Emerg.",
    ),
    Requirement(
        "UC14.19",
        "Icon and lamp go dark once the driver has held RIC for T_funzione_min in RIARMO.",
        partial=NOT_EARLY,
        departure=EARLY_PRESS,
    ),
    Requirement(
        "UC14.18",
        "When the recovery is over, a steady RIC lamp asks the driver to acknowledge the trip.",
        partial="Proved only outside Gestione_Errori. In that mode the lamp stays dark, which is "
        "how we read V3A14.5. The acknowledgement procedure has no output but the lamp.",
        stand_in="The recovery is in a document that we lack; its end is the input Fine_Rec_Emerg.",
    ),
    Requirement(
        "V3A14.16",
        "The driver ends a trip in RIARMO by letting go of RIC after T_funzione_min to "
        "T_funzione_max, both included.",
        partial=NOT_EARLY,
        departure=EARLY_PRESS,
    ),
    Requirement("V3A14.12", "A train in RIARMO has no traction."),
    Requirement("V3A14.14", "Traction comes back when the trip is over."),
    Requirement(
        "V3A14.18",
        "RSC may ask for acknowledgements again when the trip is over.",
        stand_in=NO_LOGICA_RSC,
    ),
    Requirement("V3A14.3", "A train that no longer stands in RIARMO is braked again."),
    Requirement(
        "V3A14.19",
        "RSC may not ask for an acknowledgement while a trip is running.",
        stand_in=NO_LOGICA_RSC,
    ),
    Requirement(
        "UC14.20",
        "Other blocks can follow a trip, because Stato_TT shows every change of state.",
        stand_in="The functions that are to receive it are missing; we prove the output.",
    ),
    Requirement(
        "V3A14.5",
        "A signal passed at danger before or in Gestione_Errori is put to the driver when that "
        "mode ends.",
        partial="The lamp lights as the mode ends only if the recovery is over by then. Otherwise "
        "it waits for the recovery, as in UC14.18. The text gives no trigger for Gestione_Errori, "
        "and ours is only a signal that is read in full at danger.",
        stand_in="We lack Controllo Modalità Operative; the mode is a free input.",
    ),
)
