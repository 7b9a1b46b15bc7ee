"""`scmt requirements`: each requirement, with its evidence."""

import argparse
from collections import Counter
from typing import Any

from proofs.engine.pool import Pool
from proofs.model.model import short_id
from proofs.proving.evidence import Evidence, as_obligations, evidence
from scmt import options, outcome, proving, result_files, terminal
from sim.config import read_config

COLOURS = {"proved": "green", "tested": "yellow", "external": "yellow", "open": "red"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_file(parser, "--json", "write the register and its evidence as JSON")
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    with Pool(args.timeout) as pool:
        found = evidence(proving.prove(pool, read_config(None)).results)
    for item in found:
        status = terminal.paint(item.status.ljust(8), COLOURS[item.status])
        print(f"{status} {short_id(item.requirement.id)}")
        notes = [item.requirement.sentence, f"By: {', '.join(item.names)}" if item.names else ""]
        for note in filter(None, [*notes, item.reason and f"Note: {item.reason}"]):
            print(terminal.paragraph(note, " " * 9))
    checks = outcome.Outcome(as_obligations(found))
    checks.print_problems()
    counts = Counter(item.status for item in found)
    print(f"\n{outcome.loaded()}")
    print(f"{len(found)} requirements: {', '.join(f'{counts[s]} {s}' for s in COLOURS)}")
    if args.json:
        result_files.write_json(args.json, {"requirements": [_as_json(item) for item in found]})
    return checks.exit_code


def _as_json(item: Evidence) -> dict[str, Any]:
    return {
        "id": item.requirement.id,
        "block": item.block,
        "status": item.status,
        "evidence": list(item.names),
        "reason": item.reason,
        "sentence": item.requirement.sentence,
    }
