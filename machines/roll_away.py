"""Standstill and Roll-Away: says when the train stands, and catches it creeping from rest.

Source: RFI TC.PATC SR CM 03 M 78 H, section 2.2. Nothing is left out.
"""

from typing import Annotated

from statemachine import State

from machines.kit import Chart, Quantity, event, level, parameter, record
from machines.quantities import KMH, METRE, Distance, Speed


@record
class Config:
    param_tf_v: Annotated[int, Quantity("km/h", KMH, low=1, usual=10 * KMH)] = parameter(
        "Param_TF_v", "Below this speed the train counts as standing (UC8.32)", 3 * KMH
    )
    param_tf_s: Annotated[int, Quantity("m", METRE, low=1, usual=50 * METRE)] = parameter(
        "Param_TF_s", "Distance crept from rest that raises the error (UC8.32)", 5 * METRE
    )


@record
class Inputs:
    v: Speed = level("v", "Speed", 0, role="speed")
    s: Distance = level("s", "Distance run", 0, never_falls=True, role="distance")


@record
class Outputs:
    tf: bool = level("TF", "The train is at a standstill (UC8.34)", False)
    errore_roll_away: bool = event("Errore_Roll_Away", "The train crept away (V3A8.3, V3A8.4)")


@record
class Signals(Outputs, Inputs):
    """One cycle's inputs and outputs."""


class RollAway(Chart):
    """Counts the distance crept after a stop, in every mode (UC8.31)."""

    config: Config
    origin: Distance = 0
    error: bool = False

    disarmed = State(initial=True)
    armed = State()

    cycle = (
        disarmed.to(armed, cond="stopped", on="count_from_here")
        | armed.to(disarmed, unless="crawling")
        | armed.to.itself(cond="crawling and count_is_full", on=["report", "count_from_here"])
    )

    def step(self, now: Inputs) -> Outputs:
        self.error = False
        self.take_transition(now)
        return Outputs(tf=self.crawling(now), errore_roll_away=self.error)

    def stopped(self, now: Inputs) -> bool:
        """The speed is exactly zero (V3A8.3)."""
        return now.v == 0

    def crawling(self, now: Inputs) -> bool:
        """The speed is below Param_TF_v (UC8.34, V3A8.4)."""
        return now.v < self.config.param_tf_v

    def count_is_full(self, now: Inputs) -> bool:
        """The count has reached Param_TF_s (V3A8.3)."""
        return now.s - self.origin >= self.config.param_tf_s

    def count_from_here(self, now: Inputs) -> None:
        """V3A8.4."""
        self.origin = now.s

    def report(self) -> None:
        self.error = True


BLOCK = RollAway
