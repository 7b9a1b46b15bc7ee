"""Makes random inputs and parameters for a run.

Evenly random inputs seldom get a block anywhere. So each walk picks a few inputs that change often,
among a few values, and leaves the others alone. This is known as swarm testing. The walks are
seeded, so the same question always gets the same answer.
"""

import random
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache

from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.signals import Signal
from proofs.model.system import System
from proofs.model.trace import Trace

MANY = 12  # parameters. With all of them odd at once, a block would never work as usual.


class Walker:
    def __init__(
        self, system: System, fixed: Mapping[str, int], only: Collection[str] | None = None
    ) -> None:
        """With `only`, the other inputs and parameters keep their defaults."""
        self._random = random.Random(0)
        self._fixed = fixed
        self._inputs = list(system.inputs.values())
        self._moving = [n for n, name in enumerate(system.inputs) if only is None or name in only]
        self._free = [
            p
            for name, p in system.parameters.items()
            if p.name not in fixed and (only is None or name in only)
        ]
        self._parameters = list(system.parameters.values())
        self._allowed = Program(system, [terms.and_(*system.assumptions)])
        self._idle = tuple(signal.default for signal in self._inputs)
        numbered = list(enumerate(self._inputs))
        self._twins = {n for n, s in numbered[1:] if self._inputs[n - 1].domain == s.domain}
        self._events = [n for n, signal in numbered if signal.event]
        self._drifting = [n for n, s in numbered if is_count(s) and not s.event]
        self._plain = cache(self._plain_values)
        self._settings = {p.name: _settings(p, self._parameters) for p in self._free}
        self._alike: dict[str, list[str]] = {}  # the parameters of each unit
        for p in (p for p in self._parameters if p.domain.unit):
            self._alike.setdefault(p.domain.unit, []).append(p.name)

    def walk(self, cycles: int, start: Trace | None = None) -> Trace | None:
        """Returns a new random run, or one that goes on from `start`.

        Returns None if it finds no configuration that the assumptions allow.
        """
        config = start.config if start else self._config()
        if config is None:
            return None
        rng = self._random
        rows = list(start.rows) if start else []
        row = list(rows[-1] if rows else self._idle)
        grain = rng.choice((1, 10, 100))
        share = rng.choice((0.3, 0.6, 1.0))
        movers: list[tuple[int, Signal, float, Sequence[int], int | None]] = []
        for n in self._moving:
            signal = self._inputs[n]
            twin = n in self._twins and rng.random() < 0.5
            if twin or rng.random() < share:
                rate = rng.choice((0.04, 0.15, 0.5))
                pool = self._pool(n, config, grain)
                movers.append((n, signal, rate, pool, n - 1 if twin else None))
        events = self._events if start else [n for n in self._events if n in self._moving]
        drifts = self._drifting if rng.random() < 0.3 else []
        movers = [mover for mover in movers if mover[0] not in drifts]
        level, slopes = rng.choice((3, 10, 40, 100, 400)), dict.fromkeys(drifts, 0)
        for cycle in range(cycles):
            common = rng.choice((-8, -3, -1, 0, 1, 3, 8)) if rng.random() < 0.1 else None
            for n in drifts:  # counts that rise and fall together, and now and then apart
                slopes[n] = slopes[n] if common is None else common
                slopes[n] += rng.choice((-4, -1, 1, 4)) if rng.random() < 0.05 else 0
                row[n] = max(row[n] + slopes[n], 0) if rows else level
            for n in events:
                row[n] = self._idle[n]
            for n, signal, rate, pool, source in movers:
                if source is not None and not signal.never_falls:
                    row[n] = row[source]
                elif rng.random() < (0.5 if cycle == 0 else rate):
                    row[n] = rng.choice(pool) + (row[n] if signal.never_falls else 0)
            rows.append(tuple(row))
        return Trace(config, tuple(rows))

    def wait(self, cycles: int) -> Trace | None:
        """Returns a run that changes a few inputs at first, and then holds them for `cycles`."""
        rng, walk = self._random, self.walk(8)
        if walk is None:
            return None
        share = rng.choice((0.15, 0.4, 1.0))
        kept = [is_count(signal) or rng.random() < share for signal in self._inputs]
        rows = [self._idle] * rng.choice((0, 1))
        for row in walk.rows[-rng.choice((1, 1, 3)) :]:
            rows.append(tuple(v if k else d for v, k, d in zip(row, kept, self._idle, strict=True)))
        return Trace(walk.config, (*rows, *rows[-1:] * cycles))

    def mixed(self, count: int, long_wait: int) -> Iterator[Trace]:
        """Yields up to `count` runs: two busy ones for each one that waits."""
        runs = (self.wait(long_wait) if n % 3 == 2 else self.walk(30) for n in range(count))
        return filter(None, runs)

    def allows(self, config: Mapping[str, int]) -> bool:
        """Says whether a configuration meets the system's assumptions."""
        return bool(self._allowed.start(config)(self._idle)[0])

    def _config(self) -> dict[str, int] | None:
        for _ in range(100):
            config = {p.name: self._fixed.get(p.name, p.default) for p in self._parameters}
            oddness = self._random.choice((0.05, 0.15, 0.5) if len(self._free) > MANY else (0.5,))
            for p in self._free:
                chance = 0.9 if p.domain.is_time else oddness
                if self._random.random() < chance:
                    config[p.name] = self._random.choice(self._settings[p.name])
            if self.allows(config):
                return config
        return None

    def _pool(self, n: int, config: Mapping[str, int], grain: int) -> Sequence[int]:
        rng, signal = self._random, self._inputs[n]
        domain = signal.domain
        if not domain.is_number:
            return [
                signal.default,
                *rng.choices(range((domain.high or 0) + 1), k=rng.choice((2, 5))),
            ]
        values = self._plain(n, grain)
        if names := self._alike.get(domain.unit):
            near = (config[name] + rng.randrange(-1, 2) for name in rng.choices(names, k=2))
            values = [*values, *filter(domain.admits, near)]
        return rng.choices(values, k=4)

    def _plain_values(self, n: int, grain: int) -> list[int]:
        signal = self._inputs[n]
        domain = signal.domain
        step = max(domain.scale // 100, 1) * grain
        values = [step * k for k in (0, 1, 2, 3, -2)] + [1, signal.default, domain.usual or 0]
        return list(filter(domain.admits, values + [value for value, _ in domain.names]))


def is_count(signal: Signal) -> bool:
    """Says whether a signal is a number without a unit, from 0 up and with no upper limit."""
    domain = signal.domain
    return domain.is_number and not domain.unit and domain.high is None and domain.low == 0


def _settings(parameter: Signal, others: Sequence[Signal]) -> Sequence[int]:
    domain, default = parameter.domain, parameter.default
    if not domain.is_number:
        return range((domain.high or 0) + 1)
    alike = [p.default for p in others if p.domain == domain]
    values = (
        [0, 1, 2, 3]
        if domain.is_time
        else [
            0,
            1,
            domain.scale,
            default // 2,
            2 * default,
            2 * max(alike),
            domain.low or 0,
            domain.high or 0,
        ]
    )
    return [v for v in (*values, *(value for value, _ in domain.names)) if domain.admits(v)] or [
        default
    ]
