"""`scmt mutate`: seeds faults in the machines, and lists those that no property catches."""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from proofs.faults.catalogue import seeds
from proofs.faults.fates import Fate, Mutant, Score, score
from proofs.faults.hunting import hunt
from proofs.files.config import read_config
from proofs.model import spec
from proofs.workers.pool import Pool, Stopped, Task
from scmt import exits
from scmt.commands import options
from scmt.results.earlier import remove_examples
from scmt.results.json_file import write_json
from scmt.results.traces import save_trace
from scmt.text import terminal, verdicts
from scmt.work import proving
from scmt.work.basis import Basis
from scmt.work.progress import batches, gather
from sim.stepper import power_on


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt mutate`: the blocks, `--all`, the files and the time limit."""
    parser.add_argument("blocks", nargs="*", metavar="BLOCK", help="all of them if none is named")
    parser.add_argument("--all", action="store_true", help="seed every fault, and not a sample")
    options.add_file(parser, "--json", "write every mutant and its fate as JSON")
    options.add_traces(parser, "the traces that tell survivors apart", Path("traces"))
    options.add_timeout(parser, 1800)


def main(args: argparse.Namespace) -> int:
    """Runs mutation testing, prints the survivors and the scores, and returns the exit code.

    It seeds no fault unless the properties hold on the unchanged blocks.
    """
    started, basis = time.monotonic(), Basis()
    blocks = list(dict.fromkeys(map(spec.block_named, args.blocks))) or list(spec.BLOCKS)
    with Pool(args.timeout) as pool:
        before = proving.prove(pool, read_config(None), blocks)
        if before.exit_code != exits.HOLDS:
            before.print_problems()
            cause = "No fault was seeded: a property that fails anyway would kill every mutant."
            print(f"\n{cause}")
            args.earlier.give_cause(cause, before.exit_code)
            return before.exit_code
        mutants = _hunt_all(pool, blocks, args.all)

    remove_examples(
        args.traces, lambda stem: stem.startswith(tuple(f"mutant.{b}." for b in blocks))
    )
    traces = _list_survivors(mutants, args.traces)
    scores = {
        block: score(block, [m.fate for m in mutants if _group(m) == block]) for block in blocks
    }
    own = {_group(m): None for m in mutants if m.fault.in_own_algorithm}
    apart = {name: score(name, [m.fate for m in mutants if _group(m) == name]) for name in own}
    rows = [["", "mutants", *(fate.value for fate in Fate), "score", "needed"]]
    rows += [_row(name, found, f"{found.needed} %") for name, found in scores.items()]
    rows += [_row(name, found, "-") for name, found in apart.items()]
    print(f"\n{terminal.table(rows)}\n")
    print("Left out: code behind a switch's second reading. Equivalent: cannot change an output.")
    possible = sum(len(seeds(block, every=True)) for block in blocks)
    if len(mutants) < possible:
        print(
            f"These are {len(mutants)} of {possible} faults: a fixed sample of the numerous kinds,"
            " and of all kinds in the odometry. --all seeds every one."
        )
    print(verdicts.loaded())

    short = [block for block, found in scores.items() if not found.enough]
    verdict = f"Too few are killed in: {', '.join(short)}" if short else "Enough mutants are killed"
    print(
        terminal.paint(
            f"{verdict}, in {time.monotonic() - started:.1f} s", "red" if short else "green"
        )
    )
    if args.json:
        write_json(args.json, _as_json(mutants, traces, scores | apart), basis, blocks)
    if any(found.hopeless for found in scores.values()):
        return exits.FAILED
    return exits.UNDECIDED if short else exits.HOLDS


def _hunt_all(pool: Pool, blocks: Sequence[str], every: bool) -> list[Mutant]:
    tasks = [
        (Task(hunt, (block, part, every)), part)
        for block in blocks
        for part in batches(len(seeds(block, every=every)))
    ]
    faults = [seed.fault for block in blocks for seed in seeds(block, every=every)]
    return [
        Mutant(fault, Fate.UNDECIDED, item.cause) if isinstance(item, Stopped) else item
        for fault, item in zip(faults, gather(pool, "Mutating", tasks), strict=True)
    ]


def _group(mutant: Mutant) -> str:
    fault = mutant.fault
    return f"{fault.block} (our estimator)" if fault.in_own_algorithm else fault.block


def _list_survivors(mutants: Sequence[Mutant], folder: Path) -> dict[int, Path]:
    traces = {}
    for number, mutant in enumerate(mutants):
        if mutant.fate not in (Fate.SURVIVED, Fate.UNDECIDED):
            continue
        fault, note = mutant.fault, mutant.detail
        if mutant.trace:
            stem = f"{Path(fault.place.file).stem}-{fault.place.line}-{number}"
            path = traces[number] = folder / f"mutant.{fault.block}.{stem}.csv"
            config, rows = mutant.trace.config, mutant.trace.rows
            note = f"it differs in {mutant.detail}, in the last cycle"
            cycles = zip(
                rows, map(power_on(fault.block, config, reference=True), rows), strict=True
            )
            save_trace(path, spec.interface(fault.block), config, cycles, [f"Mutant {fault}", note])
            note += f" of {path}"
        colour = "dim" if fault.in_own_algorithm else "red"
        print(f"{terminal.paint(mutant.fate.name.ljust(9), colour)} {fault}\n{'':9} {note}")
    return traces


def _row(name: str, found: Score, needed: str) -> list[str]:
    counts = [str(found.counts[fate]) for fate in Fate]
    return [name, str(found.counts.total()), *counts, f"{found.percent:.1f} %", needed]


def _as_json(
    mutants: Sequence[Mutant], traces: dict[int, Path], scores: dict[str, Score]
) -> dict[str, Any]:
    return {
        "scores": [
            {"name": name, "percent": round(s.percent, 2), **{f.value: s.counts[f] for f in Fate}}
            for name, s in scores.items()
        ],
        "mutants": [
            {
                "block": m.fault.block,
                "file": m.fault.place.file,
                "line": m.fault.place.line,
                "kind": m.fault.kind,
                "original": m.fault.original,
                "mutated": m.fault.mutated,
                "own_algorithm": m.fault.in_own_algorithm,
                "status": m.fate.value,
                "detail": m.detail,
                "trace": str(traces[number]) if number in traces else None,
            }
            for number, m in enumerate(mutants)
        ],
    }
