"""A hypothesis state machine that gives one block any inputs, also such as no train would give."""

from random import Random

from hypothesis import strategies as st
from hypothesis.stateful import initialize, precondition, rule

from proofs.model import spec
from tests.stateful.bench import Bench, LiftedBench, lifted
from tests.stateful.journey import Journey, Setup, step
from tests.stateful.scout import scout_of
from tests.stateful.strategies import Values, complete, is_valid, some_of


class FreeJourney(Journey):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.interface = spec.interface(setup.block)
        self.inputs = {signal.name: signal.default for signal in self.interface.inputs}
        self._absent = {s.name: s.default for s in self.interface.inputs if s.event}
        self._rising = {s.name for s in self.interface.inputs if s.never_falls}
        self._state: Values = {}  # of the lifted model, for the scout

    @initialize(data=st.data())
    def configure(self, data: st.DataObject) -> None:
        block = self.setup.block
        drawn = some_of((p for p in self.interface.parameters if not p.switch), 8)
        self.power_on(config=data.draw(drawn.filter(lambda config: is_valid(block, config))))

    @step
    def power_on(self, config: Values) -> None:
        self.config = complete(self.setup.block, config | dict(self.setup.fixed))
        bench = Bench if self.setup.as_written else LiftedBench
        self.bench = bench(lifted(self.setup.block), self.config)
        self.reached = self.bench.reached

    @step
    def give(self, inputs: Values, cycles: int) -> None:
        """A level stays, and an event lasts one cycle."""
        self.inputs |= {
            name: max(value, self.inputs[name]) if name in self._rising else value
            for name, value in inputs.items()
        }
        for _ in range(cycles):
            self.cycles += 1
            self.bench.step(tuple(self.inputs.values()))
            self.inputs |= self._absent

    @precondition(lambda self: self.setup.as_written)
    @rule(data=st.data(), cycles=st.integers(1, 4))
    def change(self, data: st.DataObject, cycles: int) -> None:
        self.give(inputs=data.draw(some_of(self.interface.inputs, 12)), cycles=cycles)

    @precondition(lambda self: not self.setup.as_written)
    @rule(seed=st.integers(0, 2**32))
    def wander(self, seed: int) -> None:
        """Follows the scout, which tries far more inputs than hypothesis has time to draw."""
        scout = scout_of(self.setup.block)
        random = Random(f"{seed} {self.number} {self.cycles}")  # hypothesis often repeats a seed
        way, self._state = scout.way_on(self.config, self._state or scout.start, random)
        for inputs, cycles in way:
            self.give(inputs=inputs, cycles=cycles)
