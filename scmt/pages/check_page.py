"""The page of `check`: the recorded outputs, drawn against the expected ones."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from proofs.model.signals import BOOLEAN
from proofs.model.trace import Row
from scmt.pages.columns import condensed
from scmt.pages.lanes import NO_CELL, recorded_signal
from scmt.pages.page_causes import recording, run_for
from scmt.pages.trace_page import write_columns
from scmt.text.logs import headline
from sim.logs.checking.allowance import Allowance
from sim.logs.checking.judges import near
from sim.logs.checking.replay import frames
from sim.logs.checking.report import Report
from sim.logs.reading.log import Log


def write_check_page(
    path: Path,
    log: Log,
    allowance: Allowance,
    report: Report,
    title: str,
    marks: Iterable[tuple[int, str]],
) -> None:
    """Replays a log, and writes a page that draws its recorded outputs beside the expected ones."""
    signals = [*log.interface.signals, *map(recorded_signal, log.recorded)]
    signals += [replace(signal, domain=BOOLEAN) for signal in log.recorded]
    start = round(10 * report.starts_at)
    run = run_for(log.interface, log.config, start)
    columns = condensed(signals, recording(run, _cycles(log, allowance, start)), start)
    notes = [headline(report)]
    write_columns(path, log.interface, log.config, columns, title, marks, log.recorded, notes, run)


def _cycles(log: Log, allowance: Allowance, start: int) -> Iterator[tuple[Row, Row]]:
    """Yields each cycle. Its outputs are the expected, the recorded, and whether each differs."""
    own = [(s, log.interface.outputs.index(s), allowance.tolerance(s)) for s in log.recorded]
    for _, inputs, outputs, records in frames(log, start):
        cells, apart = [], []
        for column, (signal, position, tolerance) in enumerate(own):
            values = [value for _, row in records if (value := row[column]) is not None]
            if signal.event:  # in any of the cycle's rows
                values.sort(key=signal.default.__ne__)
            cells.append(values[-1] if values else NO_CELL)
            is_near = not values or near(signal.domain, tolerance, [outputs[position]], values[-1])
            apart.append(int(not is_near))
        yield inputs, (*outputs, *cells, *apart)
