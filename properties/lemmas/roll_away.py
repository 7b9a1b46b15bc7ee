"""Ties the chart's origin to the distance that the properties count."""

from machines.roll_away import RollAway, Signals
from properties.kit import implies, lemma
from properties.roll_away import Creep


@lemma
def the_origin_matches_the_count(now: Signals, machine: RollAway, creep: Creep) -> bool:
    count = 0 if now.errore_roll_away else creep.distance
    return machine.armed.is_active == creep.from_rest and implies(
        creep.from_rest, now.s - machine.origin == count
    )
