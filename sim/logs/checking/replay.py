"""Replays a log's inputs as they stand, compares its outputs, and watches the invariants."""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache

from proofs.model.errors import BadInput
from proofs.model.signals import Signal
from proofs.model.trace import Row
from proofs.model.values import show_with_unit
from sim.logs.checking.allowance import Allowance
from sim.logs.checking.comparison import Comparison
from sim.logs.checking.context import Frame
from sim.logs.checking.hazards import Extras, extras_for
from sim.logs.checking.judges import Cell
from sim.logs.checking.ledger import Ledger
from sim.logs.checking.monitors import Monitors, Watch, groups_for
from sim.logs.checking.report import Report
from sim.logs.reading.cycles import Record
from sim.logs.reading.log import Log, Progress
from sim.logs.reading.rows import picker
from sim.stepper import power_on


def replay(log: Log, allowance: Allowance, start: int, progress: Progress | None = None) -> Report:
    """Runs the specification on the log's inputs, and returns the report of the comparison.

    The specification is powered on in cycle `start`.
    """
    report, late = _once(log, allowance, start, progress, ())
    if late:  # only now is it known in which cycles the unit went wrong
        report, _ = _once(log, allowance, start, progress, late)
    return report


def frames(log: Log, start: int, progress: Progress | None = None) -> Iterator[Frame]:
    """Yields each cycle from `start` on, with its inputs, expected outputs and recorded rows."""
    step = power_on(log.block, log.config, outside=log.environment)
    holding = _Holding(log) if log.manner.outputs == "on-change" else None
    cycles = log.cycles(outputs=True, start=start, progress=progress)
    for cycle, (inputs, records) in enumerate(cycles, start):
        outputs = step(inputs)
        yield cycle, inputs, outputs, holding.filled(outputs, records) if holding else records


class _Holding:
    """Fills in a log that records changes only: a level lasts, and an event did not happen.

    Until its first cell, a level has not changed since the log began.
    """

    def __init__(self, log: Log) -> None:
        self._signals: Sequence[Signal] = log.recorded
        self._in_log = picker([log.interface.outputs.index(signal) for signal in log.recorded])
        self._held: Row = ()
        self._line = 0

    def filled(self, outputs: Row, records: Sequence[Record]) -> Sequence[Record]:
        if not self._line and (not records or not self._held):
            self._hold(self._in_log(outputs))
        if not records:
            return [(self._line, self._held)] if self._line else records
        filled = []
        for self._line, cells in records:
            pairs = zip(cells, self._held, strict=True)
            values = tuple([held if cell is None else cell for cell, held in pairs])
            filled.append((self._line, values))
            self._hold(values)
        return filled

    def _hold(self, values: Row) -> None:
        pairs = zip(self._signals, values, strict=True)
        self._held = tuple([signal.default if signal.event else value for signal, value in pairs])


@lru_cache(maxsize=4)
def _monitors(block: str, config: tuple[tuple[str, int], ...], extras: Extras) -> Monitors:
    groups = [*extras.watched(dict(config)), *groups_for(block)]
    return Monitors(block, dict(config), groups, extras.environment)


def _once(
    log: Log,
    allowance: Allowance,
    start: int,
    progress: Progress | None,
    late: Sequence[tuple[int, Cell]],
) -> tuple[Report, list[tuple[int, Cell]]]:
    extras = extras_for(log)
    monitors = Watch(_monitors(log.block, tuple(log.config.items()), extras), start)
    in_log = picker([log.interface.outputs.index(signal) for signal in log.recorded])
    comparison, ledger = Comparison(log.recorded, allowance, start), Ledger(log, monitors, late)
    waiting: deque[Frame] = deque()  # the cycles on which the lag keeps the verdict open
    for frame in frames(log, start, progress):
        comparison.see(frame[0], in_log(frame[2]), frame[3])
        waiting.append(frame)
        if len(waiting) > comparison.delay:
            ledger.enter(waiting.popleft(), comparison.found)
    comparison.finish()
    for frame in waiting:
        ledger.enter(frame, comparison.found)
    if not comparison.compared:
        raise nothing_to_compare(log, "every output cell is empty")

    report = ledger.closed()
    filled = {s: n for n, s in enumerate(log.recorded) if n not in comparison.empty}
    report.cycles, report.compared = log.length - start, comparison.compared
    report.lag = allowance.lag / 10
    report.tolerances = {
        s.name: show_with_unit(s.domain, comparison.tolerances[n])
        for s, n in filled.items()
        if comparison.tolerances[n]
    }
    report.unseen_changes |= {log.recorded[n].name: c for n, c in sorted(comparison.unseen.items())}
    report.unrecorded_outputs = [s.name for s in log.interface.outputs if s not in filled]
    report.ignored_columns, report.defaulted_inputs = log.ignored, log.defaulted
    report.remarks += log.remarks
    histories = [monitors.histories_of(group) for group in range(len(extras.groups))]
    extras.conclude(report, histories, log.length - 1)
    return report, ledger.late


def nothing_to_compare(log: Log, cause: str) -> BadInput:
    """Returns the error for a log without any output to compare, with advice on the columns."""
    ignored = f" Ignored columns: {', '.join(log.ignored)}." if log.ignored else ""
    return BadInput(
        f"{log.origin}: there is nothing to compare: {cause}.{ignored}"
        f" `scmt signals {log.block}` lists the outputs, and --map gives them other names."
    )
