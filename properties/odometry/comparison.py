"""What a speed difference between the axles leads to (V3A8.15, V3A8.16, V3A8.28, V3A8.36)."""

from machines.kit import record
from machines.odometry.parameters import Config
from machines.odometry.signals import Signals
from machines.quantities import Cycles
from machines.vocabulary import Scelta
from properties.kit import History, implies, invariant
from properties.odometry.dynamics import Spell, outlasted
from properties.odometry.sensors import sensor_1_lost, sensor_2_lost

WHOLE = 1000  # 100 %, in the tenths of a per cent that Soglia_DVGIT counts


@record
class Difference(History):
    """For how long ΔV has been over Soglia_DVGIT, or not over it."""

    over_for: Cycles = 0
    within_for: Cycles = 0

    def after(self, now: Signals, config: Config) -> "Difference":
        if abs(now.v1d - now.v2d) * WHOLE > config.soglia_dvgit * min(now.v1d, now.v2d):
            return Difference(over_for=self.over_for + 1)
        return Difference(within_for=self.within_for + 1)


@record
class SilentAxle(History):
    """For how long one axle has read zero while the other turned."""

    lasted: Cycles = 0

    def after(self, now: Signals) -> "SilentAxle":
        return SilentAxle(lasted=self.lasted + 1 if (now.v1d == 0) != (now.v2d == 0) else 0)


@invariant("V3A8.12", "V3A8.16", "V3A8.27", "V3A8.28")
def a_lasting_difference_is_fatal_and_a_shorter_one_is_not(
    before: Signals, now: Signals, config: Config, difference: Difference, spell: Spell
) -> bool:
    """With no other cause, the fatal error comes just when ΔV has outlasted Tmin_odo_fail."""
    other_cause = sensor_1_lost(now) or sensor_2_lost(now) or outlasted(spell, now, config)
    return implies(
        not before.errore_fatale_odometria and not other_cause,
        now.errore_fatale_odometria == (difference.over_for > config.tmin_odo_fail),
    )


@invariant("V3A8.15")
def one_silent_axle_is_fatal(now: Signals, config: Config, silence: SilentAxle) -> bool:
    """Whatever the threshold, an axle at zero beside a turning one is fatal after Tmin_odo_fail."""
    return implies(
        silence.lasted > 0, now.errore_fatale_odometria or silence.lasted <= config.tmin_odo_fail
    )


@invariant("V3A8.12", "V3A8.16", "V3A8.17")
def a_fatal_error_lasts_until_power_off(before: Signals, now: Signals) -> bool:
    """As we read "fatal", nothing withdraws the error, not even axles that agree again."""
    return implies(before.errore_fatale_odometria, now.errore_fatale_odometria)


@invariant("V3A8.28", "V3A8.36")
def a_lasting_difference_lights_the_icon(
    before: Signals, now: Signals, config: Config, difference: Difference
) -> bool:
    """The icon comes on just when it is enabled and ΔV has outlasted Tmin_odo_warning."""
    enabled = config.vis_ico_odo_warning is Scelta.SI
    due = enabled and difference.over_for > config.tmin_odo_warning
    return implies(not before.ico_odo_warning, now.ico_odo_warning == due)


@invariant("V3A8.36")
def the_icon_goes_out_after_its_wait(
    before: Signals, now: Signals, config: Config, difference: Difference
) -> bool:
    """The icon goes out just when the axles have agreed for more than T_Ico_odo_warning."""
    goes_out = before.ico_odo_warning and not now.ico_odo_warning
    waited = difference.within_for > config.t_ico_odo_warning
    return goes_out == (before.ico_odo_warning and waited)
