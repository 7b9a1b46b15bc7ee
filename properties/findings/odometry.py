"""Gaps in the odometry's diagnostics."""

from machines.kit import record
from machines.odometry import Config, Signals
from machines.odometry.signals import Guasto
from machines.quantities import Cycles
from properties.kit import Gap, History, Origin, finding, implies


@finding(
    "UC8.17",
    "V3A8.17",
    gap=Gap(
        "One lost sensor is both tolerated and fatal",
        Origin.TEXT,
        "UC8.17 has the odometry carry on with the other axle, and UC8.19 gives up only at three "
        "channels. V3A8.17 makes the loss of two channels of one sensor fatal.",
        "Say that the single-axle estimate serves only to stop the train after the fatal error.",
    ),
)
def one_good_sensor_is_enough(now: Signals) -> bool:
    """Losing sensor 1 while sensor 2 is sound is not fatal."""
    sound = not now.anomalia_cha2 and not now.anomalia_chb2
    lost = now.escluso_cha1 and now.escluso_chb1
    return implies(lost and sound, not now.errore_fatale_odometria)


@record
class Faults(History):
    """Of CHA1: how long its anomaly has lasted, and its faulty cycles since two good ones."""

    recognised_for: Cycles = 0
    nearly_always_for: Cycles = 0

    def after(self, before: Signals, now: Signals) -> "Faults":
        noisy = now.cha1 is Guasto.RUMORE
        rare_gap = before.cha1 is Guasto.RUMORE and self.nearly_always_for > 0
        return Faults(
            recognised_for=self.recognised_for + 1 if now.anomalia_cha1 else 0,
            nearly_always_for=self.nearly_always_for + 1
            if noisy
            else (self.nearly_always_for if rare_gap else 0),
        )


@finding(
    "V3A8.10",
    "V3A8.11",
    "V3A8.20",
    gap=Gap(
        "A silent sensor outlasts the deadline for exclusion",
        Origin.TEXT,
        "V3A8.20 allows 1500 ms from recognising a lasting fault to excluding the channel. With "
        "both channels silent, V3A8.10 and V3A8.11 wait for Tmin_odo_fail, which nothing bounds.",
        "Exempt this case from V3A8.20, or bound Tmin_odo_fail by it.",
        "Tmin_odo_fail = 20",
    ),
)
def every_lasting_fault_is_excluded_in_time(now: Signals, faults: Faults) -> bool:
    """A channel that has been faulty for more than 1.5 s is excluded."""
    return implies(faults.recognised_for > 15, now.escluso_cha1)


@finding(
    "V3A8.12",
    "V3A8.16",
    gap=Gap(
        "An intermittent fault is never reported",
        Origin.READING,
        "The text asks for transients to be filtered and for faults to persist, and leaves the "
        "method open. With a plain timer, one good sample starts it again, so a channel that is "
        "faulty nearly all the time stays in service for good.",
        "Require a filter that counts up and down, or limit the share of faulty samples.",
        "T_filtro_anomalie = 0.3",
    ),
)
def a_mostly_faulty_channel_is_excluded(now: Signals, config: Config, faults: Faults) -> bool:
    """Noise for three filter times, broken only by single good cycles, excludes the channel."""
    return implies(faults.nearly_always_for >= 3 * config.t_filtro_anomalie, now.escluso_cha1)


@record
class Health(History):
    """Whether the channels have been sound, and the axles' total counts within one edge."""

    healthy: bool = True
    lead: int = 0

    def after(self, now: Signals) -> "Health":
        lead = self.lead + now.impulsi_1 - now.impulsi_2
        first = now.cha1 is Guasto.OK and now.chb1 is Guasto.OK
        second = now.cha2 is Guasto.OK and now.chb2 is Guasto.OK
        return Health(self.healthy and first and second and 0 <= lead <= 1, lead)


@finding(
    "V3A8.16",
    gap=Gap(
        "Healthy sensors can be fatal at a crawl",
        Origin.TEXT,
        "ΔV divides by the lower speed. At a crawl the two axles' edges fall in different cycles, "
        "so one of them counts 0 and ΔV exceeds any threshold. The witness sets Tmin_odo_fail to "
        "0.5 s to stay short; the pattern can go on for any time.",
        "Apply the check only above a stated speed, or add an absolute tolerance.",
        "DR1 = 920\nDR2 = 920\nIG1 = 80\nIG2 = 80\nSoglia_DVGIT = 20\nTmin_odo_fail = 0.5",
    ),
)
def healthy_sensors_are_never_fatal(now: Signals, health: Health) -> bool:
    """Sound sensors whose counts never part by more than one edge raise no fatal error."""
    return implies(health.healthy, not now.errore_fatale_odometria)
