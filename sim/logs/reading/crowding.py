"""Detects rows that come faster than the cycles, or that share a time."""

from collections.abc import Sequence
from math import gcd

from sim.logs.reading.sheet import Cells
from sim.logs.reading.times import CYCLE, JITTER, SECOND

Given = Sequence[tuple[int, int]]  # (index of an input, its value)

FAST = 6 * CYCLE // 10  # rows that are no further apart cannot each stand for a cycle
HELD = CYCLE - CYCLE // 20  # a packet that shows for less, in fast rows, is one packet


class Crowding:
    """Must see each row that is fast or has a packet, and every row while `is_alert`."""

    def __init__(self, positions: Sequence[int]) -> None:
        """`positions` are those of the columns that hold signals."""
        self._positions = positions
        self.is_alert = True
        self._first: int | None = None  # the time of the first row
        self._times = 1  # how many different ones there were, while `is_alert`
        self._grain = 0  # what every time is a multiple of, counted from the first
        self._packet: Given = ()
        self._packet_from = self._packet_to = 0
        self._shared = 0  # the rows so far with the present time, if there are several
        self._second_line = 0  # the second of them
        self._first_repeat = self._repeats = 0  # of the rows with the time of the row above
        self._copies = self._additions = 0  # those that equal it, or only add to it
        self._stalled = 0  # the line at which the times stood still while the cycles went on

    def see(
        self, line: int, time: int, cells: Cells, packet: Given, last_time: int, above: Cells
    ) -> Given:
        """Gives the row's packet, unless it is only that of the row above, still showing."""
        step = time - last_time
        if self._first is None:
            self._first = time
        elif step == 0:
            self._note_repeat(line, cells, above)
        elif self.is_alert:
            self._times += 1
            self._grain = gcd(self._grain, time - self._first)
            if self._shared > 2 and abs(step - self._shared * CYCLE) <= CYCLE // 2:
                self._stalled = self._stalled or self._second_line
            self._shared = 0
        self.is_alert = self._shared > 0 or not 0 < self._grain <= CYCLE or self._times < 3
        if not packet:
            return packet
        is_held = step <= FAST and (packet, last_time) == (self._packet, self._packet_to)
        self._packet, self._packet_to = packet, time
        if is_held and time - self._packet_from < HELD:
            return ()
        self._packet_from = time
        return packet

    def coarse_line(self, is_clock: bool) -> int:
        """Returns the line of the first row that may be in a later cycle than its time says, or 0.

        One row written twice is no sign of that. Nor, where the times are seconds since power-on,
        is a row that only adds to the row above, and contradicts none of its cells.
        """
        harmless = (self._copies == 1) + (0 if is_clock else self._additions)
        is_coarse = self._grain % SECOND == 0 or (self._grain > CYCLE and self._repeats > 2)
        return self._first_repeat if is_coarse and self._repeats > harmless else self._stalled

    def is_one_instant(self, last: int) -> bool:
        """Tells whether the rows have several times, and yet span only a part of a cycle."""
        shortest = CYCLE // 2 if self._times > 2 else JITTER
        return self._first is not None and self._times > 1 and last - self._first < shortest

    def _note_repeat(self, line: int, cells: Cells, above: Cells) -> None:
        self._second_line = self._second_line if self._shared else line
        self._shared = max(self._shared, 1) + 1
        self._first_repeat = self._first_repeat or line
        self._repeats += 1
        pairs = [(cells[n].strip(), above[n].strip()) for n in self._positions]
        if all(now == before for now, before in pairs):
            self._copies += 1
        elif any(now for now, _ in pairs) and all(
            now == before for now, before in pairs if now and before
        ):
            self._additions += 1
