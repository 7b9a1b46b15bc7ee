"""Builds a small table of the few cycles that lead to a divergence."""

from collections.abc import Sequence

from proofs.model.signals import Signal
from proofs.model.system import system_of
from proofs.model.trace import Row
from proofs.model.values import show
from sim.logs.checking.judges import Cell
from sim.logs.reading.cycles import Record
from sim.logs.reading.log import Log
from sim.logs.reading.sheet import line_of
from sim.logs.reading.times import seconds

Frame = tuple[int, Row, Row, Sequence[Record]]  # a cycle, its inputs, expected outputs, and rows

_MOST_INPUTS = 6


def context(log: Log, frames: Sequence[Frame], column: int, cell: Cell) -> list[list[str]]:
    """Returns a table of one output, expected and recorded, with the inputs that influence it.

    The first row holds the headings. Each of the `frames` must have a row in the log.
    """
    inputs, signal = log.interface.inputs, log.recorded[column]
    position = log.interface.outputs.index(signal)
    shown = _inputs_behind(signal, log, frames)
    table = [["line", "t", *(inputs[n].name for n in shown), f"{signal.name} expected", "recorded"]]
    for cycle, values, outputs, records in frames:
        line, recorded = records[-1][0], records[-1][1][column]
        if cycle == cell.cycle:
            line, recorded = cell.line, cell.recorded
        table.append(
            [
                str(line_of(line, log.layout.signals[signal].position)),
                seconds(cycle),
                *(_input(inputs[n], values[n]) for n in shown),
                show(signal.domain, outputs[position]),
                "" if recorded is None else show(signal.domain, recorded),
            ]
        )
    return table


def _inputs_behind(signal: Signal, log: Log, frames: Sequence[Frame]) -> list[int]:
    """The log's inputs that can influence the signal. Those that change here come first."""
    machine, inputs = log.machine, log.interface.inputs
    cone = system_of(machine).support([machine.outputs[signal.name]])
    given = [n for n, s in enumerate(inputs) if s in log.layout.signals and s.name in cone]

    def idleness(n: int) -> tuple[bool, bool]:
        values = {frame[1][n] for frame in frames}
        return len(values) == 1, values == {inputs[n].default}

    return sorted(sorted(given, key=idleness)[:_MOST_INPUTS])


def _input(signal: Signal, value: int) -> str:
    return "" if signal.event and value == signal.default else show(signal.domain, value)
