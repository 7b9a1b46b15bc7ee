"""A scenario as plain data: a train, a line, and things that happen once each."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from proofs.files.config import Settings
from sim.train.physics import Profile, Vehicle


@dataclass(frozen=True)
class Trigger:
    """Fires `after` cycles past the first cycle in which all its conditions hold."""

    cycle: int = 0
    position: float | None = None
    output: tuple[str, int] | None = None
    after: int = 0


@dataclass(frozen=True)
class Action:
    """With a `duration` in cycles, the levels and spins that it sets go back afterwards."""

    text: str
    place: str
    trigger: Trigger
    inputs: Mapping[str, int] = field(default_factory=dict)
    speed: float | None = None  # in km/h, for the driver to aim at
    coast: bool = False
    spins: Mapping[int, float] = field(default_factory=dict)  # by axle
    duration: int | None = None


@dataclass(frozen=True)
class Scenario:
    title: str
    cycles: int
    settings: Settings
    vehicle: Vehicle
    speed: float  # in km/h, at power-on
    profile: Profile
    inputs: Mapping[str, int]  # at power-on
    actions: tuple[Action, ...]
