"""Ties the chart's private variables to the signals, and to what the properties remember."""

from machines.train_trip import Config, RiarmoExit, Signals, Stato, TrainTrip
from properties.kit import implies, lemma
from properties.train_trip.history import Press, Recovery
from properties.train_trip.way_out import WayOut


@lemma
def the_chart_agrees_with_its_signals(now: Signals, machine: TrainTrip) -> bool:
    return (
        machine.iniziale.is_active == (now.stato_tt is Stato.INIZIALE)
        and machine.riarmo.is_active == (now.stato_tt is Stato.RIARMO)
        and machine.last_code is now.codice_rsc
        and machine.ric_was_down == now.p_ric
        and machine.traction_cut == now.tt
    )


@lemma
def the_recovery_matches(machine: TrainTrip, recovery: Recovery) -> bool:
    return machine.recovered == recovery.ended and implies(
        machine.recovered, machine.riarmo.is_active
    )


@lemma
def a_press_is_timed_only_in_riarmo(now: Signals, machine: TrainTrip) -> bool:
    return implies(machine.held > 0, machine.riarmo.is_active and now.p_ric)


@lemma
def the_press_matches(config: Config, machine: TrainTrip, press: Press) -> bool:
    """Under ric_only the chart also times presses that the properties do not count."""
    counts = press.length > 0 or config.riarmo_exit is RiarmoExit.AFTER_RECOVERY
    return implies(counts, machine.held == press.length) and implies(
        press.length > 0, machine.recovered
    )


@lemma
def the_chart_follows_the_way_out(now: Signals, machine: TrainTrip, way_out: WayOut) -> bool:
    on_the_way = (
        implies(way_out.stopped, machine.riarmo.is_active and not now.p_ric)
        and implies(way_out.recovered, machine.recovered and not now.p_ric)
        and implies(way_out.pressed_for > 0, machine.held == way_out.pressed_for)
    )
    return machine.iniziale.is_active or on_the_way
