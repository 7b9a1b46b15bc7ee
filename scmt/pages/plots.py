"""Speed and distance against time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from proofs.model.signals import Signal
from scmt.pages.lanes import NO_CELL, Stretch, curve, extent

# Each plot's title, unit and signals. The first signal is what the train does; the others limit it.
PLOTS = (
    (
        "Speed",
        "km/h",
        ("v", "Tetto_Rango", "Tetto_Gdf", "Tetto_Riduzione", "Obiettivo_Rango", "Obiettivo_Gdf"),
    ),
    ("Distance", "m", ("s",)),
)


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


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def plots_of(signals: Sequence[Signal], found: Sequence[Sequence[Stretch]]) -> list[Plot]:
    """Those for which the block has a signal. `found` has the stretches of each of `signals`."""
    plots = []
    for title, unit, names in PLOTS:
        drawn = [
            (signal, own)
            for signal, own in zip(signals, found, strict=False)
            if signal.name in names and extent(signal.domain, own)
        ]
        if drawn:
            plots.append(_plot(f"{title} [{unit}]", names, drawn))
    return plots


def _plot(
    title: str, names: Sequence[str], drawn: Sequence[tuple[Signal, Sequence[Stretch]]]
) -> Plot:
    limits = [value / s.domain.scale for s, own in drawn for value in extent(s.domain, own)]
    step = round_step(max(max(limits) - min(limits), 0.5, max(limits) / 1e9) / 5)
    first, last = math.floor(min(limits) / step), math.floor(max(limits) / step) + 1
    series = (
        Series(
            f"{s.name} recorded" if s.default == NO_CELL else s.name,
            f"{names.index(s.name)}{' recorded' * (s.default == NO_CELL)}",
            curve(s.domain, own, first * step * s.domain.scale, last * step * s.domain.scale),
        )
        for s, own in drawn
    )
    grid = (
        (round(100 * (last - n) / (last - first), 2), f"{n * step:.12g}")
        for n in range(first, last + 1)
    )
    return Plot(title, tuple(series), tuple(grid))
