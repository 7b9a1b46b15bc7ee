"""`scmt simulate`: drives the whole unit with a simulated train, and lists the events."""

import argparse
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from machines.quantities import SECOND
from proofs.files.config import Settings
from proofs.files.output import keep_apart
from proofs.files.text import printable
from proofs.model import spec
from proofs.model.errors import BadInput, simplified, suggestion
from proofs.model.trace import Row
from scmt import exits
from scmt.commands import options
from scmt.results.traces import save_trace
from scmt.text import terminal
from sim.logs import memory
from sim.logs.writing import format_of
from sim.train.journal import Event
from sim.train.loading import read_scenario
from sim.train.simulation import Simulation
from sim.train.train import BLOCK, Train

FOLDER = Path(__file__).resolve().parent.parent / "examples" / "scenarios"
EXAMPLES = {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}

Cycles = Iterable[tuple[Row, Row]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt simulate`: the scenario, the vehicle and the files."""
    parser.add_argument(
        "scenario", metavar="SCENARIO", help=f"a TOML file, or an example: {', '.join(EXAMPLES)}"
    )
    options.add_file(parser, "--out", "write the trace: F.csv, .vcd, .itf.json or .html")
    options.add_file(parser, "--config", "overrides [config], key by key")
    options.add_vehicle(parser)
    options.add_memory_and_reference(parser)


def main(args: argparse.Namespace) -> int:
    """Runs a scenario with the simulated train, prints its events, and saves the trace if asked."""
    path = _located(args.scenario)
    fleet = options.vehicle_of(args)
    keep_apart([args.out, args.memory], [path, *fleet.inputs])
    with memory.held(args.memory, partial(print, file=sys.stderr)) as stored:
        return _simulate(args, path, fleet.vehicles[0], stored)


def _simulate(args: argparse.Namespace, path: Path, settings: Settings, stored: int | None) -> int:
    is_page = args.out and format_of(args.out) == "html"
    scenario = read_scenario(path)
    options.report_unused_definitions(settings)
    merged = scenario.settings.overridden_by(settings)
    config = merged.for_block(BLOCK)
    options.report_unused_keys(settings, [BLOCK])
    if stored is not None:
        config[memory.PARAMETER] = stored
        if place := merged.places.get(memory.PARAMETER):
            options.no_effect(f"at {place}, {memory.PARAMETER}", f"{args.memory} overrides it")

    interface = spec.interface(BLOCK)
    simulation = Simulation(scenario, config, reference=args.reference)
    events = simulation.journal.events
    with terminal.progress("Simulating") as progress:
        cycles: Cycles = _counted(simulation.cycles(), scenario.cycles, progress)
        if args.memory:
            cycles = memory.saving(args.memory, memory.position(interface), cycles)
        speeds: list[float] = []
        if is_page:  # its marks must be complete before it is written
            cycles = list(_noting_speeds(cycles, simulation.train, speeds))
        if args.out:
            marks = [(event.cycle, event.text) for event in events]
            notes = [f"Simulated: {scenario.title}"]
            save_trace(args.out, interface, config, cycles, notes, scenario.title, marks, speeds)
        else:
            deque(cycles, maxlen=0)

    print(terminal.paint(scenario.title, "bold"), end="\n\n")
    print(terminal.paint(f"{'s':>7}{'m':>9}{'km/h':>7}", "dim"))
    for event in events:
        print(_line(event))
    remarks = [f"Never happened: {a.place}: {a.text}" for a in simulation.left_out()]
    if args.memory:
        total = f"Stot = {config[memory.PARAMETER] / 1e6:.3f} km"
        found = "did not exist, so this was a new unit with" if stored is None else "held"
        remarks.append(f"{args.memory} {found} {total}.")
    if args.out:
        remarks.append(f"Wrote {terminal.plural(scenario.cycles, 'cycle')} to {args.out}.")
    if remarks:
        print("", *(terminal.paragraph(printable(text), "", "  ") for text in remarks), sep="\n")
    return exits.HOLDS


def _located(name: str) -> Path:
    """Returns the scenario's file. A file of that name is preferred to an example."""
    path = Path(name)
    if path.exists() and not path.is_dir():
        return path
    for example, file in EXAMPLES.items():
        if simplified(example) == simplified(name.replace("-", "")):
            return file
    if path.suffix or len(path.parts) > 1 or path.is_dir():
        return path
    cause = f"there is no such file or example. {suggestion(name, EXAMPLES)}"
    raise BadInput(f"{printable(name)}: {cause}")


def _counted(
    cycles: Cycles, total: int, progress: Callable[[int, int], None]
) -> Iterator[tuple[Row, Row]]:
    for done, cycle in enumerate(cycles):
        if done % 1000 == 0:
            progress(done, total)
        yield cycle


def _noting_speeds(cycles: Cycles, train: Train, speeds: list[float]) -> Iterator[tuple[Row, Row]]:
    """By the time that a cycle is given, the train has moved on to the next one."""
    speed = train.kmh
    for cycle in cycles:
        speeds.append(speed)
        speed = train.kmh
        yield cycle


def _line(event: Event) -> str:
    start = f"{event.cycle / SECOND:7.1f} {event.position:z8.1f} {event.speed:z6.1f}  "
    return terminal.paragraph(event.text, start, " " * (len(start) + 2))
