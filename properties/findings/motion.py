"""Gaps in what the odometry document says about standstill and Roll-Away."""

from machines import onboard, roll_away
from machines.kit import record
from machines.quantities import KMH, Distance, Speed
from machines.train_trip import Stato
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
class LastMeasured(History):
    """The speed in the last cycle in which the unit had a sensor."""

    speed: Speed = 0

    def after(self, now: onboard.Signals) -> "LastMeasured":
        motion = now.odometry
        first_lost = motion.escluso_cha1 and motion.escluso_chb1
        second_lost = motion.escluso_cha2 and motion.escluso_chb2
        return LastMeasured(self.speed if first_lost and second_lost else motion.v)


@finding(
    "UC8.34",
    "UC8.19",
    "UC14.16",
    gap=Gap(
        "TF needs no working sensor",
        Origin.MISSING_BLOCK,
        "TF depends on v alone. With both sensors lost at speed, the estimate runs down to zero "
        "whatever the train does, and the trip moves on to RIARMO. How soon depends on our "
        "estimator. The handling of the fatal error, which we lack, may hold the brake.",
        "Make TF require at least one sensor in service.",
        "Param_TF_v = 3\nerrodo = 0\ndr_A = 0.007\ndr_B = 0.08\n"
        "accelerazione_ppf_per_calibrazione_default = 1.2\n"
        "accelerazione_gdf_per_calibrazione_default = 0",
    ),
)
def riarmo_needs_a_measured_standstill(now: onboard.Signals, last: LastMeasured) -> bool:
    """RIARMO does not begin while the last speed that was measured is 10 km/h or more."""
    return implies(now.train_trip.stato_tt is Stato.RIARMO, last.speed < 10 * KMH)
