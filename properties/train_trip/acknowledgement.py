"""How the driver ends a trip with RIC, and what the icon and the lamp show meanwhile."""

from machines.train_trip import Config, Signals, Stato
from machines.vocabulary import Modo
from properties.kit import implies, invariant
from properties.train_trip.history import Press, Recovery
from properties.train_trip.states import trip_ends, tripped


def handling_errors(cycle: Signals) -> bool:
    return cycle.modo_operativo is Modo.GESTIONE_ERRORI


def valid_length(press: Press, config: Config) -> bool:
    return config.t_funzione_min <= press.length <= config.t_funzione_max


@invariant("UC14.8", "V3A14.16")
def releasing_a_valid_press_ends_the_trip(now: Signals, config: Config, past_press: Press) -> bool:
    """A press of valid length ends the trip at its release, under TF outside Gestione_Errori."""
    released = not now.p_ric and now.tf and not handling_errors(now)
    return implies(valid_length(past_press, config) and released, now.stato_tt is Stato.INIZIALE)


@invariant("UC14.8", "V3A14.16")
def no_exit_without_a_valid_press(
    before: Signals, now: Signals, config: Config, past_press: Press
) -> bool:
    """A trip ends only at the release of a press that lasted T_funzione_min to T_funzione_max."""
    return implies(trip_ends(before, now), not now.p_ric and valid_length(past_press, config))


@invariant("UC14.10", "UC14.18")
def no_exit_without_recovery(before: Signals, now: Signals, past_recovery: Recovery) -> bool:
    """A trip ends only after a recovery that was completed since the train last came to rest."""
    return implies(trip_ends(before, now), past_recovery.ended)


@invariant("UC14.18", "V3A14.5")
def the_lamp_asks_for_ric_after_the_recovery(
    now: Signals, config: Config, recovery: Recovery, press: Press
) -> bool:
    """After the recovery, outside Gestione_Errori, L_RIC is on until a press is long enough."""
    waiting = recovery.ended and press.length < config.t_funzione_min
    return implies(waiting and not handling_errors(now), now.l_ric)


@invariant("UC14.18")
def the_lamp_is_never_on_before_the_recovery_ends(now: Signals, recovery: Recovery) -> bool:
    """L_RIC is on only in RIARMO, once the recovery has ended."""
    return implies(now.l_ric, now.stato_tt is Stato.RIARMO and recovery.ended)


@invariant("UC14.8", "UC14.19")
def a_long_enough_press_puts_out_icon_and_lamp(now: Signals, config: Config, press: Press) -> bool:
    """Ico_TT and L_RIC are off from the cycle in which a press reaches T_funzione_min."""
    return implies(press.length >= config.t_funzione_min, not now.ico_tt and not now.l_ric)


@invariant("UC14.15")
def the_icon_is_shown_throughout_frenatura(now: Signals) -> bool:
    """Ico_TT is on in every cycle of FRENATURA."""
    return implies(now.stato_tt is Stato.FRENATURA, now.ico_tt)


@invariant("UC14.19")
def only_a_long_enough_press_hides_the_icon(now: Signals, config: Config, press: Press) -> bool:
    """In RIARMO Ico_TT is on, except while a press is held that has reached T_funzione_min."""
    return implies(
        now.stato_tt is Stato.RIARMO and press.length < config.t_funzione_min, now.ico_tt
    )


@invariant("UC14.15", "UC14.19")
def the_icon_is_never_shown_without_a_trip(now: Signals) -> bool:
    """Ico_TT is off in INIZIALE."""
    return implies(now.ico_tt, tripped(now))


@invariant("UC14.8", "V3A14.16")
def too_long_a_press_must_be_repeated(now: Signals, config: Config, past_press: Press) -> bool:
    """Releasing RIC later than T_funzione_max leaves the train tripped, with the icon on again."""
    return implies(
        past_press.length > config.t_funzione_max and not now.p_ric, tripped(now) and now.ico_tt
    )


@invariant("V3A14.5")
def no_trip_is_acknowledged_in_gestione_errori(before: Signals, now: Signals) -> bool:
    """In Gestione_Errori a running trip goes on, with its icon on and the lamp off."""
    return implies(
        tripped(before) and handling_errors(now), tripped(now) and now.ico_tt and not now.l_ric
    )


@invariant("V3A14.5")
def leaving_gestione_errori_asks_for_ric(before: Signals, now: Signals, recovery: Recovery) -> bool:
    """If the recovery has ended and RIC is up, L_RIC lights as Gestione_Errori is left."""
    left = handling_errors(before) and not handling_errors(now)
    return implies(left and recovery.ended and not now.p_ric, now.l_ric)
