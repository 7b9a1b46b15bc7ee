"""Gaps in change sheet RFI_SSB_182_01."""

from machines.appointment import Modalita, Signals, Tip
from machines.kit import record
from machines.quantities import METRE, Distance
from properties.kit import Gap, History, Origin, finding, implies


@record
class Due(History):
    """Where the window of the last PI in order ends, and whether anything has been raised since."""

    waiting: bool = False
    end: Distance = 0

    def after(self, now: Signals) -> "Due":
        if now.tip is not Tip.NON_NOTO and now.direzione_ok and now.sequenza_ok:
            return Due(now.dapp > 0, now.s + max(now.dapp, 0) + max(now.toll, 0))
        raised = now.errore_appuntamento_ssc or now.errore_non_vitale
        return Due(self.waiting and not raised, self.end)


@finding(
    "SyRS-0024",
    "SyRS-XX4",
    gap=Gap(
        "A PI out of order satisfies the appointment",
        Origin.MISSING_BLOCK,
        "The distance counts from the previous PI or Tag, whichever it was. One for the other "
        "direction, or out of sequence, can end the chain, and the PI that was due is never "
        "missed. The sequence check of SyRS-0028 may raise an error of its own.",
        "Count the distance from the last PI that passed the checks of direction and sequence.",
    ),
)
def only_a_pi_in_order_keeps_the_appointment(now: Signals, due: Due) -> bool:
    """In SSC, a train does not get 100 m past a window with no PI in order and no error."""
    quiet = now.tip is Tip.NON_NOTO and now.modalita_ssc is Modalita.SSC
    return implies(due.waiting and quiet, now.s <= due.end + 100 * METRE)
