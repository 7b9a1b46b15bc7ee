"""The page of `scmt margin`: each run as speed against distance, with its moments marked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from textwrap import shorten

from proofs.margins.deadlines import Margin
from proofs.verdicts.results import Example
from scmt.pages import timing
from scmt.pages.plots import BRAKE, DEMAND, round_step
from scmt.pages.rendering import write_page
from scmt.text.margins import Answer, amount

LEAD = 0.1  # the part of the plot that shows the run before its trigger
MOST_POINTS = 1500


@dataclass(frozen=True)
class Moment:
    name: str
    pen: str
    left: float  # per cent
    cycle: int | None  # None for a deadline that the run does not get to
    metres: float
    speed: float | None


@dataclass(frozen=True)
class Profile:
    """Speed against the distance from the trigger. Positions are per cent of the plot."""

    path: str
    braking: str
    columns: Sequence[tuple[float, str]]
    levels: Sequence[tuple[float, str]]
    moments: Sequence[Moment]


def write_margin_page(
    path: Path, answers: Sequence[Answer], settings: Mapping[str, str], vehicles: str = ""
) -> None:
    """Writes a page with each answer, and a drawing of the runs that show it.

    A run is drawn as speed against distance if possible, and otherwise as a timing diagram.
    """
    sections = []
    for answer in answers:
        margin = answer.found if isinstance(answer.found, Margin) else None
        runs = list(answer.runs())
        drawn = []
        for suffix, title, example in runs[-1:] if margin else runs:
            end = (
                f"{shorten(margin.then, 30)} holds" if margin and suffix == "worst" else "it fails"
            )
            profile = profile_of(example, end, margin)
            lanes = None if profile else timing.of_example(example, "gap", end)
            drawn.append((title, example, profile, lanes))
        sections.append((answer, drawn))
    write_page(path, "margin.html", sections=sections, settings=settings, vehicles=vehicles)


def profile_of(example: Example, end: str, margin: Margin | None) -> Profile | None:
    """Lays out a run as speed against distance, and marks its trigger, brake, end and deadline.

    Returns None for a block without a speed and a distance, and for a run that does not move.
    """
    columns = zip(*(inputs + outputs for inputs, outputs in example.cycles()), strict=True)
    signals = zip(example.interface.signals, columns, strict=True)
    values = {s.name: [value / s.domain.scale for value in column] for s, column in signals}
    if "v" not in values or "s" not in values:
        return None
    marks = {text: cycle for cycle, text in example.marks}
    trigger, speeds = marks.get("trigger", 0), values["v"]
    metres, last = [s - values["s"][trigger] for s in values["s"]], len(speeds) - 1
    brake = values.get(BRAKE) or values.get(DEMAND) or [0.0] * len(speeds)

    found: list[tuple[str, str, int | None, float]] = [("trigger", "trigger", trigger, 0)]
    if on := [n for n in range(trigger, last + 1) if brake[n]]:
        found.append(("brake applied", "brake", on[0], metres[on[0]]))
    found.append((end, "end", last, metres[last]))
    if margin and margin.written is not None:
        name, cycle = (
            f"deadline, {amount(margin, margin.written)}",
            trigger + math.ceil(margin.written),
        )
        if margin.unit == "m":
            found.append((name, "deadline", None, float(margin.written * margin.step)))
        elif cycle <= last:
            found.append((name, "deadline", cycle, metres[cycle]))
    elif marks.get("deadline", last + 1) <= last:
        found.append(("deadline", "deadline", marks["deadline"], metres[marks["deadline"]]))
    furthest = max(position for *_, position in found)
    if furthest <= 0:
        return None

    low, high = -LEAD * furthest, (1 + LEAD / 2) * furthest
    cycles = [n for n in range(last + 1) if metres[n] >= low]
    fastest = max(speeds[n] for n in cycles)
    rise = round_step(max(fastest, 1) / 5)
    top = rise * (math.floor(fastest / rise) + 1)

    def left(position: float) -> float:
        return round(100 * (position - low) / (high - low), 3)

    shown = [*cycles[:: len(cycles) // MOST_POINTS + 1], last]
    points = (f"{left(metres[n]):g} {100 - 100 * speeds[n] / top:.3f}" for n in shown)
    starts = [n for n in cycles if brake[n] and (n == cycles[0] or not brake[n - 1])]
    ends = [min(n + 1, last) for n in cycles if brake[n] and (n == last or not brake[n + 1])]
    spans = [(left(metres[a]), left(metres[b])) for a, b in zip(starts, ends, strict=True)]
    stride = round_step(furthest / 5)
    return Profile(
        "M" + "L".join(points),
        "".join(f"M{a:g} 0H{b:g}V100H{a:g}Z" for a, b in spans),
        [(left(n * stride), f"{n * stride:.12g}") for n in range(math.floor(high / stride) + 1)],
        [(100 - 100 * n * rise / top, f"{n * rise:.12g}") for n in range(round(top / rise) + 1)],
        [
            Moment(
                name, pen, left(at), cycle, round(at, 3), None if cycle is None else speeds[cycle]
            )
            for name, pen, cycle, at in found
        ],
    )
