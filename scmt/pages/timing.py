"""Lays out a timing diagram: of a whole run to scale, or of a witness cycle by cycle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from machines.quantities import SECOND
from proofs.model.signals import Interface, Signal
from proofs.verdicts.results import Example
from scmt.pages.columns import Column, column_of
from scmt.pages.lanes import Lane, lane_of, recorded_lane, recorded_signal, stretches
from scmt.pages.plots import BRAKE, DEMAND, TRUE_SPEED, Plot, plots_of, round_step
from scmt.text import explain
from sim.logs.reading.times import seconds

FLAG_ROOM = 7.0  # per cent of the width; marks that lie closer share a flag
LINE_ROOM = 1.0  # and these a line
MOST_TICKS = 16
GROUPS = ("states", "brake", "inputs", "outputs")  # in the order in which they are drawn
STANDSTILL = "TF"
# Besides the brake itself: the cut of traction, and the outputs that demand the brake.
BRAKING = ("TT", DEMAND, "Errore_Roll_Away", "Errore_appuntamento_SSC", "Errore_Fatale_Odometria")


@dataclass(frozen=True)
class Band:
    """Something that goes across all the lanes."""

    left: float
    width: float
    style: str  # tick, mark, fold, failing or gap
    text: str = ""


@dataclass(frozen=True)
class Flag:
    left: float
    number: int  # of its first mark, from 1
    count: int


@dataclass(frozen=True)
class TimingDiagram:
    unit: str
    ticks: Sequence[tuple[float, str]]
    lanes: Sequence[Lane]
    bands: Sequence[Band]
    plots: Sequence[Plot] = ()
    flags: Sequence[Flag] = ()
    columns: int = 0  # if they are of equal width whatever their length

    def only(self, *groups: str) -> "TimingDiagram":
        """Returns a copy of the diagram that has only the lanes of these groups."""
        return replace(self, lanes=[lane for lane in self.lanes if lane.group in groups])


def _group(interface: Interface, signal: Signal) -> str:
    """A state is an output that stays at one of several named values, or the standstill."""
    if signal in interface.inputs:
        return "inputs"
    if signal.name.rpartition(".")[2] in (BRAKE, *BRAKING):
        return "brake"
    is_state = signal.domain.labels and not signal.event and signal.name != "Sottocodice"
    return "states" if is_state or signal.name == STANDSTILL else "outputs"


def _in_order(interface: Interface) -> list[tuple[int, Signal, str]]:
    """Each signal with its position and its group. The brake comes before its causes."""
    found = [(n, signal, _group(interface, signal)) for n, signal in enumerate(interface.signals)]
    return sorted(found, key=lambda each: (GROUPS.index(each[2]), each[1].name != BRAKE))


def of_run(
    interface: Interface,
    columns: Sequence[Column],
    marked: Sequence[int],
    recorded: Sequence[Signal] = (),
) -> TimingDiagram:
    """Lays out a whole run to scale, with lanes for the states, the brake and all that changes.

    `marked` are cycles, in rising order.

    After the cells of the interface's signals, a column has one for each `recorded` output, and
    then one for each that says where it departs from the expected value. A simulation has one for
    the true speed instead.
    """
    first, length = columns[0].start, columns[-1].end - columns[0].start

    def at(cycle: float) -> float:
        return round(100 * min(max(cycle - first, 0), length) / length, 2)

    edges = [0.0, *(at(column.end) for column in columns)]
    found = [stretches(columns, edges, n) for n in range(len(columns[0].cells))]
    count = len(interface.signals)
    cells = dict(zip(recorded, found[count:], strict=False))
    apart = dict(zip(recorded, found[count + len(recorded) :], strict=False))
    brake = BRAKE if any(s.name == BRAKE for s in interface.outputs) else DEMAND
    lanes = []
    for n, signal, group in _in_order(interface):
        own = found[n]
        departs = any(1 in stretch.cell for stretch in apart.get(signal, ()))
        always = (
            group == "states" or signal.name == brake or (group == "brake" and 1 in own[0].cell)
        )
        if len(own) > 1 or len(own[0].cell) > 1 or departs or always:
            lanes.append(lane_of(signal, group, own))
            if signal in cells:
                lanes[-1] = replace(lanes[-1], name=f"{lanes[-1].name} expected")
                lanes.append(recorded_lane(signal, group, cells[signal], apart[signal]))
    unit, cycles = ("h", 3600 * SECOND) if length > 4 * 3600 * SECOND else ("s", SECOND)
    step = round(round_step(max(length / 8, 1) / cycles) * cycles)
    ticks = [(at(n), f"{n / cycles:.8g}") for n in range(first, first + length, step) if at(n) < 97]
    places = [at(cycle) for cycle in marked]
    bands = [Band(left, 0, "tick") for left, _ in ticks]
    bands += [Band(line.left, 0, "mark") for line in _flags(places, LINE_ROOM)]
    further = [*map(recorded_signal, recorded)] or [TRUE_SPEED]
    plots = plots_of([*interface.signals, *further], found)
    return TimingDiagram(unit, ticks, lanes, bands, plots, _flags(places, FLAG_ROOM))


def _flags(places: Sequence[float], room: float) -> list[Flag]:
    flags: list[Flag] = []
    for number, left in enumerate(places, 1):
        if flags and left - flags[-1].left < room:
            flags[-1] = Flag(flags[-1].left, flags[-1].number, flags[-1].count + 1)
        else:
            flags.append(Flag(left, number, 1))
    return flags


def of_example(example: Example, style: str, mark: str) -> TimingDiagram:
    """Lays out the signals that matter to an example, cycle by cycle.

    Idle stretches are folded, and the last cycle gets a band with this `style` and `mark`.
    """
    interface, columns = example.interface, _folded(example)
    edges = [round(100 * n / len(columns), 2) for n in range(len(columns) + 1)]
    lanes = []
    for n, signal, group in _in_order(interface):
        if signal.name in example.signals:
            found = stretches(columns, edges, n, apart=signal.event and not signal.domain.is_bool)
            lanes.append(lane_of(signal, group, found))
    every = math.ceil(len(columns) / MOST_TICKS)
    shown = range((len(columns) - 1) % every, len(columns), every)
    ticks = [(edges[n], seconds(columns[n].start)) for n in shown]
    bands = [Band(left, 0, "tick") for left, _ in ticks]
    bands += [
        Band(edges[n], edges[1], "fold", f"{column.end - column.start} cycles")
        for n, column in enumerate(columns)
        if column.end - column.start > 1
    ]
    starts = {column.start: n for n, column in enumerate(columns)}
    for cycle, text in explain.marks_of(example, mark).items():
        own = style if starts[cycle] == len(columns) - 1 else "gap"
        bands.append(Band(edges[starts[cycle]], edges[1], own, text.removesuffix(f", {mark}")))
    return TimingDiagram("s", ticks, lanes, bands, columns=len(columns))


def _folded(example: Example) -> list[Column]:
    """The last two cycles always stand alone, since a property compares them."""
    signals, cycles, idle = (
        example.interface.signals,
        example.cycles(),
        explain.idle_cycles(example),
    )
    for cycle, _ in example.marks:
        idle[cycle : cycle + 1] = [False][: max(len(idle) - cycle, 0)]
    columns = []
    for is_idle, group in groupby(range(len(cycles)), lambda n: idle[n] and n < len(cycles) - 2):
        own = list(group)
        if is_idle and len(own) >= explain.FOLD_FROM:
            columns.append(column_of(signals, own[0], cycles[own[0] : own[-1] + 1]))
        else:
            columns += [column_of(signals, n, cycles[n : n + 1]) for n in own]
    return columns
