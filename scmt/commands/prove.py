"""`scmt prove`: runs the proof obligations."""

import argparse
import time
from pathlib import Path

from proofs.engine.pool import Pool
from proofs.proving.results import Obligation
from scmt import options, proving, result_files
from scmt.outcome import Outcome
from scmt.saving import keep_apart
from sim.config import read_config
from sim.output import write_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "selection", nargs="*", metavar="NAME", help="blocks, obligations or requirement ids"
    )
    options.add_config(parser)
    options.add_properties(parser)
    options.add_result_files(parser)
    options.add_traces(parser, "counterexamples", Path("traces"))
    options.add_timeout(parser)
    parser.add_argument("--recheck", action="store_true", help="have cvc5 check every proof")
    parser.add_argument(
        "--certificates", type=Path, metavar="DIR", help="as --recheck, and keep the SMT-LIB files"
    )


def main(args: argparse.Namespace) -> int:
    started = time.monotonic()
    keep_apart([args.json, args.junit, args.sarif], [args.config, *args.properties])
    recheck = args.recheck or args.certificates is not None
    with Pool(args.timeout) as pool:
        settings = read_config(args.config)
        outcome = proving.prove(pool, settings, args.selection, args.properties, recheck)
    outcome.save_traces(args.traces)
    outcome.print_lines()
    outcome.print_problems()
    outcome.print_summary(time.monotonic() - started)
    if args.certificates:
        _save_certificates(outcome, args.certificates)
    result_files.write_requested(args, "scmt prove", outcome)
    return outcome.exit_code


def _save_certificates(outcome: Outcome, folder: Path) -> None:
    """One that several obligations share is named after their block."""
    users: dict[str, list[Obligation]] = {}
    for result in outcome.results:
        if result.verdict.certificate:
            users.setdefault(result.verdict.certificate, []).append(result.obligation)
    for script, (first, *others) in users.items():
        write_text(folder / f"{first.block if others else first.name}.smt2", script)
