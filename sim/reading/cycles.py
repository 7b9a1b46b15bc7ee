"""From rows to cycles: a level lasts, an event does not, and the clock runs on."""

from collections.abc import Callable, Iterator, Sequence

from proofs.model.errors import BadInput
from proofs.model.trace import Row
from proofs.model.values import CLOCK, show_with_unit
from sim.reading.rows import Given, Recorded, Rows
from sim.reading.times import seconds

Record = tuple[int, Recorded]  # the line of a row, and its output cells
Cycle = tuple[Row, Sequence[Record]]  # the inputs, and the rows that fall in the cycle

MOST_ROWS = 2000  # in one cycle
_LONG_GAPS = 10_000  # cycles without a row, in all
_DAY = 86_400


class Cycles:
    def __init__(self, rows: Rows) -> None:
        self._rows, self._inputs = rows, rows.inputs
        self.length = 0
        self._late: list[str] = []
        self._unsampled: dict[str, int] = {}

    def remarks(self) -> list[str]:
        """What the user should know about the rows, once they have been read."""
        found = [
            f"{name} has a value at line {line} that ends within its cycle, so it is not sampled."
            for name, line in self._unsampled.items()
        ]
        if self._late:
            found.append(f"At their default until their first value: {', '.join(self._late)}.")
        return found

    def walk(self, before_long_gap: Callable[[], None] | None) -> Iterator[Cycle]:
        """Without `before_long_gap`, the cycles that have no row are left out."""
        now = [signal.default for signal in self._inputs]
        clocks = {  # each clock's time at power-on, in cycles
            n: 10 * s.default
            for n, s in enumerate(self._inputs)
            if s.domain.unit == CLOCK and not s.event
        }
        rising = {n for n, signal in enumerate(self._inputs) if signal.never_falls}
        changed: dict[int, int] = {}  # the line at which a level changed in this cycle
        raised: dict[int, int] = {}  # the line of each event in this cycle
        records: list[Record] = []
        current = skipped = 0
        for line, cycle, levels, events, outputs in self._rows:
            if cycle != current:
                skipped += cycle - current - 1
                if before_long_gap and skipped > _LONG_GAPS:
                    before_long_gap()
                if not current:
                    self._note_late(changed)
                for passing in range(current, cycle if before_long_gap else current + 1):
                    for n, start in clocks.items():
                        now[n] = (start + passing) // 10 % _DAY
                    yield tuple(now), records
                    records = []
                    while raised:
                        n = raised.popitem()[0]
                        now[n] = self._inputs[n].default
                current, changed = cycle, {}
            elif records:
                self._admit_another_row(line, cycle, events, raised, len(records))
            for n, value in levels:
                if n in clocks:
                    clocks[n] = 10 * value - cycle
                elif value == now[n] and cycle:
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
        if not current:
            self._note_late(changed)
        for n, start in clocks.items():
            now[n] = (start + current) // 10 % _DAY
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
            if n in raised or (packets and not is_flag):
                raise self._refusal(
                    line,
                    n,
                    f"two {'events' if is_flag else 'packets'} fall in the cycle at"
                    f" t = {seconds(cycle)}: see line {raised.get(n) or packets[0]}."
                    " Write what is read in one cycle once, in one row.",
                )

    def _fell(self, line: int, n: int, old: int, new: int) -> BadInput:
        before, after = (show_with_unit(self._inputs[n].domain, value) for value in (old, new))
        return self._refusal(line, n, f"the distance runs backwards, from {before} to {after}.")

    def _refusal(self, line: int, n: int, cause: str) -> BadInput:
        return self._rows.refusal(line, self._rows.layout.signals[self._inputs[n]], cause)
