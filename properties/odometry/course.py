"""What the estimates of the last seconds say of the next one. These are our own design's terms."""

from machines.kit import record
from machines.odometry.estimator import SpeedChange
from machines.odometry.parameters import Config
from machines.odometry.signals import Signals
from machines.quantities import KMH, Speed
from properties.kit import History
from properties.odometry.dynamics import Spell, retaken
from properties.odometry.train import (
    both_adhere,
    braking_step,
    hardest_step,
    neither_adheres,
    share,
    slack,
    traction_step,
)


@record
class Reach(History):
    """The speeds that the train may have, going by every earlier estimate.

    `braked` is the most that the hardest braking has left of any, and `driven` the least that full
    traction has made of any. While T_recupero runs, `driven` does not follow the
    estimate down, and grows at a quarter of that rate.
    """

    braked: Speed = 0
    driven: Speed = 0

    def braked_on(self, now: Signals) -> int:
        return max(self.braked - hardest_step(now), 0)

    def floor(self, before: Signals, now: Signals) -> int:
        return max(self.braked_on(now), before.v_stimata - braking_step(now))

    def lowest_wheel(self, before: Signals, now: Signals, config: Config) -> int:
        return self.floor(before, now) - slack(before, config)

    def highest_wheel(self, before: Signals, config: Config) -> int:
        """A wheel may read high by Tolleranza_aderenza, and 0.5 % of the speed."""
        driven = self.driven + traction_step(config)
        return driven + config.tolleranza_aderenza + share(before.v_stimata, 200)

    def starts_anew(self, before: Signals, now: Signals, config: Config) -> bool:
        return before.v_stimata == 0 or now.v_stimata > self.highest_wheel(before, config)

    def after(self, before: Signals, now: Signals, config: Config, past: Spell) -> "Reach":
        estimate, gain = now.v_stimata, traction_step(config)
        braked = estimate if retaken(before, now, config, past) else self.braked_on(now)
        driven = estimate if self.starts_anew(before, now, config) else self.driven + gain
        least = min(driven, estimate)
        driven = least if now.t_recupero == 0 else max(least, driven - gain * 3 // 4)
        return Reach(max(braked, estimate), driven)


def faded(value: int, cycles: int) -> int:
    """It loses one part in so many, rounded towards zero."""
    kept = value * (cycles - 1)
    return min(max(kept // cycles, 0), -(-kept // cycles))


@record
class Course(History):
    """How the estimate has changed over about 1.2 s, and how far it has strayed from that trend.

    Only a cycle with adhesion counts. One in which two adherent axles are over 0.5 km/h apart, or
    the estimate gains more than traction explains, leaves the trend as it is. What has strayed is
    remembered for about 1.2 s while the axles are apart, and else for 0.3 s.
    """

    recent: SpeedChange = 0
    strayed: SpeedChange = 0

    def trend(self) -> int:
        return self.recent // 12

    def after(self, before: Signals, now: Signals, config: Config, past: Reach) -> "Course":
        if past.starts_anew(before, now, config):
            return Course()
        if neither_adheres(now):
            return self
        change = now.v_stimata - before.v_stimata
        strayed = self.strayed + change - self.trend()
        if both_adhere(now) and abs(now.v1d - now.v2d) > KMH // 2:
            return Course(self.recent, faded(strayed, 12))
        explained = past.driven + traction_step(config) + slack(before, config) // 4
        recent = faded(self.recent, 12) + change if now.v_stimata <= explained else self.recent
        return Course(recent, faded(strayed, 3))
