"""`scmt requirements`: each requirement, with its evidence."""

import argparse
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from proofs.files.config import read_config
from proofs.files.output import keep_apart
from proofs.files.text import printable
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.model import short_id
from proofs.verdicts.evidence import Evidence, as_obligations, evidence, tally
from proofs.workers.pool import Pool
from scmt.commands import options
from scmt.results.json_file import write_json
from scmt.results.reqif import write_reqif
from scmt.text import terminal, verdicts
from scmt.work import proving
from scmt.work.basis import Basis
from scmt.work.departures import prove_as_written
from scmt.work.provenance import provenance
from scmt.work.submodules import require_submodules

COLOURS = {"proved": "green", "open": "red"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `scmt requirements`: the JSON and ReqIF files, and the time limit."""
    options.add_file(parser, "--json", "write the register and its evidence as JSON")
    options.add_file(parser, "--reqif", "write them as ReqIF, for DOORS or Polarion")
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    """Proves the specification, and prints each requirement with its status and evidence.

    Returns the exit code of the checks on the register and on the departures.
    """
    keep_apart([args.json, args.reqif], [])
    if args.reqif and (args.reqif.is_dir() or args.reqif.suffix.lower() == ".reqifz"):
        name = printable(str(args.reqif))
        raise BadInput(f"{name}: the export is one XML file. Name a file that ends in .reqif.")
    require_submodules()
    origin, basis = provenance(), Basis()
    with Pool(args.timeout) as pool:
        results = proving.prove(pool, read_config(None)).results
        as_written = prove_as_written(pool)
    found = evidence(results)
    for item in found:
        status = terminal.paint(item.status.ljust(8), COLOURS.get(item.status, "yellow"))
        print(f"{status} {short_id(item.requirement.id)}")
        for note in _notes(item):
            print(terminal.paragraph(note, " " * 9))
    checks = verdicts.Outcome([*as_obligations(found), *as_written])
    checks.print_problems()
    print(f"\n{verdicts.loaded()}")
    print(tally([item.status for item in found]))
    if args.json:
        write_json(
            args.json, {"requirements": [_as_json(item) for item in found]}, basis, spec.BLOCKS
        )
    if args.reqif:
        write_reqif(args.reqif, found, results, origin)
        print(f"Wrote {printable(str(args.reqif))}.")
    return checks.exit_code


def _notes(item: Evidence) -> Iterator[str]:
    yield item.requirement.sentence
    if item.names:
        yield f"By: {', '.join(item.names)}"
    if item.note:
        yield item.note
    if item.departure:
        yield f"Departure: {item.departure}"


def _as_json(item: Evidence) -> dict[str, Any]:
    return {
        "id": item.requirement.id,
        "block": item.block,
        "status": item.status,
        "evidence": list(item.names),
        "reason": item.reason,
        "sentence": item.requirement.sentence,
        "departure": asdict(item.requirement.departure) if item.requirement.departure else None,
    }
