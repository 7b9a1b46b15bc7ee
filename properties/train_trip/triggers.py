"""When a trip starts, and when it does not (UC14.0, UC14.11 to UC14.14, V3A14.5, V3A14.11)."""

from machines.train_trip import Consistenza, Signals, Stato
from machines.vocabulary import Codice, Modo
from properties.kit import implies, invariant
from properties.train_trip.history import Power


def partial_data_on_code_75(now: Signals) -> bool:
    """The trigger of UC14.12."""
    return (
        now.modo_operativo in (Modo.CMT_RSC, Modo.RSC)
        and now.q_consistenza is Consistenza.PARZIALI
        and now.codice_rsc is Codice.C75
    )


def danger_without_rsc(now: Signals) -> bool:
    """The trigger of UC14.13."""
    return (
        now.modo_operativo in (Modo.PRED_CMT, Modo.CMT, Modo.CMT_RSCE, Modo.RSCE)
        and now.q_consistenza is Consistenza.CONSISTENTI
        and now.v_esecuzione == 0
    )


def danger_on_code_75_or_ac(now: Signals) -> bool:
    """The trigger of V3A14.11."""
    return (
        now.modo_operativo in (Modo.CMT_RSC, Modo.RSC)
        and now.q_consistenza is Consistenza.CONSISTENTI
        and now.v_esecuzione == 0
        and now.codice_rsc in (Codice.C75, Codice.AC)
    )


def danger_in_gestione_errori(now: Signals) -> bool:
    """The passing that V3A14.5 has acknowledged. The trigger is the first of Figura 2-2."""
    return (
        now.modo_operativo is Modo.GESTIONE_ERRORI
        and now.q_consistenza is Consistenza.CONSISTENTI
        and now.v_esecuzione == 0
    )


def code_75_lost(before: Signals, now: Signals) -> bool:
    """The trigger of UC14.14."""
    return (
        now.modo_operativo in (Modo.RSC, Modo.CMT_RSC, Modo.CMTE_RSC)
        and before.codice_rsc is Codice.C75
        and now.codice_rsc is Codice.AC
    )


def any_trigger(before: Signals, now: Signals) -> bool:
    return (
        partial_data_on_code_75(now)
        or danger_without_rsc(now)
        or danger_on_code_75_or_ac(now)
        or danger_in_gestione_errori(now)
        or code_75_lost(before, now)
    )


def active_mode(now: Signals) -> bool:
    """The modes of UC14.0."""
    return now.modo_operativo in (
        Modo.PRED_CMT,
        Modo.CMT,
        Modo.CMT_RSC,
        Modo.CMT_RSCE,
        Modo.CMTE_RSC,
        Modo.RSC,
        Modo.RSCE,
        Modo.GESTIONE_ERRORI,
    )


def ready_to_trip(before: Signals, now: Signals) -> bool:
    """No trip is running, and Supero Rosso inhibits none."""
    return before.stato_tt is Stato.INIZIALE and not now.inib_tt_rsc and not now.inib_tt_cmt


@invariant("UC14.12")
def partial_data_on_code_75_trips_the_train(before: Signals, now: Signals) -> bool:
    """In CMT+RSC and RSC, an uninhibited S packet with partial data on code 75 trips at once."""
    return implies(
        ready_to_trip(before, now) and partial_data_on_code_75(now),
        now.stato_tt is Stato.FRENATURA,
    )


@invariant("UC14.13")
def a_signal_at_danger_trips_the_train_without_rsc(before: Signals, now: Signals) -> bool:
    """In PredCMT, CMT, CMT+RSCe and RSCe, an uninhibited signal at danger trips at once."""
    return implies(
        ready_to_trip(before, now) and danger_without_rsc(now),
        now.stato_tt is Stato.FRENATURA,
    )


@invariant("V3A14.11")
def a_signal_at_danger_trips_the_train_on_code_75_or_ac(before: Signals, now: Signals) -> bool:
    """In CMT+RSC and RSC, an uninhibited signal at danger on code 75 or AC trips at once."""
    return implies(
        ready_to_trip(before, now) and danger_on_code_75_or_ac(now),
        now.stato_tt is Stato.FRENATURA,
    )


@invariant("UC14.0", "V3A14.5")
def a_signal_at_danger_trips_the_train_in_gestione_errori(before: Signals, now: Signals) -> bool:
    """In Gestione_Errori, an uninhibited signal at danger starts a trip, to acknowledge later."""
    return implies(
        ready_to_trip(before, now) and danger_in_gestione_errori(now),
        now.stato_tt is Stato.FRENATURA,
    )


@invariant("UC14.14")
def a_change_from_75_to_ac_trips_the_train(before: Signals, now: Signals) -> bool:
    """In RSC, CMT+RSC and CMTe+RSC, an uninhibited change from code 75 to AC trips at once."""
    return implies(
        ready_to_trip(before, now) and code_75_lost(before, now),
        now.stato_tt is Stato.FRENATURA,
    )


@invariant("UC14.10", "UC14.12", "UC14.13", "V3A14.11", "UC14.14")
def nothing_else_trips_the_train(before: Signals, now: Signals) -> bool:
    """A trip starts only in a cycle with one of the five triggers."""
    trip_starts = before.stato_tt is Stato.INIZIALE and now.stato_tt is not Stato.INIZIALE
    return implies(trip_starts, any_trigger(before, now))


@invariant("UC14.12", "UC14.13", "V3A14.11", "UC14.14")
def either_flag_of_supero_rosso_inhibits_a_trip(before: Signals, now: Signals) -> bool:
    """No trigger starts a trip under Inib_TT_RSC, and none does under Inib_TT_CMT."""
    triggered = before.stato_tt is Stato.INIZIALE and any_trigger(before, now)
    return implies(
        triggered and (now.inib_tt_rsc or now.inib_tt_cmt), now.stato_tt is Stato.INIZIALE
    )


@invariant("UC14.0")
def no_trip_starts_in_an_inactive_mode(before: Signals, now: Signals) -> bool:
    """Outside the eight modes in which the function is active, INIZIALE is never left."""
    return implies(
        before.stato_tt is Stato.INIZIALE and not active_mode(now), now.stato_tt is Stato.INIZIALE
    )


@invariant("UC14.11")
def the_unit_starts_untripped(before: Signals, now: Signals, past_power: Power) -> bool:
    """The first cycle after power-on ends in INIZIALE, unless it has a trigger of its own."""
    return implies(
        not past_power.has_run and not any_trigger(before, now), now.stato_tt is Stato.INIZIALE
    )
