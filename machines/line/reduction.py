"""The temporary speed reduction, and the hours in which it applies (UC5.63 to UC5.66)."""

from statemachine import State

from machines.kit import Chart
from machines.line.rank import known_or
from machines.line.signals import DAY, ClockField, Inputs, ReducedSpeed
from machines.quantities import NO_LIMITI


class Reduction(Chart):
    """Each field that is sent is stored. A reduction that has no hours applies all day."""

    speed: ReducedSpeed = NO_LIMITI
    start: ClockField = 0
    end: ClockField = 0

    lifted = State(initial=True)
    in_force = State()

    cycle = (
        lifted.to(in_force, cond="stored and within_hours")
        | in_force.to(lifted, unless="stored and within_hours")
    )  # fmt: skip

    def update(self, now: Inputs) -> None:
        if now.reset_piano_linea or now.v_ridotta_attuale == NO_LIMITI:  # V3A5.8, UC5.64
            self.speed = NO_LIMITI
            self.start = 0
            self.end = 0
        self.speed = known_or(now.v_ridotta_attuale, self.speed)  # UC5.63
        self.start = known_or(now.t_inizio_ridotta, self.start)
        self.end = known_or(now.t_fine_ridotta, self.end)
        self.take_transition(now)

    def stored(self) -> bool:
        """There is a reduced speed (UC5.65)."""
        return self.speed != NO_LIMITI

    def within_hours(self, now: Inputs) -> bool:
        """Tabella 2-3, both ends included (UC5.65). 24:00 is the same instant as 00:00."""
        start = 0 if self.start == DAY else self.start
        end = 0 if self.end == DAY else self.end
        if start < end:
            return start <= now.ora <= end
        return now.ora >= start or now.ora <= end
