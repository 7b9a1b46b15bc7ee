"""Plants faults in a copy of `machines/`, one at a time, and times `pytest tests/stateful` on each.

    python -m tools.bench_stateful [--count 20] [--seed 1]

The faults are drawn from those that `scmt mutate` knows, from each block in turn. One that the
tests miss is given to `scmt prove`, to see whether it breaks any invariant at all.
"""

import argparse
import itertools
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

from proofs.model import spec
from tools.bench_red import mutants, scmt

COPIED = ("machines", "properties", "proofs", "sim", "scmt", "tests")
Fault = tuple[str, str, str, str]  # the block, the file, the old text and the new


def drawn(seed: int, count: int) -> list[Fault]:
    by_block: dict[str, list[Fault]] = {}
    for fault in mutants(seed):
        by_block.setdefault(fault[0], []).append(fault)
    in_turn = itertools.chain.from_iterable(itertools.zip_longest(*by_block.values()))
    return list(itertools.islice(filter(None, in_turn), count))


def measure(faults: Iterable[Fault], *options: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for package in COPIED:
            shutil.copytree(spec.ROOT / package, folder / package)
        shutil.copy(spec.ROOT / "pyproject.toml", folder)
        for block, file, old, new in faults:
            path = folder / "machines" / file
            text = path.read_text("utf-8")
            assert old in text
            path.write_text(text.replace(old, new, 1), "utf-8")
            shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)
            change = f"{file}: {new.splitlines()[-1].strip()[:70]}"
            print(_outcome(folder, block, options), change, sep="  ", flush=True)
            path.write_text(text, "utf-8")


def _outcome(folder: Path, block: str, options: Iterable[str]) -> str:
    command = [sys.executable, "-m", "pytest", "tests/stateful", *options]
    start, used = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    times = f"{time.perf_counter() - start:5.1f} s ({sum(os.times()[2:4]) - used:4.1f} s of CPU)"
    journeys = re.findall(r"This journey of (\d+) cycles.*\n((?:    .*\n)+)", done.stdout)
    if journeys:
        steps, cycles = min((text.count("\n"), int(cycles)) for cycles, text in journeys)
        return f"{times}  caught in {steps} steps, {cycles} cycles"
    if done.returncode:
        return f"{times}  {'refused' if 'LiftError' in done.stdout else 'red, with no journey'}"
    return f"{times}  MISSED; scmt prove exits {scmt(folder, 'prove', block).code}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    measure(drawn(args.seed, args.count))


if __name__ == "__main__":
    main()
