"""Gaps in the odometry's diagnostics."""

from machines.kit import record
from machines.odometry import Config, Signals
from machines.odometry.signals import Guasto
from machines.quantities import SECOND, Cycles
from properties.kit import Effect, Gap, History, Origin, finding, implies


@finding(
    "UC8.17",
    "V3A8.17",
    gap=Gap(
        "One lost sensor is both tolerated and fatal",
        Origin.TEXT,
        "UC8.17 has the odometry carry on with the other axle, and UC8.19 gives up only at three "
        "channels. V3A8.17 makes the loss of two channels of one sensor fatal.",
        "Say that the single-axle estimate serves only to stop the train after the fatal error.",
        effect=Effect.NEEDLESS_BRAKING,
    ),
)
def one_good_sensor_is_enough(now: Signals) -> bool:
    """Losing sensor 1 while sensor 2 is sound is not fatal."""
    sound = not now.anomalia_cha2 and not now.anomalia_chb2
    lost = now.escluso_cha1 and now.escluso_chb1
    return implies(lost and sound, not now.errore_fatale_odometria)


@record
class Faults(History):
    """For how long CHA1 has had an anomaly, and for how long all four channels have been stuck."""

    recognised_for: Cycles = 0
    all_stuck_for: Cycles = 0

    def after(self, now: Signals) -> "Faults":
        stuck = now.cha1 is now.chb1 is now.cha2 is now.chb2 is Guasto.INCOLLAGGIO
        return Faults(
            recognised_for=self.recognised_for + 1 if now.anomalia_cha1 else 0,
            all_stuck_for=self.all_stuck_for + 1 if stuck else 0,
        )


@finding(
    "V3A8.11",
    gap=Gap(
        "Only the stuck sensors could say that the train moves",
        Origin.TEXT,
        "A stuck signal is a fault only on a moving train, and the unit knows of motion only from "
        "those signals. If all four stick during a stop, the train can leave with v at 0 and TF "
        "on, and nothing is ever raised.",
        "Name a second source of motion, such as traction or a PI that is read, or test the "
        "channels at rest.",
        "Tmin_odo_fail = 20",
    ),
)
def four_stuck_channels_are_noticed(now: Signals, config: Config, faults: Faults) -> bool:
    """Four channels that are stuck for longer than Tmin_odo_fail raise an error."""
    raised = now.errore_fatale_odometria or now.errore_canale_odometrico
    return implies(faults.all_stuck_for > config.tmin_odo_fail, raised)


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
        effect=Effect.WORDING,
        refutes=("V3A8.20",),
    ),
)
def every_lasting_fault_is_excluded_in_time(now: Signals, faults: Faults) -> bool:
    """A channel that has been faulty for more than 1.5 s is excluded."""
    return implies(faults.recognised_for > 1.5 * SECOND, now.escluso_cha1)
