"""Runs TTOBench lines through `scmt simulate`, and checks the rank ceiling and target.

Exits 1 if the trace differs from the line's own data. docs/simulation.md describes the method.
"""

import argparse
import csv
import io
import json
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from scmt import cli, exits
from scmt.text.terminal import table

NOTICE = 1000  # m
HEADER = ("at m", "km/h", "cycles of ceiling", "cycles of target", "‰", "target off by m", "")
COLUMNS = ("s", "Tetto_Rango", *(f"Obiettivo_Rango{x}" for x in ("", "_Distanza", "_Pendenza")))

Steps = list[tuple[float, float]]  # each value, after the position from which it holds


@dataclass(frozen=True)
class Line:
    limits: Steps
    gradients: Steps
    end: float

    def stretches(self) -> Iterator[tuple[float, float, float]]:
        """The start, end and speed of each limit."""
        for (start, speed), (end, _) in pairwise([*self.limits, (self.end, 0)]):
            yield start, end, speed

    def lowest_gradient(self, start: float, end: float) -> float:
        pieces = pairwise([*self.gradients, (self.end, 0)])
        return min(value for (a, value), (b, _) in pieces if a < end and b > start)

    def sampling(self) -> float:
        """A packet is read up to a cycle late: the metres of a cycle, and 0.1 m for counting."""
        return max(speed for _, speed in self.limits) / 36 + 0.1


def read_line(path: Path) -> Line:
    data = json.loads(path.read_text(encoding="utf-8-sig"))
    limits, gradients = (
        [(float(at), float(value)) for at, value in data[key]["values"]]
        for key in ("speed limits", "gradients")
    )
    units = {**data["speed limits"]["units"], **data["gradients"]["units"]}
    if units != {"position": "m", "velocity": "km/h", "slope": "permil"}:
        raise ValueError("the units must be m, km/h and permil")
    line = Line(limits, gradients, float(data["stops"]["values"][-1]))
    if limits[0][0] or gradients[0][0] or any(a >= b or v <= 0 for a, b, v in line.stretches()):
        raise ValueError("limits and gradients must run from 0 to the last stop")
    return line


def scenario_of(line: Line) -> str:
    """The driver keeps to each limit, and to the next one as well."""
    entries, duration = [], 120.0
    for n, (start, end, limit) in enumerate(line.stretches()):
        speed = min(value for _, value in line.limits[n : n + 2])
        duration += (end - start) / speed * 3.6 + 30
        entries.append(f"[[limit]]\nat = {start}\nspeed = {limit}\nnotice = {NOTICE}")
        entries.append(f"[[driver]]\nat = {start}\nspeed = {speed}")
    entries += [f"[[gradient]]\nat = {at}\nvalue = {value}" for at, value in line.gradients]
    return "\n".join([f"duration = {duration:.0f}", *entries])


def simulated(line: Line) -> list[dict[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        scenario, trace = Path(folder, "line.toml"), Path(folder, "line.csv")
        scenario.write_text(scenario_of(line), encoding="utf-8")
        with redirect_stdout(io.StringIO()):
            if cli.main(["simulate", str(scenario), "--out", str(trace)]) != exits.HOLDS:
                raise ValueError("the simulation was refused")
        with trace.open(encoding="utf-8") as file:
            rows = csv.DictReader(text for text in file if not text.startswith("#"))
            return [{name: row[name] for name in COLUMNS} for row in rows]


def drift(trace: list[dict[str, str]]) -> float:
    """How far `s` may be from the true position by the end of a run, in metres.

    Speeds are rounded down: by 0.001 km/h in a cycle, and by 4 in a million for one edge's worth.
    """
    return len(trace) / 36_000 + 4e-6 * float(trace[-1]["s"])


def compared(line: Line, trace: list[dict[str, str]]) -> Iterator[tuple[str, ...]]:
    """A row for each limit. Its last cell is "ok", or names what is wrong."""
    lag = drift(trace)
    margin, previous = line.sampling() + lag, 0.0

    def between(start: float, end: float) -> list[dict[str, str]]:
        return [row for row in trace if start + margin < float(row["s"]) < end - 0.1 - lag]

    def always(rows: list[dict[str, str]], name: str, value: float) -> bool:
        return {row[name] for row in rows} == {f"{value + 0:g}"}

    for start, end, speed in line.stretches():
        under = between(start, end)
        right = {"ceiling": always(under, "Tetto_Rango", speed)}
        cells = ["-"] * 3
        if start > 0:
            announced = max(previous, start - NOTICE)
            ahead, gradient = between(announced, start), line.lowest_gradient(announced, start)
            right["target"] = always(ahead, "Obiettivo_Rango", speed)
            right["gradient"] = always(ahead, "Obiettivo_Rango_Pendenza", gradient)
            if right["target"]:
                places = (float(r["s"]) + float(r["Obiettivo_Rango_Distanza"]) for r in ahead)
                off = max(abs(place - start) for place in places)
                right["distance"] = off <= margin
                cells = [str(len(ahead)), f"{gradient:g}", f"{off:.2f}"]
        wrong = ", ".join(name for name, holds in right.items() if not holds)
        yield (
            f"{start:g}",
            f"{speed:g}",
            str(len(under)),
            *cells,
            f"WRONG {wrong}" if wrong else "ok",
        )
        previous = start


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lines", nargs="+", type=Path, metavar="LINE.json")
    wrong = total = 0
    for path in parser.parse_args(argv).lines:
        try:
            line = read_line(path)
            rows = list(compared(line, simulated(line)))
        except (OSError, ValueError, LookupError, TypeError) as error:
            print(f"error: {path}: not a usable TTOBench line: {error}", file=sys.stderr)
            return exits.BAD_INPUT
        print(f"{path}\n{table([HEADER, *rows], '  ')}\n")
        wrong += sum(row[-1] != "ok" for row in rows)
        total += len(rows)
    print(f"Limits that are right: {total - wrong} of {total}.")
    return exits.FAILED if wrong else exits.HOLDS


if __name__ == "__main__":
    sys.exit(main())
