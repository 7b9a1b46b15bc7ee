"""Small random changes to a run. They are seeded, so the same question gets the same answer."""

import random
from collections.abc import Collection, Sequence
from itertools import pairwise

from proofs.model.problem import Problem
from proofs.model.signals import Domain
from proofs.model.trace import Row, Trace

LONG = 12  # cycles


class Varier:
    """It may break the assumptions, so whoever takes a run has to check them."""

    def __init__(self, problem: Problem, only: Collection[str], seed: int = 0) -> None:
        """It changes `only` the named inputs and parameters."""
        system = problem.system
        self.random = random.Random(seed)
        self._signals = list(system.inputs.values())
        self._inputs = [n for n, name in enumerate(system.inputs) if name in only]
        self._rising = [n for n in self._inputs if self._signals[n].never_falls]
        named = (p for name, p in system.parameters.items() if name in only)
        self._free = [p for p in named if p.name not in problem.fixed]

    def varied(self, run: Trace, gaps: Sequence[int] = ()) -> Trace:
        """Returns the run with one to three random changes. A number may move by one of `gaps`."""
        rng, config, rows = self.random, run.config, list(run.rows)
        for _ in range(rng.choice((1, 1, 2, 3))):
            kind, at = rng.random(), len(rows) - 1 - int(len(rows) * rng.random() ** 2)
            if kind < 0.25 and self._free:
                p = rng.choice(self._free)
                config = {**config, p.name: self._near(p.domain, config[p.name], p.default, gaps)}
            elif kind < 0.4 or not self._inputs:
                rows[at : at + 1] = [rows[at]] * (rng.choice((0, 0, 2, 3)) if rows[1:] else 2)
            else:
                self._move(rows, at, gaps)
        for n in self._rising:
            for cycle in range(1, len(rows)):
                if rows[cycle][n] < rows[cycle - 1][n]:
                    rows[cycle] = (*rows[cycle][:n], rows[cycle - 1][n], *rows[cycle][n + 1 :])
        return Trace(config, tuple(rows))

    def _move(self, rows: list[Row], at: int, gaps: Sequence[int]) -> None:
        """Sets, shifts or scales an input around a cycle, and at times its neighbour alike."""
        rng, n = self.random, self.random.choice(self._inputs)
        signal, columns = self._signals[n], [n]
        if rng.random() < 0.5:
            beside = (k for k in self._inputs if abs(k - n) <= 1)
            columns = [k for k in beside if self._signals[k].domain == signal.domain]
        first, last = (at, at) if signal.event else (rng.choice((0, at)), rng.choice((at, -1)))
        if len(rows) > LONG and not signal.event and rng.random() < 0.7:
            first, last = self._stretches(rows)
            at = first
        old = rows[at][n]
        new = self._near(signal.domain, old, signal.default, gaps)
        way = 0 if signal.event or not signal.domain.is_number else rng.randrange(3)
        for cycle in range(first, last % len(rows) + 1):
            row = list(rows[cycle])
            for k in columns:
                value = (new, row[k] + new - old, row[k] * new // (old or 1))[way]
                row[k] = value if signal.domain.admits(value) else row[k]
            rows[cycle] = tuple(row)

    def _stretches(self, rows: Sequence[Row]) -> tuple[int, int]:
        """The first and the last cycle of a stretch of equal rows, or of all up to its end."""
        starts = [n for n in range(len(rows)) if n == 0 or rows[n] != rows[n - 1]]
        first, following = self.random.choice(list(pairwise([*starts, len(rows)])))
        return self.random.choice((first, first, 0)), following - 1

    def _near(self, domain: Domain, value: int, default: int, gaps: Sequence[int]) -> int:
        rng = self.random
        if not domain.is_number:
            return rng.choice((default, *rng.choices(range((domain.high or 0) + 1), k=2)))
        if rng.random() < 0.25:
            special = (each for each, _ in domain.names)
            new = rng.choice((default, 0, domain.low or 0, domain.high or 4 * default, *special))
        else:
            size = 2 * max(abs(value), domain.usual or abs(default), 2)
            exact = gaps and rng.random() < 0.25
            stride = rng.choice(gaps) if exact else int(size ** rng.random())
            new = value + rng.choice((1, -1)) * stride
            new = new if domain.low is None else max(new, domain.low)
        return new if domain.admits(new) else value
