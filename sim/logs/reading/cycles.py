"""Turns rows into cycles. A level keeps its value, an event lasts one cycle, and clocks run on."""

from collections.abc import Callable, Iterator, Sequence

from proofs.model.errors import BadInput
from proofs.model.trace import Row
from proofs.model.values import CLOCK, show_with_unit
from sim.logs.reading.chain import ChainEnds
from sim.logs.reading.crowding import Given
from sim.logs.reading.rows import Recorded, Rows
from sim.logs.reading.sheet import Lines
from sim.logs.reading.times import CYCLE, JITTER, seconds

Record = tuple[int, Recorded]  # the line of a row, and its output cells
Cycle = tuple[Row, Sequence[Record]]  # the inputs, and the rows that fall in the cycle

MOST_ROWS = 2000  # in one cycle
_LONG_GAPS = 10_000  # cycles without a row, in all
_DAY = 86_400


class CycleReader:
    def __init__(self, rows: Rows, start: int = 0) -> None:
        """`start` is the first cycle. No row may come before it."""
        self._rows, self._inputs, self._start = rows, rows.inputs, start
        self.length = 0
        self._last_line = 0
        self._late: list[str] = []
        self._unsampled: dict[str, int] = {}
        self._chain_ends = ChainEnds(rows.inputs, rows.layout.signals)

    def remarks(self) -> list[str]:
        """Returns what the user should know about the rows, once they have been read."""
        found = [
            f"{name} has a value at line {line} that ends within its cycle, so it is not sampled."
            for name, line in self._unsampled.items()
        ]
        if self._late:
            found.append(f"At their default until their first value: {', '.join(self._late)}.")
        if footer := self._rows.footer:
            lines = " to ".join(map(str, dict.fromkeys(footer)))
            found.append(f"Not read, as a footer without a time: line {lines}.")
        return [*self._rows.timeline.remarks, *found, *self._chain_ends.remarks()]

    def loss(self) -> BadInput | None:
        """Returns an error if the times have put separate rows into one cycle, or else None."""
        crowding, time = self._rows.crowding, self._rows.layout.time
        if line := crowding.coarse_line(self._rows.timeline.is_relative):
            cause = (
                "this row has the same time as the one above. The times are coarser than the rows,"
                " so the cycle of each row is unknown. Record the time to 0.1 s or finer."
            )
            return self._rows.refusal(line, time, cause)
        if self._last_line and crowding.is_one_instant(self._rows.timeline.last):
            cause = (
                "as seconds, the times put the whole log within one cycle."
                " State their unit in the header, as in t [h], or t [d] for day numbers."
            )
            return self._rows.refusal(self._last_line, time, cause)
        return None

    def walk(self, before_long_gap: Callable[[], None] | None) -> Iterator[Cycle]:
        """Yields the inputs of each cycle, with the rows that fall in it.

        `before_long_gap` is called before each further gap, once many cycles have had no row. If it
        is None, the cycles that have no row are left out.
        """
        now = [signal.default for signal in self._inputs]
        clocks = {  # each clock's time at power-on, in cycles
            n: 10 * s.default
            for n, s in enumerate(self._inputs)
            if s.domain.unit == CLOCK and not s.event
        }
        timeline = self._rows.timeline
        from_stamps = set(clocks)  # until a cell gives the clock
        rising = {n for n, signal in enumerate(self._inputs) if signal.never_falls}
        changed: dict[int, int] = {}  # the line at which a level changed in this cycle
        raised: dict[int, int] = {}  # the line of each event in this cycle
        records: list[Record] = []
        above: list[Record] = []  # those of the cycle before
        current, skipped = self._start, 0
        for line, cycle, levels, events, outputs in self._rows:
            if cycle != current:
                skipped += cycle - current - 1
                if before_long_gap and skipped > _LONG_GAPS:
                    before_long_gap()
                if current == self._start:
                    self._note_late(changed)
                if raised:
                    self._chain_ends.see(current, now, raised)
                for passing in range(current, cycle if before_long_gap else current + 1):
                    for n, start in clocks.items():
                        now[n] = (start + passing) // 10 % _DAY
                    yield tuple(now), records
                    above, records = records, []
                    while raised:
                        n = raised.popitem()[0]
                        now[n] = self._inputs[n].default
                current, changed = cycle, {}
            elif records:
                self._admit_another_row(line, cycle, events, raised, len(records))
            if timeline.clock is not None:
                clocks.update(dict.fromkeys(from_stamps, timeline.clock))
            for n, value in levels:
                if n in clocks:
                    clocks[n] = 10 * value - cycle
                    from_stamps.discard(n)
                elif value == now[n] and cycle != self._start:
                    continue
                elif n in rising and value < now[n]:
                    raise self._fell(line, n, now[n], value)
                elif n in changed and value != now[n] and not self._inputs[n].domain.is_number:
                    self._unsampled.setdefault(self._inputs[n].name, changed[n])
                now[n], changed[n] = value, line
            for n, value in events:
                now[n], raised[n] = value, line
            records.append((line, outputs))
        if not records:
            raise BadInput(f"{self._rows.origin}: there is no row below the header.")
        if current == self._start:
            self._note_late(changed)
        self._chain_ends.see(current, now, raised)
        for n, start in clocks.items():
            now[n] = (start + current) // 10 % _DAY
        self._last_line = records[-1][0]
        # Fast rows may stop before their last cycle comes, and only repeat the one before.
        is_early = bool(above) and timeline.time < current * CYCLE - JITTER and not changed
        is_old = is_early and not raised and all(own == above[-1][1] for _, own in records)
        if is_old and any(value is not None for value in above[-1][1]):
            self.length = current
        else:
            self.length = current + 1
            yield tuple(now), records

    def _note_late(self, given: dict[int, int]) -> None:
        self._late = [
            signal.name
            for n, signal in enumerate(self._inputs)
            if signal in self._rows.layout.signals and not signal.event and n not in given
        ]

    def _admit_another_row(
        self, line: int, cycle: int, events: Given, raised: dict[int, int], count: int
    ) -> None:
        if count >= MOST_ROWS:
            cause = f"over {MOST_ROWS} rows fall in one cycle. Is the time in seconds?"
            raise self._rows.refusal(line, self._rows.layout.time, cause)
        packets = [at for n, at in raised.items() if not self._inputs[n].domain.is_bool]
        for n, _ in events:
            is_flag = self._inputs[n].domain.is_bool
            if n in raised or (packets and not is_flag and not isinstance(line, Lines)):
                raise self._refusal(
                    line,
                    n,
                    f"two {'events' if is_flag else 'packets'} fall in the cycle at"
                    f" t = {seconds(cycle)}: see line {raised.get(n) or packets[0]}."
                    " Write what is read in one cycle once, in one row, and the time to 0.1 s.",
                )

    def _fell(self, line: int, n: int, old: int, new: int) -> BadInput:
        before, after = (show_with_unit(self._inputs[n].domain, value) for value in (old, new))
        return self._refusal(line, n, f"the distance runs backwards, from {before} to {after}.")

    def _refusal(self, line: int, n: int, cause: str) -> BadInput:
        return self._rows.refusal(line, self._rows.layout.signals[self._inputs[n]], cause)
