"""Random runs, for goals that are easy to meet by chance and slow to solve for.

They are seeded, so the same question always gets the same answer. They prove nothing.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence

from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.signals import Domain, Signal
from proofs.model.system import System
from proofs.model.trace import Row, Trace


class Walker:
    """Each walk has a temper of its own: a few inputs that change often, among a few values."""

    def __init__(self, system: System, fixed: Mapping[str, int], seed: int = 0) -> None:
        self._random = random.Random(seed)
        self._fixed = fixed
        self._inputs = list(system.inputs.values())
        self._parameters = list(system.parameters.values())
        self._allowed = Program(system, [terms.and_(*system.assumptions)])
        self._idle = tuple(signal.default for signal in self._inputs)

    def allows(self, config: Mapping[str, int]) -> bool:
        return bool(self._allowed.start(config)(self._idle)[0])

    def walk(self, cycles: int, start: Trace | None = None) -> Trace | None:
        """A new run, or one that goes on from `start`. None if no configuration turned up."""
        config = start.config if start else self._config()
        if config is None:
            return None
        rng = self._random
        rows = list(start.rows) if start else []
        row = list(rows[-1] if rows else self._idle)
        grain = rng.choice((1, 10, 100))
        share = rng.choice((0.3, 0.6, 1.0))
        movers: list[tuple[int, Signal, float, Sequence[int], int | None]] = []
        for n, signal in enumerate(self._inputs):
            twin = n > 0 and self._inputs[n - 1].domain == signal.domain and rng.random() < 0.5
            if twin or rng.random() < share:
                rate = rng.choice((0.04, 0.15, 0.5))
                pool = self._pool(signal, config, grain)
                movers.append((n, signal, rate, pool, n - 1 if twin else None))
        events = [n for n, signal in enumerate(self._inputs) if signal.event]
        for cycle in range(cycles):
            for n in events:
                row[n] = self._idle[n]
            for n, signal, rate, pool, source in movers:
                if source is not None and not signal.never_falls:
                    row[n] = row[source]
                elif rng.random() < (0.5 if cycle == 0 else rate):
                    row[n] = rng.choice(pool) + (row[n] if signal.never_falls else 0)
            rows.append(tuple(row))
        return Trace(config, tuple(rows))

    def _config(self) -> dict[str, int] | None:
        for _ in range(100):
            config = {p.name: self._fixed.get(p.name, p.default) for p in self._parameters}
            for p in self._parameters:
                chance = 0.9 if p.domain.unit == "s" else 0.5
                if p.name not in self._fixed and self._random.random() < chance:
                    config[p.name] = self._random.choice(_settings(p))
            if self.allows(config):
                return config
        return None

    def _pool(self, signal: Signal, config: Mapping[str, int], grain: int) -> Sequence[int]:
        rng, domain = self._random, signal.domain
        if not domain.is_number:
            return [
                signal.default,
                *rng.choices(range((domain.high or 0) + 1), k=rng.choice((2, 5))),
            ]
        step = max(domain.scale // 100, 1) * grain
        near = [config[p.name] for p in self._parameters if p.domain.unit == domain.unit != ""]
        values = [step * n for n in (0, 1, 2, 3, -2)] + [1, signal.default, domain.usual or 0]
        values += [value + rng.choice((-1, 0, 1)) for value in rng.sample(near, min(len(near), 2))]
        values += [value for value, _ in domain.names]
        return rng.choices([value for value in values if domain.admits(value)], k=4)


def _settings(parameter: Signal) -> Sequence[int]:
    domain, default = parameter.domain, parameter.default
    if not domain.is_number:
        return range((domain.high or 0) + 1)
    values = [0, 1, 2, 3] if domain.unit == "s" else [0, 1, domain.scale, default // 2, 2 * default]
    return [v for v in (*values, *(value for value, _ in domain.names)) if domain.admits(v)] or [
        default
    ]


def shrink(
    system: System, fixed: Mapping[str, int], trace: Trace, meets: Callable[[Trace], Trace | None]
) -> Trace:
    """Drops cycles and resets values, as long as `meets` still returns the run up to its goal."""
    walker = Walker(system, fixed)
    signals = list(system.inputs.values())

    def attempt(candidate: Trace) -> bool:
        nonlocal trace
        met = meets(candidate) if candidate != trace and walker.allows(candidate.config) else None
        trace = met or trace
        return met is not None

    while True:
        start = trace
        for n, signal in enumerate(signals):
            attempt(_with(trace, n, range(len(trace.rows)), signal.default))
        for size in (16, 4, 1):
            for first in reversed(range(0, len(trace.rows) - 1, size)):
                attempt(Trace(trace.config, trace.rows[:first] + trace.rows[first + size :]))
        for n, signal in enumerate(signals):
            for cycle in range(len(trace.rows)):
                for value in _simpler(signal, trace.rows, n, cycle):
                    if attempt(_with(trace, n, [cycle], value)):
                        break
        for p in system.parameters.values():
            now = trace.config[p.name]
            for value in (
                () if p.name in fixed or now == p.default else (p.default, *_rounded(p.domain, now))
            ):
                if attempt(Trace({**trace.config, p.name: value}, trace.rows)):
                    break
        if trace == start:
            return trace


def _simpler(signal: Signal, rows: Sequence[Row], n: int, cycle: int) -> list[int]:
    if cycle >= len(rows):
        return []
    steady = rows[cycle - 1][n] if cycle > 0 and not signal.event else signal.default
    if rows[cycle][n] == steady:
        return []
    return [steady] if signal.never_falls else [steady, *_rounded(signal.domain, rows[cycle][n])]


def _rounded(domain: Domain, value: int) -> Iterator[int]:
    whole = value // domain.scale * domain.scale
    if whole != value and not domain.is_special(value) and domain.admits(whole):
        yield whole


def _with(trace: Trace, n: int, cycles: Sequence[int], value: int) -> Trace:
    rows = list(trace.rows)
    for cycle in cycles:
        rows[cycle] = (*rows[cycle][:n], value, *rows[cycle][n + 1 :])
    return Trace(trace.config, tuple(rows))
