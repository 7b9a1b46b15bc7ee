"""One signal's lane of a timing diagram. Positions are in per cent of the lane's width."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from proofs.model import values
from proofs.model.signals import Domain, Signal
from scmt.pages.columns import Cell, Column
from scmt.text.explain import heading
from sim.logs.reading.times import seconds

MOST_NUMBERS = 30  # a number that changes more often is drawn as a curve
NO_CELL = -(10**30)  # a recorded value, where the log has none
NARROW = 5.0  # a box that is narrower has no room for a word


@dataclass(frozen=True)
class Stretch:
    """Neighbouring columns in which a signal has the same cell."""

    left: float
    right: float
    start: int
    end: int
    cell: Cell
    edges: Sequence[float]  # on the right of each of its columns


@dataclass(frozen=True)
class Box:
    left: float
    width: float
    style: str  # value, mixed, event, absent, wrong, or bare for text alone
    text: str
    when: str


@dataclass(frozen=True)
class Lane:
    """Either an SVG `path` in a square of 100 by 100, or `boxes` with the values written out."""

    name: str
    meaning: str
    group: str  # states, brake, inputs or outputs
    path: str = ""
    filled: bool = False
    note: str = ""
    boxes: tuple[Box, ...] = ()
    is_recorded: bool = False  # it shows a log's cells, below the lane of the expected values
    signal: str = ""  # the name by which a chain of causes knows it


def stretches(
    columns: Sequence[Column], edges: Sequence[float], index: int, apart: bool = False
) -> list[Stretch]:
    """Joins neighbouring columns in which the signal at `index` has the same cell.

    Column n lies between `edges[n]` and `edges[n + 1]`. With `apart`, no columns are joined, so
    that two events in a row look like two.
    """
    found = []
    for _, group in groupby(range(len(columns)), lambda n: n if apart else columns[n].cells[index]):
        own = list(group)
        cell = columns[own[0]].cells[index]
        start, end = columns[own[0]].start, columns[own[-1]].end
        left, *rest = edges[own[0] : own[-1] + 2]
        found.append(Stretch(left, rest[-1], start, end, cell, rest))
    return found


def numbers(domain: Domain, cell: Sequence[int]) -> list[int]:
    """Returns the values of a cell, without the special (named) ones."""
    return [value for value in cell if not domain.is_special(value)]


def extent(domain: Domain, found: Sequence[Stretch]) -> list[int]:
    """Returns the least and the greatest number in the stretches, or [] if there is none."""
    plain = [value for stretch in found for value in numbers(domain, stretch.cell)]
    return [min(plain), max(plain)] if plain else []


def curve(domain: Domain, found: Sequence[Stretch], low: float, high: float) -> str:
    """Returns an SVG path through both extremes of every column, scaled from `low` to `high`.

    The path breaks off where there is no number.
    """
    steps: list[str] = []
    level: float | None = None
    for stretch in found:
        plain = numbers(domain, stretch.cell)
        heights = [round(100 * (high - value) / (high - low or 1), 1) for value in plain]
        if not heights:
            level = None
            continue
        if level is None:
            level = heights[0]
            steps.append(f"M{stretch.left:g} {level:g}")
        for right in stretch.edges if len(heights) > 1 else [stretch.right]:
            near, far = heights[0], heights[-1]
            if abs(far - level) < abs(near - level):
                near, far = far, near
            steps += [f"V{y:g}" for y in dict.fromkeys((near, far)) if y != level]
            steps.append(f"H{right:g}")
            level = far
    return "".join(steps)


def lane_of(signal: Signal, group: str, found: Sequence[Stretch]) -> Lane:
    """Returns a signal's lane: a square wave for a flag, and otherwise boxes with its values.

    A number that changes often is drawn as a curve instead.
    """
    domain = signal.domain
    lane = Lane(heading(signal), signal.meaning, group, signal=signal.name)
    if domain.is_bool:
        spans = [(stretch.left, stretch.right) for stretch in found if 1 in stretch.cell]
        path = "".join(f"H{left:g}V0H{right:g}V100" for left, right in spans)
        busy = [_box(signal, s) for s in found if len(s.cell) > 1 and len(s.edges) > 1]
        wide = [_box(signal, s) for s in found if len(s.cell) == 1 and s.right - s.left > NARROW]
        boxes = (*busy, *(replace(box, style="bare digit") for box in wide))
        return replace(lane, path=f"M0 100{path}H100", filled=True, boxes=boxes)
    limits = extent(domain, found) if domain.is_number and not signal.event else []
    if limits and len(found) > MOST_NUMBERS:
        path = curve(domain, found, limits[0], limits[1])
        return replace(lane, path=path, note=_in_words(domain, limits))
    return replace(lane, boxes=tuple(_labelled([_box(signal, stretch) for stretch in found])))


def recorded_signal(signal: Signal) -> Signal:
    """Returns the signal as a log shows it: a number or a named value, or else no cell."""
    names = (*signal.domain.names, *enumerate(signal.domain.labels), (NO_CELL, "no cell"))
    domain = replace(signal.domain, is_bool=False, labels=(), names=names)
    return replace(signal, domain=domain, default=NO_CELL, event=True)


def recorded_lane(
    signal: Signal, group: str, found: Sequence[Stretch], apart: Sequence[Stretch]
) -> Lane:
    """Returns the lane of a log's cells for one output, with the wrong values marked.

    `apart` is 1 where the recorded value is not the expected one.
    """
    own = recorded_signal(signal)
    lane = Lane("recorded", f"{signal.name} in the log", group, is_recorded=True)
    wrong = tuple(replace(_box(own, s), style="wrong", text="") for s in apart if 1 in s.cell)
    limits = extent(own.domain, found)
    if signal.domain.is_bool:
        return replace(lane, path=curve(own.domain, found, 0, 1), boxes=wrong)
    if limits and len(found) > MOST_NUMBERS:
        path = curve(own.domain, found, limits[0], limits[1])
        return replace(lane, path=path, note=_in_words(own.domain, limits), boxes=wrong)
    return replace(lane, boxes=(*_labelled([_box(own, stretch) for stretch in found]), *wrong))


def _in_words(domain: Domain, cell: Sequence[int]) -> str:
    plain = numbers(domain, cell) if domain.is_number else []
    span = " to ".join(values.show(domain, value) for value in dict.fromkeys(plain))
    others = (values.show(domain, value) for value in cell if value not in plain)
    return ", ".join(filter(None, (span, *others)))


def _box(signal: Signal, stretch: Stretch) -> Box:
    cell, style = stretch.cell, "value" if len(stretch.cell) == 1 else "mixed"
    if signal.event and not signal.domain.is_bool:
        cell = tuple(value for value in cell if value != signal.default)
        style = "event" if cell else "absent"
    when = " to ".join(dict.fromkeys(map(seconds, (stretch.start, stretch.end - 1))))
    width = round(stretch.right - stretch.left, 2)
    return Box(stretch.left, width, style, _in_words(signal.domain, cell), when)


def _labelled(boxes: Sequence[Box]) -> list[Box]:
    """Without the gaps between events, except where one lends its room to a narrow event."""
    kept: list[Box] = []
    for box in boxes:
        if box.style != "absent":
            kept.append(box)
        elif kept and kept[-1].width < NARROW < box.width:
            kept.append(replace(box, style="bare", text=kept[-1].text, when=kept[-1].when))
    return kept
