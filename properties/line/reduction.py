"""The ceiling of a speed reduction, which holds between two times of day."""

from machines.kit import record
from machines.line.parameters import Config
from machines.line.signals import Clock, ReducedSpeed, Signals
from machines.quantities import NO_LIMITI, NON_NOTO
from properties.kit import History, implies, invariant
from properties.line.history import Reset
from properties.line.terms import has_margins, newer, supervised

MIDNIGHT = 24 * 3600


def on_the_dial(time: int) -> int:
    """24:00 is 00:00."""
    return 0 if time == MIDNIGHT else time


@record
class Reduction(History):
    """The last reduced speed, start and end that were sent, together or apart.

    Equal hours mean all day. A reset or No Limiti withdraws all that was sent before.
    """

    speed: ReducedSpeed = NO_LIMITI
    start: Clock = 0
    end: Clock = 0

    def stored(self) -> bool:
        return self.speed != NO_LIMITI

    def after(self, now: Signals) -> "Reduction":
        withdrawn = now.reset_piano_linea or now.v_ridotta_attuale == NO_LIMITI
        old = Reduction() if withdrawn else self
        start = newer(old.start, on_the_dial(now.t_inizio_ridotta))
        end = newer(old.end, on_the_dial(now.t_fine_ridotta))
        return Reduction(newer(old.speed, now.v_ridotta_attuale), start, end)


@invariant("UC5.63", "UC5.65", "UC5.66")
def a_daytime_reduction_holds_from_its_start_to_its_end(now: Signals, reduction: Reduction) -> bool:
    """If it starts before it ends, it is supervised exactly between the two, both included."""
    return implies(
        reduction.stored() and reduction.start < reduction.end,
        supervised(now.tetto_riduzione) == (reduction.start <= now.ora <= reduction.end),
    )


@invariant("UC5.63", "UC5.65", "UC5.66")
def an_overnight_reduction_holds_across_midnight(now: Signals, reduction: Reduction) -> bool:
    """If it starts after it ends, it is lifted only strictly between its end and its start."""
    return implies(
        reduction.stored() and reduction.start > reduction.end,
        supervised(now.tetto_riduzione) != (reduction.end < now.ora < reduction.start),
    )


@invariant("UC5.63", "UC5.65", "UC5.66")
def a_reduction_with_equal_hours_holds_all_day(now: Signals, reduction: Reduction) -> bool:
    """If start and end are the same, it is supervised at any time and in any mode."""
    return implies(
        reduction.stored() and reduction.start == reduction.end, supervised(now.tetto_riduzione)
    )


@invariant("UC5.63", "UC5.64", "UC5.65", "UC5.66")
def a_supervised_reduction_has_the_speed_last_sent(now: Signals, reduction: Reduction) -> bool:
    """This ceiling needs a reduction that has not been withdrawn, and has its speed."""
    return implies(
        supervised(now.tetto_riduzione),
        reduction.stored() and now.tetto_riduzione.nominal == reduction.speed,
    )


@invariant("UC5.64")
def no_limiti_ends_the_reduction(now: Signals) -> bool:
    """No Limiti lifts this ceiling at once, whatever hours come with it."""
    return implies(now.v_ridotta_attuale == NO_LIMITI, not supervised(now.tetto_riduzione))


@invariant("V3A5.8")
def a_reset_drops_the_reduction(now: Signals) -> bool:
    """At Reset_Piano_Linea, only a speed sent in that same cycle can leave a reduction."""
    return implies(
        now.reset_piano_linea and now.v_ridotta_attuale == NON_NOTO,
        not supervised(now.tetto_riduzione),
    )


@invariant("V3A5.8")
def no_reduction_comes_back_after_a_reset(now: Signals, reset: Reset, reduction: Reduction) -> bool:
    """At any time after a reset, a reduction has a speed that was sent since."""
    shown = now.tetto_riduzione
    return implies(reset.has_come and supervised(shown), shown.nominal == reduction.speed)


@invariant("UC5.50", "UC5.66")
def the_reduction_carries_both_margins(now: Signals, config: Config) -> bool:
    """Alert and emergency speeds add m_op1 and m_op2, and are free when the ceiling is."""
    return has_margins(now.tetto_riduzione, config)
