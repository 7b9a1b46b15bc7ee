"""Opens a trace or a log: its block, its configuration, and its cycles."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path

from proofs.files.config import Settings, settings_from, settings_of
from proofs.files.text import printable
from proofs.hazards import environment
from proofs.lifter.machine import lift
from proofs.loading.inventory import hazard_logs
from proofs.loading.own_properties import environment_in
from proofs.model import computed, spec
from proofs.model.errors import BadInput, simplified
from proofs.model.model import Machine
from proofs.model.signals import Signal
from proofs.model.values import show_with_unit
from sim.logs.reading.blocks import fitting_blocks
from sim.logs.reading.cells import unwrapped
from sim.logs.reading.columns import Column, layout_of
from sim.logs.reading.cycles import Cycle, CycleReader
from sim.logs.reading.jitter import Steadied, steadied
from sim.logs.reading.manner import CHOICES, RecordingOptions, manner_of
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.misnamed import no_signal
from sim.logs.reading.names import other_keys
from sim.logs.reading.preamble import names_a_zone, unread_text
from sim.logs.reading.repeats import Repeats
from sim.logs.reading.rows import Rows
from sim.logs.reading.sheet import Line, Sheet, directive, is_comment, starts_as_number
from sim.logs.reading.source import open_sheet, origin_of
from sim.logs.reading.stamps import SAMPLE, Hint, hint_of
from sim.logs.reading.times import zone_in
from sim.logs.reading.units import is_days

Progress = Callable[[int, int], None]

_CLOCK = "Ora is the time of day in Italy, by the time column."


@dataclass(frozen=True)
class Options:
    """What the user says beside the file. It overrides what the file says."""

    block: str | None = None
    settings: Settings = field(default_factory=Settings)
    mapping: NameMap = field(default_factory=NameMap)
    sheet: str | None = None
    manner: RecordingOptions = field(default_factory=RecordingOptions)
    time_unit: str = ""  # of a time column that states none
    properties: tuple[Path, ...] = ()  # a user's own, which are watched as well
    optional: tuple[Path, ...] = ()  # those of them that may be about other blocks alone
    # What we suppose, where nobody has said.
    supposed: RecordingOptions = field(default_factory=RecordingOptions)


@contextmanager
def open_log(path: Path, options: Options) -> Iterator["Log"]:
    """Opens a file of any supported format as a log, for the length of a `with` block."""
    wanted = options.mapping.sheet if options.sheet is None else options.sheet
    with open_sheet(path, options.mapping, wanted, partial(_outside, options)) as sheet:
        yield Log(sheet, origin_of(path), options)


def _outside(options: Options) -> set[str]:
    """The simplified names that a variable of any hazard log's environment may have in a file."""
    ours = (signal for log in hazard_logs() for signal in log.environment)
    signals = (*ours, *environment_in(options.properties))
    return {key for signal in signals for key in (simplified(signal.name), *other_keys(signal))}


def notices(ignored: Sequence[str], defaulted: Sequence[str], remarks: Sequence[str]) -> list[str]:
    """Returns sentences on the ignored columns and the defaulted inputs, and then the remarks."""
    lists = (("Ignored columns", ignored), ("Inputs at their default", defaulted))
    return [*(f"{title}: {', '.join(names)}." for title, names in lists if names), *remarks]


class Log:
    def __init__(self, sheet: Sheet, origin: str, options: Options) -> None:
        self.sheet, self.origin, self.options = sheet, origin, options
        self.head, mapping = sheet.head, options.mapping
        self.preface: list[str] = []  # remarks on how the file is read
        self.block = spec.block_named(options.block) if options.block else self._own_block()
        asked, offered = self._environment()
        try:
            self._lay_out([*asked, *offered])
            self._read_through(offered)
        except BadInput as error:
            self._lay_out(asked)  # raises again, if the fault is in another column
            self.preface.append(f"A column that is not needed has been ignored. {error}")
        self.own_settings = self._own_settings()
        self.settings = self.own_settings.overridden_by(options.settings)
        self.config = self.settings.for_block(self.block)
        own = manner_of(
            (key, text, f"{origin}:{line}") for key in CHOICES for line, text in self._stated(key)
        )
        own = options.supposed.overridden_by(own)
        self.manner = own.overridden_by(mapping.manner).overridden_by(options.manner)
        self.recorded = tuple(s for s in self.interface.outputs if s in self.layout.signals)
        self.preface += self._no_longer_inputs()
        self.ignored = [printable(c.heading) or str(c) for c in self.layout.ignored]
        self.defaulted = [s.name for s in self.interface.inputs if s not in self.layout.signals]
        # The rest is known once the rows have been read.
        self.remarks: list[str] = []
        self.loss: BadInput | None = None  # why rows that were apart are read as one
        self.length = 0  # in cycles
        self.repeats = Repeats((), 0)
        self.is_uneven = False  # some row lies between two cycles, or shares its time

    @cached_property
    def machine(self) -> Machine:
        """Returns the block, with the log's variables of the environment as its last inputs."""
        return replace(lift(self.block), interface=self.interface)

    @cached_property
    def unmeasured(self) -> tuple[Signal, ...]:
        """Returns the environment's variables whose column has no value in the first cycle."""
        given: set[int] = set()
        for _, rows in islice(groupby(self.rows() if self.environment else (), itemgetter(1)), 1):
            given = {n for _, _, levels, _, _ in rows for n, _ in levels}
        inputs = enumerate(self.interface.inputs)
        return tuple(signal for n, signal in inputs if signal.outside and n not in given)

    def reopened(self, *, block: str | None = None, time_unit: str = "", **manner: str) -> "Log":
        """Returns the same file, read with another block, time unit or manner of recording."""
        options = replace(
            self.options,
            block=block or self.options.block,
            time_unit=time_unit or self.options.time_unit,
            supposed=self.options.supposed.overridden_by(RecordingOptions(**manner)),
        )
        other = Log(self.sheet, self.origin, options)
        other.preface = other.preface if block else list(self.preface)
        return other

    def cycles(
        self, *, outputs: bool = False, start: int = 0, progress: Progress | None = None
    ) -> Iterator[Cycle]:
        """Yields the inputs and the rows of each cycle, from `start` on.

        With `outputs`, the rows hold the recorded outputs. After the last cycle, it sets the log's
        length and remarks.
        """
        rows = self.rows(outputs=outputs)
        reading = CycleReader(rows, start)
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
        self.repeats, self.is_uneven = rows.repeats, rows.timeline.is_uneven
        self.remarks = [*self.preface, *self.sheet.remarks, *reading.remarks()]
        if self.manner.clock == "jittering":
            self.remarks.append("The clock jitters, so the cycles are counted from row to row.")
        if self.manner.events == "held":
            self.remarks.append("An event or a packet that the next rows repeat counts once.")
        if titles := len(self.head.above):
            self.remarks.append(f"Lines of text above the header, which are not read: {titles}.")
        if rows.timeline.clock is not None and "Ora" in self.defaulted:
            self.defaulted.remove("Ora")
            if _CLOCK not in self.preface:
                self.preface.append(_CLOCK)
                self.remarks.append(_CLOCK)

    def rows(self, *, outputs: bool = False) -> Rows:
        """Returns a new reader of the rows. With `outputs`, it reads the output cells too."""
        rows = self._as_written(self.recorded if outputs else ())
        rows.events_are_held = self.manner.events == "held"
        if self.manner.clock == "jittering":
            rows.timeline.steadied = iter(self.without_jitter.times)
        return rows

    @cached_property
    def without_jitter(self) -> Steadied:
        """Returns the times of all rows, corrected for the jitter of the logger's clock."""
        rows = self._as_written(())
        return steadied([rows.timeline.last for _ in rows])

    def cells(self, columns: Sequence[Column]) -> Iterator[list[str]]:
        """Yields the text in the given columns, for each row that has a time."""
        time, width = self.layout.time.position, self.layout.width
        for _, cells in self.sheet.rows():
            if len(cells) >= width and starts_as_number(cells[time]) and not is_comment(cells):
                yield [unwrapped(cells[column.position]) for column in columns]

    def unread_text(self) -> Iterator[Line]:
        """Yields each piece of text around the table that is not read as data, with its line."""
        return unread_text(self.sheet, self.layout, self.options.mapping)

    def own_parameters(self) -> tuple[dict[str, str], dict[str, str]]:
        """Returns the parameters that the file sets and no option overrides, as text by name.

        The second result holds the default of each one that the file changes.
        """
        names = self.own_settings.values.keys() - self.options.settings.values.keys()
        own = [p for p in self.interface.parameters if p.name in names]
        changed = [p for p in own if self.config[p.name] != p.default]
        return (
            {p.name: show_with_unit(p.domain, self.config[p.name]) for p in own},
            {p.name: show_with_unit(p.domain, p.default) for p in changed},
        )

    def notices(self) -> list[str]:
        """Returns sentences on this log's ignored columns and defaulted inputs, and its remarks."""
        return notices(self.ignored, self.defaulted, self.remarks)

    def validate(self, *, outputs: bool = False) -> None:
        """Reads every row without running a cycle, so that a bad one is refused at once."""
        if not self.length:
            reading = CycleReader(self.rows(outputs=outputs))
            deque(reading.walk(before_long_gap=None), maxlen=0)
            self.length = reading.length

    def at_time(self, cause: str) -> BadInput:
        """Returns an error that points to the heading of the time column."""
        return BadInput(f"{self.origin}:{self.head.line}: {self.layout.time}: {cause}")

    def _lay_out(self, outside: Sequence[Signal]) -> None:
        mapping, origin = self.options.mapping, self.origin
        self.layout = layout_of(self.head, self.block, mapping, origin, outside)
        self.environment = tuple(s for s in outside if s in self.layout.signals)
        self.interface = environment.extended(spec.interface(self.block), self.environment)
        if not self.layout.signals:
            raise no_signal(self.layout, self.block, self.head, mapping, origin, self.cells)
        self.hint = self._settle_time_unit()
        self._zone = self._settle_zone()

    def _read_through(self, signals: Sequence[Signal]) -> None:
        """Raises BadInput if a cell in the column of one of these signals cannot be read."""
        columns = {s: column for s, column in self.layout.signals.items() if s in signals}
        if columns:
            layout, mapping = replace(self.layout, signals=columns), self.options.mapping
            rows = Rows(self.sheet, self.origin, self.interface, layout, mapping, (), self._zone)
            deque(rows, maxlen=0)

    def _as_written(self, recorded: Sequence[Signal]) -> Rows:
        mapping = self.options.mapping
        return Rows(
            self.sheet, self.origin, self.interface, self.layout, mapping, recorded, self._zone
        )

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

    def _settle_zone(self) -> str | None:
        """That of times which state none: an offset, "" for Italy's, or None if it is unknown."""
        time = self.layout.time
        first = next(self.cells([time]), [""])[0]
        in_seconds = not is_days(time.unit) and re.fullmatch(r"[-+\s]*\d*[.,]?\d*\s*", first)
        unstated = None if not in_seconds and names_a_zone(self.head, self.unread_text()) else ""
        return zone_in(f"{time.heading} {time.unit}") or unstated

    def _stated(self, kind: str) -> Iterator[tuple[int, str]]:
        for line, comment in self.head.comments:
            found = directive(comment)
            if found and found[0] == kind:
                yield line, found[1]

    def _environment(self) -> tuple[list[Signal], list[Signal]]:
        """The variables that the user has declared, and those that only the specification has.

        A hazard log's declaration overrides the one in the file's head. Nobody has asked for the
        specification's variables, so no file is refused because of them.
        """
        found = {}
        for line, text in self._stated("environment"):
            try:
                signal = environment.declared(text)
            except BadInput as error:
                raise BadInput(f"{self.origin}:{line}: {error}") from error
            found[simplified(signal.name)] = signal
        ours = environment_in(())
        own = (s for s in environment_in(self.options.properties) if s not in ours)
        found |= {simplified(signal.name): signal for signal in own}
        inside = {self.block, *(use.block for use in lift(self.block).uses)}
        logs = (log for log in hazard_logs() if inside.intersection(log.blocks))
        offered = (s for log in logs for s in log.environment if simplified(s.name) not in found)
        return list(found.values()), list(dict.fromkeys(offered))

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
        if self.head.settings:
            return settings_of(self.head.settings)
        lines: list[str] = []
        for line, text in self._stated("config"):  # each keeps its line, for the messages
            lines += [*[""] * (line - 1 - len(lines)), text.replace("\n", " ")]
        return settings_from("\n".join(lines), self.origin)
