"""Describes each cycle of a log as sets of values, which cover all that is uncertain in it."""

from bisect import bisect_right
from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from itertools import islice, takewhile

from proofs.model.model import Machine
from proofs.model.signals import Signal
from proofs.model.system import system_of
from sim.logs.checking.allowance import Allowance, is_measured
from sim.logs.checking.context import Frame
from sim.logs.checking.possible import ranges
from sim.logs.checking.possible.evaluation import Contradiction, Value
from sim.logs.checking.possible.ranges import Spans
from sim.logs.checking.possible.states import Possible, State
from sim.logs.checking.replay import frames
from sim.logs.reading.log import Log, Progress
from sim.logs.reading.repeats import Run

Seen = dict[str, Spans]


@dataclass(frozen=True)
class Unknowns:
    """What a log leaves uncertain about its inputs and its initial state.

    `first_values` is None for a log from power-on. Otherwise it gives the cycle of the first value
    of each level.
    """

    first_values: Mapping[str, int] | None = None
    steps: Mapping[Signal, int] = field(default_factory=dict)  # to which these may be rounded
    may_creep: bool = False  # at a recorded speed of 0
    runs: Mapping[str, Sequence[Run]] = field(default_factory=dict)  # of events that may be held

    @property
    def error(self) -> int:
        """Returns the most by which the rounded distance can fall short of the true one."""
        return max((step - 1 for s, step in self.steps.items() if s.never_falls), default=0)

    def __or__(self, other: "Unknowns") -> "Unknowns":
        return Unknowns(
            other.first_values if self.first_values is None else self.first_values,
            {**self.steps, **other.steps},
            self.may_creep or other.may_creep,
            {**self.runs, **other.runs},
        )


class Evidence:
    def __init__(
        self, log: Log, allowance: Allowance, outputs: Collection[str], replayed_from: int
    ) -> None:
        """Of the recorded outputs, only those among `outputs` are looked at."""
        self._log, self._allowance, self._replayed_from = log, allowance, replayed_from
        self.columns = {s.name: n for n, s in enumerate(log.recorded) if s.name in outputs}
        self._signals = {signal.name: signal for signal in log.interface.signals}
        self._places = {s.name: n for n, s in enumerate(log.interface.inputs)}

    def windows(
        self, start: int, end: int, progress: Progress | None = None
    ) -> Iterator[Sequence[Frame]]:
        """Yields each cycle from `start` to before `end`, with the later cycles within the lag."""
        every = frames(self._log, self._replayed_from, progress)
        ahead = (frame for frame in takewhile(lambda f: f[0] < end, every) if frame[0] >= start)
        window = deque(islice(ahead, self._allowance.lag + 1))
        while window:
            yield window
            window.popleft()
            window.extend(islice(ahead, 1))

    def at_start(
        self, possible: Possible, inputs: Mapping[str, Value], unknowns: Unknowns
    ) -> State:
        """Returns the states in which the unit may be before the first cycle.

        For a log that does not begin at power-on, these are all the states that it may have reached
        without exceeding the distance in `inputs`.
        """
        if unknowns.first_values is None:
            return possible.at_power_on()
        earlier = dict(inputs)  # an observer's own input has the same values in every cycle
        for name in inputs.keys() & self._signals.keys():
            signal, value = self._signals[name], inputs[name]
            most = value.spans[-1][1] + unknowns.error
            spans = ((0, most),) if signal.never_falls else ranges.values_of(signal.domain)
            earlier[name] = Value(spans)
        return possible.reachable(earlier)

    def input(self, name: str, frame: Frame, unknowns: Unknowns, is_read: bool) -> Value:
        """Returns the values that an input may really have had in one cycle.

        A speed may be rounded either way, but as a rule 0 is a standstill (UC8.30). Only
        differences of the distance matter, so the distance is treated as rounded down.
        """
        signal, value = self._signals[name], frame[1][self._places[name]]
        if unknowns.first_values and frame[0] < unknowns.first_values.get(name, 0):
            return Value(ranges.values_of(signal.domain))
        if runs := unknowns.runs.get(name):
            # A run's first row brings the event for certain, unless the log begins there.
            run = runs[bisect_right(runs, frame[0], key=lambda run: run.first) - 1]
            if run.first + (run.first > self._replayed_from) <= frame[0] <= run.last:
                either = value, run.value, signal.default
                return Value(ranges.tidy((own, own) for own in either))
        step = unknowns.steps.get(signal, 0) if unknowns.steps else 0
        if step and signal.never_falls:
            return Value(ranges.exactly(value), int(not is_read), int(is_read))
        if step and (value or unknowns.may_creep):
            return Value(((max(value - step + 1, min(value, 1)), value + step - 1),))
        return Value(ranges.exactly(value))

    def seen(self, window: Sequence[Frame]) -> Seen:
        """Returns the values that each output may have in the first cycle of the window.

        The log must show such a value within the lag. An output is left out if the log does not
        restrict it.
        """
        seen: Seen = {}
        lag = self._allowance.lag
        if len(window) > lag and all(frame[3] for frame in window):
            for name in self.columns:
                signal = self._signals[name]
                cells = [self.cells(name, frame) for frame in window]
                if all(cells) and not (lag and is_measured(signal)):
                    may_be_absent = signal.event and (lag or len(window[0][3]) > 1)
                    cells += [ranges.exactly(signal.default)] * bool(may_be_absent)
                    seen[name] = reduce(ranges.union, cells)
        return seen

    def cells(self, name: str, frame: Frame) -> Spans:
        """Returns the values that the log shows for an output in a cycle, with their tolerance."""
        signal, column = self._signals[name], self.columns[name]
        values = [value for _, row in frame[3] if (value := row[column]) is not None]
        tolerance = self._allowance.tolerance(signal)
        return ranges.tidy(
            (v, v) if signal.domain.is_special(v) else (v - tolerance, v + tolerance)
            for v in (values if signal.event else values[-1:])
        )

    def step(
        self, possible: Possible, state: State, inputs: Mapping[str, Value], seen: Seen, new: bool
    ) -> tuple[State, Seen]:
        """Runs one cycle on the possible states, and returns the next states and the outputs.

        Between rows the inputs do not change. So, without a lag, a step in which no output event
        occurs is preferred there: an uncertainty alone must not cause an event.
        """
        events = [self._signals[name] for name in self.columns if self._signals[name].event]
        if events and not new and not self._allowance.lag:
            with suppress(Contradiction):
                quiet = {signal.name: ranges.exactly(signal.default) for signal in events}
                return possible.step(state, inputs, quiet, new)
        return possible.step(state, inputs, seen, new)


def related(machine: Machine, outputs: Sequence[str]) -> set[str]:
    """Returns the outputs that depend on the state of no blocks but those behind `outputs`."""
    system = system_of(machine)
    paths = [f"{use.path}." for use in machine.uses if use.block in machine.blocks]

    def blocks(names: Sequence[str]) -> set[str]:
        cone = system.support(machine.outputs[name] for name in names)
        owners = (
            next((p for p in paths if name.startswith(p)), "")
            for name in cone
            if name in machine.state
        )
        return set(owners)

    behind = blocks(outputs)
    return {name for name in machine.outputs if blocks([name]) <= behind}
