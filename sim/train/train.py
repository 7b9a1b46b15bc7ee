"""The train as the unit sees it: it gives each cycle's inputs, and obeys the outputs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from machines.line.signals import DAY
from machines.odometry.signals import Guasto
from machines.quantities import METRE, SECOND
from proofs.model import spec
from proofs.model.measures import in_base
from proofs.model.signals import encode
from proofs.model.trace import Row
from sim.train.physics import CYCLE, Motion

BLOCK = "onboard"
KMH_PER_M_S = float(in_base("m/s")[1])
SOUND = encode(Guasto.OK)

Values = Mapping[str, int]


@dataclass
class Axle:
    """A wheel and its sensor. What is left of an edge is carried to the next cycle."""

    edges_per_metre: float  # on each of the two channels
    carried: float
    spin: float = 1  # rim speed over train speed: below 1 is a slide, above it a slip

    def count(self, distance: float, channels: int) -> int:
        """Returns the whole edges that `channels` channels count over a distance in metres."""
        turned = self.carried + distance * self.spin * self.edges_per_metre * channels
        edges, self.carried = divmod(turned, 1)
        return int(edges)


@dataclass
class Recovery:
    """Stands in for the recovery procedure: it ends once it has been wanted for long enough."""

    cycles: int
    wanted_for: int = 0
    rearm_pending: bool = False

    def ends(self, unit: Values) -> bool:
        """Takes the unit's outputs of one cycle, and tells whether the recovery ends now."""
        if unit["Rec_Proc_Emerg"] and not unit["Riarmo_automatico"]:
            self.rearm_pending = True
        held = unit["Freno_Emergenza"] and unit["TF"] and not unit["Errore_Fatale_Odometria"]
        wanted = unit["Proc_Rec_Emerg"] or self.rearm_pending or held
        self.wanted_for = self.wanted_for + 1 if wanted else 0
        if self.wanted_for < self.cycles:
            return False
        self.wanted_for, self.rearm_pending = 0, False
        return True


class Train:
    """Call `sense` for a cycle's inputs, and then `obey` with the unit's outputs."""

    def __init__(self, motion: Motion, config: Values) -> None:
        interface = spec.interface(BLOCK)
        vehicle = motion.vehicle
        self.motion = motion
        self.wanted: float | None = motion.speed  # in m/s; None lets the train coast
        self.axles = {
            n: Axle(2 * config[f"IG{n}"] * METRE / math.pi / (real or config[f"DR{n}"] / 10), phase)
            for n, real, phase in ((1, vehicle.wheel_1, 0), (2, vehicle.wheel_2, 0.5))
        }
        self.inputs = {signal.name: signal.default for signal in interface.inputs}
        self.outputs = {signal.name: signal.default for signal in interface.outputs}
        self.absent = {signal.name: signal.default for signal in interface.inputs if signal.event}
        self._recovery = Recovery(round(vehicle.recovery * SECOND))
        self._clock = 0  # the time of day, in cycles

    @property
    def kmh(self) -> float:
        """Returns the true speed in km/h. It is negative while the train rolls back."""
        return self.motion.speed * KMH_PER_M_S

    def drive_at(self, kmh: float) -> None:
        """Makes the driver aim at a speed in km/h from now on."""
        self.wanted = kmh / KMH_PER_M_S

    def coast(self) -> None:
        """Makes the driver use neither traction nor the service brake from now on."""
        self.wanted = None

    def can_take(self, values: Values) -> bool:
        """Tells whether none of these events is already present in the coming cycle."""
        return all(self.inputs[n] == self.absent[n] for n in values if n in self.absent)

    def give(self, values: Values) -> None:
        """Sets inputs for the coming cycle. A level stays, and the time of day runs on.

        The train's own stand-ins give way to a block of the unit that computes the same signal.
        """
        self.inputs |= {name: value for name, value in values.items() if name not in self.outputs}
        if "Ora" in values:
            self._clock = values["Ora"] * SECOND

    def sense(self) -> Row:
        """Returns the inputs of the coming cycle, with the time of day and the wheels' pulses."""
        if "Ora" in self.inputs:
            self.inputs["Ora"] = self._clock // SECOND % DAY
        for n, axle in self.axles.items():
            channels = self._counts(f"CHA{n}") + self._counts(f"CHB{n}")
            self.inputs[f"Impulsi_{n}"] = axle.count(abs(self.motion.speed) * CYCLE, channels)
        return tuple(self.inputs.values())

    def obey(self, outputs: Row) -> None:
        """Moves the train by one cycle under the unit's outputs, and clears the input events.

        A driver whom the emergency brake has stopped keeps the train at rest.
        """
        self.outputs = unit = dict(zip(self.outputs, outputs, strict=True))
        was_moving = self.motion.speed != 0
        self.motion.advance(self.wanted, bool(unit["Freno_Emergenza"]), bool(unit["TT"]))
        if was_moving and self.motion.speed == 0 and unit["Freno_Emergenza"]:
            self.wanted = 0
        self.inputs |= self.absent
        self.give({"Fine_Rec_Emerg": int(self._recovery.ends(unit))})
        self._clock += 1

    def _counts(self, channel: str) -> bool:
        """The board leaves out a channel that it reports as faulty."""
        return self.inputs[channel] == SOUND and not self.outputs[f"Escluso_{channel}"]
