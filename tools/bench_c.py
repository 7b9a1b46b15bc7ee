"""Measures the C of `onboard` against our Python stepper: `python -m tools.bench_c`. Needs gcc.

Both run the same journey, with pulses that keep changing and a packet in each minute.
"""

import argparse
import sys
import tempfile
import time
from itertools import chain
from pathlib import Path

from machines.quantities import KMH
from proofs.model import spec
from proofs.model.trace import Row
from sim.stepper import power_on
from tools.bench_replay import CYCLES_PER_HOUR, pulses
from tools.c_driver.building import build, code_of, run

BLOCK, AIM = "onboard", 40


def journey(cycles: int) -> list[Row]:
    """Returns the inputs of each cycle."""
    idle = {signal.name: signal.default for signal in spec.interface(BLOCK).inputs}
    rows = []
    for cycle, (first, second) in enumerate(pulses(cycles)):
        now = idle | {"Impulsi_1": first, "Impulsi_2": second}
        if cycle % 600 == 0:
            now["V_RANGO_A_ATTUALE"] = (100 + cycle // 600 % 7 * 10) * KMH
        rows.append(tuple(now.values()))
    return rows


def in_python(rows: list[Row]) -> tuple[float, Row]:
    """Returns the CPU nanoseconds of one journey on the stepper, and its last outputs."""
    step, outputs = power_on(BLOCK, {}), Row()
    start = time.process_time_ns()
    for row in rows:
        outputs = step(row)
    return time.process_time_ns() - start, outputs


def main() -> None:
    """Prints the figures. It fails only if the two do not end with the same outputs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cycles", type=int, default=CYCLES_PER_HOUR)
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    rows, steps = journey(args.cycles), args.cycles * args.rounds
    with tempfile.TemporaryDirectory() as folder:
        program = build(code_of(BLOCK), Path(folder), "timing.c", ["-O2"])
        answers = run(program, chain([args.rounds, args.cycles], *rows))
    total, slowest, longest, state, monitor, *outputs = answers
    runs = [in_python(rows) for _ in range(args.rounds)]
    if tuple(outputs) != runs[0][1]:
        sys.exit("The C and the stepper end with different outputs.")
    python = sum(taken for taken, _ in runs)
    print(f"{BLOCK}, {args.cycles:,} cycles, {args.rounds} rounds, gcc -O2")
    print(f"Python stepper: {python / steps / 1000:.2f} µs of CPU time a cycle")
    print(f"C: {total / steps / 1000:.3f} µs of CPU time a cycle")
    print(f"The C is {python / total:.0f} times as fast; the aim is {AIM} at least.")
    print(f"The slowest cycle, in the best of its rounds: {slowest / 1000:.2f} µs")
    print(f"The longest call of all, with the system's interruptions: {longest / 1000:,.0f} µs")
    print(f"The state has {state:,} bytes, and the monitor {monitor:,}.")


if __name__ == "__main__":
    main()
