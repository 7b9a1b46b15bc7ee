"""The watch on the speed difference between the two axles (V3A8.16, V3A8.36)."""

from statemachine import State

from machines.kit import Chart
from machines.odometry.parameters import Config
from machines.quantities import Cycles
from machines.vocabulary import Scelta


class DeltaV(Chart):
    """Lights the icon, and later raises the fatal error, while the axles differ."""

    config: Config
    over_for: Cycles = 0
    under_for: Cycles = 0
    fatal: bool = False

    icon_off = State(initial=True)
    icon_on = State()

    cycle = (
        icon_off.to(icon_on, cond="icon_enabled and differs_for_long")
        | icon_on.to(icon_off, cond="agrees_for_long")
    )  # fmt: skip

    def compare(self, v1: int, v2: int) -> None:
        # Soglia_DVGIT counts tenths of a per cent.
        over = abs(v1 - v2) * 1000 > self.config.soglia_dvgit * min(v1, v2)
        self.over_for = self.over_for + 1 if over else 0
        self.under_for = 0 if over else self.under_for + 1
        self.fatal = self.fatal or self.over_for > self.config.tmin_odo_fail
        self.take_transition(over)

    def icon_enabled(self) -> bool:
        return self.config.vis_ico_odo_warning is Scelta.SI

    def differs_for_long(self) -> bool:
        """Over the threshold for more than Tmin_odo_warning (V3A8.36)."""
        return self.over_for > self.config.tmin_odo_warning

    def agrees_for_long(self) -> bool:
        """T_Ico_odo_warning has passed since the difference fell back (V3A8.36)."""
        return self.under_for > self.config.t_ico_odo_warning
