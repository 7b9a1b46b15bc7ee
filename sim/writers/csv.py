"""The CSV trace: self-contained, with one row for each cycle."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from operator import getitem
from typing import TextIO

from proofs.model.signals import Interface, Signal
from proofs.model.trace import Row
from proofs.model.values import show
from sim.config import config_lines
from sim.memo import Memo
from sim.text import printable


def write(
    file: TextIO,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    notes: Sequence[str] = (),
) -> None:
    head = [
        *map(_comment, notes),
        f"# block: {interface.block}",
        *(f"# config: {line}" for line in config_lines(interface, config)),
        ",".join(["t", *(signal.name for signal in interface.signals)]),
    ]
    file.write("\n".join(head) + "\n")
    cells = [Memo(partial(_input, signal)) for signal in interface.inputs]
    cells += [Memo(partial(show, signal.domain)) for signal in interface.outputs]
    for cycle, (inputs, outputs) in enumerate(cycles):
        text = ",".join(map(getitem, cells, (*inputs, *outputs)))
        file.write(f"{cycle // 10}.{cycle % 10},{text}\n")


def _input(signal: Signal, value: int) -> str:
    absent = signal.event and value == signal.default and not signal.domain.is_bool
    return "" if absent else show(signal.domain, value)


def _comment(note: str) -> str:
    """One line that is no `block:` or `config:` line, and in which no cell is a formula."""
    text = printable(" ".join(note.split())).replace('"', "'")
    text = re.sub(r"(?<=[,;])( ?)(?=[=+\-@])", r"\1'", text)
    return f"# note: {text}" if re.match(r"(?i)\W*(block|config)", text) else f"# {text}".rstrip()
