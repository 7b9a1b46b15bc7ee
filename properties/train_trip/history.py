"""What the Train Trip properties remember of earlier cycles."""

from machines.kit import record
from machines.quantities import Cycles
from machines.train_trip import Config, RiarmoExit, Signals, Stato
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

    In UC14.19 and V3A14.16, a press counts if the button goes down in a cycle that starts in
    RIARMO. That is riarmo_exit = "ric_only"; by default, the recovery must have ended as well.
    Leaving RIARMO voids a press, and so does one cycle in Gestione_Errori.
    """

    length: Cycles = 0

    def after(
        self, before: Signals, now: Signals, config: Config, past_recovery: Recovery
    ) -> "Press":
        stays = before.stato_tt is Stato.RIARMO and now.stato_tt is Stato.RIARMO
        awaited = stays and (config.riarmo_exit is RiarmoExit.RIC_ONLY or past_recovery.ended)
        heeded = awaited and now.modo_operativo is not Modo.GESTIONE_ERRORI
        held_since_earlier = before.p_ric and self.length == 0
        if heeded and now.p_ric and not held_since_earlier:
            return Press(length=self.length + 1)
        return Press()
