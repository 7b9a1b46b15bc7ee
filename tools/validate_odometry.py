"""Sets the odometry's errors on GNSS runs against the accuracy envelope of SUBSET-041.

Exits 1 if a required case is outside. docs/odometry.md describes the method.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from machines.quantities import SECOND
from proofs.model.errors import BadInput
from scmt import exits
from scmt.text.terminal import table
from tools.accuracy.cases import GROUPS, Group
from tools.accuracy.gnss import true_speeds
from tools.accuracy.measure import measure

MEASURES = ("speed outside", "worst km/h", "distance outside", "worst m", "fatal")
HEADER = ("case", "count", *MEASURES, "required")


def judge(group: Group, runs: dict[str, list[float]], every: int) -> tuple[list[str], list[str]]:
    """A row of the table, and a line for each required error that leaves the envelope."""
    results = [
        (f"{name}: {case.label}", measure(case))
        for name, run in runs.items()
        for case in group.cases(run, every)
    ]
    outside = {
        "speed": [(e.speed_share, label) for label, e in results if e.speed_share > 1],
        "distance": [(e.distance_share, label) for label, e in results if e.distance_share > 1],
    }
    fatal = [label for label, errors in results if errors.fatal]
    row = [
        group.name,
        str(len(results)),
        str(len(outside["speed"])),
        f"{max(errors.speed for _, errors in results):.1f}",
        str(len(outside["distance"])),
        f"{max(errors.distance for _, errors in results):.1f}",
        str(len(fatal)),
        ", ".join(group.required) or "-",
    ]
    failures = [
        f"{error} at {share:.0%} of the envelope: {label}"
        for error in group.required
        for share, label in sorted(outside[error], reverse=True)
    ]
    failures += [f"a fatal error: {label}" for label in fatal if group.required]
    return row, failures


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN.csv")
    parser.add_argument("--every", type=int, default=10, metavar="S", help="between two onsets")
    args = parser.parse_args(argv)
    if args.every < 1:
        parser.error("--every takes 1 s or more")
    try:
        runs = {str(path): true_speeds(path) for path in args.runs}
    except (BadInput, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return exits.BAD_INPUT

    every = args.every * SECOND
    judged = [judge(group, runs, every) for group in GROUPS]
    print(table([HEADER, *(row for row, _ in judged)]))
    starts = [case for run in runs.values() for case in GROUPS[0].cases(run, every)]
    slowest = max(measure(case).settled for case in starts) / SECOND
    print(f"\nWith no fault, the speed is inside for good {slowest:g} s after a log starts.")
    failures = [line for _, lines in judged for line in lines]
    for line in failures[:20]:
        print(f"OUTSIDE  {line}")
    print(f"Required and outside: {len(failures)}.")
    return exits.FAILED if failures else exits.HOLDS


if __name__ == "__main__":
    sys.exit(main())
