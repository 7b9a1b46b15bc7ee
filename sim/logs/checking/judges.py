"""Decides, for one output, whether its recorded values follow the specification's.

The lag excuses a late value, never a lost one: the log must show each change, in order.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, Protocol

from proofs.model.signals import Domain


class Kind(Enum):
    DIFFERS = "differs"
    UNDECIDED = "undecided"  # late, and the log does not show whether it came in time
    UNSEEN = "unseen"  # an event in a cycle whose cell is empty


class Cell(NamedTuple):
    """One output in one cycle. `recorded` is None where the log is silent.

    Under a lag, a divergence shows `late` cycles after the one in which the unit went wrong.
    """

    cycle: int
    line: int
    expected: int
    recorded: int | None
    late: int = 0


@dataclass
class Pace:
    """By how many cycles the log's last late change was late."""

    delay: int = 0


Report = Callable[[Kind, Cell], None]


class Judge(Protocol):
    def see(self, cell: Cell, before: int) -> bool:
        """Takes one cycle, and tells whether anything is still pending.

        After False, the caller may skip the cycles in which the log and the specification agree.
        """

    def finish(self) -> None:
        """Reports what is still pending at the end of the log."""


@dataclass
class _Due:
    """A value of the specification. `instead` is the first cell that did not show it."""

    cycle: int
    value: int
    instead: Cell | None = None


class LevelJudge:
    def __init__(self, lag: int, pace: Pace, report: Report) -> None:
        self._lag, self._pace, self._report = lag, pace, report
        self._values: deque[_Due] = deque()  # from the one last shown to the present one
        self._last_gap = -1

    def see(self, cell: Cell, before: int) -> bool:
        """Checks that the cell shows the expected values in order, each within the lag.

        Returns True while a change is still pending. `before` is the previous expected value.
        """
        values, (cycle, _, expected, recorded, _) = self._values, cell
        if not values:
            values.append(_Due(cycle - 1, before))
        if expected != before:
            values.append(_Due(cycle, expected))
        overdue = sum(due.cycle + self._lag <= cycle for due in list(values)[1:])
        shown = next(
            (n for n, due in enumerate(values) if n >= overdue and due.value == recorded), None
        )
        if recorded is None:
            self._last_gap = cycle
        elif shown is None:
            missed = (d.instead for d in values if d.instead and d.instead.recorded == recorded)
            since = next((first.cycle for first in missed), max(cycle - self._pace.delay, 0))
            self._report(Kind.DIFFERS, cell._replace(late=cycle - since))
            for due in values:
                due.instead = None
        else:
            due = values[shown]
            if due.instead and cycle > due.cycle + self._lag:
                self._report(Kind.UNDECIDED, due.instead)
            elif due.instead:
                self._pace.delay = cycle - due.cycle
            due.instead = None
            if recorded != expected and values[-1].instead is None:
                values[-1].instead = cell
        for _ in range(overdue if shown is None else shown):
            passed = values.popleft()
            if passed.instead:
                lost = self._last_gap < passed.cycle
                self._report(Kind.DIFFERS if lost else Kind.UNDECIDED, passed.instead)
        if len(values) == 1 and not values[0].instead:
            values.clear()
        return bool(values)

    def finish(self) -> None:
        """Reports as undecided each change for which the log still showed an older value."""
        for due in self._values:
            if due.instead:
                self._report(Kind.UNDECIDED, due.instead)


class EventJudge:
    def __init__(self, lag: int, absent: int, pace: Pace, report: Report) -> None:
        self._lag, self._absent, self._pace, self._report = lag, absent, pace, report
        self._pending: list[Cell] = []

    def see(self, cell: Cell, before: int) -> bool:
        """Matches a recorded event with an expected one, and reports any that is extra or overdue.

        Returns True while an expected event is still pending.
        """
        pending, (cycle, _, expected, recorded, _) = self._pending, cell
        if expected != self._absent:
            pending.append(cell)
        if recorded is not None and recorded != self._absent:
            same = [due for due in pending if due.expected == recorded]
            if same:
                due = next((due for due in same if due.recorded is not None), same[0])
                pending.remove(due)
                self._pace.delay = cycle - due.cycle
            else:
                self._report(Kind.DIFFERS, cell._replace(late=min(self._pace.delay, cycle)))
        while pending and pending[0].cycle + self._lag <= cycle:
            self._unanswered(Kind.DIFFERS, pending.pop(0))
        return bool(pending)

    def finish(self) -> None:
        """Reports each pending event as undecided, or as unseen if its cell was empty."""
        for due in self._pending:
            self._unanswered(Kind.UNDECIDED, due)

    def _unanswered(self, kind: Kind, due: Cell) -> None:
        """If the cell does hold the event, that was an earlier one, come late."""
        self._report(
            Kind.UNSEEN if due.recorded is None else kind, due._replace(recorded=self._absent)
        )


class MeasureJudge:
    """`recent` gives the specification's values within the lag."""

    def __init__(
        self, domain: Domain, tolerance: int, recent: Callable[[], list[int]], report: Report
    ) -> None:
        self._domain, self._tolerance = domain, tolerance
        self._recent, self._report = recent, report

    def see(self, cell: Cell, before: int) -> bool:
        """Reports a recorded value that is not near the recent expected ones. Returns False."""
        recorded = cell.recorded
        if recorded is not None and not near(
            self._domain, self._tolerance, self._recent(), recorded
        ):
            self._report(Kind.DIFFERS, cell)
        return False

    def finish(self) -> None:
        """Does nothing, since a measured value leaves nothing pending."""


def near(domain: Domain, tolerance: int, values: list[int], recorded: int) -> bool:
    """Tells whether a recorded value is within the range of `values`, widened by the tolerance.

    A special (named) value must be one of `values` exactly.
    """
    if domain.names:
        if domain.is_special(recorded):
            return recorded in values
        values = [value for value in values if not domain.is_special(value)]
    return bool(values) and min(values) - tolerance <= recorded <= max(values) + tolerance
