"""The total distance Stot, and the request for maintenance (V3A8.30 to V3A8.34)."""

from statemachine import State

from machines.kit import Chart
from machines.odometry.parameters import Config
from machines.quantities import KILOMETRE, Distance


class Mileage(Chart):
    """Asks for maintenance once per power-on (V3A8.34)."""

    config: Config
    cleared: bool = False  # the total stored before power-on no longer counts
    run: Distance = 0  # since power-on, or since the maintenance update
    request: bool = False

    silent = State(initial=True)
    warned = State(final=True)

    cycle = silent.to(warned, cond="running and due", on="request_maintenance")

    def add(self, distance: int, moving: bool, updated: bool) -> None:
        self.cleared = self.cleared or updated
        self.run = 0 if updated else self.run + distance
        self.request = False
        self.take_transition(moving)

    def earlier(self) -> int:
        """What was stored at the last power-off, until maintenance clears it (V3A8.32)."""
        return 0 if self.cleared else self.config.stot_iniziale

    def total(self) -> int:
        """V3A8.30."""
        return self.earlier() + self.run

    def kilometres(self) -> int:
        """V3A8.31."""
        return self.total() // KILOMETRE

    def running(self, now: bool) -> bool:
        return now

    def due(self) -> bool:
        """Stot, in whole kilometres, is above Stot_Manut (V3A8.33)."""
        return self.kilometres() * KILOMETRE > self.config.stot_manut

    def request_maintenance(self) -> None:
        self.request = True
