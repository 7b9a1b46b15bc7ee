"""How the train moves: a point mass under traction, brakes and gravity. Units are m and s."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from machines.quantities import SECOND

GRAVITY = 9.81
CYCLE = 1 / SECOND


@dataclass(frozen=True)
class Vehicle:
    acceleration: float = 0.6
    service_brake: float = 0.5
    emergency_brake: float = 0.75
    resistance: float = 0.02
    brake_delay: float = 1.5  # from the demand to the full emergency brake
    recovery: float = 5  # how long the recovery procedure takes
    wheel_1: float | None = None  # the real diameters in mm; None is as configured
    wheel_2: float | None = None


@dataclass(frozen=True)
class Profile:
    """Gradients in ‰, negative downhill, each from its start onwards. Before the first, level."""

    starts: tuple[float, ...] = ()
    gradients: tuple[float, ...] = ()

    def at(self, position: float) -> float:
        """Returns the gradient in ‰ at a position in metres. A negative position counts as 0."""
        n = bisect_right(self.starts, max(position, 0))
        return self.gradients[n - 1] if n else 0

    def lowest(self, start: float, end: float) -> float:
        """Returns the lowest gradient between two positions, which is the worst for braking."""
        within = (self.at(place) for place in self.starts if start < place < end)
        return min([self.at(start), *within])


@dataclass
class Motion:
    """The speed is negative while the train rolls back."""

    vehicle: Vehicle
    profile: Profile
    speed: float = 0
    position: float = 0
    demanded_for: int = 0  # cycles

    def advance(self, wanted: float | None, emergency: bool, traction_cut: bool) -> None:
        """Moves the train by one cycle, under traction, brakes, resistance and gravity.

        The driver aims at the `wanted` speed, or lets the train coast if it is None.
        """
        vehicle = self.vehicle
        gravity = -GRAVITY * self.profile.at(self.position) / 1000
        traction, brake = self._controls(wanted, gravity)
        if emergency or traction_cut:
            traction = 0
        self.demanded_for = self.demanded_for + 1 if emergency else 0
        if self.demanded_for > round(vehicle.brake_delay * SECOND):
            brake = max(brake, vehicle.emergency_brake)
        # Brakes and resistance only ever take speed away, so they also hold a standing train.
        free = self.speed + (traction + gravity) * CYCLE
        left = abs(free) - (brake + vehicle.resistance) * CYCLE
        self.speed = math.copysign(left, free) if left > 0 else 0
        self.position += self.speed * CYCLE

    def _controls(self, wanted: float | None, gravity: float) -> tuple[float, float]:
        vehicle = self.vehicle
        if wanted is None:
            return 0, 0
        if wanted == 0:
            return 0, vehicle.service_brake
        needed = (wanted - self.speed) / CYCLE - gravity + vehicle.resistance
        return min(max(needed, 0), vehicle.acceleration), min(
            max(-needed, 0), vehicle.service_brake
        )
