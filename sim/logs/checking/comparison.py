"""Compares a log's output columns with the specification, cycle by cycle."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from functools import partial
from itertools import compress, groupby
from operator import ne

from proofs.model.signals import Signal
from proofs.model.trace import Row
from sim.logs.checking.allowance import Allowance, is_measured
from sim.logs.checking.judges import (
    Cell,
    EventJudge,
    Judge,
    Kind,
    LevelJudge,
    MeasureJudge,
    Pace,
    near,
)
from sim.logs.reading.cycles import Record
from sim.logs.reading.rows import Recorded

Findings = dict[tuple[int, Kind], Cell]  # by column and kind


class Comparison:
    """`found` holds the findings by cycle. Its differences are complete `delay` cycles later."""

    def __init__(self, signals: Sequence[Signal], allowance: Allowance, start: int = 0) -> None:
        self._start = start
        self._signals, self._lag = signals, allowance.lag
        self.tolerances = [allowance.tolerance(signal) for signal in signals]
        self.found: defaultdict[int, Findings] = defaultdict(dict)
        self.delay = 2 * allowance.lag + 1
        self.compared = 0
        self.unseen: Counter[int] = Counter()  # by column, the levels' changes that no cell saw
        self._awaited: dict[int, int] = {}  # by column, the cycle of a change without a cell since
        self._levels = {n for n, s in enumerate(signals) if not s.event and not is_measured(s)}
        self._pace = Pace()
        self.empty = set(range(len(signals)))  # the columns without any value so far
        self._columns = range(len(signals))
        self._judges = [self._judge(column) for column in self._columns]
        self._busy: list[int] = []
        self._nothing: Recorded = (None,) * len(signals)
        self._last_row: Recorded = self._nothing
        self._recent = deque([tuple(s.default for s in signals)], maxlen=allowance.lag + 2)

    def see(self, cycle: int, expected: Row, records: Sequence[Record]) -> None:
        """Compares the rows of one cycle with the expected outputs, and adds to `found`."""
        before = self._recent[-1]
        self._recent.append(expected)
        recorded: Recorded
        if not records:
            recorded = self._last_row = self._nothing
        elif len(records) == 1:
            recorded = self._last_row = records[0][1]
        else:
            recorded = self._merged(cycle, records)
        if records:
            self.compared += len(recorded) - (0 if recorded == expected else recorded.count(None))
            if self.empty:
                self.empty = {column for column in self.empty if recorded[column] is None}
        if self._awaited or (cycle > self._start and recorded != expected and before != expected):
            self._note_unseen(cycle, before, expected, recorded)
        if not self._busy and (recorded == expected or (not records and before == expected)):
            return
        columns = {*compress(self._columns, map(ne, recorded, expected)), *self._busy}
        self._busy = [
            n
            for n in columns
            if self._judges[n].see(self._cell(cycle, records, n, recorded[n]), before[n])
        ]

    def finish(self) -> None:
        """Ends the comparison, and records what is still pending at the end of the log."""
        for judge in self._judges:
            judge.finish()
        self.unseen.update(self._awaited.keys())

    def _note_unseen(self, cycle: int, before: Row, expected: Row, recorded: Recorded) -> None:
        """A change is seen by a cell in its own cycle, or within the lag."""
        changed = self._levels.intersection(compress(self._columns, map(ne, before, expected)))
        lost = [
            n for n, since in self._awaited.items() if n in changed or since + self._lag < cycle
        ]
        self.unseen.update(lost)
        awaited = {n: since for n, since in self._awaited.items() if n not in lost}
        awaited |= dict.fromkeys(changed, cycle)
        self._awaited = {n: since for n, since in awaited.items() if recorded[n] is None}

    def _cell(self, cycle: int, records: Sequence[Record], column: int, value: int | None) -> Cell:
        line = records[-1][0] if records else 0
        if len(records) > 1:
            line = max((n for n, values in records if values[column] == value), default=line)
        return Cell(cycle, line, self._recent[-1][column], value)

    def _merged(self, cycle: int, records: Sequence[Record]) -> Recorded:
        """One value for each column, from several rows. What those rows hide is reported."""
        rows = [values for _, values in records]
        above, self._last_row = self._last_row, rows[-1]
        merged = list(rows[-1])
        for column, cells in enumerate(zip(*rows, strict=True)):
            if cells.count(cells[0]) == len(cells):
                continue
            if self._signals[column].event:
                merged[column], *hidden = self._pulses(column, above[column], cells)
            else:
                *earlier, last = [value for value in cells if value is not None]
                merged[column] = last
                hidden = [v for v in earlier if v != last and not self._may_pass_through(column, v)]
                hidden = hidden or self._steps_back(column, (above[column], *cells))
            for value in hidden:
                self._report(column, Kind.DIFFERS, self._cell(cycle, records, column, value))
        return tuple(merged)

    def _pulses(self, column: int, above: int | None, cells: Recorded) -> list[int]:
        """A pulse in any row counts, unless it is only the end of the previous cycle's pulse."""
        absent = self._signals[column].default
        starts = [
            value
            for previous, value in zip((above, *cells), cells, strict=False)
            if value is not None and value not in (absent, previous)
        ]
        return starts or [absent]

    def _may_pass_through(self, column: int, value: int) -> bool:
        """A row before the cycle's last may still show the cycle before."""
        signal, values = self._signals[column], [row[column] for row in self._recent]
        if is_measured(signal):
            return near(signal.domain, self.tolerances[column], values, value)
        return value in values

    def _steps_back(self, column: int, cells: Recorded) -> list[int]:
        """Lists a value, if there is one, to which a level goes back within one cycle.

        Each value may be a late one, but they must come in the order of the specification's own.
        A wrong value at either end is not listed, as it is judged with its whole cycle.
        """
        if column not in self._levels:
            return []
        specified = [value for value, _ in groupby(row[column] for row in self._recent)]
        known = (value for value in cells if value is not None and value in specified)
        shown = [value for value, _ in groupby(known)]
        ahead = iter(specified)
        is_in_order = all(value in ahead for value in shown)
        return [] if is_in_order or len(shown) < 3 else [shown[-2]]

    def _within_lag(self, column: int) -> list[int]:
        return [row[column] for row in self._recent][-self._lag - 1 :]

    def _report(self, column: int, kind: Kind, cell: Cell) -> None:
        self.found[cell.cycle].setdefault((column, kind), cell)

    def _judge(self, column: int) -> Judge:
        signal, report = self._signals[column], partial(self._report, column)
        if signal.event:
            return EventJudge(self._lag, signal.default, self._pace, report)
        if is_measured(signal):
            recent = partial(self._within_lag, column)
            return MeasureJudge(signal.domain, self.tolerances[column], recent, report)
        return LevelJudge(self._lag, self._pace, report)
