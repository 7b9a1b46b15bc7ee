"""Gaps in the Train Trip document."""

from machines.train_trip import Consistenza, Signals, Stato
from machines.vocabulary import Modo
from properties.kit import Effect, Gap, Origin, finding, implies


def at_danger(now: Signals) -> bool:
    return now.q_consistenza is Consistenza.CONSISTENTI and now.v_esecuzione == 0


def free_to_trip(before: Signals, now: Signals) -> bool:
    return before.stato_tt is Stato.INIZIALE and not now.inib_tt_rsc and not now.inib_tt_cmt


@finding(
    "UC14.10",
    "V3A14.11",
    gap=Gap(
        "A permissive RSC code overrides a signal at danger",
        Origin.READING,
        "In CMT+RSC and RSC the text trips on a signal at danger only under code 75 or AC. With "
        "any other code the train passes it unbraked. Figura 2-2 has no such condition. Both "
        'are binding, so two conforming units can differ: trip_triggers = "figure" runs the other.',
        "Drop the condition on the code, or put it in the figure too and say which function reacts "
        "to a code that contradicts the signal.",
        refutes=("UC14.10",),
    ),
)
def a_signal_at_danger_trips_whatever_the_code(before: Signals, now: Signals) -> bool:
    """In CMT+RSC, a signal at danger trips the train."""
    passed = free_to_trip(before, now) and at_danger(now) and now.modo_operativo is Modo.CMT_RSC
    return implies(passed, now.stato_tt is Stato.FRENATURA)


@finding(
    "UC14.0",
    "UC14.10",
    "UC14.13",
    "V3A14.11",
    gap=Gap(
        "An active mode never trips on a signal at danger",
        Origin.READING,
        "The function is active in CMTe+RSC, yet no trigger on an S packet lists that mode. "
        "Figura 2-2 trips in it. Gestione Errori is in no trigger either, and only V3A14.5 shows "
        "that a passing counts there.",
        "List the modes of each trigger once, for the text and the figure alike.",
        refutes=("UC14.10",),
    ),
)
def a_signal_at_danger_trips_in_every_active_mode(before: Signals, now: Signals) -> bool:
    """In CMTe+RSC, a signal at danger trips the train."""
    unlisted = now.modo_operativo is Modo.CMTE_RSC
    passed = free_to_trip(before, now) and at_danger(now) and unlisted
    return implies(passed, now.stato_tt is Stato.FRENATURA)


@finding(
    "UC14.12",
    "UC14.13",
    gap=Gap(
        "Partial data at a signal cause no trip in CMT",
        Origin.MISSING_BLOCK,
        "Partial data trip only with an RSC code to back them. In CMT the train goes on, even if "
        "the part that was read says stop. Gestione PI may raise an error of its own.",
        "Say which function brakes for an S packet with partial data when there is no RSC.",
    ),
)
def partial_data_that_say_stop_trip_in_cmt(before: Signals, now: Signals) -> bool:
    """In CMT, an S packet with partial data and speed 0 trips the train."""
    partial = now.q_consistenza is Consistenza.PARZIALI and now.v_esecuzione == 0
    passed = free_to_trip(before, now) and partial and now.modo_operativo is Modo.CMT
    return implies(passed, now.stato_tt is Stato.FRENATURA)


@finding(
    "UC14.10",
    "UC14.13",
    gap=Gap(
        "The RSC inhibition also inhibits a CMT trip",
        Origin.READING,
        "Either flag of Supero Rosso inhibits every trigger, so a permission given for the track "
        "codes lets the train pass a balise at danger too. Figura 2-2 asks for both flags, "
        'and so trips a train that one flag has allowed past: trip_inhibition = "both" runs that.',
        "Tie Inib_TT_RSC to the triggers on the code, and Inib_TT_CMT to those on S packets, in "
        "the text and the figure alike.",
        refutes=("UC14.10",),
    ),
)
def only_its_own_flag_inhibits_a_cmt_trip(before: Signals, now: Signals) -> bool:
    """In CMT, a signal at danger trips the train unless Inib_TT_CMT is set."""
    ready = before.stato_tt is Stato.INIZIALE and now.modo_operativo is Modo.CMT
    return implies(
        ready and at_danger(now) and not now.inib_tt_cmt, now.stato_tt is Stato.FRENATURA
    )


@finding(
    "UC14.13",
    "V3A14.16",
    gap=Gap(
        "A signal at danger is lost in RIARMO",
        Origin.TEXT,
        "Every trigger starts from INIZIALE. TF allows a slow roll, so a train can pass a second "
        "signal in RIARMO; if RIC is released then, the unit is free again at once.",
        "Let the triggers lead from RIARMO to FRENATURA as well.",
    ),
)
def a_signal_at_danger_is_heeded_in_riarmo(before: Signals, now: Signals) -> bool:
    """A cycle with an uninhibited signal at danger in CMT never ends in INIZIALE."""
    inhibited = now.inib_tt_rsc or now.inib_tt_cmt
    passed = at_danger(now) and now.modo_operativo is Modo.CMT and not inhibited
    return implies(passed and before.stato_tt is Stato.RIARMO, now.stato_tt is not Stato.INIZIALE)


@finding(
    "UC14.19",
    "V3A14.16",
    gap=Gap(
        "The icon goes out while the train is still tripped",
        Origin.TEXT,
        "The icon goes out once a press reaches T_funzione_min, but the trip ends only if the "
        "button comes up by T_funzione_max. A long press, or a stuck button, hides a trip that "
        "can no longer end with it.",
        "Put the icon out on the return to INIZIALE, or light it again after T_funzione_max.",
        effect=Effect.WORDING,
    ),
)
def a_failed_press_does_not_hide_the_trip(before: Signals, now: Signals) -> bool:
    """Once the icon has gone out, releasing RIC at a standstill ends the trip."""
    hidden = before.stato_tt is Stato.RIARMO and not before.ico_tt
    released = not now.p_ric and now.tf and now.modo_operativo is Modo.CMT
    return implies(hidden and released, now.stato_tt is Stato.INIZIALE)


@finding(
    "UC14.15",
    "V3A14.12",
    gap=Gap(
        "Traction is not cut while the trip brakes",
        Origin.MISSING_BLOCK,
        "The cut is required in RIARMO only. During the first FRENATURA this function leaves "
        "traction on. The emergency procedure may cut it.",
        "Require the cut from the entry to FRENATURA, or refer to the procedure that makes it.",
    ),
)
def traction_is_cut_while_braking(now: Signals) -> bool:
    """TT is on in FRENATURA."""
    return implies(now.stato_tt is Stato.FRENATURA, now.tt)
