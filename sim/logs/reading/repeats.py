"""Finds events that consecutive rows show. Each may be new, or the exporter may hold the last.

An event or a packet's field is repeated if the latest earlier cycle with a row showed it too. The
rows alone cannot tell which is meant, so this module only finds the repeats, and can leave them
out. Whoever reads the log chooses.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from proofs.model.signals import Signal
from sim.logs.reading.crowding import FAST, HELD, Given
from sim.logs.reading.times import SECOND

HELD_ADVICE = (
    "Give --events held if the exporter goes on showing the last one, or else --events each-row."
)


@dataclass
class Run:
    """The cycles in which the rows go on showing one value of an event."""

    signal: Signal
    value: int
    since: int  # the time of its first row
    first: int
    last: int
    is_repeated: bool = False


class Repeats:
    """Must see each row that shows an event, and every row while any is `showing`."""

    def __init__(self, signals: Sequence[Signal], inputs: int) -> None:
        """The first of the `signals` are the `inputs`, and the others the recorded outputs."""
        self._signals, self._inputs = signals, inputs
        self.showing: dict[int, Run] = {}
        self.runs: list[Run] = []  # those that go on beyond their first cycle
        self._cycle = self._time = 0
        self._soonest: dict[Signal, tuple[int, int]] = {}  # the time to a repeat, and its line
        self._gone: dict[Signal, int] = {}  # the shortest time after which an event had gone

    def see(self, line: int, time: int, cycle: int, events: Given) -> list[int]:
        """Gives the events that only repeat. A packet with any new field is new as a whole."""
        if cycle != self._cycle:
            for n in [n for n, run in self.showing.items() if run.last < self._cycle]:
                run = self.showing.pop(n)
                lasted = self._time - run.since
                self._gone[run.signal] = min(lasted, self._gone.get(run.signal, lasted))
        old, is_new_packet = [], False
        for n, value in events:
            if n in self.showing and (run := self.showing[n]).value == value:
                self.runs += [run] * (run.last == run.first < cycle)
                run.last = cycle
                old.append(n)
            else:
                self.showing[n] = Run(self._signals[n], value, time, cycle, cycle)
                is_new_packet |= self._is_field(n)
        old = [n for n in old if not (is_new_packet and self._is_field(n))]
        for run in (self.showing[n] for n in old):
            age = time - run.since  # fast rows show any event for a whole cycle
            if not run.is_repeated and (age >= HELD or time - self._time > FAST):
                run.is_repeated = True
                self._soonest[run.signal] = min(
                    (age, line), self._soonest.get(run.signal, (age, line))
                )
        self._cycle, self._time = cycle, time
        return old

    def doubtful(self) -> str:
        """Names a repeat that may be held, if there is one.

        An exporter that has let an event go after some time does not hold it for longer. An
        output that comes again after over a second is, by itself, no sign that it was held.
        """
        found = [
            (int(line), signal.name)
            for signal, (age, line) in self._soonest.items()
            if age <= self._gone.get(signal, age) + FAST
            and (signal in self._signals[: self._inputs] or age <= SECOND + FAST)
        ]
        return "Line {} repeats the {} of the row above".format(*min(found)) if found else ""

    def _is_field(self, n: int) -> bool:
        return n < self._inputs and not self._signals[n].domain.is_bool
