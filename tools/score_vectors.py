"""Scores the test vectors on implementations with planted faults.

Each Python file in the folder has BLOCK, a block's name; FAULTS, from a fault's name to a sentence;
and a class Unit(config, fault). Its step(inputs) takes every input and gives every output, by name
and in the values of scmt.Unit.step. An absent event is None. The unit without a fault must pass.
"""

import argparse
import csv
import importlib.util
import json
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice
from operator import getitem
from pathlib import Path
from typing import Any

import scmt
from proofs.files.config import text_of
from proofs.model import spec
from proofs.model.signals import Signal
from proofs.model.values import CLOCK, parse, show
from scmt.results.vectors import duration
from scmt.text import terminal
from sim.logs.memo import Memo

# The unit's latency in cycles, and the lag that the check allows.
WAYS = {"prompt, no lag": (0, 0.0), "prompt, lag 0.1": (0, 0.1), "late, lag 0.1": (1, 0.1)}
OUTCOMES = ("caught", "missed", "undecided", "falsely blamed")
LEAST_PERCENT = 95
AHEAD = 20  # cycles that are checked beyond the first difference, before the whole log is


@dataclass
class Vector:
    name: str
    head: list[str]  # the comments and the header
    config: dict[str, Any]
    given: list[str]  # of each row, the time and the inputs as written
    inputs: list[dict[str, Any]]
    expected: list[tuple[int, ...]]


def human(signal: Signal, cell: str) -> Any:
    domain = signal.domain
    value = parse(domain, cell) if cell else signal.default
    if signal.event and value == signal.default:
        return None
    if domain.is_bool:
        return bool(value)
    if domain.labels or domain.is_special(value) or domain.unit == CLOCK:
        return cell
    return value if domain.scale == 1 else value / domain.scale


class Column(dict[Any, int]):
    """The model's number for each value that an output has had."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        super().__init__({None: signal.default} if signal.event else {})

    def __missing__(self, value: Any) -> int:
        self[value] = parse(self.signal.domain, text_of(value))
        return self[value]


def read_vector(path: Path, block: str, columns: list[Column]) -> Vector:
    signals, lines = spec.interface(block).inputs, path.read_text(encoding="utf-8").splitlines()
    comments = [line for line in lines if line.startswith("#")]
    settings = (line.removeprefix("# config:") for line in comments if line.startswith("# config:"))
    rows, width = list(csv.reader(lines[len(comments) + 1 :])), len(signals) + 1
    cells = [Memo(partial(human, signal)) for signal in signals]
    names = [signal.name for signal in signals]
    return Vector(
        path.name,
        lines[: len(comments) + 1],
        tomllib.loads("\n".join(settings)),
        [",".join(row[:width]) for row in rows],
        [dict(zip(names, map(getitem, cells, row[1:]), strict=True)) for row in rows],
        [tuple(map(getitem, columns, row[width:])) for row in rows],
    )


class Trial:
    """One unit on one vector. It is run only as far as a verdict needs."""

    def __init__(self, unit: Any, vector: Vector, columns: list[Column]) -> None:
        self.vector, self._columns = vector, columns
        names = [column.signal.name for column in columns]
        results = (unit.step(dict(inputs)) for inputs in vector.inputs)
        self._steps = (
            tuple(map(getitem, columns, map(result.__getitem__, names))) for result in results
        )
        self._outputs: list[tuple[int, ...]] = []
        self.parts_at: int | None = None
        for outputs, expected in zip(self._steps, vector.expected, strict=True):
            self._outputs.append(outputs)
            if outputs != expected:
                self.parts_at = len(self._outputs) - 1
                break

    def status(self, latency: int, lag: float, log: Path) -> str:
        """A log that differs does so however it goes on, so short ones are tried first."""
        whole = len(self.vector.given)
        length = whole if self.parts_at is None else self.parts_at + AHEAD
        while (status := self._checked(min(length, whole), latency, lag, log)) != "differs":
            if length >= whole:
                break
            length *= 4
        return status

    def _checked(self, length: int, latency: int, lag: float, log: Path) -> str:
        self._outputs += islice(self._steps, max(length - len(self._outputs), 0))
        signals = [column.signal for column in self._columns]
        outputs = [tuple(s.default for s in signals)] * latency + self._outputs
        texts = {
            row: ",".join(show(s.domain, value) for s, value in zip(signals, row, strict=True))
            for row in set(outputs)
        }
        rows = (
            f"{a},{texts[b]}" for a, b in zip(self.vector.given[:length], outputs, strict=False)
        )
        log.write_text("\n".join([*self.vector.head, *rows]) + "\n", encoding="utf-8")
        return scmt.check(log, lag=lag).status


def verdicts(
    module: Any, fault: str | None, vectors: list[Vector], columns: list[Column], log: Path
) -> dict[str, tuple[str, str]]:
    """For each way, the gravest status and where it came from."""
    found = dict.fromkeys(WAYS, ("conforms", ""))
    for vector in vectors:
        trial = Trial(module.Unit(dict(vector.config), fault), vector, columns)
        for way, (latency, lag) in WAYS.items():
            # Right outputs that come late are checked once, with the unit that has no fault.
            skip = trial.parts_at is None and not (latency and fault is None)
            if skip or found[way][0] == "differs":
                continue
            if (status := trial.status(latency, lag, log)) != "conforms":
                found[way] = status, f"{vector.name}, from t = {(trial.parts_at or 0) / 10}"
        if all(status == "differs" for status, _ in found.values()):
            break
    return found


def modules(folder: Path) -> Iterator[Any]:
    sys.path.insert(0, str(folder))
    for path in sorted(folder.glob("*.py")):
        found = importlib.util.spec_from_file_location(f"unit_{path.stem}", path)
        assert found and found.loader
        module = sys.modules[found.name] = importlib.util.module_from_spec(found)
        found.loader.exec_module(module)
        if all(hasattr(module, name) for name in ("BLOCK", "FAULTS", "Unit")):
            yield module
        else:
            print(f"{path}: left out, as it lacks BLOCK, FAULTS or Unit")


def vectors_in(folder: Path, block: str, columns: list[Column]) -> list[Vector]:
    index = folder / f"{block}-index.json"
    if not index.exists():
        started = time.monotonic()
        command = [sys.executable, "-m", "scmt", "testgen", block, "--out", str(folder)]
        done = subprocess.run([*command, "--lag", "0.1"], capture_output=True, text=True)
        if not index.exists():
            sys.exit(done.stdout + done.stderr)
        print(f"{block}: made in {time.monotonic() - started:.1f} s, exit code {done.returncode}")
    names = json.loads(index.read_bytes())["vectors"]
    return [read_vector(folder / name, block, columns) for name in names]


def score(module: Any, folder: Path, log: Path) -> Mapping[str, Counter[str]]:
    block = spec.block_named(module.BLOCK)
    columns = [Column(signal) for signal in spec.interface(block).outputs]
    vectors = vectors_in(folder, block, columns)
    print(f"{block}: {len(vectors)} vectors, {duration(sum(len(v.given) for v in vectors))}")
    counts: dict[str, Counter[str]] = {way: Counter() for way in WAYS}
    for fault in (None, *module.FAULTS):
        words = {"differs": "caught", "conforms": "missed", "undecided": "undecided"}
        if fault is None:
            words = {"differs": "falsely blamed", "conforms": "", "undecided": "falsely blamed"}
        for way, (status, where) in verdicts(module, fault, vectors, columns, log).items():
            counts[way][words[status]] += 1
            if words[status] not in ("", "caught"):
                what = f"{fault}: {module.FAULTS[fault]}" if fault else f"no fault, {status}"
                print(f"  {words[status].upper()} ({way}) {what} {where}".rstrip(), flush=True)
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("units", type=Path, help="folder with a Python file for each block")
    parser.add_argument("--vectors", type=Path, help="folder of vectors; missing ones are made")
    parser.add_argument("--block", action="append", help="score only this block")
    args = parser.parse_args()
    rows = []
    totals: dict[str, Counter[str]] = {way: Counter() for way in WAYS}
    with tempfile.TemporaryDirectory() as scratch:
        for module in modules(args.units):
            if args.block is None or module.BLOCK in args.block:
                found = score(module, args.vectors or Path(scratch), Path(scratch) / "log.csv")
                for way, counts in found.items():
                    rows.append(_row(module.BLOCK, way, counts))
                    totals[way] += counts
    if not rows:
        parser.error(f"{args.units} holds no unit to score")
    rows += [_row("all", way, counts) for way, counts in totals.items()]
    print(f"\n{terminal.table([['block', 'unit and check', *OUTCOMES, 'share'], *rows])}")
    return int(any(c["falsely blamed"] or _percent(c) < LEAST_PERCENT for c in totals.values()))


def _percent(counts: Counter[str]) -> float:
    return 100 * counts["caught"] / max(sum(counts[name] for name in OUTCOMES[:3]), 1)


def _row(block: str, way: str, counts: Counter[str]) -> list[str]:
    return [block, way, *(str(counts[name]) for name in OUTCOMES), f"{_percent(counts):.1f} %"]


if __name__ == "__main__":
    sys.exit(main())
