"""The total distance, and the call for maintenance (V3A8.29 to V3A8.34)."""

from machines.kit import record
from machines.odometry.parameters import Config
from machines.odometry.signals import Signals
from machines.quantities import KILOMETRE, Distance
from properties.kit import History, implies, invariant


@record
class Maintenance(History):
    """Since power-on: whether the data were updated and where, and whether a call was made."""

    updated: bool = False
    updated_at: Distance = 0
    called: bool = False

    def after(self, now: Signals) -> "Maintenance":
        return Maintenance(
            updated=self.updated or now.aggiornamento_manutenzione,
            updated_at=now.s if now.aggiornamento_manutenzione else self.updated_at,
            called=self.called or now.errore_test_interni_non_vitali,
        )


def is_due(now: Signals, config: Config) -> bool:
    return now.v_stimata > 0 and now.stot * KILOMETRE > config.stot_manut


@invariant("V3A8.30")
def the_total_adds_this_run_to_the_stored_one(
    now: Signals, config: Config, maintenance: Maintenance
) -> bool:
    """Until an update, the total is what was stored at power-on plus the distance run."""
    return implies(not maintenance.updated, now.stot_fine == config.stot_iniziale + now.s)


@invariant("V3A8.30")
def the_total_is_brought_up_to_date_in_every_cycle(
    now: Signals, config: Config, maintenance: Maintenance
) -> bool:
    """The total to store is Stot_precedente plus the run. Only maintenance changes the first."""
    earlier = 0 if maintenance.updated else config.stot_iniziale
    run = now.s - maintenance.updated_at
    return now.stot_precedente == earlier and now.stot_fine == now.stot_precedente + run


@invariant("V3A8.32")
def an_update_restarts_the_total(now: Signals, maintenance: Maintenance) -> bool:
    """From each maintenance update on, the total is the distance run since that update."""
    return implies(maintenance.updated, now.stot_fine == now.s - maintenance.updated_at)


@invariant("V3A8.31")
def stot_counts_whole_kilometres(now: Signals) -> bool:
    """Stot is the number of kilometres that the total has completed."""
    return now.stot * KILOMETRE <= now.stot_fine < (now.stot + 1) * KILOMETRE


@invariant("V3A8.29", "V3A8.33")
def running_beyond_stot_manut_calls_for_maintenance(
    now: Signals, config: Config, maintenance: Maintenance
) -> bool:
    """A train that moves with Stot above Stot_Manut has had its call for maintenance."""
    return implies(is_due(now, config), maintenance.called)


@invariant("V3A8.29", "V3A8.33")
def nothing_else_calls_for_maintenance(now: Signals, config: Config) -> bool:
    """The call comes only in motion, with Stot above Stot_Manut."""
    return implies(now.errore_test_interni_non_vitali, is_due(now, config))


@invariant("V3A8.33", "V3A8.34")
def maintenance_is_called_for_once_per_power_on(now: Signals, past: Maintenance) -> bool:
    """There is no second call, not even after a maintenance update."""
    return implies(past.called, not now.errore_test_interni_non_vitali)
