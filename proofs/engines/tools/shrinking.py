"""Makes a run shorter and plainer by trial, without a solver, as delta debugging does.

It leaves out stretches of cycles and resets values, and keeps what still meets the target.
"""

from collections.abc import Callable, Iterator, Sequence

from proofs.model.problem import Problem
from proofs.model.signals import Domain, Signal
from proofs.model.trace import Row, Trace


def shrink(problem: Problem, trace: Trace, meets: Callable[[Trace], Trace | None]) -> Trace:
    """Drops cycles and resets values, as long as `meets` still returns the run up to its goal."""
    system, fixed = problem.system, problem.fixed
    signals = list(system.inputs.values())

    def attempt(candidate: Trace) -> bool:
        nonlocal trace
        met = meets(candidate) if candidate != trace else None
        trace = met or trace
        return met is not None

    while True:
        start = trace
        for n, signal in enumerate(signals):
            attempt(_with(trace, n, range(len(trace.rows)), signal.default))
        for size in (64, 16, 4, 1):
            for first in reversed(range(0, len(trace.rows) - 1, size)):
                rows = trace.rows
                # Within a stretch of equal cycles, only the first cut needs trying.
                if first == 0 or rows[first - size : first] != rows[first : first + size]:
                    while attempt(
                        Trace(trace.config, trace.rows[:first] + trace.rows[first + size :])
                    ):
                        pass
        for n, signal in enumerate(signals):
            for cycle in range(len(trace.rows)):
                for value in _simpler(signal, trace.rows, n, cycle):
                    if attempt(_with(trace, n, _stretch(trace.rows, n, cycle), value)):
                        break
        for p in system.parameters.values():
            now = trace.config[p.name]
            for value in (
                () if p.name in fixed or now == p.default else (p.default, *_plainer(p.domain, now))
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
    return [steady] if signal.never_falls else [steady, *_plainer(signal.domain, rows[cycle][n])]


def _plainer(domain: Domain, value: int) -> Iterator[int]:
    if domain.usual is not None and value > domain.usual:
        yield from (domain.usual, max(value // 2, domain.usual))
    whole = value // domain.scale * domain.scale
    if whole != value and not domain.is_special(value) and domain.admits(whole):
        yield whole


def _with(trace: Trace, n: int, cycles: Sequence[int], value: int) -> Trace:
    rows = list(trace.rows)
    for cycle in cycles:
        rows[cycle] = (*rows[cycle][:n], value, *rows[cycle][n + 1 :])
    return Trace(trace.config, tuple(rows))


def _stretch(rows: Sequence[Row], n: int, first: int) -> range:
    """The cycles from `first` on in which input `n` keeps its value."""
    changes = (cycle for cycle in range(first, len(rows)) if rows[cycle][n] != rows[first][n])
    return range(first, next(changes, len(rows)))
