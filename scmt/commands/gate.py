"""`scmt gate`: everything that must hold before a merge."""

import argparse
import time
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path

from proofs.files.output import keep_apart, write_text
from proofs.files.text import printable
from proofs.model.errors import BadInput
from proofs.workers.pool import Pool
from scmt.commands import options
from scmt.results import markdown, proof_files
from scmt.results.examples import announce, save_examples
from scmt.work import proving
from scmt.work.basis import Basis
from scmt.work.evidence import collect
from scmt.work.fleet import Fleet, has_own_specification
from scmt.work.fleet_changes import FleetChanges
from scmt.work.review import review
from scmt.work.revisions import Base, base_at, file_at, had_specification
from scmt.work.submodules import require_submodules
from scmt.work.waivers import FILE as WAIVERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `scmt gate`: the base revision, the fleet and the result files."""
    parser.add_argument("--base", metavar="REV", help="also hold everything to this git revision")
    options.add_configs(parser)
    options.add_properties(parser)
    options.add_result_files(parser)
    options.add_file(parser, "--markdown", "write a summary for a pull request")
    options.add_traces(parser, "counterexamples", Path("traces"))
    options.add_timeout(parser)
    parser.add_argument("--recheck", action="store_true", help="have cvc5 check every proof")


def main(args: argparse.Namespace) -> int:
    """Runs every check that a merge needs, reports the results, and returns the exit code.

    With `--base`, it also checks that nothing is weaker than at that revision.
    """
    started = time.monotonic()
    require_submodules()
    fleet = options.fleet_of(args, most_for_single=0)  # no vehicle may narrow the specification
    keep_apart([args.json, args.junit, args.sarif, args.markdown], fleet.inputs)
    basis = Basis(fleet)
    if fleet.is_single and not has_own_specification() and Path(".git").exists():
        raise BadInput(
            "this repository has no scmt.toml, and no machines/ and properties/. Run the gate"
            " beside them. To start a project here, run: scmt init ."
        )
    with _opened(args, fleet) as base, Pool(args.timeout) as pool:
        if fleet.is_single or has_own_specification():
            outcome = collect(pool, fleet, args.recheck, partial(announce, args.traces)).outcome()
        else:  # the register and the findings are then not the user's to change
            outcome = proving.prove_all(pool, fleet, recheck=args.recheck)
        against = review(pool, base, fleet, outcome, args.recheck) if base else None
        if base and (waivers := file_at("HEAD", WAIVERS)) is not None:
            basis.add_committed("waivers", WAIVERS, waivers)
        outcome.results += against.results if against else []
        if against and args.sarif:
            outcome.changed_lines = against.changed_lines(pool, outcome.problems)
        differences = against.differences(pool) if against and args.markdown else None
        changes = _in_words(against.fleet.changes) if against and against.fleet else []
    save_examples(outcome, args.traces)
    outcome.print_groups()
    if against:
        for note in against.notes:
            print(note)
        for change in changes:
            print(printable(change))
        for waiver in filter(against.is_needless, against.waivers):
            print(f"The waiver of {printable(waiver.name)} is not needed.")
    outcome.print_problems()
    outcome.print_summary(time.monotonic() - started)
    proof_files.write_requested(args, "scmt gate", outcome, basis)
    if args.markdown:
        write_text(args.markdown, markdown.summary(outcome, against, differences, basis))
    return outcome.exit_code


def _in_words(changes: FleetChanges) -> list[str]:
    return [
        *(
            f"Changed for {each.vehicle}: {each.key} was {each.before}, and is {each.now}."
            for each in changes.changed_keys()
        ),
        *changes.new_vehicles(),
        *(f"Changed in the hazard logs: {edit}" for edit in changes.log_edits),
    ]


def _opened(args: argparse.Namespace, fleet: Fleet) -> AbstractContextManager[Base | None]:
    if args.base is None:
        return nullcontext()
    is_ours = has_own_specification() and (not fleet.project or had_specification(args.base))
    return base_at(args.base, args.timeout, installed=not (fleet.is_single or is_ours))
