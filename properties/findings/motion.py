"""Gaps in what the odometry document says about standstill and Roll-Away."""

from machines import onboard, roll_away
from machines.kit import record
from machines.quantities import KMH, Distance
from properties.kit import Gap, History, Origin, finding, implies


@record
class Crawl(History):
    """How far the train has gone under TF with no error, after it ran faster."""

    has_run: bool = False
    distance: Distance = 0

    def after(self, before: roll_away.Signals, now: roll_away.Signals) -> "Crawl":
        if not now.tf or now.errore_roll_away or not before.tf:
            return Crawl(has_run=self.has_run or not now.tf)
        return Crawl(self.has_run, self.distance + now.s - before.s)


@finding(
    "UC8.34",
    "V3A8.3",
    gap=Gap(
        "A crawl that never touches zero is not watched",
        Origin.TEXT,
        "TF holds below Param_TF_v, but the count starts only at exactly 0 km/h. A train that "
        "slows to a crawl counts as standing, and can go on for any distance without an error.",
        "Start the count when TF begins.",
    ),
)
def a_standing_train_does_not_go_far(
    now: roll_away.Signals, config: roll_away.Config, crawl: Crawl
) -> bool:
    """A train that has slowed down does not go ten times Param_TF_s under TF without an error."""
    return implies(crawl.has_run and now.v > 0, crawl.distance < 10 * config.param_tf_s)


@record
class Rest(History):
    """Whether the train has been at rest, with no error since."""

    unnoticed: bool = False

    def after(self, now: roll_away.Signals) -> "Rest":
        return Rest((self.unnoticed or now.v == 0) and not now.errore_roll_away)


@finding(
    "V3A8.3",
    "V3A8.4",
    gap=Gap(
        "A brisk roll-away raises nothing",
        Origin.MISSING_BLOCK,
        "A train that reaches Param_TF_v before it has gone Param_TF_s resets the count. The "
        "function knows neither traction nor direction, so the worse roll-away looks like a "
        "departure. The control of the driving desk may tell them apart.",
        "Keep the count running while no traction is asked for, or against the set direction.",
        "Param_TF_v = 3\nParam_TF_s = 5",
    ),
)
def gathering_speed_from_rest_is_noticed(
    before: roll_away.Signals, now: roll_away.Signals, past_rest: Rest
) -> bool:
    """A train does not gather speed from rest to Param_TF_v without an error."""
    gently = 0 < before.v < now.v <= before.v + KMH
    return implies(past_rest.unnoticed and gently and before.tf, now.tf or now.errore_roll_away)


@record
class Trickle(History):
    """How far the train has gone since rest, with its estimate below Param_TF_v and no error."""

    from_rest: bool = False
    distance: Distance = 0

    def after(
        self, before: onboard.Signals, now: onboard.Signals, config: onboard.Config
    ) -> "Trickle":
        if now.odometry.v_stimata >= config.param_tf_v or now.roll_away.errore_roll_away:
            return Trickle()
        if not self.from_rest:
            return Trickle(from_rest=now.odometry.v_stimata == 0)
        return Trickle(True, self.distance + now.odometry.s - before.odometry.s)


@finding(
    "UC8.30",
    "V3A8.3",
    "V3A8.4",
    gap=Gap(
        "The margin on v can make every creep a departure",
        Origin.TEXT,
        "The count ends when v reaches Param_TF_v, and v includes errodo and is rounded up. If "
        "errodo is within 1 km/h of Param_TF_v, the slightest movement ends it, so the error can "
        "never be raised. Nothing in the text relates the two parameters.",
        "Watch the estimate without its margin, or require Param_TF_v to exceed errodo by 2 km/h.",
        "errodo = 2\nParam_TF_v = 3\nParam_TF_s = 5",
    ),
)
def a_slow_creep_from_rest_is_caught(
    now: onboard.Signals, config: onboard.Config, trickle: Trickle
) -> bool:
    """A train whose estimate stays below Param_TF_v does not go Param_TF_s from rest unbraked."""
    return implies(trickle.distance >= config.param_tf_s, now.freno_emergenza)
