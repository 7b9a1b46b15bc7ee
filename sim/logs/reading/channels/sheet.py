"""A recording as a sheet in the long form: a time, a signal and a value in each line.

A log is read several times over, so the file is parsed once, and its lines are kept in a temporary
file. An ignored channel makes no row, so it cannot change a verdict. Its first changes are put into
the rows that follow them, where the search for a misnamed input can see them.
"""

import pickle
from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path

from proofs.files.text import printable
from proofs.model.errors import BadInput, quoted, simplified
from sim.logs.reading.channels.holding import spelt_out
from sim.logs.reading.channels.naming import Naming
from sim.logs.reading.channels.recording import PREVIEW, Moment, Recording, Values, in_seconds
from sim.logs.reading.header import time_rank
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.numbers import Stored
from sim.logs.reading.sheet import Cells, Head, Line, Unknown, directive

_BATCH = 2000  # lines
_TIMES = ("t [s]", "time [s]", "timestamp [s]")  # a mapping file may use the first for another end


class ChannelSheet:
    """`outside` holds the simplified names of the variables of the environment."""

    def __init__(
        self, recording: Recording, mapping: NameMap, outside: Collection[str], store: Path
    ) -> None:
        self._recording, self._store = recording, store
        naming = Naming(mapping, {*outside, *_declared(recording.comments)}, recording.origin)
        self._uses = naming.uses(recording.channels)
        self._previews: dict[int, deque[tuple[int, Line]]] = {}
        self._unknown: dict[int, str] = {}  # a remark for each channel that has such a value
        self.done = 0.0
        self._batches = self._keep(self._lines())
        if not self._batches:
            raise BadInput(f"{recording.origin}: the file holds no value of any channel.")
        time = next((name for name in _TIMES if time_rank(name, mapping) is not None), _TIMES[0])
        self.head = Head(
            [*recording.comments, *self._manner()],
            recording.line,
            recording.line,
            [time, "signal", "value"],
            ",",
            settings=recording.settings,
            has_channels=True,
        )
        self.remarks = [*recording.remarks, *self._unknown.values()]
        if rest := [use.heading for use in self._uses if not use.is_read and not use.is_previewed]:
            self.remarks.append(f"Further ignored channels: {printable(', '.join(rest))}.")

    def rows(self) -> Iterator[tuple[int, Cells]]:
        """Gives each value as a line of the long form, with its line in the file."""
        with self._store.open("rb") as file:
            for batch in range(self._batches):
                self.done = batch / self._batches
                yield from pickle.load(file)

    def _manner(self) -> Iterator[Line]:
        if self._recording.is_on_change:
            yield self._recording.line, "# outputs: on-change"
        if self._recording.is_cyclic:
            yield self._recording.line, "# events: each-row"

    def _keep(self, lines: Iterator[tuple[int, Cells]]) -> int:
        batches = 0
        with self._store.open("wb") as file:
            while batch := list(islice(lines, _BATCH)):
                pickle.dump(batch, file)
                batches += 1
        return batches

    def _lines(self) -> Iterator[tuple[int, Cells]]:
        recording, uses = self._recording, self._uses
        listed = [n for n, use in enumerate(uses) if use.is_read or use.is_previewed]
        moments = self._read(recording.moments(uses))
        if recording.is_on_change:
            moments = spelt_out(moments, recording, uses)
        line = recording.line
        columns: Values = dict.fromkeys(listed, (line, ""))  # the first row names them all
        for time, values in moments if listed else ():
            text = Stored(in_seconds(time))
            row = columns | self._previewed(time) | values or {listed[0]: (line, "")}
            for n in sorted(row, key=lambda n: not columns and n not in values):
                line = row[n][0]
                yield line, [text, uses[n].heading, row[n][1]]
            columns = {}

    def _read(self, moments: Iterable[Moment]) -> Iterator[Moment]:
        """Sets aside the values of the ignored channels, and notes the unknown ones."""
        seen: Counter[int] = Counter()
        reads_none = not any(use.is_read for use in self._uses)
        for time, values in moments:
            own = {}
            for n, (line, text) in values.items():
                if self._uses[n].is_read:
                    own[n] = line, self._cell(n, time, line, text)
                elif self._uses[n].is_previewed and seen[n] < PREVIEW:
                    seen[n] += 1
                    shown = "" if isinstance(text, Unknown) else text
                    self._previews.setdefault(n, deque()).append((time, (line, shown)))
            if own or not values or reads_none:
                yield time, own

    def _cell(self, n: int, time: int, line: int, text: str) -> str:
        """A value must not pass for an empty cell or for a comment, since neither is compared."""
        if not text.strip() and not self._uses[n].is_event:
            text = Unknown("empty")
        if isinstance(text, Unknown) and n not in self._unknown:
            self._unknown[n] = (
                f"{printable(self._uses[n].heading)} has an unknown value, {quoted(text)}, first"
                f" at line {line} (t = {in_seconds(time)} s)."
            )
        return text.replace("#", "＃") if "#" in text else text

    def _previewed(self, time: int) -> Values:
        due = [n for n, waiting in self._previews.items() if waiting[0][0] <= time]
        found = {n: self._previews[n].popleft()[1] for n in due}
        for n in due:
            if not self._previews[n]:
                del self._previews[n]
        return found


def _declared(comments: Iterable[Line]) -> Iterator[str]:
    for _, comment in comments:
        found = directive(comment)
        if found and found[0] == "environment":
            yield simplified(found[1].split()[0])
