"""Measures replay: `python tools/bench_replay.py [--hours 2.4 24]`. Needs Linux or macOS.

It makes its own logs of the whole unit, with a row in every cycle and pulses that keep changing.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CYCLES_PER_HOUR = 36_000
EDGES_PER_METRE = 4 * 80 / (math.pi * 0.92)  # with the default wheels and sensors
REFERENCE_CYCLES = 10_000


def pulses(cycles: int) -> Iterator[tuple[int, int]]:
    """A train that swings between 20 and 140 km/h, with one wheel a little smaller."""
    metres, counted = 0.0, (0, 0)
    for cycle in range(cycles):
        metres += (80 - 60 * math.cos(cycle / 900)) / 36
        edges = int(metres * EDGES_PER_METRE), int(metres * EDGES_PER_METRE * 1.002)
        yield edges[0] - counted[0], edges[1] - counted[1]
        counted = edges


def make_log(path: Path, cycles: int) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write("# block: onboard\nt,Impulsi_1,Impulsi_2,V_RANGO_A_ATTUALE,G_GDF_ATTUALE\n")
        for cycle, (first, second) in enumerate(pulses(cycles)):
            packet = f"{100 + cycle // 600 % 7 * 10},II" if cycle % 600 == 0 else ","
            file.write(f"{cycle / 10:.1f},{first},{second},{packet}\n")


def measure(label: str, cycles: int, *arguments: object) -> float:
    """Runs the command line as a whole process, and gives its cycles per CPU second."""
    command = [sys.executable, "-m", "scmt", *map(str, arguments)]
    start = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(command, cwd=ROOT, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            sys.exit(f"{label} failed:\n{output.read().decode(errors='replace')}")
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(
        f"{label:<32}{cycles:>9,}{wall:>9.1f}{cpu:>9.1f}{cycles / wall:>12,.0f}"
        f"{cycles / cpu:>12,.0f}{megabytes:>9.0f}",
        flush=True,
    )
    return cycles / cpu


def steppers() -> None:
    """The two steppers alone, without any file."""
    sys.path.insert(0, str(ROOT))
    from proofs.model import spec
    from sim.stepper import power_on

    idle = {signal.name: signal.default for signal in spec.interface("onboard").inputs}
    rows = [
        tuple((idle | {"Impulsi_1": first, "Impulsi_2": second}).values())
        for first, second in pulses(50_000)
    ]
    for label, reference, count in (
        ("generated", False, 50_000),
        ("python-statemachine", True, 2000),
    ):
        step = power_on("onboard", {}, reference=reference)
        start = time.process_time()
        for row in rows[:count]:
            step(row)
        print(f"Stepper alone, {label}: {count / (time.process_time() - start):,.0f} cycles/CPU s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, nargs="+", default=[2.4, 24.0])
    spans = parser.parse_args().hours
    print(" " * 32 + "   cycles   wall s    CPU s  per wall s   per CPU s  peak MB")
    with tempfile.TemporaryDirectory() as folder:
        log, full, again = (Path(folder, name) for name in ("log.csv", "full.csv", "again.csv"))
        rates = []
        for hours in spans:
            cycles = round(hours * CYCLES_PER_HOUR)
            make_log(log, cycles)
            rates.append(measure(f"run, {hours:g} h", cycles, "run", log, "--out", full))
            ran = measure(f"run, {hours:g} h, every column", cycles, "run", full, "--out", again)
            checked = measure(f"check, {hours:g} h, every column", cycles, "check", full)
            print(
                f"check takes {ran / checked:.2f} times the CPU time of run; the aim is 2 at most."
            )
        make_log(log, REFERENCE_CYCLES)
        slow = measure(
            "run --reference", REFERENCE_CYCLES, "run", log, "--out", full, "--reference"
        )
    print(f"The run of {spans[-1]:g} h is {rates[-1] / slow:.0f} times as fast as --reference.")
    steppers()


if __name__ == "__main__":
    main()
