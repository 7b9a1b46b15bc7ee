"""Wheels that move as no train can (the footnote to V3A8.12).

The text leaves the criterion to the supplier, so this one is ours. The anomaly lasts while the
estimator follows neither axle. After T_anomalia_dinamica, a wheel that is where the train could
have got to is followed again. If there is none, the error is fatal, unless a sound wheel vouches
for the motion (see `plausibility.py`).
"""

from machines.kit import Component
from machines.odometry.parameters import Config
from machines.odometry.plausibility import Plausibility
from machines.odometry.wheels import Wheel
from machines.quantities import KMH, Cycles, Speed

# Wheels below STANDING, under an estimate of RUNNING or more, have stopped dead. In km/h.
STANDING = 3
RUNNING = 9


def stopped_dead(wheel: int, estimate: int) -> bool:
    return wheel // KMH < STANDING and estimate // KMH >= RUNNING


class Dynamics(Component):
    config: Config
    blind_for: Cycles = 0  # since an axle last adhered
    doubt_for: Cycles = 0  # cycles of adhesion until the estimate is sure again
    slowest: Speed = 0  # what the hardest braking would have left of the last sure speed
    fastest: Speed = 0  # what full acceleration would have made of it
    fatal: bool = False

    def widen(self, estimate: int, loss: int, gain: int) -> None:
        """From the last cycle's estimate, by the most that the train can lose and gain in this."""
        if self.blind_for == 0:
            # Soon after a spell, the estimate may only have met wheels that still slide or slip.
            settled = self.doubt_for == 0
            self.slowest = estimate if settled else min(self.slowest, estimate)
            self.fastest = estimate if settled else max(self.fastest, estimate)
            self.doubt_for = max(self.doubt_for - 1, 0)
        self.slowest = max(self.slowest - loss, 0)
        self.fastest += gain

    def judged(self, usable: bool, check: Plausibility, speed: int, estimate: int) -> Wheel:
        nearest = min(max(speed, self.slowest - self.config.tolleranza_aderenza), self.fastest)
        may_be_dead = stopped_dead(speed, estimate) and not check.vouches()
        possible = usable and nearest == speed and not may_be_dead
        return Wheel(usable, check.sound, speed, possible, retaken=possible and self.overdue())

    def overdue(self) -> bool:
        return self.blind_for >= self.config.t_anomalia_dinamica

    def note(self, adheres: bool, may_fail: bool) -> None:
        """While no sensor counts, the error is left to the channels' own times (V3A8.10)."""
        if not adheres:
            self.fatal = self.fatal or (may_fail and self.overdue())
            self.blind_for += 1
            if self.doubt_for == 0:
                self.doubt_for = self.config.t_anomalia_dinamica
        else:
            self.blind_for = 0


def least_estimate(one: Wheel, two: Wheel, estimate: int) -> int:
    """Neither faulty sensors (UC8.19) nor wheels that stop dead may read as a standstill."""
    if not one.usable and not two.usable:
        return estimate
    return RUNNING * KMH if stopped_dead(max(one.speed, two.speed), estimate) else 0
