"""Plays a scenario: the unit and the train in a closed loop."""

from collections import deque
from collections.abc import Iterator, Mapping

from proofs.model.trace import Row
from sim.stepper import power_on
from sim.train.journal import Journal
from sim.train.physics import Motion
from sim.train.scenario import Action, Scenario, Trigger
from sim.train.train import BLOCK, KMH_PER_M_S, Train


class Simulation:
    def __init__(
        self, scenario: Scenario, config: Mapping[str, int], *, reference: bool = False
    ) -> None:
        motion = Motion(scenario.vehicle, scenario.profile, scenario.speed / KMH_PER_M_S)
        self.train = Train(motion, config)
        self.journal = Journal(self.train)
        self._scenario = scenario
        self._step = power_on(BLOCK, config, reference=reference)
        self._ahead = deque(sorted(scenario.actions, key=lambda a: a.trigger.position or 0))
        self._armed: list[Action] = []  # the train has passed their position
        self._due: list[tuple[int, Action]] = []  # each with the cycle in which it begins
        self._passing: list[tuple[int, Action]] = []  # each with the cycle in which it has ended
        # The values that return when all temporary actions have ended.
        self._levels = self.train.outputs | self.train.inputs
        self._spins = dict.fromkeys(self.train.axles, 1.0)

    def cycles(self) -> Iterator[tuple[Row, Row]]:
        """Runs the scenario, and yields the inputs and the outputs of each cycle.

        The journal fills as the cycles are taken.
        """
        self._begin(Action("", "", Trigger(), self._scenario.inputs), 0)
        for cycle in range(self._scenario.cycles):
            self._end_passing(cycle)
            self._trigger(cycle)
            self._act(cycle)
            inputs = self.train.sense()
            outputs = self._step(inputs)
            self.journal.watch(cycle, outputs)
            if cycle == self._scenario.cycles - 1:
                self.journal.note(cycle, "End")
            self.train.obey(outputs)
            yield inputs, outputs

    def left_out(self) -> list[Action]:
        """Returns the actions that the scenario lists, but that have not happened."""
        return [*(action for _, action in self._due), *self._armed, *self._ahead]

    def _trigger(self, cycle: int) -> None:
        train = self.train
        while self._ahead and (self._ahead[0].trigger.position or 0) <= train.motion.position:
            self._armed.append(self._ahead.popleft())
        armed, self._armed = self._armed, []
        for action in armed:
            output = action.trigger.output
            seen = output is None or (cycle > 0 and train.outputs[output[0]] == output[1])
            if seen and cycle >= action.trigger.cycle:
                self._due.append((cycle + action.trigger.after, action))
            else:
                self._armed.append(action)

    def _act(self, cycle: int) -> None:
        """Of two packets that share a field, the second waits for the next cycle."""
        due, self._due = self._due, []
        for start, action in due:
            if start <= cycle and self.train.can_take(action.inputs):
                self.journal.note(cycle, action.text)
                self._begin(action, cycle)
            else:
                self._due.append((start, action))

    def _begin(self, action: Action, cycle: int) -> None:
        train = self.train
        train.give(action.inputs)
        for axle, spin in action.spins.items():
            train.axles[axle].spin = spin
        if action.speed is not None:
            train.drive_at(action.speed)
        if action.coast:
            train.coast()
        if action.duration:
            self._passing.append((cycle + action.duration, action))
        else:
            self._levels |= action.inputs
            self._spins |= action.spins

    def _end_passing(self, cycle: int) -> None:
        """Where two actions overlap, the one that lasts longer takes over."""
        ended = [action for end, action in self._passing if end == cycle]
        if not ended:
            return
        self._passing = [(end, action) for end, action in self._passing if end > cycle]
        levels, spins = dict(self._levels), dict(self._spins)
        for _, action in self._passing:
            levels |= action.inputs
            spins |= action.spins
        for action in ended:
            self.train.give({n: levels[n] for n in action.inputs if n not in self.train.absent})
            for axle in action.spins:
                self.train.axles[axle].spin = spins[axle]
