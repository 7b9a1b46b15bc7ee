"""The plausibility check of one wheel, against its own past alone (ours, for UC8.29 and V3A8.12).

It keeps the range of true speeds that would explain all the wheel's readings, if the wheel rolled
true. In each cycle the range widens by what a train can lose and gain. It is then cut to the new
reading, give or take the counting noise. If nothing is left, no train moves as this wheel does.

The other wheel plays no part in that, so it can never discredit one that does roll true. The true
speed then always lies in the range, and an estimate near the top of the range is never far too low.
"""

from machines.kit import Component
from machines.quantities import KMH, Speed

MOST_BELOW = 3 * KMH  # by how much the estimate may fall short of the true speed
# Beyond one edge, for rounding: our own, and that of a true speed which is logged to 0.1 km/h.
ROUNDING = round(0.06 * KMH)


def counting_noise(edge: int, channels_out: int) -> int:
    """A count is off by less than one edge, which counts double with a channel out (UC8.16)."""
    return (edge if channels_out == 0 else 2 * edge) + ROUNDING


class Plausibility(Component):
    begun: bool = False
    sound: bool = True  # it has changed only as a train can, since the axles last agreed
    outrun: bool = False  # since then, it has stood beside a sound wheel that ran: it may be dead
    slowest: Speed = 0
    fastest: Speed = 0

    def see(self, usable: bool, speed: int, noise: int, loss: int, gain: int) -> None:
        """A unit may be switched on at any speed, so the first reading is always explained."""
        slowest = max(self.slowest - loss, speed - noise, 0)
        fastest = min(self.fastest + gain, speed + noise)
        explained = self.begun and slowest <= fastest
        self.sound = self.sound and usable and (explained or not self.begun)
        self.slowest = slowest if explained else max(speed - noise, 0)
        self.fastest = fastest if explained else speed + noise
        self.begun = True

    def note_outrun(self, outrun: bool) -> None:
        self.outrun = self.outrun or outrun

    def acquit(self) -> None:
        """The two axles have agreed again."""
        self.sound = True
        self.outrun = False

    def guaranteed(self, speed: int) -> int:
        """The least estimate that is safe if this wheel is true. It never exceeds the reading."""
        return min(self.fastest - MOST_BELOW, speed) if self.sound else 0

    def vouches(self) -> bool:
        """The wheel shows that the train's motion is still being measured."""
        return self.sound and not self.outrun
