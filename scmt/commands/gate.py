"""`scmt gate`: everything that must hold before a merge."""

import argparse
import time
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

from proofs.comparing import versions
from proofs.comparing.regressions import regression, regressions
from proofs.engine.pool import Pool, Stopped, Task
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.proving.evidence import REGISTER
from proofs.proving.results import Result, Status, Verdict
from scmt import markdown, options, result_files
from scmt.batches import gather
from scmt.dossier import collect
from scmt.revisions import Base, base_at
from scmt.saving import keep_apart
from scmt.waivers import waived
from sim.config import read_config
from sim.output import write_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--base", metavar="REV", help="also hold the checkout to this git revision")
    options.add_result_files(parser)
    options.add_file(parser, "--markdown", "write a summary for a pull request")
    options.add_traces(parser, "counterexamples", Path("traces"))
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    started = time.monotonic()
    keep_apart([args.json, args.junit, args.sarif, args.markdown], [])
    if not Path.cwd().resolve().is_relative_to(spec.ROOT) and Path(".git").exists():
        raise BadInput(
            "this repository has no machines/ and properties/. Run the gate beside them."
        )
    opened = nullcontext() if args.base is None else base_at(args.base, args.timeout)
    with opened as base, Pool(args.timeout) as pool:
        outcome = collect(pool, read_config(None)).outcome()
        outcome.results += waived(_against(pool, base), base.commit) if base else []
    outcome.save_traces(args.traces)
    outcome.print_groups()
    outcome.print_problems()
    outcome.print_summary(time.monotonic() - started)
    result_files.write_requested(args, "scmt gate", outcome)
    if args.markdown:
        write_text(args.markdown, markdown.summary(outcome, str(base) if base else None))
    return outcome.exit_code


def _against(pool: Pool, base: Base) -> list[Result]:
    blocks = base.map(versions.block_names, [()])[0]
    kept = [block for block in blocks if block in spec.BLOCKS]
    packed = base.map(versions.pack, [(block, True) for block in kept])
    results = list(_broken_promises(base.map(versions.promises, [()])[0], blocks))
    tasks = [
        (Task(regressions, arguments), range(1)) for arguments in zip(kept, packed, strict=True)
    ]
    for block, item in zip(kept, gather(pool, "Checking the base", tasks), strict=True):
        if isinstance(item, Stopped):
            asked = regression(block, "Nothing is weaker than at the base.", REGISTER)
            item = [Result(asked.obligation, Verdict(Status.UNDECIDED, item.cause))]
        results += item
    return results


def _broken_promises(old: versions.Promises, blocks: tuple[str, ...]) -> Iterator[Result]:
    new, place = versions.promises(), REGISTER
    for block in blocks:
        if block not in spec.BLOCKS:
            yield regression(
                block, "Each block of the base is still there.", place, "it was removed"
            )
    for name, standing in old.standing.items():
        fewer = set(old.parameters[name]) - set(new.parameters.get(name, ()))
        if new.standing.get(name, -1) < standing or fewer:
            detail = "the register asks for less evidence" if name in new.standing else "it is gone"
            yield regression(name, "Each requirement is held to as much as before.", place, detail)
    for name in old.findings:
        if name not in new.findings:
            yield regression(name, "Each finding of the base is still there.", place, "it is gone")
