"""`scmt report`: writes the evidence as one HTML page."""

import argparse
import time
from pathlib import Path

from proofs.files.output import keep_apart
from proofs.files.text import printable
from proofs.model.errors import BadInput
from proofs.verdicts.evidence import tally
from proofs.workers.pool import Pool
from scmt.commands import options
from scmt.pages.evidence_page import write_evidence_page
from scmt.work import findings
from scmt.work.basis import Basis
from scmt.work.evidence import collect
from scmt.work.fleet import has_own_specification
from scmt.work.margins import all_margins
from scmt.work.provenance import provenance, provenance_of
from scmt.work.submodules import require_submodules


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `scmt report`: the page to write, the fleet and how to prove."""
    parser.add_argument(
        "--out", type=Path, required=True, metavar="F.html", help="the page, whatever the verdict"
    )
    options.add_configs(parser)
    options.add_properties(parser)
    options.add_timeout(parser)
    parser.add_argument("--recheck", action="store_true", help="have cvc5 check every proof")


def main(args: argparse.Namespace) -> int:
    """Collects the evidence, writes the page whatever the verdict, and returns the exit code."""
    started, name = time.monotonic(), printable(str(args.out))
    if args.out.suffix.lower() != ".html" or args.out.is_dir():
        raise BadInput(f"{name}: the report is a page. Name a file that ends in .html.")
    require_submodules()
    fleet = options.fleet_of(args)
    keep_apart([args.out], fleet.inputs)
    basis, origin = Basis(fleet), provenance()
    is_apart = not fleet.is_single or (fleet.inputs and not has_own_specification())
    users = provenance_of(fleet.inputs) if is_apart else None
    with Pool(args.timeout) as pool:
        dossier = collect(pool, fleet, args.recheck)
        margins = {} if fleet.is_single else all_margins(pool, fleet)
    outcome = write_evidence_page(args.out, dossier, origin, basis, users, margins)
    dossier.proved.print_groups()
    dossier.proved.print_summary(time.monotonic() - started)
    print(dossier.checks.tally())
    print(tally([item.status for item in dossier.requirements]))
    print(*findings.summary(dossier.findings), sep="\n")
    dossier.checks.print_problems()
    print(f"Wrote {name}.")
    return outcome.exit_code
