"""Nobody is trapped: one sequence of inputs ends any trip, whatever came before it."""

from machines.kit import record
from machines.quantities import Cycles
from machines.train_trip import Config, Consistenza, Signals, Stato
from machines.vocabulary import Modo
from properties.kit import History, implies, invariant


@record
class WayOut(History):
    """How far the latest inputs have followed this sequence. It looks at no output.

    1. RIC is up for a cycle or more.
    2. Fine_Rec_Emerg arrives, and RIC stays up for that cycle or longer.
    3. RIC is down for T_funzione_min to T_funzione_max.
    4. RIC is released.

    All along TF holds, the mode is not Gestione_Errori, no S packet is read and the code stays as
    it is. The sequence may begin in any cycle, even in the middle of an earlier attempt.
    """

    stopped: bool = False
    recovered: bool = False
    pressed_for: Cycles = 0
    completed: bool = False

    def after(self, before: Signals, now: Signals, config: Config) -> "WayOut":
        undisturbed = (
            now.tf
            and now.modo_operativo is not Modo.GESTIONE_ERRORI
            and now.q_consistenza is Consistenza.NON_NOTO
            and now.codice_rsc is before.codice_rsc
        )
        if not undisturbed:
            return WayOut()
        if now.p_ric:
            in_turn = self.recovered or self.pressed_for > 0
            return WayOut(pressed_for=self.pressed_for + 1 if in_turn else 0)
        return WayOut(
            stopped=True,
            recovered=self.recovered or (self.stopped and now.fine_rec_emerg),
            completed=config.t_funzione_min <= self.pressed_for <= config.t_funzione_max,
        )


@invariant("UC14.10", "UC14.16", "V3A14.16")
def nobody_is_trapped(before: Signals, now: Signals, way_out: WayOut) -> bool:
    """Any trip ends after: standstill with RIC up, Fine_Rec_Emerg, a valid press, its release."""
    return implies(
        way_out.completed and before.stato_tt is not Stato.INIZIALE, now.stato_tt is Stato.INIZIALE
    )
