"""What the Train Trip properties remember of earlier cycles."""

from machines.kit import record
from machines.quantities import Cycles
from machines.train_trip import Signals, Stato
from machines.vocabulary import Modo
from properties.kit import History


@record
class Power(History):
    """Whether the unit has run a cycle since power-on."""

    has_run: bool = False

    def after(self) -> "Power":
        return Power(has_run=True)


@record
class Recovery(History):
    """Whether the recovery has ended during the present stay in RIARMO.

    Fine_Rec_Emerg is ignored in the cycle that enters RIARMO.
    """

    ended: bool = False

    def after(self, before: Signals, now: Signals) -> "Recovery":
        stays = before.stato_tt is Stato.RIARMO and now.stato_tt is Stato.RIARMO
        return Recovery(ended=stays and (self.ended or now.fine_rec_emerg))


@record
class Press(History):
    """How long RIC has been down, in a press that counts; otherwise 0.

    A press counts if the button goes down in a cycle after the end of the recovery. Leaving
    RIARMO voids it, and so does one cycle in Gestione_Errori.
    """

    length: Cycles = 0

    def after(self, before: Signals, now: Signals, past_recovery: Recovery) -> "Press":
        awaited = past_recovery.ended and now.stato_tt is Stato.RIARMO
        heeded = awaited and now.modo_operativo is not Modo.GESTIONE_ERRORI
        held_since_earlier = before.p_ric and self.length == 0
        if heeded and now.p_ric and not held_since_earlier:
            return Press(length=self.length + 1)
        return Press()
