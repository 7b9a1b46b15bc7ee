"""How a trip moves between its states, and what each state asks of the rest of the unit."""

from machines.train_trip import Signals, Stato
from properties.kit import implies, invariant
from properties.train_trip.history import Recovery
from properties.train_trip.triggers import active_mode


def tripped(cycle: Signals) -> bool:
    return cycle.stato_tt in (Stato.FRENATURA, Stato.RIARMO)


def trip_ends(before: Signals, now: Signals) -> bool:
    return tripped(before) and now.stato_tt is Stato.INIZIALE


@invariant("UC14.10", "UC14.20")
def the_published_state_skips_no_step(before: Signals, now: Signals) -> bool:
    """Stato_TT shows FRENATURA first in every trip and RIARMO last, however short the trip is."""
    trip_starts = before.stato_tt is Stato.INIZIALE and tripped(now)
    return implies(trip_starts, now.stato_tt is Stato.FRENATURA) and implies(
        trip_ends(before, now), before.stato_tt is Stato.RIARMO
    )


@invariant("UC14.10", "UC14.16")
def braking_goes_on_while_the_train_moves(before: Signals, now: Signals) -> bool:
    """Without TF, FRENATURA is never left."""
    return implies(
        before.stato_tt is Stato.FRENATURA and not now.tf, now.stato_tt is Stato.FRENATURA
    )


@invariant("UC14.16", "UC14.20")
def standstill_leads_from_frenatura_to_riarmo(before: Signals, now: Signals) -> bool:
    """Stato_TT changes from FRENATURA to RIARMO in the first cycle that has TF."""
    return implies(before.stato_tt is Stato.FRENATURA and now.tf, now.stato_tt is Stato.RIARMO)


@invariant("V3A14.3", "UC14.20")
def losing_standstill_in_riarmo_brakes_again(before: Signals, now: Signals) -> bool:
    """Stato_TT goes back from RIARMO to FRENATURA as soon as TF is lost, whatever RIC does."""
    return implies(before.stato_tt is Stato.RIARMO and not now.tf, now.stato_tt is Stato.FRENATURA)


@invariant("UC14.10", "V3A14.3")
def only_losing_standstill_brakes_again(before: Signals, now: Signals) -> bool:
    """While TF holds, nothing leads from RIARMO back to FRENATURA."""
    return implies(before.stato_tt is Stato.RIARMO and now.tf, now.stato_tt is not Stato.FRENATURA)


@invariant("UC14.16", "V3A14.3")
def no_exit_without_standstill(before: Signals, now: Signals) -> bool:
    """Every return to INIZIALE happens under TF."""
    return implies(trip_ends(before, now), now.tf)


@invariant("UC14.0")
def an_inactive_mode_does_not_drop_a_running_trip(before: Signals, now: Signals) -> bool:
    """In a mode where the function is off, a trip still ends only with a release of RIC."""
    released = before.p_ric and not now.p_ric
    return implies(tripped(before) and not active_mode(now) and not released, tripped(now))


@invariant("UC14.15")
def the_emergency_procedure_runs_exactly_in_frenatura(now: Signals) -> bool:
    """Proc_Emerg is on in FRENATURA, and in no other state."""
    return now.proc_emerg == (now.stato_tt is Stato.FRENATURA)


@invariant("UC14.17")
def riarmo_asks_for_the_recovery_until_it_ends(now: Signals, recovery: Recovery) -> bool:
    """Proc_Rec_Emerg is on from each entry to RIARMO until Fine_Rec_Emerg, and at no other time."""
    return now.proc_rec_emerg == (now.stato_tt is Stato.RIARMO and not recovery.ended)


@invariant("V3A14.4")
def supero_rosso_is_inhibited_exactly_during_a_trip(now: Signals) -> bool:
    """Inib_SR is on in FRENATURA and RIARMO, and off in INIZIALE."""
    return now.inib_sr == tripped(now)


@invariant("V3A14.18", "V3A14.19")
def rsc_acknowledgement_is_inhibited_exactly_during_a_trip(now: Signals) -> bool:
    """Inib_Ric_RSC is on in FRENATURA and RIARMO, and off from the return to INIZIALE."""
    return now.inib_ric_rsc == tripped(now)


@invariant("V3A14.12")
def traction_is_cut_throughout_riarmo(now: Signals) -> bool:
    """TT is on in every cycle of RIARMO."""
    return implies(now.stato_tt is Stato.RIARMO, now.tt)


@invariant("V3A14.14")
def traction_is_given_back_in_iniziale(now: Signals) -> bool:
    """TT is off in every cycle of INIZIALE, from that of the return on."""
    return implies(now.stato_tt is Stato.INIZIALE, not now.tt)


@invariant("V3A14.12", "V3A14.14")
def frenatura_leaves_the_traction_cut_as_it_was(before: Signals, now: Signals) -> bool:
    """TT is off in the first braking of a trip, and stays on in one that follows RIARMO."""
    return implies(now.stato_tt is Stato.FRENATURA, now.tt == before.tt)
