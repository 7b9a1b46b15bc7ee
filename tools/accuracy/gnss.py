"""From a GNSS log to the speed that counts as true, in each cycle."""

import csv
import math
from bisect import bisect_right
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from machines.quantities import SECOND
from proofs.model.errors import BadInput

COLUMNS = ("timestamp", "lambert72_x", "lambert72_y")
AT_REST = 0.3  # km/h: the scatter of the fixes of a standing train
FASTEST = 500  # km/h: the end of the envelope
HARDEST = 3  # m/s²: a change of speed beyond this is a jump of the position
SCATTER = 0.1  # m: what two chords may differ by on top of that
LONGEST_GAP = 10  # s
SHORTEST_RUN = 30  # s


def true_speeds(path: Path) -> list[float]:
    """In km/h: chord over time between fixes, averaged over three chords, then interpolated."""
    times: list[float] = []
    chords: list[float] = []
    for (_, t0, *p0), (line, t1, *p1) in pairwise(_fixes(path)):
        if not 0 < t1 - t0 <= LONGEST_GAP:
            raise BadInput(f"{path}:{line}: each fix must follow the last within {LONGEST_GAP} s.")
        times.append((t0 + t1) / 2)
        chords.append(math.dist(p0, p1) / (t1 - t0) * 3.6)
        if not chords[-1] <= FASTEST:
            raise BadInput(f"{path}:{line}: no train gets here from the last fix in that time.")
        if len(chords) > 1:
            allowed = HARDEST * (times[-1] - times[-2]) + SCATTER / (t1 - t0)
            if abs(chords[-1] - chords[-2]) / 3.6 > allowed:
                raise BadInput(
                    f"{path}:{line}: the position jumps here or in the row before, as from"
                    f" {chords[-2]:.0f} to {chords[-1]:.0f} km/h. Use the run on one side of it."
                )
    if not times or times[-1] - times[0] < SHORTEST_RUN:
        raise BadInput(f"{path}: the run must last at least {SHORTEST_RUN} s.")
    means = [fmean(chords[max(n - 1, 0) : n + 2]) for n in range(len(chords))]
    smooth = [speed if speed > AT_REST else 0 for speed in means]
    speeds = []
    for cycle in range(int((times[-1] - times[0]) * SECOND)):
        t = times[0] + cycle / SECOND
        n = min(bisect_right(times, t), len(times) - 1)
        share = (t - times[n - 1]) / (times[n] - times[n - 1])
        speeds.append(smooth[n - 1] + share * (smooth[n] - smooth[n - 1]))
    return speeds


def _fixes(path: Path) -> list[tuple[int, float, float, float]]:
    """The line, time and position of each fix."""
    fixes = []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = csv.DictReader(file, restval="")
        try:
            for row in rows:
                stamp, x, y = (row[column] for column in COLUMNS)
                moment = datetime.fromisoformat(stamp)
                seconds = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
                fixes.append((rows.line_num, seconds, float(x), float(y)))
        except (KeyError, ValueError, csv.Error) as error:
            needed = f"{COLUMNS[0]} (ISO 8601), {COLUMNS[1]} and {COLUMNS[2]} (m)"
            raise BadInput(f"{path}:{rows.line_num}: a row needs {needed}.") from error
    return fixes
