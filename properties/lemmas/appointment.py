"""Ties the positions that the charts store to the distances that the properties count."""

from machines.appointment import Appointment, Config, Signals
from machines.vocabulary import Scelta
from properties.appointment import Braking, Window
from properties.kit import implies, lemma


@lemma
def the_window_matches(now: Signals, machine: Appointment, window: Window) -> bool:
    return machine.window.open.is_active == window.is_open and implies(
        window.is_open, machine.window.end - now.s == window.length - window.run
    )


@lemma
def the_braking_point_matches(now: Signals, machine: Appointment, braking: Braking) -> bool:
    return machine.riarmo.braking.is_active == now.pi_non_trovato_ssc and implies(
        now.pi_non_trovato_ssc, now.s - machine.riarmo.braking_point == braking.run
    )


@lemma
def there_is_no_wait_without_riarmo(now: Signals, config: Config) -> bool:
    return implies(now.pi_non_trovato_ssc, config.riarmo is Scelta.SI)
