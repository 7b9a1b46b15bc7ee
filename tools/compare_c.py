"""Compares the exported C with python-statemachine on all test vectors and all witnesses.

`python -m tools.compare_c` first runs `scmt findings`, and `scmt testgen` for each block, which is
slow. `python -m tools.compare_c FOLDER…` takes the traces in those folders instead. The C runs
under the address and undefined-behaviour sanitizers, so this needs gcc.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from proofs.model import spec
from proofs.model.trace import Trace
from sim.logs.reading.log import Options, open_log
from tools.c_driver.building import code_of
from tools.c_driver.replay import Replay


def make_traces(folder: Path) -> None:
    """Writes the witnesses of the findings, and the vectors of each block."""
    commands = [["findings", "--traces", str(folder / "witnesses")]]
    commands += [["testgen", block, "--out", str(folder / block)] for block in spec.BLOCKS]
    for command in commands:
        print(f"scmt {' '.join(command)}", flush=True)
        done = subprocess.run([sys.executable, "-m", "scmt", *command], stdout=subprocess.DEVNULL)
        if done.returncode not in (0, 3):  # a goal may stay undecided
            sys.exit(f"It exits {done.returncode}.")


def traces_in(folders: Iterable[Path]) -> dict[str, dict[Path, Trace]]:
    """Reads every trace in the folders, and sorts them by block."""
    found: dict[str, dict[Path, Trace]] = defaultdict(dict)
    for path in sorted(path for folder in folders for path in folder.rglob("*.csv")):
        with open_log(path, Options()) as log:
            found[log.block][path] = Trace(log.config, tuple(row for row, _ in log.cycles()))
    return found


def compare(folders: Sequence[Path], scratch: Path) -> bool:
    """Prints a line for each block, and says whether there were traces and all of them agree."""
    by_block, wrong = traces_in(folders), 0
    for block, traces in by_block.items():
        replay = Replay(code_of(block), scratch / block)
        differences = {p: text for p, each in traces.items() if (text := replay.difference(each))}
        cycles = sum(len(trace.rows) for trace in traces.values())
        print(f"{block}: {len(traces)} traces, {cycles:,} cycles, {len(differences)} differ")
        for path, text in differences.items():
            print(f"  {path}: {text}")
        wrong += len(differences)
    if missing := [block for block in spec.BLOCKS if block not in by_block]:
        print(f"There is no trace of {', '.join(missing)}.")
    return bool(by_block) and not wrong


def main() -> None:
    """Exits with 1 if any trace differs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    folders = parser.parse_args().folders
    with tempfile.TemporaryDirectory() as name:
        if not folders:
            folders = [Path(name, "traces")]
            make_traces(folders[0])
        sys.exit(0 if compare(folders, Path(name)) else 1)


if __name__ == "__main__":
    main()
