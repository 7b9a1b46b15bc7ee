"""The CSV trace: self-contained, with one row for each cycle."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count, islice, repeat
from typing import TextIO

from proofs.files.config import config_lines
from proofs.files.text import printable
from proofs.hazards.environment import declaration, shown
from proofs.model.signals import Domain, Interface, Signal
from proofs.model.trace import Row
from proofs.model.values import show
from sim.logs.memo import Memo
from sim.logs.reading.manner import CHOICES

# The only notes that are meant to be read back as settings.
AS_A_BENCH_APPLIES_IT = ("start: power-on", "inputs: exact")
_SETTING = re.compile(rf"\W*(block|config|environment|({'|'.join(CHOICES)})\s*:)", re.I)
_BATCH = 200  # cycles


def write(
    file: TextIO,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    notes: Sequence[str] = (),
) -> None:
    """Writes a run as CSV, below comments that give the notes, the block and the configuration."""
    head = [
        *map(_comment, notes),
        f"# block: {interface.block}",
        *(f"# environment: {declaration(signal)}" for signal in shown(interface.inputs)),
        *(f"# config: {line}" for line in config_lines(interface, config)),
        ",".join(["t", *(signal.name for signal in interface.signals)]),
    ]
    file.write("\n".join(head) + "\n")
    cells = [Memo(partial(_input, signal)) for signal in interface.inputs]
    cells += [Memo(partial(show, signal.domain)) for signal in interface.outputs]
    times = (f"{second}.{tenth}" for second in count() for tenth in "0123456789")
    remaining = iter(cycles)
    while batch := list(islice(remaining, _BATCH)):
        inputs, outputs = zip(*batch, strict=True)
        columns = [*zip(*inputs, strict=True), *zip(*outputs, strict=True)]
        texts = _texts(interface.signals, cells, columns)
        rows = zip(islice(times, len(batch)), *texts, strict=False)
        file.write("\n".join(map(",".join, rows)) + "\n")


def _texts(
    signals: Sequence[Signal], cells: Sequence[Memo[int, str]], columns: Sequence[Row]
) -> Iterator[Iterable[str]]:
    """Each column's text. Most hold still for a whole batch, and those are joined only once."""
    still: list[str] = []
    for signal, text, column in zip(signals, cells, columns, strict=True):
        if column[0] == column[-1] and column.count(column[0]) == len(column):
            still.append(text[column[0]])
            continue
        if still:
            yield repeat(",".join(still))
            still = []
        if len(set(column)) > _BATCH // 2 and _is_plain(signal.domain, column):
            scale = signal.domain.scale  # ever new numbers, such as a distance: no use caching
            yield [f"{value / scale:.15g}" for value in column]
        else:
            yield map(text.__getitem__, column)
    if still:
        yield repeat(",".join(still))


def _is_plain(domain: Domain, column: Row) -> bool:
    """Whether floating point prints these values exactly as `show` does."""
    return domain.scale in (10, 100, 1000) and not domain.names and max(map(abs, column)) < 10**15


def _input(signal: Signal, value: int) -> str:
    absent = signal.event and value == signal.default and not signal.domain.is_bool
    return "" if absent else show(signal.domain, value)


def _comment(note: str) -> str:
    """Returns a note as one line, which is not read back as a setting and holds no formula."""
    text = printable(" ".join(note.split())).replace('"', "'")
    text = re.sub(r"(?<=[,;])( ?)(?=[=+\-@])", r"\1'", text)
    is_like_setting = note not in AS_A_BENCH_APPLIES_IT and _SETTING.match(text)
    return f"# note: {text}" if is_like_setting else f"# {text}".rstrip()
