"""Opens a trace or a log: its block, its configuration, and its cycles."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path

from proofs.files.config import Settings, settings_from
from proofs.files.text import printable
from proofs.model import computed, spec
from proofs.model.errors import BadInput
from sim.logs.reading.blocks import fitting_blocks
from sim.logs.reading.columns import Column, layout_of
from sim.logs.reading.cycles import Cycle, Cycles
from sim.logs.reading.manner import CHOICES, Manner, manner_of
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.rows import Rows
from sim.logs.reading.sheet import Sheet, directive, is_comment
from sim.logs.reading.source import open_sheet, origin_of
from sim.logs.reading.stamps import SAMPLE, Hint, hint_of
from sim.logs.reading.strays import no_signal

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Options:
    """What the user says beside the file. It overrides what the file says."""

    block: str | None = None
    settings: Settings = field(default_factory=Settings)
    mapping: NameMap = field(default_factory=NameMap)
    sheet: str | None = None
    manner: Manner = field(default_factory=Manner)
    time_unit: str = ""  # of a time column that states none
    properties: tuple[Path, ...] = ()  # a user's own, which are watched as well


@contextmanager
def open_log(path: Path, options: Options) -> Iterator["Log"]:
    wanted = options.mapping.sheet if options.sheet is None else options.sheet
    with open_sheet(path, options.mapping, wanted) as sheet:
        yield Log(sheet, origin_of(path), options)


def notices(ignored: Sequence[str], defaulted: Sequence[str], remarks: Sequence[str]) -> list[str]:
    """What was left out of a file, and what was made up for it."""
    lists = (("Ignored columns", ignored), ("Inputs at their default", defaulted))
    return [*(f"{title}: {', '.join(names)}." for title, names in lists if names), *remarks]


class Log:
    def __init__(self, sheet: Sheet, origin: str, options: Options) -> None:
        self.sheet, self.origin, self.options = sheet, origin, options
        self.head, mapping = sheet.head, options.mapping
        self.preface: list[str] = []  # remarks on how the file is read
        self.block = spec.block_named(options.block) if options.block else self._own_block()
        self.interface = spec.interface(self.block)
        self.layout = layout_of(self.head, self.block, mapping, origin)
        if not self.layout.signals:
            raise no_signal(self.layout, self.block, self.head, mapping, origin, self.cells)
        self.hint = self._settle_time_unit()
        self.own_settings = self._own_settings()
        self.settings = self.own_settings.overridden_by(options.settings)
        self.config = self.settings.for_block(self.block)
        own = manner_of(
            (key, text, f"{origin}:{line}") for key in CHOICES for line, text in self._stated(key)
        )
        self.manner = own.overridden_by(mapping.manner).overridden_by(options.manner)
        self.recorded = tuple(s for s in self.interface.outputs if s in self.layout.signals)
        self.preface += self._no_longer_inputs()
        self.ignored = [printable(c.heading) or str(c) for c in self.layout.ignored]
        self.defaulted = [s.name for s in self.interface.inputs if s not in self.layout.signals]
        # The rest is known once the rows have been read.
        self.remarks: list[str] = []
        self.loss: BadInput | None = None  # why rows that were apart are read as one
        self.length = 0  # in cycles

    def reopened(self, *, block: str | None = None, time_unit: str = "") -> "Log":
        """The same file, read in another way."""
        options = replace(self.options, block=block or self.options.block, time_unit=time_unit)
        return Log(self.sheet, self.origin, options)

    def cycles(
        self, *, outputs: bool = False, start: int = 0, progress: Progress | None = None
    ) -> Iterator[Cycle]:
        """Each cycle's inputs and rows, from `start` on. With `outputs`, the rows hold those."""
        rows = self.rows(outputs=outputs)
        reading = Cycles(rows, start)
        cycles = reading.walk(before_long_gap=partial(self.validate, outputs=outputs))
        done = 0
        while batch := list(islice(cycles, 256)):
            yield from batch
            done += len(batch)
            if progress and self.length:
                progress(done, self.length)
            elif progress:
                progress(int(1000 * self.sheet.done), 1000)
        self.length, self.loss = reading.length, reading.loss()
        self.remarks = [*self.preface, *self.sheet.remarks, *reading.remarks()]
        if titles := self.head.titles:
            self.remarks.append(f"Lines of text above the header, which are not read: {titles}.")
        if rows.timeline.clock is not None and "Ora" in self.defaulted:
            self.defaulted.remove("Ora")
            self.preface.append("Ora is the time of day in the time column.")
            self.remarks.append(self.preface[-1])

    def rows(self, *, outputs: bool = False) -> Rows:
        recorded, mapping = self.recorded if outputs else (), self.options.mapping
        return Rows(self.sheet, self.origin, self.interface, self.layout, mapping, recorded)

    def cells(self, columns: Sequence[Column]) -> Iterator[list[str]]:
        """The text in some columns, of each row that has a time."""
        time, width = self.layout.time.position, self.layout.width
        for _, cells in self.sheet.rows():
            if len(cells) >= width and cells[time].strip()[:1].isdigit() and not is_comment(cells):
                yield [cells[column.position] for column in columns]

    def notices(self) -> list[str]:
        return notices(self.ignored, self.defaulted, self.remarks)

    def validate(self, *, outputs: bool = False) -> None:
        """Reads every row without running a cycle, so that a bad one is refused at once."""
        if not self.length:
            reading = Cycles(self.rows(outputs=outputs))
            deque(reading.walk(before_long_gap=None), maxlen=0)
            self.length = reading.length

    def at_time(self, cause: str) -> BadInput:
        return BadInput(f"{self.origin}:{self.head.line}: {self.layout.time}: {cause}")

    def _no_longer_inputs(self) -> Iterator[str]:
        """Unless the file shows, by another of its signals, that it knows the new block."""
        columns = {signal.name for signal in self.layout.signals}
        for signal in (s for s in computed.former_inputs(self.block) if s.name in columns):
            source = computed.producers(self.block).get(signal)
            if not source or columns.isdisjoint(computed.brought_by(source, self.block)):
                where = f"{self.origin}:{self.head.line}: {self.layout.signals[signal]}"
                yield f"{where} sets nothing. {computed.not_an_input(signal, self.block)}"

    def _settle_time_unit(self) -> Hint:
        time = self.layout.time
        if time.unit:
            return Hint.SECONDS
        hint = hint_of(time.heading, (text for (text,) in islice(self.cells([time]), SAMPLE)))
        if hint is Hint.COARSE_DAYS:
            raise self.at_time(
                "the times look like a spreadsheet's day numbers, with too few decimals to tell the"
                " cycles apart. Save them as dates with tenths of a second, or state t [s]."
            )
        if hint is Hint.DAYS:
            self.preface.append("The times are read as a spreadsheet's day numbers.")
        unit = "d" if hint is Hint.DAYS else self.options.time_unit
        self.layout = replace(self.layout, time=replace(time, unit=unit))
        return hint

    def _stated(self, kind: str) -> Iterator[tuple[int, str]]:
        for line, comment in self.head.comments:
            found = directive(comment)
            if found and found[0] == kind:
                yield line, found[1]

    def _own_block(self) -> str:
        block = None
        for line, text in self._stated("block"):
            try:
                named = spec.block_named(text)
                if block not in (None, named):
                    raise BadInput(f"the block is named twice, as {block} and as {named}.")
            except BadInput as error:
                raise BadInput(f"{self.origin}:{line}: {error}") from error
            block = named
        if block:
            return block
        fits = fitting_blocks(self.head, self.options.mapping)
        if len(fits) == 1:
            self.preface.append(f"No block is named. The columns fit {fits[0]}, so that is used.")
            return fits[0]
        advice = "The columns fit" if fits else "No column is a signal of"
        raise BadInput(
            f"{self.origin}: no block is named. {advice} {' or '.join(fits or spec.BLOCKS)}."
            " Give --block NAME, or start the file with the line # block: NAME"
        )

    def _own_settings(self) -> Settings:
        lines = dict(self._stated("config"))
        text = "\n".join(lines.get(n, "").replace("\n", " ") for n in range(1, self.head.end))
        return settings_from(text, self.origin)
