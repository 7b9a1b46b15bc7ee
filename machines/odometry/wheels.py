"""From counted edges to the rim speed and the acceleration of an axle."""

from machines.kit import Component, record
from machines.quantities import Acceleration, Speed

PI_MILLIONTHS = 3_141_593
TAU = 4  # cycles. Ours: RFI's filter is in a document that we lack (UC8.27).


@record
class Wheel:
    """One axle in one cycle."""

    usable: bool  # its sensor has a channel that counts (UC8.17)
    sound: bool  # it has changed only as a train can, since the axles last agreed
    speed: int
    possible: bool  # the train could have got to this speed since its speed was last sure
    retaken: bool  # and both axles have been ignored for as long as they may be


def share(whole: int, parts: int) -> int:
    """Of a whole that is never negative. `abs` says so to the solver, which is slow to see it."""
    return abs(whole // parts)


def per_cycle(acceleration: int) -> int:
    """The speed that an acceleration adds in one cycle."""
    return share(acceleration * 9, 25)


def speed_per_edge(diameter: int, pulses_per_turn: int) -> int:
    """One edge a cycle at ris = 4, in millionths of a km/h (UC8.15, UC8.25).

    Formula 2-1 is not legible in our copy. We take an edge as π · DR / (IG · ris) of track.
    """
    return 9 * PI_MILLIONTHS * diameter // (10_000 * pulses_per_turn)


def rim_speed(edges: int, per_edge: int, channels_out: int) -> int:
    """With one channel out an edge counts double (UC8.16, UC8.18); with two, not at all."""
    if channels_out == 2:
        return 0
    speed = share(edges * per_edge, 1000)
    return 2 * speed if channels_out == 1 else speed


def towards_zero(total: int, divisor: int) -> int:
    """A filter that rounds this way settles at exactly 0."""
    down = total // divisor
    up = -(-total // divisor)
    return min(max(down, 0), up)


def smoothed(old: int, sample: int) -> int:
    """A first-order low-pass filter."""
    return towards_zero(TAU * old + sample, TAU + 1)


class Accelerometer(Component):
    """The change of a speed over one cycle (UC8.26), filtered (UC8.27)."""

    sampled: bool = False
    speed: Speed = 0
    instant: Acceleration = 0
    filtered: Acceleration = 0

    def sample(self, speed: int) -> None:
        if self.sampled:
            # 0.001 km/h in 0.1 s is 25/9 mm/s².
            self.instant = (speed - self.speed) * 25 // 9
            self.filtered = smoothed(self.filtered, self.instant)
        self.sampled = True
        self.speed = speed
