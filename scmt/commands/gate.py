"""`scmt gate`: everything that must hold before a merge."""

import argparse
import time
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from proofs.files.config import read_config
from proofs.files.output import keep_apart, write_text
from proofs.files.text import printable
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.workers.pool import Pool
from scmt.commands import options
from scmt.results import markdown, proof_files
from scmt.results.examples import announce, save_examples
from scmt.work.basis import Basis
from scmt.work.evidence import collect
from scmt.work.review import review
from scmt.work.revisions import base_at, file_at
from scmt.work.submodules import require_submodules
from scmt.work.waivers import FILE as WAIVERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--base", metavar="REV", help="also hold the checkout to this git revision")
    options.add_properties(parser)
    options.add_result_files(parser)
    options.add_file(parser, "--markdown", "write a summary for a pull request")
    options.add_traces(parser, "counterexamples", Path("traces"))
    options.add_timeout(parser)
    parser.add_argument("--recheck", action="store_true", help="have cvc5 check every proof")


def main(args: argparse.Namespace) -> int:
    started = time.monotonic()
    keep_apart([args.json, args.junit, args.sarif, args.markdown], args.properties)
    require_submodules()
    basis = Basis.of(args)
    if not Path.cwd().resolve().is_relative_to(spec.ROOT) and Path(".git").exists():
        raise BadInput(
            "this repository has no machines/ and properties/. Run the gate beside them."
        )
    opened = nullcontext() if args.base is None else base_at(args.base, args.timeout)
    with opened as base, Pool(args.timeout) as pool:
        outcome = collect(
            pool, read_config(None), args.properties, args.recheck, partial(announce, args.traces)
        ).outcome()
        against = review(pool, base, args.properties, args.recheck) if base else None
        if base and (waivers := file_at("HEAD", WAIVERS)) is not None:
            basis.add_committed("waivers", WAIVERS, waivers)
        outcome.results += against.results if against else []
        behaviour = against.behaviour(pool) if against and args.markdown else {}
        if against and args.sarif:
            outcome.changed_lines = against.changed_lines(pool, outcome.problems)
    save_examples(outcome, args.traces)
    outcome.print_groups()
    if against:
        for note in against.notes:
            print(note)
        for waiver in filter(against.is_needless, against.waivers):
            print(f"The waiver of {printable(waiver.name)} is not needed.")
    outcome.print_problems()
    outcome.print_summary(time.monotonic() - started)
    proof_files.write_requested(args, "scmt gate", outcome, basis)
    if args.markdown:
        write_text(args.markdown, markdown.summary(outcome, against, behaviour, basis))
    return outcome.exit_code
