"""Times `scmt prove` where a user is: on questions of their own, and on a broken machine.

    python tools/bench_red.py [questions] [faults] [mutants] [others] [--count 100] [--seed 1]

Each fault is made in a copy of the specification, which is proved in a process of its own.
"""

import argparse
import ast
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from proofs.faults import edits
from proofs.model import spec
from scmt import exits

EXAMPLES = spec.ROOT / "scmt" / "examples" / "hazards"
FAULTS = (
    ("line", "line/target.py", "WORST_GRADIENT = -35", "WORST_GRADIENT = 35"),
    (
        "line",
        "line/block.py",
        "self.last_s = now.s",
        "self.last_s = now.s if news else self.last_s",
    ),
    ("odometry", "odometry/block.py", "dr + di", "dr - di"),
    ("roll_away", "roll_away.py", "return now.v <", "return now.v % (256 * KMH) <"),
    ("train_trip", "train_trip.py", "self.held += 1", "self.held = (self.held + 1) % 256"),
)
PAIRS = (("min", "max"), ("one", "two"), ("v1", "v2"), ("own", "other"))
TWINS = dict(PAIRS) | {second: first for first, second in PAIRS}


@dataclass(frozen=True)
class Run:
    code: int
    first: float | None  # seconds to the first counterexample
    seconds: float
    last_line: str
    undecided: bool


def scmt(folder: Path, *arguments: object) -> Run:
    command = [sys.executable, "-P", "-m", "scmt", *map(str, arguments)]
    start, first, lines = time.perf_counter(), None, [""]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        for line in process.stdout:
            lines.append(line.strip())
            if first is None and line.startswith(("VIOLATED", "Yes.")):
                first = time.perf_counter() - start
    undecided = any(line.startswith("UNDECIDED") for line in lines)
    return Run(process.returncode, first, time.perf_counter() - start, lines[-1], undecided)


def questions(folder: Path) -> None:
    defaults = folder / "defaults.toml"
    defaults.write_bytes(subprocess.check_output([sys.executable, "-m", "scmt", "config"]))
    asked = [("prove", f"HZ-{n}", "--properties", EXAMPLES / "unit.py") for n in (1, 2, 5, 6, 7)]
    asked += [("prove", f"HZ-{n}", "--properties", EXAMPLES / "unit.toml") for n in range(1, 16)]
    for words in (
        *asked,
        ("find", "onboard", "before.Freno_Emergenza and not Freno_Emergenza and v > 100"),
    ):
        run = scmt(folder, *words, "--config", defaults)
        print(
            f"{run.seconds:5.1f} s  exit {run.code}  {words[1]} {Path(str(words[-1])).name}",
            flush=True,
        )


def other_edits(node: ast.AST) -> Iterator[ast.AST]:
    """Mistakes of kinds that `scmt mutate` does not make."""
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub() as op):
            yield edits.changed(node, op=ast.Sub() if isinstance(op, ast.Add) else ast.Add())
            yield node.left
        case ast.BoolOp(op=op):
            yield edits.changed(node, op=ast.Or() if isinstance(op, ast.And) else ast.And())
        case ast.UnaryOp(op=ast.Not()):
            yield node.operand
        case ast.IfExp():
            yield from (node.body, node.orelse)
        case ast.Call(func=ast.Name(id="min" | "max"), args=[_, _]):
            yield from node.args
        case ast.Name(ctx=ast.Load()) if node.id in TWINS:
            yield edits.changed(node, id=TWINS[node.id])


def mutants(seed: int, *, others: bool = False) -> Iterator[tuple[str, str, str, str]]:
    """Edits of the source, drawn evenly from those that `scmt mutate` knows, or from the others."""
    found = []
    for block in spec.BLOCKS[:-1]:
        home = spec.ROOT / "machines" / block
        for path in sorted(home.glob("*.py")) if home.is_dir() else [home.with_suffix(".py")]:
            tree, names = ast.parse(path.read_text("utf-8")), vars(spec.load(path))
            functions = (n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef))
            for function in (f for f in functions if not f.decorator_list and f.name[0] != "_"):
                for node in (node for part in function.body for node in ast.walk(part)):
                    known = edits.edits(node, names, spec.interface(block).parameters)
                    news = other_edits(node) if others else (new for _, new in known)
                    found += [(block, path, node, new) for new in news]
    for block, path, node, new in random.Random(seed).sample(found, len(found)):
        lines = path.read_text("utf-8").splitlines(keepends=True)
        first, last = vars(node)["lineno"] - 1, vars(node)["end_lineno"] - 1
        head = "".join(lines[:first]) + lines[first].encode()[: vars(node)["col_offset"]].decode()
        tail = lines[last].encode()[vars(node)["end_col_offset"] :].decode()
        text = ast.unparse(ast.fix_missing_locations(new))
        text = f"({text})" if isinstance(new, ast.expr) else text
        old = "".join(lines[: last + 1])
        yield block, str(path.relative_to(spec.ROOT / "machines")), old, head + text + tail


def broken(folder: Path, faults: Iterator[tuple[str, str, str, str]], count: int) -> None:
    """A fault that is refused, as a bare number is, does not count."""
    runs = []
    for block, name, old, new in faults:
        path = folder / "machines" / name
        text = path.read_text("utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), "utf-8")
        run = scmt(folder, "prove", block, "--timeout", 300)
        path.write_text(text, "utf-8")
        if run.code == exits.BAD_INPUT:
            continue
        runs.append(run)
        first = f"{run.first:5.1f}" if run.first else "    -"
        line = text[: text.index(old) + len(old) - 1].count("\n") + 1
        change = f"{name}:{line} {new.splitlines()[-1].strip()[:60]}"
        print(f"{first} {run.seconds:5.1f} s  {run.last_line}  {change}", flush=True)
        if len(runs) == count:
            break
    firsts, seconds = [run.first for run in runs if run.first], [run.seconds for run in runs]
    print(
        f"{len(runs)} faults: {sum(run.code == 1 for run in runs)} red, "
        f"{sum(run.code == 0 for run in runs)} break nothing, "
        f"{sum(run.undecided for run in runs)} leave something undecided"
    )
    for what, times in (("first trace", firsts or [0]), ("whole run", seconds)):
        print(f"{what}: median {statistics.median(times):.1f} s, longest {max(times):.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["questions", "faults", "mutants"])
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for package in ("machines", "properties"):
            shutil.copytree(spec.ROOT / package, folder / package)
        if "questions" in args.parts:
            questions(folder)
        if "faults" in args.parts:
            broken(folder, iter(FAULTS), len(FAULTS))
        if "mutants" in args.parts:
            broken(folder, mutants(args.seed), args.count)
        if "others" in args.parts:
            broken(folder, mutants(args.seed, others=True), args.count)


if __name__ == "__main__":
    main()
