"""Times the questions about a train: stops, their margins, and ways out.

    python tools/bench_margins.py [--seed 1] [--count 10] [--entries HAZARDS.toml]

Each stop has a speed, a delay and two rates. The first is the same in every run, and the others are
drawn at random. Its figures are worked out by plain stepping, with no part of the prover. The stop
must then be proved at its bound and violated 1 mm below it, and `margin` must agree.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

STANDSTILL = 3000  # the default of Param_TF_v, in 0.001 km/h
STOP = """block = "supervision"
[[assume]]
id = "A-1"
when = "held(before.Freno_Emergenza, {stop.delay}00 ms)"
then = "v <= max(before.v - {braking} km/h/s * 0.1 s, 0 km/h)"
[[assume]]
id = "A-2"
always = "v <= before.v + {gain} km/h/s * 0.1 s"
[[assume]]
id = "A-3"
always = "s - before.s <= max(v, before.v) * 0.1 s"
[[requirement]]
id = "STOP"
given = ["A-1", "A-2", "A-3"]
when = "rose(Stato_TT != INIZIALE) and v <= {stop.speed} km/h"
then = "TF"
within = "{within}"
"""
WAY_OUT = """block = "train_trip"
[[requirement]]
id = "OUT"
when = "Stato_TT != INIZIALE"
possible = "Stato_TT == INIZIALE"
within = "{within}"
"""


@dataclass(frozen=True)
class Stop:
    speed: int  # km/h
    delay: int  # cycles
    braking: int  # 0.001 km/h in a cycle
    gain: int

    def text(self, within: str) -> str:
        return STOP.format(
            stop=self, braking=self.braking / 100, gain=self.gain / 100, within=within
        )

    def stepped(self) -> tuple[int, int, int]:
        """The least deadline and the furthest stop in mm, and the longest stop in cycles."""
        speed, distance, cycles, moving = self.speed * 1000, 0, 0, 0
        while speed >= STANDSTILL:
            moving, cycles = distance, cycles + 1
            later = speed + self.gain if cycles < self.delay else max(speed - self.braking, 0)
            distance, speed = distance + max(speed, later) // 36, later
        return moving + 1, distance, cycles


class Bench:
    def __init__(self, folder: Path) -> None:
        self._folder, self.misses = folder, 0
        (folder / "defaults.toml").write_text(self._scmt("config").stdout, encoding="utf-8")

    def _scmt(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        command = [sys.executable, "-m", "scmt", *arguments]
        return subprocess.run(
            command, cwd=self._folder, capture_output=True, encoding="utf-8", check=False
        )

    def timed(self, command: str, name: str, text: str, code: int | None, **figures: float) -> str:
        """The seconds that it takes, marked if its exit code or one of its figures is wrong."""
        (self._folder / "log.toml").write_text(text, encoding="utf-8")
        files = ("--properties", "log.toml", "--config", "defaults.toml", "--json", "out.json")
        started = time.monotonic()
        done = self._scmt(command, name, *files, "--timeout", "120")
        seconds = time.monotonic() - started
        found = json.loads((self._folder / "out.json").read_text("utf-8")).get("margins", [{}])[0]
        is_right = done.returncode in ((0, 1) if code is None else (code,))
        is_right = is_right and all(found.get(key) == value for key, value in figures.items())
        self.misses += not is_right
        return f"{seconds:5.1f} s" + f" WRONG (exit {done.returncode})" * (not is_right)

    def stop(self, stop: Stop) -> None:
        bound, worst, cycles = stop.stepped()
        times = (
            self.timed("prove", "STOP", stop.text(f"{bound} mm"), 0),
            self.timed("prove", "STOP", stop.text(f"{bound - 1} mm"), 1),
            self.timed(
                "margin",
                "STOP",
                stop.text(f"{bound * 1.05 // 1000 + 1} m"),
                0,
                bound=bound / 1000,
                worst=worst / 1000,
            ),
            self.timed("margin", "STOP", stop.text(f"{cycles // 10 + 9} s"), 0, bound=cycles / 10),
        )
        labels = ("proved", "violated", "margin", "in time")
        cells = ", ".join(f"{label} {text}" for label, text in zip(labels, times, strict=True))
        print(f"{stop}: {bound / 1000} m, {cycles / 10} s: {cells}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=10)
    parser.add_argument("--entries", type=Path, help="a hazard log, each of whose entries is timed")
    args = parser.parse_args()
    rng = random.Random(args.seed)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        if args.entries:
            text = args.entries.read_text(encoding="utf-8")
            for entry in tomllib.loads(text)["requirement"]:
                print(f"{entry['id']}: {bench.timed('prove', entry['id'], text, None)}", flush=True)
            return bool(bench.misses)
        for within, code in (("0.6 s", 0), ("0.5 s", 1)):
            seconds = bench.timed("prove", "OUT", WAY_OUT.format(within=within), code)
            print(f"A way out in {within}: {seconds}")
        bench.stop(Stop(100, 15, 250, 500))
        for _ in range(args.count):
            bench.stop(
                Stop(
                    rng.randint(10, 300),
                    rng.randint(1, 40),
                    rng.randint(150, 500),
                    rng.randint(100, 600),
                )
            )
    return bool(bench.misses)


if __name__ == "__main__":
    sys.exit(main())
