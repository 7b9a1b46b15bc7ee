"""Writes out, cycle by cycle, the events of a file that records only changes.

A level lasts by itself, but an event lasts one cycle. So an event counts in the cycle in which it
begins, and it is written again in each later cycle at whose end it still shows. The usual rule for
a repeated event then decides whether that is a new one. A row follows in the cycle after the last,
which shows that the event has gone.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from proofs.model.values import CLOCK
from sim.logs.reading.channels.recording import Moment, Recording, Use, Values
from sim.logs.reading.sheet import Line, Unknown
from sim.logs.reading.times import CYCLE, cycle_of


def spelt_out(
    moments: Iterable[Moment], recording: Recording, uses: Sequence[Use]
) -> Iterator[Moment]:
    """Gives the moments with the repeats that the file leaves out."""
    showing = _Showing(recording, uses)
    last: int | None = None  # the time of the last row
    for cycle, group in groupby(moments, lambda moment: cycle_of(moment[0])):
        rows = list(group)
        if last is None:
            _settle(rows)
        while last is not None and showing.had_event and cycle_of(last) + 1 < cycle:
            last += CYCLE
            yield from showing.in_cycle([(last, {})])
        yield from showing.in_cycle(rows)
        last = rows[-1][0]


class _Showing:
    """The events that still show. Our own clock is one, since it would otherwise tick by itself."""

    def __init__(self, recording: Recording, uses: Sequence[Use]) -> None:
        self._channels, self._uses = recording.channels, uses
        self._clocks = {n for n, use in enumerate(uses) if recording.is_cyclic and _is_clock(use)}
        self._watched = self._clocks | {n for n, use in enumerate(uses) if use.is_event}
        self._values: Values = {}
        self.had_event = False  # in the last cycle

    def in_cycle(self, rows: list[Moment]) -> list[Moment]:
        """Takes the rows of one cycle, and adds to the last the events that have not changed."""
        unchanged, self.had_event = dict(self._values), False
        for _, values in rows:
            for n in self._watched.intersection(values):
                if n in self._values and self._values[n][1] == values[n][1]:
                    del values[n]  # it is only stated again, as by $dumpall
                else:
                    unchanged.pop(n, None)
                    self._change(n, values[n])
        rows[-1][1].update(unchanged)
        self.had_event |= bool(unchanged)
        return rows

    def _change(self, n: int, value: Line) -> None:
        self._values.pop(n, None)
        if n in self._clocks or self._uses[n].shows_event(value[1]):
            self.had_event = True
            if not self._channels[n].is_instant:
                self._values[n] = value


def _is_clock(use: Use) -> bool:
    return use.signal is not None and use.signal.domain.unit == CLOCK and not use.is_event


def _settle(rows: list[Moment]) -> None:
    """Takes out of the first cycle the unknown values that come before a channel's first value."""
    known: set[int] = set()
    waiting: dict[int, list[Values]] = {}
    for _, values in rows:
        for n, (_, text) in values.items():
            if not isinstance(text, Unknown):
                known.add(n)
            elif n not in known:
                waiting.setdefault(n, []).append(values)
    for n in known.intersection(waiting):
        for values in waiting[n]:
            del values[n]
