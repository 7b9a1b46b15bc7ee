"""`scmt prove`: runs the proof obligations."""

import argparse
import time
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from proofs.files.output import keep_apart, write_text
from proofs.model import spec
from proofs.verdicts.results import Obligation
from proofs.workers.pool import Pool
from scmt.commands import options
from scmt.results import proof_files
from scmt.results.examples import announce, file_name, save_examples, stem_of
from scmt.text.verdicts import Outcome
from scmt.work import proving
from scmt.work.basis import Basis
from scmt.work.submodules import require_submodules


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt prove`: what to prove, for which vehicles, and what to save."""
    parser.add_argument(
        "selection",
        nargs="*",
        metavar="NAME",
        help="blocks, obligations, ids, hazard logs, vehicles, or patterns such as OP-*",
    )
    options.add_configs(parser, selectable=True)
    options.add_properties(parser)
    options.add_result_files(parser)
    options.add_traces(parser, "counterexamples", Path("traces"))
    options.add_timeout(parser)
    parser.add_argument("--lemmas", action="store_true", help="print the lemmas that were found")
    parser.add_argument("--recheck", action="store_true", help="have cvc5 check every proof")
    parser.add_argument(
        "--certificates", type=Path, metavar="DIR", help="as --recheck, and keep the SMT-LIB files"
    )


def main(args: argparse.Namespace) -> int:
    """Proves the selected obligations, reports the results, and returns the exit code."""
    started = time.monotonic()
    require_submodules()
    fleet = options.fleet_of(args)
    keep_apart([args.json, args.junit, args.sarif], fleet.inputs)
    basis = Basis(fleet)
    recheck = args.recheck or args.certificates is not None
    with Pool(args.timeout) as pool:
        outcome = proving.prove_all(
            pool, fleet, args.selection, args.vehicle, recheck, partial(announce, args.traces)
        )
    save_examples(outcome, args.traces)
    if fleet.is_single:
        outcome.print_lines()
    else:
        outcome.print_groups()
    if args.lemmas:
        outcome.print_lemmas()
    outcome.print_problems()
    if fleet.is_single:
        options.report_unused_keys(fleet.vehicles[0], (r.obligation.block for r in outcome.results))
    outcome.print_summary(time.monotonic() - started)
    if args.certificates:
        _save_certificates(outcome, args.certificates, args.earlier.certificates)
    proof_files.write_requested(args, "scmt prove", outcome, basis)
    return outcome.exit_code


def _save_certificates(outcome: Outcome, folder: Path, earlier: Mapping[Path, str]) -> None:
    """Writes the certificates. One that several obligations share is named after their block.

    The `earlier` certificates of blocks that this run did not judge are restored.
    """
    unjudged = set(spec.BLOCKS) - {result.obligation.block for result in outcome.results}
    for path, script in earlier.items():
        if path.name.partition(".")[0] in unjudged:
            write_text(path, script)
    users: dict[str, list[Obligation]] = {}
    for result in outcome.results:
        if result.verdict.certificate:
            users.setdefault(result.verdict.certificate, []).append(result.obligation)
    taken: set[str] = set()
    for script, (first, *others) in users.items():
        is_shared = others and first.vehicle is None and first.block not in taken
        stem = file_name(first.block) if is_shared else stem_of(first)
        taken.add(stem)
        write_text(folder / f"{stem}.smt2", script)
