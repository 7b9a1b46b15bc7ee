"""Saves a run in any format, and keeps an output from destroying an input."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from proofs.model.errors import BadInput
from proofs.model.signals import Interface
from proofs.model.text import printable
from proofs.model.trace import Row
from sim.writers import format_of, write_trace


def save_trace(
    path: Path,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    notes: Sequence[str] = (),
    title: str = "",
    marks: Sequence[tuple[int, str]] = (),
) -> None:
    """As `write_trace`, and also as an HTML page with a title and (cycle, text) marks."""
    if format_of(path) == "html":
        from scmt.report.trace_page import write_trace_page

        write_trace_page(path, interface, config, cycles, title or interface.block, marks)
    else:
        write_trace(path, interface, config, cycles, notes)


def keep_apart(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuses an output that is also an input or another output, under whatever name."""
    taken = [(path, "an input") for path in inputs if path]
    for output in filter(None, outputs):
        for other, role in taken:
            if _same_file(output, other):
                name = printable(str(output))
                raise BadInput(f"{name}: this file is also {role}. Write to another file.")
        taken.append((output, "another output"))


def _same_file(a: Path, b: Path) -> bool:
    if a.exists() and b.exists():
        return a.is_file() and a.samefile(b)
    return os.path.realpath(a) == os.path.realpath(b)  # Path.resolve fails on a loop of links
