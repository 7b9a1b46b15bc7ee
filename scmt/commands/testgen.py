"""`scmt testgen`: test vectors with expected outputs, and an index to them."""

import argparse
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from proofs.engine.pool import Pool, Stopped, Task
from proofs.faults import edits, vectors
from proofs.faults.fates import Fate, score
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.trace import Trace
from proofs.proving.evidence import register
from scmt import exits, options, outcome, result_files, terminal
from scmt.batches import batches, gather
from scmt.saving import save_trace
from sim.config import read_config

WORDS = {
    Fate.KILLED: "met",
    Fate.EQUIVALENT: "proved unreachable",
    Fate.LEFT_OUT: "behind a switch",
    Fate.UNDECIDED: "undecided",
}


@dataclass(frozen=True)
class Goal:
    aim: vectors.Aim
    fate: Fate
    cause: str
    files: list[str]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("block", metavar="BLOCK")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="folder to fill")
    options.add_config(parser)
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    block = spec.block_named(args.block)
    if args.out.exists() and not args.out.is_dir():
        raise BadInput(f"{args.out}: this is a file. Name a folder.")
    settings = tuple(read_config(args.config).for_block(block, free=True).items())
    aims = vectors.aims(block)
    parts = batches(len(aims))
    with Pool(args.timeout) as pool:
        solving = [(Task(vectors.attempt, (block, settings, part)), part) for part in parts]
        attempts = gather(pool, "Solving", solving)
        found = [a.trace for a in attempts if not isinstance(a, Stopped) and a.trace]
        traces = list({(tuple(t.config.items()), t.rows): t for t in found}.values())
        measuring = [(Task(vectors.measure, (block, part, traces)), part) for part in parts]
        meeting = gather(pool, "Measuring", measuring)
    if stopped := next((item for item in attempts + meeting if isinstance(item, Stopped)), None):
        print(f"No vector was written. Cause: {stopped.cause}")
        return exits.UNDECIDED

    names = {n: f"{block}-{rank:03}.csv" for rank, n in enumerate(vectors.fewest(meeting), 1)}
    goals = [
        Goal(
            aim,
            Fate.KILLED if met else tried.fate,
            tried.cause,
            [names[n] for n in met if n in names],
        )
        for aim, tried, met in zip(aims, attempts, meeting, strict=True)
    ]
    _write(args.out, block, {name: traces[n] for n, name in names.items()}, goals)
    cycles = sum(len(traces[n].rows) for n in names)
    _print(block, goals)
    print(f"Wrote {terminal.plural(len(names), 'vector')}, {cycles} cycles in all, to {args.out}")
    return exits.UNDECIDED if any(goal.fate is Fate.UNDECIDED for goal in goals) else exits.HOLDS


def _write(folder: Path, block: str, traces: dict[str, Trace], goals: Sequence[Goal]) -> None:
    index: dict[str, set[str]] = {entry.id: set() for own, entry in register() if own == block}
    replayed = vectors.with_outputs(block, list(traces.values()))
    for (name, trace), (outputs, exercised) in zip(traces.items(), replayed, strict=True):
        own = [goal.aim for goal in goals if name in goal.files]
        for requirement in (*exercised, *(cited for aim in own for cited in aim.requirements)):
            index.setdefault(requirement, set()).add(name)
        notes = [f"Test vector. It meets {terminal.plural(len(own), 'goal')}, listed in the index"]
        cycles = zip(trace.rows, outputs, strict=True)
        save_trace(folder / name, spec.interface(block), trace.config, cycles, notes)
    for old in folder.glob(f"{block}-*.csv"):  # from an earlier, longer set
        ours = (
            re.fullmatch(rf"{block}-\d{{3}}\.csv", old.name)
            and b"# Test vector" in old.read_bytes()
        )
        if ours and old.name not in traces:
            old.unlink()
    entries = [
        {
            "kind": goal.aim.kind,
            "goal": goal.aim.text,
            "source": str(goal.aim.place),
            "status": WORDS[goal.fate],
            "vectors": goal.files,
        }
        for goal in goals
    ]
    by_requirement = {name: sorted(files) for name, files in index.items()}
    content = {"block": block, "vectors": list(traces), "requirements": by_requirement}
    result_files.write_json(folder / f"{block}-index.json", content | {"goals": entries})


def _print(block: str, goals: Sequence[Goal]) -> None:
    for goal in goals:
        if goal.fate in (Fate.EQUIVALENT, Fate.UNDECIDED):
            print(f"{WORDS[goal.fate]}: {goal.aim.place}: {goal.aim.text} {goal.cause}".rstrip())
    counts = Counter((goal.aim.kind, goal.fate) for goal in goals)
    rows = [["goals", *WORDS.values()]]
    for kind in dict.fromkeys(goal.aim.kind for goal in goals):
        rows.append([kind, *(str(counts[kind, fate]) for fate in WORDS)])
    print(f"\n{terminal.table(rows)}\n")
    others = (vectors.TRANSITION, edits.STUCK)
    caught = score(block, [goal.fate for goal in goals if goal.aim.kind not in others])
    print(
        f"The vectors catch {caught.counts[Fate.KILLED]} of the {caught.possible} mutants that are "
        f"not equivalent ({caught.percent:.1f} %)."
    )
    print(outcome.loaded())
