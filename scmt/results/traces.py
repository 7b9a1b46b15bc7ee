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
) -> None:
    """As `write_trace`, and also as an HTML page with a title, marks and the true speeds."""
    if format_of(path) == "html":
        from scmt.pages.trace_page import write_trace_page

        title = title or interface.block
        write_trace_page(path, interface, config, cycles, title, marks, true_speeds)
    else:
        write_trace(path, interface, config, cycles, notes)
