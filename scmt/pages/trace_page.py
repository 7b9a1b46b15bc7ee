"""The page of one run: plots, a timing diagram, the marks and the configuration."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from proofs.model.signals import Interface, Signal
from proofs.model.trace import Row
from scmt.pages import timing
from scmt.pages.columns import Column, condensed
from scmt.pages.rendering import write_page


def write_trace_page(
    path: Path,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    title: str,
    marks: Iterable[tuple[int, str]] = (),
) -> None:
    """`marks` are (cycle, text). They are read after the last cycle, so the run may add to them."""
    write_columns(path, interface, config, condensed(interface.signals, cycles), title, marks)


def write_columns(
    path: Path,
    interface: Interface,
    config: Mapping[str, int],
    columns: Sequence[Column],
    title: str,
    marks: Iterable[tuple[int, str]],
    recorded: Sequence[Signal] = (),
    verdict: str = "",
) -> None:
    """`recorded` is as in `timing.of_run`."""
    listed = sorted(marks, key=lambda mark: mark[0])
    seen = [
        {value for column in columns for value in column.cells[n]}
        for n in range(len(interface.signals))
    ]
    marked = [at for at, _ in listed]
    write_page(
        path,
        "trace.html",
        title=title,
        verdict=verdict,
        interface=interface,
        config=config,
        length=columns[-1].end - columns[0].start if columns else 0,
        resolution=columns[0].end - columns[0].start if columns else 1,
        diagram=timing.of_run(interface, columns, marked, recorded) if columns else None,
        marks=listed,
        steady=[
            (signal, min(own))
            for signal, own in zip(interface.signals, seen, strict=True)
            if len(own) == 1
        ],
    )
