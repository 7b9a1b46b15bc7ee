"""The page of one run: states and the brake, plots, the marks, and then all the rest."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from proofs.causes import Run
from proofs.model.signals import Interface, Signal
from proofs.model.trace import Row
from scmt.pages import timing
from scmt.pages.columns import Column, condensed
from scmt.pages.page_causes import answers, recording, run_for
from scmt.pages.plots import TRUE_SPEED
from scmt.pages.rendering import write_page


def write_trace_page(
    path: Path,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    title: str,
    marks: Iterable[tuple[int, str]] = (),
    true_speeds: Sequence[float] = (),
    notes: Sequence[str] = (),
) -> None:
    """Writes the page of one run, with its timing diagram, its plots and its causes.

    `marks` are (cycle, text). They are read after the last cycle, so the run may add to them. A
    simulation gives `true_speeds`, in km/h for each cycle.
    """
    signals, run = interface.signals, run_for(interface, config)
    cycles = recording(run, cycles)
    if true_speeds:
        signals += (TRUE_SPEED,)
        cycles = (
            (inputs, (*outputs, round(speed * TRUE_SPEED.domain.scale)))
            for (inputs, outputs), speed in zip(cycles, true_speeds, strict=True)
        )
    write_columns(
        path, interface, config, condensed(signals, cycles), title, marks, notes=notes, run=run
    )


def write_columns(
    path: Path,
    interface: Interface,
    config: Mapping[str, int],
    columns: Sequence[Column],
    title: str,
    marks: Iterable[tuple[int, str]],
    recorded: Sequence[Signal] = (),
    notes: Sequence[str] = (),
    run: Run | None = None,
) -> None:
    """Writes the page. `recorded` is as in `timing.of_run`, and `run` gives the causes."""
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
        notes=notes,
        is_compared=bool(recorded),
        answers=answers(run, marked) if run and run.length else None,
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
