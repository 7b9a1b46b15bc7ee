"""`scmt run`: executes the inputs of a trace, and writes every cycle."""

import argparse
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from proofs.files.output import keep_apart
from proofs.files.text import printable
from proofs.model.trace import Row
from scmt import exits
from scmt.commands import options
from scmt.commands.log_options import add_log_options, log_options
from scmt.results.story import saved_story
from scmt.results.traces import save_trace
from scmt.text import terminal
from sim.logs import memory
from sim.logs.reading.log import Log, open_log
from sim.logs.reading.manner import CHOICES, ONLY_FOR_CHECK
from sim.logs.reading.repeats import HELD_ADVICE
from sim.logs.reading.stamps import Hint
from sim.logs.reading.unused import without_effect
from sim.logs.writing import csv, format_of
from sim.stepper import power_on


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt run`: the trace, how to read it, and where to write."""
    parser.add_argument(
        "trace",
        type=Path,
        metavar="TRACE",
        help="a CSV, VCD, ITF or MDF file, or a workbook; - for stdin",
    )
    add_log_options(parser, (key for key in CHOICES if key not in ONLY_FOR_CHECK))
    options.add_properties(parser, "a hazard log, whose variables of the environment are kept")
    options.add_file(parser, "--out", "F.csv, .vcd, .itf.json or .html; else CSV on stdout")
    options.add_memory_and_reference(parser)


def main(args: argparse.Namespace) -> int:
    """Runs a block on the inputs of a trace, and writes every cycle to a file or to stdout."""
    fleet = options.vehicle_of(args)
    keep_apart([args.out, args.memory], [args.trace, args.map, *fleet.inputs])
    options.report_unused_definitions(fleet.vehicles[0])
    if args.out:
        format_of(args.out)
    with open_log(args.trace, log_options(args, fleet)) as log:
        if args.memory:
            memory.position(log.interface)
        if args.memory or not args.out:  # so that a refusal comes before any output
            log.validate()
        with memory.held(args.memory, _say) as stored:
            config = _recalled(args.memory, stored, log) if args.memory else log.config
            _run(args, log, config)
    if log.loss:
        _say(f"Rows were merged: {log.loss}")
    if log.hint in (Hint.MILLISECONDS, Hint.LIKELY_MILLISECONDS):
        _say("The times have no unit, and are read as seconds. For milliseconds, write t [ms].")
    if not log.manner.events and (repeat := log.repeats.doubtful()):
        _say(f"{repeat}, and each repeat is read as a new event. {HELD_ADVICE}")
    if args.properties and not log.environment:
        options.no_effect("--properties", "no column is a variable of its environment")
    idle = without_effect(log, is_checked=False)
    for notice in (*log.notices(), *idle):
        _say(notice)
    if computed := [signal.name for signal in log.recorded]:
        more = f" and {len(computed) - 8} more" * (len(computed) > 8)
        _say(f"Outputs, which are computed and not read: {', '.join(computed[:8])}{more}.")
    if args.out:
        _say(f"Wrote {terminal.plural(log.length, 'cycle')} of {log.block} to {args.out}.")
    return exits.HOLDS


def _run(args: argparse.Namespace, log: Log, config: dict[str, int]) -> None:
    step = power_on(log.block, config, reference=args.reference, outside=log.environment)
    crowded = not args.out and sys.stdout.isatty()
    with nullcontext() if crowded else terminal.progress("Running") as progress:
        cycles: Iterable[tuple[Row, Row]] = (
            (inputs, step(inputs)) for inputs, _ in log.cycles(progress=progress)
        )
        if args.memory:
            cycles = memory.saving(args.memory, memory.position(log.interface), cycles)
        if args.out:
            story = saved_story(comment for _, comment in log.head.comments)
            title, marks, about = story.title or args.trace.name, story.marks, story.about
            save_trace(args.out, log.interface, config, cycles, (), title, marks, about=about)
        else:
            csv.write(sys.stdout, log.interface, config, cycles)


def _recalled(path: Path, stored: int | None, log: Log) -> dict[str, int]:
    total = log.config[memory.PARAMETER] if stored is None else stored
    if stored is None:
        _say(f"{path} does not exist yet: this is a new unit, with Stot = {total / 1e6:.3f} km.")
    else:
        overrides = f" It overrides {memory.PARAMETER}." * (memory.PARAMETER in log.settings.values)
        _say(f"{path} holds Stot = {total / 1e6:.3f} km.{overrides}")
    return log.config | {memory.PARAMETER: total}


def _say(text: str) -> None:
    print(terminal.paragraph(printable(text), "", "  "), file=sys.stderr)
