"""`scmt gate`: everything that must hold before a merge."""

import argparse
import time
from contextlib import nullcontext
from pathlib import Path

from proofs.engine.pool import Pool
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.text import printable
from scmt import markdown, options, result_files
from scmt.dossier import collect
from scmt.junit import never_stale
from scmt.review import review
from scmt.revisions import base_at
from scmt.saving import keep_apart
from sim.config import read_config
from sim.output import write_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--base", metavar="REV", help="also hold the checkout to this git revision")
    options.add_properties(parser)
    options.add_result_files(parser)
    options.add_file(parser, "--markdown", "write a summary for a pull request")
    options.add_traces(parser, "counterexamples", Path("traces"))
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    started = time.monotonic()
    keep_apart([args.json, args.junit, args.sarif, args.markdown], args.properties)
    with never_stale(args.junit, "scmt gate"):
        return _gate(args, started)


def _gate(args: argparse.Namespace, started: float) -> int:
    if not Path.cwd().resolve().is_relative_to(spec.ROOT) and Path(".git").exists():
        raise BadInput(
            "this repository has no machines/ and properties/. Run the gate beside them."
        )
    opened = nullcontext() if args.base is None else base_at(args.base, args.timeout)
    with opened as base, Pool(args.timeout) as pool:
        outcome = collect(pool, read_config(None), args.properties, traces=args.traces).outcome()
        against = review(pool, base) if base else None
        outcome.results += against.results if against else []
        behaviour = against.behaviour(pool) if against and args.markdown else {}
        if against and args.sarif:
            outcome.changed_lines = against.changed_lines(pool, outcome.problems)
    outcome.save_traces(args.traces)
    outcome.print_groups()
    for waiver in against.waivers if against else ():
        if against and not against.is_used(waiver):
            print(f"The waiver of {printable(waiver.name)} is not needed.")
    outcome.print_problems()
    outcome.print_summary(time.monotonic() - started)
    result_files.write_requested(args, "scmt gate", outcome)
    if args.markdown:
        write_text(args.markdown, markdown.summary(outcome, against, behaviour))
    return outcome.exit_code
