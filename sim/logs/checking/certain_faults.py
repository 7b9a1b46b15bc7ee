"""Looks for a recorded value that no correct unit could show, whatever the log leaves uncertain."""

from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from proofs.model.model import cited_in
from proofs.model.system import system_of
from proofs.model.values import show_with_unit
from sim.logs.checking.allowance import Allowance, is_measured
from sim.logs.checking.context import Frame, context
from sim.logs.checking.evidence import Evidence, Seen, Unknowns, related
from sim.logs.checking.judges import Cell
from sim.logs.checking.ledger import CONTEXT_ROWS
from sim.logs.checking.possible import ranges
from sim.logs.checking.possible.evaluation import Contradiction, Value
from sim.logs.checking.possible.ranges import FAR, Spans
from sim.logs.checking.possible.states import Possible, State, parts_of
from sim.logs.checking.report import Divergence, Report
from sim.logs.reading.log import Log, Progress
from sim.logs.reading.sheet import line_of

_NEAR = 600  # cycles on either side of the first divergence, which are tried first in a long log
_WORK, _WORK_IN_A_CYCLE = 5_000_000, 1000  # terms evaluated, after which the question stays open


class CertainFaultSearch:
    def __init__(
        self, log: Log, allowance: Allowance, report: Report, first: int, progress: Progress | None
    ) -> None:
        """`report` is that of a replay that diverges. `first` is the cycle of the first row."""
        self._log, self._allowance, self._report = log, allowance, report
        self._first, self._progress, self._machine = first, progress, log.machine
        outputs = related(self._machine, list(report.divergences_by_signal))
        self._evidence = Evidence(log, allowance, outputs, round(10 * report.starts_at))
        self._columns = self._evidence.columns
        self._signals = {signal.name: signal for signal in log.interface.signals}
        self._places = {s.name: n for n, s in enumerate(log.interface.outputs)}

    def fault(self, unknowns: Unknowns) -> Report | None:
        """Returns a report if the log differs whatever the `unknowns` are, and otherwise None.

        It also returns None if the search reaches its limit of work.
        """
        start = round(10 * self._report.starts_at) if unknowns.first_values is None else self._first
        near = round(10 * self._report.divergences[0].t) - _NEAR
        if near - start > 5 * _NEAR:
            later = replace(unknowns, first_values=unknowns.first_values or {})
            if found := self._follow(later, near, near + 2 * _NEAR):
                return found
        return self._follow(unknowns, start, FAR)

    def _follow(self, unknowns: Unknowns, start: int, end: int) -> Report | None:
        lag = self._allowance.lag
        system, parts = system_of(self._machine), parts_of(self._machine)
        wanted = {name: system.outputs[name] for name in self._columns}
        possible = Possible(system, parts, self._log.config, wanted, unknowns.error)
        state: State | None = None
        past: deque[Seen] = deque(maxlen=lag + 1)  # the outputs that were possible
        recent: deque[Frame] = deque(maxlen=CONTEXT_ROWS)
        # The last cycle in which the replay's value was not the only possible one.
        unsure = dict.fromkeys(self._columns, start - 1)
        listed = deque(d for d in self._report.divergences if 10 * d.t >= start)
        last: object = None
        for window in self._evidence.windows(start, end, self._progress):
            cycle, _, expected, records = frame = window[0]
            if records:
                recent.append(frame)
            is_read = bool(records) or state is None
            inputs = {n: self._evidence.input(n, frame, unknowns, is_read) for n in possible.inputs}
            if state is None:
                state = self._evidence.at_start(possible, inputs, unknowns)
            seen = self._evidence.seen(window)
            if (state, inputs, seen, is_read) != last:
                last = state, inputs, seen, is_read
                try:
                    state, outputs = self._evidence.step(possible, state, inputs, seen, is_read)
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

    def _may_show(self, name: str, frame: Frame, past: Sequence[Seen]) -> bool:
        """Whether the recorded value was possible at some time within the lag."""
        signal, cells = self._signals[name], self._evidence.cells(name, frame)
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
