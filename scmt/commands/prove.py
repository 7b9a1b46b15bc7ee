"""`scmt prove`: runs the proof obligations."""

import argparse
import time
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from proofs.files.config import read_config
from proofs.files.output import keep_apart, write_text
from proofs.model import spec
from proofs.verdicts.results import Obligation
from proofs.workers.pool import Pool
from scmt.commands import options
from scmt.results import proof_files
from scmt.results.examples import announce, file_name, save_examples
from scmt.text.verdicts import Outcome
from scmt.work import proving
from scmt.work.basis import Basis
from scmt.work.submodules import require_submodules


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "selection", nargs="*", metavar="NAME", help="blocks, obligations or requirement ids"
    )
    options.add_config(parser)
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
    started = time.monotonic()
    keep_apart([args.json, args.junit, args.sarif], [args.config, *args.properties])
    require_submodules()
    basis = Basis.of(args)
    recheck = args.recheck or args.certificates is not None
    with Pool(args.timeout) as pool:
        settings = read_config(args.config)
        outcome = proving.prove(
            pool, settings, args.selection, args.properties, recheck, partial(announce, args.traces)
        )
    save_examples(outcome, args.traces)
    outcome.print_lines()
    if args.lemmas:
        outcome.print_lemmas()
    outcome.print_problems()
    options.report_unused_keys(settings, (result.obligation.block for result in outcome.results))
    outcome.print_summary(time.monotonic() - started)
    if args.certificates:
        _save_certificates(outcome, args.certificates, args.earlier.certificates)
    proof_files.write_requested(args, "scmt prove", outcome, basis)
    return outcome.exit_code


def _save_certificates(outcome: Outcome, folder: Path, earlier: Mapping[Path, str]) -> None:
    """One that several obligations share is named after their block.

    Of the `earlier` ones, those come back that are about blocks which this run did not judge.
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
        stem = first.block if others and first.block not in taken else first.name
        taken.add(stem)
        write_text(folder / f"{file_name(stem)}.smt2", script)
