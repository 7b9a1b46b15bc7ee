"""Takes each cycle once its verdict is known, shows it to the monitors, and keeps the report."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence

from proofs.model.model import cited_in
from proofs.model.values import show_with_unit
from sim.logs.checking.comparison import Findings
from sim.logs.checking.context import Frame, context
from sim.logs.checking.judges import Cell, Kind
from sim.logs.checking.monitors import Watch, Watched
from sim.logs.checking.report import Divergence, Report, Violation
from sim.logs.reading.log import Log
from sim.logs.reading.sheet import line_of
from sim.logs.reading.times import seconds

LISTED = 50  # further divergences are only counted
CONTEXT_ROWS = 5
_LONGEST_LATE = 1000  # cycles of a late divergence that the monitors are shown


class Ledger:
    def __init__(self, log: Log, monitors: Watch, late: Sequence[tuple[int, Cell]] = ()) -> None:
        """`late` is what an earlier ledger of this log found: divergences, with their columns,
        that a lag let show late. The monitors get those from the cycle in which they began.
        """
        self._log, self._monitors = log, monitors
        self.late: list[tuple[int, Cell]] = []
        self._early: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for column, cell in late:
            length = 1 if log.recorded[column].event else min(cell.late, _LONGEST_LATE)
            for cycle in range(cell.cycle - cell.late, cell.cycle - cell.late + length):
                self._early[cycle][column] = cell.recorded or 0
        self._wrong: dict[int, tuple[int, int]] = {}  # by column: expected, and last recorded
        self._exercised: set[str] | None = None  # as of the first divergence
        self._broken_early: dict[int, list[Watched]] = {}
        self._report = Report(log.origin, block=log.block, invariants=monitors.count)
        self._positions = [log.interface.outputs.index(signal) for signal in log.recorded]
        self._recent: deque[Frame] = deque(maxlen=CONTEXT_ROWS)
        self._counts: Counter[str] = Counter()
        self._violations: dict[tuple[str, str], Violation] = {}
        self._unseen: dict[str, int] = {}  # the first cycle of an event without a cell

    def enter(self, frame: Frame, found: dict[int, Findings]) -> None:
        """Shows one cycle to the monitors, and moves its findings from `found` into the report.

        The monitors get the specification's value of each output. Only after a divergence do they
        get the recorded value, until the next cell of that output. So a log that is only late, or
        within the tolerance, cannot break an invariant.
        """
        cycle, inputs, outputs, records = frame
        if records:
            self._recent.append(frame)
        if not found and not self._wrong and cycle not in self._early:
            if broken := self._monitors.see(inputs, outputs):
                self._violated(cycle, broken)
            return
        due = [item for past in sorted(found) if past <= cycle for item in found.pop(past).items()]
        values = list(outputs)
        for column, (expected, recorded) in list(self._wrong.items()):
            position = self._positions[column]
            if outputs[position] == expected and all(row[column] is None for _, row in records):
                values[position] = recorded
            else:
                del self._wrong[column]
        for (column, kind), cell in due:
            is_late_event = cell.late and self._log.recorded[column].event
            is_moved = is_late_event and column in self._early.get(cycle - cell.late, ())
            if kind is Kind.DIFFERS and cell.recorded is not None and not is_moved:
                values[self._positions[column]] = cell.recorded
                if not self._log.recorded[column].event:
                    self._wrong[column] = cell.expected, cell.recorded
        for column, value in self._early.get(cycle, {}).items():
            values[self._positions[column]] = value
        broken = self._monitors.see(inputs, tuple(values))
        self._violated(cycle, broken)
        if self._exercised is None and tuple(values) != outputs:
            self._exercised = self._monitors.exercised()
        if cycle in self._early:
            self._broken_early[cycle] = broken
        for (column, kind), cell in sorted(due, key=lambda item: (item[1].cycle, item[0][0])):
            self._found(column, kind, cell, self._broken_early.get(cycle - cell.late, broken))

    def closed(self) -> Report:
        """Completes the report with its totals and its status, and returns it."""
        report = self._report
        exercised = self._monitors.exercised() if self._exercised is None else self._exercised
        report.exercised = sorted(exercised, key=_in_order)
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

    def _violated(self, cycle: int, broken: list[Watched]) -> None:
        for watched in broken:
            found, key = watched.invariant, (watched.block, watched.invariant.name)
            if key not in self._violations:
                line = self._recent[-1][3][-1][0] if self._recent else self._log.head.line
                self._violations[key] = Violation(
                    found.name,
                    watched.block,
                    found.sentence,
                    [*found.requirements],
                    int(line),
                    cycle / 10,
                    self._assumed(watched),
                )
            self._violations[key].cycles += 1

    def _assumed(self, watched: Watched) -> list[str]:
        outputs, recorded = self._log.interface.outputs, self._log.layout.signals
        return [s.name for s in outputs if watched.reads(s) and s not in recorded]

    def _found(self, column: int, kind: Kind, cell: Cell, broken: list[Watched]) -> None:
        signal = self._log.recorded[column]
        if kind is Kind.UNSEEN:
            self._unseen.setdefault(signal.name, cell.cycle)
            unseen = self._report.unseen_changes
            unseen[signal.name] = unseen.get(signal.name, 0) + 1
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
            line = line_of(cell.line, self._log.layout.signals[signal].position)
            listed.append(
                Divergence(line, cell.cycle / 10, signal.name, expected, recorded, behind)
            )
            if cell.late and kind is Kind.DIFFERS:
                self.late.append((column, cell))


def _in_order(requirement: str) -> list[str]:
    return [part.zfill(4) for part in requirement.split(".")]
