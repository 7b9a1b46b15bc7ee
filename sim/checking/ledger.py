"""Takes each cycle once its verdict is known, shows it to the monitors, and keeps the report."""

from collections import Counter, deque

from proofs.model.model import cited_in
from proofs.model.trace import Row
from proofs.model.values import show_with_unit
from sim.checking.comparison import Findings
from sim.checking.context import Frame, context
from sim.checking.judges import Cell, Kind
from sim.checking.monitors import Monitors, Watched
from sim.checking.report import Divergence, Report, Violation
from sim.reading.log import Log
from sim.reading.times import seconds

LISTED = 50  # further divergences are only counted
_CONTEXT_ROWS = 5


class Ledger:
    def __init__(self, log: Log) -> None:
        self._log = log
        self.monitors = Monitors(log.block, log.config)
        self._report = Report(log.origin, block=log.block, invariants=self.monitors.count)
        self._positions = [log.interface.outputs.index(signal) for signal in log.recorded]
        self._recent: deque[Frame] = deque(maxlen=_CONTEXT_ROWS)
        self._counts: Counter[str] = Counter()
        self._violations: dict[tuple[str, str], Violation] = {}
        self._unseen: dict[str, int] = {}

    def enter(self, frame: Frame, found: dict[int, Findings]) -> None:
        """The monitors get the specification's value wherever the log agrees with it or is silent.

        So a log that is only late, or within the tolerance, cannot trip one.
        """
        cycle, inputs, outputs, records = frame
        if records:
            self._recent.append(frame)
        if not found:
            self._watch(cycle, inputs, outputs)
            return
        due = [item for past in sorted(found) if past <= cycle for item in found.pop(past).items()]
        values = list(outputs)
        for (column, kind), cell in due:
            if kind is Kind.DIFFERS and cell.recorded is not None:
                values[self._positions[column]] = cell.recorded
        broken = self._watch(cycle, inputs, tuple(values))
        for (column, kind), cell in sorted(due, key=lambda item: (item[1].cycle, item[0][0])):
            self._found(column, kind, cell, broken)

    def closed(self) -> Report:
        report = self._report
        report.divergence_count = self._counts.total()
        report.divergences_by_signal = dict(self._counts)
        report.violations = sorted(self._violations.values(), key=lambda v: bool(v.assumed))
        report.remarks = [
            f"{name} is due at t = {seconds(cycle)}, but its cell is empty, so it is not compared."
            for name, cycle in self._unseen.items()
        ]
        failed = report.divergence_count or report.violations
        report.status = "differs" if failed else "undecided" if report.undecided else "conforms"
        return report

    def _watch(self, cycle: int, inputs: Row, outputs: Row) -> list[Watched]:
        broken = self.monitors.see(inputs, outputs)
        for watched in broken:
            found, key = watched.invariant, (watched.block, watched.invariant.name)
            if key not in self._violations:
                line = self._recent[-1][3][-1][0] if self._recent else self._log.header_line
                self._violations[key] = Violation(
                    found.name,
                    watched.block,
                    found.sentence,
                    [*found.requirements],
                    line,
                    cycle / 10,
                    self._assumed(watched),
                )
            self._violations[key].cycles += 1
        return broken

    def _assumed(self, watched: Watched) -> list[str]:
        outputs, recorded = self._log.interface.outputs, self._log.layout.signals
        return [s.name for s in outputs if watched.reads(s) and s not in recorded]

    def _found(self, column: int, kind: Kind, cell: Cell, broken: list[Watched]) -> None:
        signal = self._log.recorded[column]
        if kind is Kind.UNSEEN:
            self._unseen.setdefault(signal.name, cell.cycle)
            return
        listed = self._report.undecided
        if kind is Kind.DIFFERS:
            listed = self._report.divergences
            self._counts[signal.name] += 1
            if not listed:
                self._report.context = context(self._log, self._recent, column, cell)
        if len(listed) < LISTED and cell.recorded is not None:
            expected, recorded = (
                show_with_unit(signal.domain, v) for v in (cell.expected, cell.recorded)
            )
            on_it = [watched for watched in broken if watched.reads(signal)]
            surest = [watched for watched in on_it if not self._assumed(watched)] or on_it
            cited = [name for watched in surest for name in watched.invariant.requirements]
            behind = list(dict.fromkeys(cited or cited_in(signal.meaning)))
            listed.append(
                Divergence(cell.line, cell.cycle / 10, signal.name, expected, recorded, behind)
            )
