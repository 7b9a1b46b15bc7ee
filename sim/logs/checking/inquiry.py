"""Looks for a recorded value that no correct unit could have shown, whatever a log leaves open."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice, takewhile

from proofs.lifter.machine import lift
from proofs.model.model import Machine, cited_in
from proofs.model.signals import Signal
from proofs.model.system import system_of
from proofs.model.values import show_with_unit
from sim.logs.checking.allowance import Allowance, is_measured
from sim.logs.checking.context import Frame, context
from sim.logs.checking.judges import Cell
from sim.logs.checking.ledger import CONTEXT_ROWS
from sim.logs.checking.possible import ranges
from sim.logs.checking.possible.evaluation import Contradiction, Value
from sim.logs.checking.possible.ranges import FAR, Spans
from sim.logs.checking.possible.states import Possible, State
from sim.logs.checking.replay import frames
from sim.logs.checking.report import Divergence, Report
from sim.logs.reading.log import Log, Progress
from sim.logs.reading.sheet import line_of

_NEAR = 600  # cycles on either side of the first divergence, which are tried first in a long log
_WORK, _WORK_IN_A_CYCLE = 5_000_000, 1000  # terms evaluated, after which the question stays open

Seen = dict[str, Spans]


@dataclass(frozen=True)
class Unknowns:
    """`first_values` is None for a log from power-on, or else the cycle of each level's first."""

    first_values: Mapping[str, int] | None
    steps: Mapping[Signal, int]  # to which these inputs may be rounded
    may_creep: bool = False  # at a recorded speed of 0


class Inquiry:
    def __init__(
        self, log: Log, allowance: Allowance, report: Report, first: int, progress: Progress | None
    ) -> None:
        """`report` is that of a replay that diverges. `first` is the cycle of the first row."""
        self._log, self._allowance, self._report = log, allowance, report
        self._first, self._progress, self._machine = first, progress, lift(log.block)
        related = _related(self._machine, list(report.divergences_by_signal))
        self._columns = {s.name: n for n, s in enumerate(log.recorded) if s.name in related}
        self._signals = {signal.name: signal for signal in log.interface.signals}
        self._places = {s.name: n for n, s in enumerate(log.interface.inputs)}
        self._places |= {s.name: n for n, s in enumerate(log.interface.outputs)}

    def fault(self, unknowns: Unknowns) -> Report | None:
        """The report of a log that differs for certain, or None."""
        start = round(10 * self._report.starts_at) if unknowns.first_values is None else self._first
        near = round(10 * self._report.divergences[0].t) - _NEAR
        if near - start > 5 * _NEAR:
            later = replace(unknowns, first_values=unknowns.first_values or {})
            if found := self._follow(later, near, near + 2 * _NEAR):
                return found
        return self._follow(unknowns, start, FAR)

    def _follow(self, unknowns: Unknowns, start: int, end: int) -> Report | None:
        lag = self._allowance.lag
        error = max((step - 1 for s, step in unknowns.steps.items() if s.never_falls), default=0)
        possible = Possible(self._machine, self._log.config, list(self._columns), error)
        state: State | None = None
        past: deque[Seen] = deque(maxlen=lag + 1)  # the outputs that were possible
        recent: deque[Frame] = deque(maxlen=CONTEXT_ROWS)
        unsure = dict.fromkeys(
            self._columns, start - 1
        )  # when the replay was last not the only way
        listed = deque(d for d in self._report.divergences if 10 * d.t >= start)
        last: object = None
        for window in self._windows(start, end):
            cycle, _, expected, records = frame = window[0]
            if records:
                recent.append(frame)
            is_read = bool(records) or state is None
            inputs = {n: self._input(n, frame, unknowns, is_read) for n in possible.inputs}
            if state is None:
                state = self._at_start(possible, inputs, unknowns, error)
            seen = self._seen(window)
            if (state, inputs, seen, is_read) != last:
                last = state, inputs, seen, is_read
                try:
                    state, outputs = self._step(possible, state, inputs, seen, is_read)
                except Contradiction:
                    culprit = _culprit(possible, state, inputs, seen, is_read)
                    return culprit and self._ruled_out(*culprit, window, recent)
            past.append(outputs)
            for name, spans in outputs.items():
                if ranges.only(spans) != expected[self._places[name]]:
                    unsure[name] = cycle
                if lag and cycle - start >= lag and not self._may_show(name, frame, past):
                    return self._ruled_out(name, spans, window, recent)
            while listed and round(10 * listed[0].t) + lag <= cycle:
                found = listed.popleft()
                if unsure[found.signal] < max(round(10 * found.t) - lag - 1, start):
                    return self._only(found, recent)
            if possible.work[0] > _WORK + _WORK_IN_A_CYCLE * (cycle - start):
                break
        return None

    def _windows(self, start: int, end: int) -> Iterator[Sequence[Frame]]:
        """Each cycle, followed by those within the lag after it."""
        every = frames(self._log, round(10 * self._report.starts_at), self._progress)
        ahead = (frame for frame in takewhile(lambda f: f[0] < end, every) if frame[0] >= start)
        window = deque(islice(ahead, self._allowance.lag + 1))
        while window:
            yield window
            window.popleft()
            window.extend(islice(ahead, 1))

    def _at_start(
        self, possible: Possible, inputs: Mapping[str, Value], unknowns: Unknowns, error: int
    ) -> State:
        if unknowns.first_values is None:
            return possible.at_power_on()
        earlier = {}
        for name, value in inputs.items():
            signal = self._signals[name]
            most = value.spans[-1][1] + error
            spans = ((0, most),) if signal.never_falls else ranges.values_of(signal.domain)
            earlier[name] = Value(spans)
        return possible.reachable(earlier)

    def _input(self, name: str, frame: Frame, unknowns: Unknowns, is_read: bool) -> Value:
        """A speed may be rounded either way, but as a rule 0 is a standstill (UC8.30).

        Only differences of the distance matter, so it may as well have been cut.
        """
        signal, value = self._signals[name], frame[1][self._places[name]]
        if unknowns.first_values and frame[0] < unknowns.first_values.get(name, 0):
            return Value(ranges.values_of(signal.domain))
        step = unknowns.steps.get(signal, 0) if unknowns.steps else 0
        if step and signal.never_falls:
            return Value(ranges.exactly(value), int(not is_read), int(is_read))
        if step and (value or unknowns.may_creep):
            return Value(((max(value - step + 1, min(value, 1)), value + step - 1),))
        return Value(ranges.exactly(value))

    def _seen(self, window: Sequence[Frame]) -> Seen:
        """What each output must be in the first cycle: something that shows within the lag."""
        seen: Seen = {}
        lag = self._allowance.lag
        if len(window) > lag and all(frame[3] for frame in window):
            for name in self._columns:
                signal = self._signals[name]
                cells = [self._cells(name, frame) for frame in window]
                if all(cells) and not (lag and is_measured(signal)):
                    may_be_absent = signal.event and (lag or len(window[0][3]) > 1)
                    cells += [ranges.exactly(signal.default)] * bool(may_be_absent)
                    seen[name] = reduce(ranges.union, cells)
        return seen

    def _cells(self, name: str, frame: Frame) -> Spans:
        """The values that the log shows in a cycle, with their tolerance."""
        signal, column = self._signals[name], self._columns[name]
        values = [value for _, row in frame[3] if (value := row[column]) is not None]
        tolerance = self._allowance.tolerance(signal)
        return ranges.tidy(
            (v, v) if signal.domain.is_special(v) else (v - tolerance, v + tolerance)
            for v in (values if signal.event else values[-1:])
        )

    def _step(
        self, possible: Possible, state: State, inputs: Mapping[str, Value], seen: Seen, new: bool
    ) -> tuple[State, Seen]:
        """Between rows the inputs hold still, so no event comes of a doubt there."""
        events = [self._signals[name] for name in self._columns if self._signals[name].event]
        if events and not new and not self._allowance.lag:
            with suppress(Contradiction):
                quiet = {signal.name: ranges.exactly(signal.default) for signal in events}
                return possible.step(state, inputs, quiet, new)
        return possible.step(state, inputs, seen, new)

    def _may_show(self, name: str, frame: Frame, past: Sequence[Seen]) -> bool:
        """Whether the recorded value was possible at some time within the lag."""
        signal, cells = self._signals[name], self._cells(name, frame)
        able = reduce(ranges.union, (outputs[name] for outputs in past))
        if signal.event:
            able = ranges.union(able, ranges.exactly(signal.default))
        elif is_measured(signal):
            able = ((able[0][0], able[-1][1]),)
        return not cells or bool(ranges.common(cells, able))

    def _ruled_out(
        self, name: str, able: Spans, window: Sequence[Frame], recent: Sequence[Frame]
    ) -> Report:
        signal, column, (cycle, _, _, records) = self._signals[name], self._columns[name], window[0]
        if ranges.common(able, ranges.exactly(window[0][2][self._places[name]])):
            for known in self._report.divergences:  # the replay knows which invariant is broken
                if known.signal == name and 0 <= round(10 * known.t) - cycle <= self._allowance.lag:
                    return self._only(known, recent)
        line, recorded = [(n, row[column]) for n, row in records if row[column] is not None][-1]
        assert recorded is not None
        able = ranges.without(able, recorded) or able
        nearest = min((end for span in able for end in span), key=lambda v: abs(v - recorded))
        nearest = nearest if signal.domain.admits(nearest) else signal.default
        found = Divergence(
            line_of(line, self._log.layout.signals[signal].position),
            cycle / 10,
            name,
            show_with_unit(signal.domain, nearest),
            show_with_unit(signal.domain, recorded),
            list(cited_in(signal.meaning)),
        )
        return self._only(found, recent)

    def _only(self, found: Divergence, recent: Sequence[Frame]) -> Report:
        """If the replay diverged before, for a cause that is in doubt, it is no guide any more."""
        report = self._report
        if found is report.divergences[0]:
            return report
        table = context(self._log, recent, self._columns[found.signal], Cell(-1, 0, 0, None))
        for row in table[1:]:  # what the replay expected is of no account
            row[-2] = found.expected if float(row[1]) == found.t else ""
        return replace(
            report,
            divergence_count=1,
            divergences_by_signal={found.signal: 1},
            divergences=[found],
            context=table,
            violations=[],
            undecided=[own for own in report.divergences if own.t < found.t],
            stopped_at=found.t,
        )


def _culprit(
    possible: Possible, state: State, inputs: Mapping[str, Value], seen: Seen, is_read: bool
) -> tuple[str, Spans] | None:
    """The first output that cannot be as seen, given those before it, and what it could be."""
    so_far: Seen = {}
    culprit = None
    with suppress(Contradiction):
        for name, spans in seen.items():
            culprit = name, possible.step(state, inputs, so_far, is_read)[1][name]
            so_far[name] = spans
    return culprit


def _related(machine: Machine, diverging: Sequence[str]) -> set[str]:
    """The outputs that tell something about the blocks behind the diverging ones."""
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

    behind = blocks(diverging)
    return {name for name in machine.outputs if blocks([name]) <= behind}
