"""Speed and distance against time, with the braking shaded behind them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from proofs.model.signals import Domain, Signal
from scmt.pages.lanes import NO_CELL, Stretch, curve, extent

BRAKE = "Freno_Emergenza"
DEMAND = "Proc_Emerg"  # a block's request for the brake
# It is no signal of the unit, and only a simulation knows it. It is below 0 in a roll back.
TRUE_SPEED = Signal("true speed", (), Domain(unit="km/h", scale=1000), 0)

# Each plot's title, unit and signals, with their pens. The later ones are drawn on top.
PLOTS = (
    (
        "Speed",
        "km/h",
        {
            TRUE_SPEED.name: "true",
            "v": "own",
            "Tetto_Rango": "rank",
            "Tetto_Rango_Emergenza": "rank emergency",
            "Obiettivo_Rango": "rank target",
            "Tetto_Gdf": "grade",
            "Tetto_Gdf_Emergenza": "grade emergency",
            "Obiettivo_Gdf": "grade target",
            "Tetto_Riduzione": "reduction",
            "Tetto_Riduzione_Emergenza": "reduction emergency",
        },
    ),
    ("Distance", "m", {"s": "own"}),
)
LEGEND = {"v": "v, the unit's speed"}


@dataclass(frozen=True)
class Series:
    name: str
    pen: str
    path: str


@dataclass(frozen=True)
class Plot:
    title: str
    series: tuple[Series, ...]
    grid: tuple[tuple[float, str], ...]  # per cent from the top, and the value there
    braking: tuple[Series, ...] = ()  # areas


def round_step(least: float) -> float:
    """Returns the smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def plots_of(signals: Sequence[Signal], found: Sequence[Sequence[Stretch]]) -> list[Plot]:
    """Returns the plots of speed and of distance, each only if it has a signal to draw.

    `found` has the stretches of each of `signals`.
    """
    pairs = list(zip(signals, found, strict=False))
    braking = _braking(pairs)
    plots = []
    for title, unit, pens in PLOTS:
        drawn = [
            (signal, own)
            for name in pens
            for signal, own in pairs
            if signal.name == name and extent(signal.domain, own)
        ]
        if drawn:
            plots.append(_plot(f"{title} [{unit}]", pens, drawn, braking))
    return plots


def _is_recorded(signal: Signal) -> bool:
    return signal.default == NO_CELL


def _braking(pairs: Sequence[tuple[Signal, Sequence[Stretch]]]) -> tuple[Series, ...]:
    """A block without the brake shows its demand. What a log recorded is a strip at the foot."""
    name = BRAKE if any(signal.name == BRAKE for signal, _ in pairs) else DEMAND
    areas = []
    for signal, own in pairs:
        top, pen = (94, "recorded") if _is_recorded(signal) else (0, "")
        spans = [s for s in own if 1 in s.cell] if signal.name == name else []
        if path := "".join(f"M{s.left:g} {top}H{s.right:g}V100H{s.left:g}Z" for s in spans):
            areas.append(Series(f"braking ({name}) {pen}".strip(), f"braking {pen}".strip(), path))
    return tuple(areas)


def _plot(
    title: str,
    pens: dict[str, str],
    drawn: Sequence[tuple[Signal, Sequence[Stretch]]],
    braking: tuple[Series, ...],
) -> Plot:
    limits = [value / s.domain.scale for s, own in drawn for value in extent(s.domain, own)]
    limits += [0] * (TRUE_SPEED.name in pens)  # a speed is seen against the standstill
    step = round_step(max(max(limits) - min(limits), 0.5, max(limits) / 1e9) / 5)
    first, last = math.floor(min(limits) / step), math.floor(max(limits) / step) + 1
    series = (
        Series(
            f"{s.name} recorded" if _is_recorded(s) else LEGEND.get(s.name, s.name),
            pens[s.name] + " recorded" * _is_recorded(s),
            curve(s.domain, own, first * step * s.domain.scale, last * step * s.domain.scale),
        )
        for s, own in drawn
    )
    grid = (
        (round(100 * (last - n) / (last - first), 2), f"{n * step:.12g}")
        for n in range(first, last + 1)
    )
    return Plot(title, tuple(series), tuple(grid), braking)
