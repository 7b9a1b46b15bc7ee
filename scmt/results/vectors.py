"""Writes a set of vectors with its index, and reads in the index what a cycle was testing."""

import json
import re
from pathlib import Path
from typing import Any

from machines.quantities import SECOND
from proofs.files.text import printable
from proofs.model import spec
from proofs.model.errors import BadInput, quoted, suggestion
from proofs.model.values import show_with_unit
from proofs.verdicts.evidence import register
from scmt.results.json_file import write_json
from scmt.results.traces import save_trace
from scmt.work.basis import Basis
from scmt.work.vectors import VectorSet
from sim.logs.writing.csv import AS_A_BENCH_APPLIES_IT

MARK = "Test vector"
EARLIER = 4  # tests that are shown before the one asked for


def index_path(folder: Path, block: str) -> Path:
    """Returns the path of the JSON index of a block's vectors in a folder."""
    return folder / f"{block}-index.json"


def duration(cycles: int) -> str:
    """Formats a number of cycles as a time, such as "2 min 5 s" or "1 h 10 min"."""
    minutes, seconds = divmod(-(-cycles // SECOND), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def save(folder: Path, made: VectorSet, basis: Basis) -> list[str]:
    """Writes each vector as a CSV file, writes the index, and returns the vectors' file names.

    It removes the vectors that are left over from an earlier, longer set.
    """
    block, interface = made.block, spec.interface(made.block)
    names = [f"{block}-{number:03}.csv" for number, _ in enumerate(made.vectors, 1)]
    for name, vector, (outputs, _) in zip(names, made.vectors, made.expected, strict=True):
        notes = [
            f"{MARK}. {vector.purpose}",
            f"It runs for {duration(len(outputs))}, and suits --lag {made.bench.lag / SECOND:g}",
            *AS_A_BENCH_APPLIES_IT,
        ]
        cycles = zip(vector.trace.rows, outputs, strict=True)
        save_trace(folder / name, interface, vector.trace.config, cycles, notes)
    for old in folder.glob(f"{block}-*.csv"):  # from an earlier, longer set
        numbered = re.fullmatch(rf"{block}-\d{{3}}\.csv", old.name)
        if numbered and old.name not in names and f"# {MARK}".encode() in old.read_bytes():
            old.unlink()
    write_json(index_path(folder, block), _index(made, names), basis, [block])
    return names


def _index(made: VectorSet, names: list[str]) -> dict[str, Any]:
    inputs = {signal.name: signal.domain for signal in spec.interface(made.block).inputs}
    first: dict[str, dict[str, float]] = {e.id: {} for own, e in register() if own == made.block}
    for name, (_, exercised) in zip(names, made.expected, strict=True):
        for requirement, cycle in exercised.items():
            first.setdefault(requirement, {})[name] = cycle / SECOND
    for goal in made.goals:
        for requirement in goal.aim.requirements:
            if goal.spot:
                first.setdefault(requirement, {}).setdefault(
                    names[goal.spot[0]], goal.spot[1] / SECOND
                )
    settings = list(dict.fromkeys(note.setting for v in made.vectors for note in v.notes))
    numbers = {setting: number for number, setting in enumerate(settings)}
    return {
        "block": made.block,
        "vectors": names,
        "lag": made.bench.lag / SECOND,
        "steps": {n: show_with_unit(inputs[n], step) for n, step in made.bench.steps.items()},
        "seconds": {
            n: len(v.trace.rows) / SECOND for n, v in zip(names, made.vectors, strict=True)
        },
        "requirements": {requirement: sorted(files) for requirement, files in first.items()},
        "first_exercised": first,
        "cases": {kind: {"applied": a, "planned": b} for kind, (a, b) in made.cases.items()},
        "widths": [
            {
                "counter": hold.counter,
                "bits": hold.width.bits,
                "resolution": hold.width.resolution,
                "status": hold.outcome.value,
                "vectors": [name] if hold.passed else [],
                "t": None if hold.cycle is None else hold.cycle / SECOND,
            }
            for name, vector in zip(names, made.vectors, strict=True)
            for hold in vector.holds
        ],
        "goals": [
            {
                "kind": goal.aim.kind,
                "goal": goal.aim.text,
                "source": str(goal.aim.place),
                "status": goal.status.value,
                "vectors": [names[goal.spot[0]]] if goal.spot else [],
                "t": goal.spot[1] / SECOND if goal.spot else None,
            }
            for goal in made.goals
        ],
        "settings": settings,
        "tests": {
            name: [[n.cycle / SECOND, n.kind, n.applied, numbers[n.setting]] for n in vector.notes]
            for name, vector in zip(names, made.vectors, strict=True)
        },
    }


def explained(folder: Path, block: str, vector: str, time: float) -> str:
    """Returns a text that says what a vector tests at a time in seconds, and just before.

    The earlier tests are listed because a fault may show some cycles after its cause.
    """
    path, name = index_path(folder, block), Path(vector).name
    try:
        index = json.loads(path.read_bytes())
        tests, settings, seconds = index["tests"], index["settings"], index["seconds"]
        if name not in tests:
            raise BadInput(
                f"{quoted(name)} is not a vector in the index. {suggestion(name, tests)}"
            )
        if not 0 <= time < seconds[name]:
            raise BadInput(
                f"{name} runs from t = 0 to {seconds[name] - 0.1:.1f} s, not to {time:g}."
            )
        lines = [f"{name} up to t = {time:g} s, the latest test last:"]
        for start, kind, applied, setting in [t for t in tests[name] if t[0] <= time][
            -EARLIER - 1 :
        ]:
            lines.append(f"  t = {start}  {kind}{': ' if applied else ''}{applied}")
            lines += [f"      from: {settings[setting]}"] if settings[setting] else []
    except BadInput:
        raise
    except OSError as error:
        raise BadInput(f"{printable(str(path))}: {error.strerror}. Is --out the folder?") from error
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise BadInput(
            f"{printable(str(path))}: this index is damaged, or is from before it listed the tests."
            " Make the vectors again."
        ) from error
    return "\n".join(map(printable, lines))
