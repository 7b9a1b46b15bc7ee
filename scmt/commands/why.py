"""`scmt why`: shows the chain of causes behind one value of a trace."""

import argparse
import re
import sys
from collections.abc import Mapping, Sequence
from itertools import groupby, islice
from pathlib import Path

from proofs.causes import USUAL, Explainer, Landmarks, Run
from proofs.files.output import keep_apart
from proofs.files.text import printable
from proofs.model import values
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.signals import Domain
from scmt import exits
from scmt.commands import options
from scmt.commands.log_options import add_log_options, log_options
from scmt.results.json_file import write_json
from scmt.text import causes, terminal
from scmt.work.basis import Basis
from sim.logs.reading.log import Log, open_log
from sim.logs.reading.manner import CHOICES, ONLY_FOR_CHECK
from sim.logs.reading.names import signals_named
from sim.logs.reading.times import seconds
from sim.logs.reading.unused import without_effect

_EVERYTHING = 200  # links, and facts of each
_MICROSECONDS = Domain(unit="s", scale=10**6, low=0)
_MOST_STRETCHES = 8  # of one input, that are listed on the screen


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt why`: the trace, how to read it, the signal and the time."""
    parser.add_argument("trace", type=Path, metavar="TRACE", help="any file that run reads")
    parser.add_argument("signal", metavar="SIGNAL", help="an output, or a variable that why shows")
    parser.add_argument("--at", metavar="T", help="the time in seconds; by default the last cycle")
    parser.add_argument(
        "--all", action="store_true", help="look further, and list every input that matters"
    )
    add_log_options(parser, (key for key in CHOICES if key not in ONLY_FOR_CHECK))
    options.add_file(parser, "--json", "write the chain, and every input that matters, as JSON")


def main(args: argparse.Namespace) -> int:
    """Runs the trace up to the given time, and prints the causes of the signal's value there."""
    fleet = options.vehicle_of(args)
    keep_apart([args.json], [args.trace, args.map, *fleet.inputs])
    options.report_unused_definitions(fleet.vehicles[0])
    asked, basis = None if args.at is None else _cycle(args.at), Basis(fleet, mapping=args.map)
    with open_log(args.trace, log_options(args, fleet)) as log:
        model = Landmarks(log.machine)
        name, run = _named(args.signal, model), _run(log, model, asked)
        cycle, explainer = run.length - 1, Explainer(run)
        recorded = _recorded(log, run, name)
    found = explainer.of_signal(name, cycle, _EVERYTHING if args.all else USUAL)
    print(terminal.paragraph(_headline(run, name) + recorded))
    print(f"\n{causes.lines(found, most=_EVERYTHING if args.all else causes.MOST_FACTS)}")
    if args.all or args.json:
        complete = explainer.complete(name, cycle, found)
        inputs = {n: _stretches(cycles) for n, cycles in complete.items() if n in model.signals}
        parameters = {
            p.name: values.show_with_unit(p.domain, run.config[key])
            for key, p in model.system.parameters.items()
            if key in complete
        }
        if args.all:
            print(f"\n{_enough(inputs, parameters)}")
        if args.json:
            times = {n: [[a / 10, b / 10] for a, b in own] for n, own in inputs.items()}
            content = {
                "signal": model.label(name),
                "t": cycle / 10,
                "causes": causes.as_json(found),
            }
            content |= {"inputs": times, "parameters": parameters}
            write_json(args.json, content, basis, {log.block})
    lost = [f"Rows were merged: {log.loss}"] * bool(log.loss)
    for notice in (*lost, *log.notices(), *without_effect(log, is_checked=bool(recorded))):
        print(terminal.paragraph(printable(notice), "", "  "), file=sys.stderr)
    return exits.HOLDS


def _cycle(text: str) -> int:
    """Converts seconds to a cycle. A time between two belongs to the later, as in a trace."""
    try:
        time = values.parse(_MICROSECONDS, re.sub(r"\s*s$", "", text.strip()).replace(",", "."))
    except BadInput as error:
        raise BadInput(f"--at: {error} Give the seconds since power-on, such as 12.5.") from error
    return -(-time // 100_000)


def _named(text: str, model: Landmarks) -> str:
    block = model.machine.interface.block
    variables = {model.name_of(name): name for name in model.machine.state}
    signals = [signal.name for signal in signals_named(text, block)]
    own = [name for label, name in variables.items() if simplified(label) == simplified(text)]
    if text in variables and text not in model.signals:
        return variables[text]
    if signals and signals[0] not in model.machine.outputs:
        raise BadInput(f"{signals[0]} is an input of {block}, so its only cause is the trace.")
    if len(signals) > 1:
        raise BadInput(f"{quoted(text)} may mean {' or '.join(signals)}. Name one of them.")
    if not signals and not own:
        hint = suggestion(text, [*model.machine.outputs, *variables])
        raise BadInput(f"{quoted(text)} is not an output of {block}. {hint}")
    return [*signals, *own][0]


def _run(log: Log, model: Landmarks, last: int | None) -> Run:
    """Runs the trace up to a cycle. The rest is still read, so that a bad row is refused."""
    run = Run(model, log.config)
    with terminal.progress("Running") as progress:
        for inputs, _ in log.cycles(progress=progress):
            if last is None or run.length <= last:
                run.add(inputs)
    if last is not None and run.length <= last:
        raise BadInput(f"--at: {log.origin} ends at t = {seconds(run.length - 1)} s.")
    return run


def _headline(run: Run, name: str) -> str:
    cycle = run.length - 1
    since, domain = run.since(name, cycle), run.model.domain_of_name(name)
    value = values.show_with_unit(domain, run.after(name, cycle))
    past = f", and has been since {'power-on' if since < 0 else f't = {run.time(since)}'}"
    return printable(
        f"{run.model.label(name)} is {value} at t = {run.time(cycle)}{past * (since < cycle)}."
    )


def _recorded(log: Log, run: Run, name: str) -> str:
    """Warns if the file has another value there, since only the specification is explained."""
    column = next((n for n, signal in enumerate(log.recorded) if signal.name == name), None)
    if column is None:
        return ""
    ((_, records),) = islice(log.cycles(outputs=True), run.length - 1, run.length)
    cells = [row[column] for _, row in records if row[column] is not None]
    if not cells or (cell := cells[-1]) is None or cell == run.after(name, run.length - 1):
        return ""
    shown = values.show_with_unit(log.recorded[column].domain, cell)
    return f" That is the value of the specification. The file records {shown}."


def _stretches(cycles: Sequence[int]) -> list[tuple[int, int]]:
    runs = (
        [cycle for _, cycle in own] for _, own in groupby(enumerate(cycles), lambda c: c[1] - c[0])
    )
    return [(own[0], own[-1]) for own in runs]


def _enough(inputs: Mapping[str, list[tuple[int, int]]], parameters: Mapping[str, str]) -> str:
    lines = ["These inputs and parameters are enough to fix the value, whatever the others are:"]
    for name, own in inputs.items():
        times = [seconds(a) if a == b else f"{seconds(a)} to {seconds(b)}" for a, b in own]
        earlier = len(times) - _MOST_STRETCHES
        more = f", and at {earlier} earlier times that --json lists" * (earlier > 0)
        lines.append(
            terminal.paragraph(
                f"{name} at {', '.join(times[-_MOST_STRETCHES:])} s{more}", "  ", "    "
            )
        )
    return "\n".join([*lines, *(f"  {name} = {value}" for name, value in parameters.items())])
