"""Opens a trace or a log: its block, its configuration, and its cycles."""

import shutil
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import islice
from pathlib import Path

from proofs.model import spec
from proofs.model.errors import BadInput
from sim.config import Settings, settings_from
from sim.reading.columns import fitting_block, layout_of, names_time
from sim.reading.cycles import Cycle, Cycles
from sim.reading.mapping import NameMap
from sim.reading.rows import Rows
from sim.reading.sheet import DIRECTIVE, Sheet, TextSheet
from sim.text import open_bytes, printable

Progress = Callable[[int, int], None]
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Options:
    """What the user says beside the file. `block` and `settings` override the file's own."""

    block: str | None = None
    settings: Settings = field(default_factory=Settings)
    mapping: NameMap = field(default_factory=NameMap)


@contextmanager
def open_log(path: Path, options: Options) -> Iterator["Log"]:
    origin = printable(str(path))
    with ExitStack() as stack:
        if not path.is_file():  # a pipe can be read only once
            with open_bytes(path) as pipe:
                path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "trace"
                with path.open("wb") as copy:
                    shutil.copyfileobj(pipe, copy)
        with open_bytes(path) as file:
            is_workbook = file.read(4) in _WORKBOOKS
        is_time = cache(partial(names_time, mapping=options.mapping))
        if is_workbook:
            from sim.reading.workbook import WorkbookSheet

            yield Log(WorkbookSheet(path, origin, is_time), origin, options)
        else:
            yield Log(TextSheet(path, origin, is_time), origin, options)


def notices(ignored: Sequence[str], defaulted: Sequence[str], remarks: Sequence[str]) -> list[str]:
    """What was left out of a file, and what was made up for it."""
    lists = (("Ignored columns", ignored), ("Inputs at their default", defaulted))
    return [*(f"{title}: {', '.join(names)}." for title, names in lists if names), *remarks]


class Log:
    def __init__(self, sheet: Sheet, origin: str, options: Options) -> None:
        self.origin, self.header_line = origin, sheet.head.line
        self._sheet, self._mapping = sheet, options.mapping
        self.block = spec.block_named(options.block) if options.block else self._own_block()
        self.interface = spec.interface(self.block)
        self.layout = layout_of(sheet.head, self.block, options.mapping, origin)
        self.settings = self._own_settings().overridden_by(options.settings)
        self.config = self.settings.for_block(self.block)
        self.recorded = tuple(s for s in self.interface.outputs if s in self.layout.signals)
        self.ignored = [printable(c.heading) or str(c) for c in self.layout.ignored]
        self.defaulted = [s.name for s in self.interface.inputs if s not in self.layout.signals]
        self.remarks: list[str] = []  # complete once the rows have been read
        self.length = 0  # in cycles, once it is known

    def cycles(self, *, outputs: bool = False, progress: Progress | None = None) -> Iterator[Cycle]:
        """Every cycle's inputs and rows. Only if `outputs` do the rows hold the recorded values."""
        reading = self._pass(outputs)
        cycles = reading.walk(before_long_gap=partial(self.validate, outputs=outputs))
        done = 0
        while batch := list(islice(cycles, 256)):
            yield from batch
            done += len(batch)
            if progress and self.length:
                progress(done, self.length)
            elif progress:
                progress(int(1000 * self._sheet.done), 1000)
        self.length, self.remarks = reading.length, reading.remarks()

    def notices(self) -> list[str]:
        return notices(self.ignored, self.defaulted, self.remarks)

    def validate(self, *, outputs: bool = False) -> None:
        """Reads every row without running a cycle, so that a bad one is refused at once."""
        if not self.length:
            reading = self._pass(outputs)
            deque(reading.walk(before_long_gap=None), maxlen=0)
            self.length = reading.length

    def _pass(self, outputs: bool) -> Cycles:
        recorded = self.recorded if outputs else ()
        rows = Rows(self._sheet, self.origin, self.interface, self.layout, self._mapping, recorded)
        return Cycles(rows)

    def _directives(self, kind: str) -> Iterator[tuple[int, str]]:
        for line, comment in self._sheet.head.comments:
            found = DIRECTIVE.match(comment)
            if found and found[1].lower() == kind:
                yield line, found[2].strip()

    def _own_block(self) -> str:
        block = None
        for line, text in self._directives("block"):
            try:
                named = spec.block_named(text.partition("#")[0].strip("\"' ,;\t"))
                if block not in (None, named):
                    raise BadInput(f"the block is named twice, as {block} and as {named}.")
            except BadInput as error:
                raise BadInput(f"{self.origin}:{line}: {error}") from error
            block = named
        if block is None:
            fit = fitting_block(self._sheet.head, self._mapping)
            advice = f"The columns fit {fit}." if fit else f"Valid: {', '.join(spec.BLOCKS)}."
            raise BadInput(
                f"{self.origin}: no block is named. {advice} Give --block {fit or 'NAME'},"
                f" or start the file with the line # block: {fit or 'NAME'}"
            )
        return block

    def _own_settings(self) -> Settings:
        lines = dict(self._directives("config"))
        text = "\n".join(
            lines.get(n, "").replace("\n", " ") for n in range(1, self._sheet.head.line)
        )
        return settings_from(text, self.origin)
