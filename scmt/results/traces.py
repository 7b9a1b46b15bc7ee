"""Saves a run in any format."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from proofs.model.signals import Interface
from proofs.model.trace import Row
from sim.logs.writing import format_of, write_trace


def save_trace(
    path: Path,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    notes: Sequence[str] = (),
    title: str = "",
    marks: Sequence[tuple[int, str]] = (),
    true_speeds: Sequence[float] = (),
    about: Sequence[str] = (),
) -> None:
    """Writes a trace file with `notes`, or else a page with all the other arguments."""
    if format_of(path) == "html":
        from scmt.pages.trace_page import write_trace_page

        title = title or interface.block
        write_trace_page(path, interface, config, cycles, title, marks, true_speeds, about)
    else:
        write_trace(path, interface, config, cycles, notes)
