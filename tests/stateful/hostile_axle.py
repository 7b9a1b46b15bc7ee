"""A hypothesis state machine for a true train, with one true axle and a hostile one.

It holds the whole unit to the theorem of `properties/odometry/true_train.toml`. The physics and the
bound are written anew here, in floating point, and share nothing with that file.
"""

import math

from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule

from machines.quantities import KMH
from proofs.files.config import settings_from
from proofs.model import spec
from sim.train.actions import coded
from tests.stateful.bench import Bench, LiftedBench, PropertyBroken, lifted
from tests.stateful.journey import Journey, step
from tests.stateful.strategies import complete
from tests.stateful.train_journey import FAULTS, among

CYCLE = 0.1  # s
KMH_PER_M_S = 3.6
HARDEST = 1.5  # m/s², either way
VEHICLES = among((920, 80), (920, 18), (1250, 200), (600, 12))  # mm, and pulses a turn
CYCLES = among(1, 3, 10, 40, 120)
RATES = among(0, -HARDEST, HARDEST, -0.7, 0.3, -0.1)


class HostileAxle(Journey):
    """The hostile axle sees the true speed times `share`, plus `lead`. That may drift."""

    @initialize(axle=among(1, 2), vehicle=VEHICLES, kmh=among(0, 0, 8, 60, 160))
    @step
    def power_on(self, axle: int, vehicle: tuple[int, int], kmh: float) -> None:
        diameter, pulses = vehicle
        text = "".join(f"DR{n} = {diameter}\nIG{n} = {pulses}\n" for n in (1, 2))
        config = complete(spec.UNIT, settings_from(text, "test").values)
        self.bench = (Bench if self.setup.as_written else LiftedBench)(lifted(spec.UNIT), config)
        self.edge = math.pi * diameter / 1000 / (4 * pulses) / CYCLE * KMH_PER_M_S
        self.true, self.hostile, self.kmh = axle, 3 - axle, kmh
        self.rate = self.lead = self.drift = 0.0
        self.share, self.channels = 1.0, 2
        self.turned = {1: 0.0, 2: 0.5}  # edges
        self.inputs = {s.name: s.default for s in spec.interface(spec.UNIT).inputs}

    def run(self, cycles: int) -> None:
        for _ in range(cycles):
            self.kmh = min(max(self.kmh + self.rate * CYCLE * KMH_PER_M_S, 0), 300)
            self.lead += self.drift * CYCLE * KMH_PER_M_S
            self.count(self.true, self.kmh, 2 // self.channels)
            self.count(self.hostile, min(max(self.kmh * self.share + self.lead, 0), 500), 1)
            self.cycles += 1
            outputs = self.bench.step(tuple(self.inputs.values()))
            self.judge(
                {s.name: x for s, x in zip(self.bench.interface.outputs, outputs, strict=True)}
            )

    def count(self, axle: int, kmh: float, every: int) -> None:
        """With one channel, only `every` second edge is counted."""
        before, self.turned[axle] = self.turned[axle], self.turned[axle] + kmh / self.edge
        self.inputs[f"Impulsi_{axle}"] = int(self.turned[axle] // every - before // every)

    def judge(self, outputs: dict[str, int]) -> None:
        if outputs["v"] / KMH < self.kmh - 3:
            raise PropertyBroken(f"v is {outputs['v'] / KMH} km/h at a true {self.kmh:.2f} km/h.")
        if outputs["TF"] and self.kmh >= 6:
            raise PropertyBroken(f"TF is on at a true {self.kmh:.2f} km/h.")

    @rule(rate=RATES, cycles=CYCLES)
    @step
    def drive(self, rate: float, cycles: int) -> None:
        self.rate = rate
        self.run(cycles)

    @rule(drift=among(-0.3, -0.1, -1, 0.3, 1, -4, 4), cycles=CYCLES)
    @step
    def let_the_axle_drift(self, drift: float, cycles: int) -> None:
        self.drift = drift
        self.run(cycles)

    @rule(share=among(1, 0, 0.5, 0.9, 0.97, 1.1, 2), lead=among(0, 0, -5, 5, 40), cycles=CYCLES)
    @step
    def let_the_axle_jump(self, share: float, lead: float, cycles: int) -> None:
        self.share, self.lead, self.drift = share, lead, 0
        self.run(cycles)

    @rule(a=st.sampled_from(FAULTS), b=among("ok", "distacco_dati"), cycles=among(1, 3, 10))
    @step
    def disturb_its_channels(self, a: str, b: str, cycles: int) -> None:
        self.inputs |= coded(**{f"CHA{self.hostile}": a, f"CHB{self.hostile}": b})
        self.run(cycles)

    @rule()
    @step
    def lose_a_channel_of_the_true_axle(self) -> None:
        self.inputs |= coded(**{f"CHA{self.true}": "distacco_alim"})
        self.channels = 1
        self.run(1)
