"""Saves a run in any format."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from proofs.model.signals import Interface
from proofs.model.trace import Row
from sim.files.writers import format_of, write_trace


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
        from scmt.pages.trace_page import write_trace_page

        write_trace_page(path, interface, config, cycles, title or interface.block, marks)
    else:
        write_trace(path, interface, config, cycles, notes)
