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
    v: Speed = level("v", "Speed", 0)
    s: Distance = level("s", "Distance run", 0, never_falls=True)


@record
class Outputs:
    tf: bool = level("TF", "The train is at a standstill (UC8.34)", False)
    errore_roll_away: bool = event("Errore_Roll_Away", "The train crept away (V3A8.3, V3A8.4)")


@record
class Signals(Outputs, Inputs):
    """One cycle's inputs and outputs."""


class RollAway(Chart):
    """Raises an error when a train creeps away from rest. It runs in every mode (UC8.31)."""

    config: Config
    origin: Distance = 0
    error: bool = False

    running = State(initial=True)
    watching = State()

    cycle = (
        running.to(watching, cond="at_rest", on="restart_count")
        | watching.to(running, unless="slow")
        | watching.to.itself(cond="slow and crept_too_far", on=["raise_error", "restart_count"])
    )

    def step(self, now: Inputs) -> Outputs:
        self.error = False
        self.take_transition(now)
        return Outputs(tf=self.slow(now), errore_roll_away=self.error)

    def at_rest(self, now: Inputs) -> bool:
        """The speed is exactly zero (V3A8.3)."""
        return now.v == 0

    def slow(self, now: Inputs) -> bool:
        """The speed is below Param_TF_v (UC8.34, V3A8.4)."""
        return now.v < self.config.param_tf_v

    def crept_too_far(self, now: Inputs) -> bool:
        """The count has reached Param_TF_s (V3A8.3)."""
        return now.s - self.origin >= self.config.param_tf_s

    def restart_count(self, now: Inputs) -> None:
        """V3A8.4."""
        self.origin = now.s

    def raise_error(self) -> None:
        self.error = True


BLOCK = RollAway
