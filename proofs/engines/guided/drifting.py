"""Finds failures in which two thresholds have to cross, as they may after a long, steady drift.

A cube may need an input to lie above one bound and below another, where no run so far has left room
between the two. The input is eliminated, as in Fourier-Motzkin elimination, which leaves the gap
between the bounds as the distance. Runs are bred to close that gap by MAP-Elites, which keeps the
best run of each kind. The solver then finds the last inputs.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from proofs.engines.tools.variation import Varier
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.problem import Problem
from proofs.model.system import System
from proofs.model.terms import Term, add, number
from proofs.model.trace import Row, Trace

LONGEST = 400  # cycles
CYCLES = 400_000  # for one search
RIVALS = 20  # runs, of which the nearest is varied
MOST_BITS = 22  # bounds with more are all of one size

Cube = Sequence[Term]  # conditions under which a goal fails


class Bounds(NamedTuple):
    """Some value has to be from `low` to `high`."""

    low: Term
    high: Term


def closed_bounds(problem: Problem, cubes: Sequence[Cube], runs: Sequence[Trace]) -> Bounds | None:
    """Returns the pair of bounds that the most cubes share, or None.

    Only a pair counts between which none of the runs has ever left room for a value.
    """
    inputs = problem.system.inputs
    found = Counter(each for cube in cubes for each in dict.fromkeys(_bounds_in(cube, inputs)))
    program = Program(problem.system, [terms.le(*each) for each in found])
    columns = zip(*(row for run in runs for row in program.run(run)), strict=True)
    closed = (each for each, column in zip(found, columns, strict=False) if not any(column))
    return max(closed, key=found.__getitem__, default=None)


def _orders(cube: Cube) -> list[tuple[Term, Term, int]]:
    """Its comparisons, as the lesser, the greater, and the least difference."""
    denied = (term.args[0] for term in cube if term.op == "not")
    orders = [(atom.args[0], atom.args[1], 0) for atom in cube if atom.op == "<="]
    return orders + [(atom.args[1], atom.args[0], 1) for atom in denied if atom.op == "<="]


def _bounds_in(cube: Cube, inputs: Container[str]) -> Iterator[Bounds]:
    for (low, value, above), (other, high, below) in permutations(_orders(cube), 2):
        if other is value and any(name in inputs for name in terms.variables(value)):
            yield Bounds(add(low, number(above + below)), high)


def _in_time(system: System, cubes: Sequence[Cube]) -> Iterator[Term]:
    """That no timer has passed a limit which one of the cubes needs it to keep."""
    for timer, limit, least in (order for cube in cubes for order in _orders(cube)):
        if timer.value in system.state and system.domain(timer.value).counts_cycles:
            yield terms.le(add(timer, number(least)), limit)


class Nearest(NamedTuple):
    gap: int
    cycles: int
    bits: int  # of the lower bound
    run: Trace


class Drift:
    """It keeps the nearest run of each kind, as the nearest of all is often a dead end.

    Runs are of one kind if their bounds are about as large, and the charts that the cubes ask about
    are in the same states. A run ends where its timers are not as the cubes need them.
    """

    def __init__(self, problem: Problem, cubes: Sequence[Cube], bounds: Bounds, seed: int) -> None:
        system = problem.system
        asked = [condition for cube in cubes for condition in cube]
        allowed = terms.and_(*system.assumptions, *system.constraints, *_in_time(system, cubes))
        each = [list(_bounds_in(cube, system.inputs)) for cube in cubes]
        others = (b for b in each[0] if b != bounds and all(b in rest for rest in each))
        counts = terms.and_(*(terms.le(*other) for other in others))
        stored = (c for c in asked if system.inputs.keys().isdisjoint(terms.variables(c)))
        charts = (n for n in terms.variables(*stored) if not system.domain(n).is_number)
        marks = [terms.var(name, system.domain(name).is_bool) for name in charts]
        self._program = Program(system, [allowed, counts, *bounds, *marks], problem.fixed)
        support, direct = system.support([*asked, *system.constraints]), terms.variables(*bounds)
        varied = [name for name in support if name in direct or system.domain(name).is_number]
        inputs = enumerate(system.inputs.items())
        self._calm = {n: signal.default for n, (name, signal) in inputs if name not in varied}
        self._fixed, self._varier = problem.fixed, Varier(problem, varied, seed)
        self._nearest: dict[Row, Nearest] = {}
        self._crossed: set[Row] = set()
        self._cycles = 0

    def crossings(self, starts: Sequence[Trace]) -> Iterator[Trace]:
        """Yields runs whose last cycle has room between the bounds, one of each kind."""
        rng = self._varier.random
        for run in starts:
            rows = (tuple(self._calm.get(n, v) for n, v in enumerate(row)) for row in run.rows)
            yield from self._tried(Trace({**run.config, **self._fixed}, tuple(rows)))
        while self._nearest and self._cycles < CYCLES:
            rivals = rng.choices(list(self._nearest.values()), k=RIVALS)
            best = min(rivals, key=lambda each: each.gap / 2**each.bits)
            run = self._varier.varied(best.run, [best.gap])
            if rng.random() < 0.15:  # a setting that has helped one kind often helps another
                other = rng.choice(rivals).run.config
                run = Trace({n: rng.choice((v, other[n])) for n, v in run.config.items()}, run.rows)
            yield from self._tried(run)

    def _tried(self, run: Trace) -> Iterator[Trace]:
        """The last inputs are held for as long as that lessens the gap."""
        step, rows, last_gap = self._program.start(run.config), list(run.rows), 0
        nearer: dict[Row, tuple[int, int, int]] = {}
        for cycles, row in enumerate(rows, 1):
            allowed, counts, low, high, *marks = step(row)
            if not allowed:
                break
            gap, bits = low - high, min(low.bit_length(), MOST_BITS)
            known = nearer.get(kind := (bits, *marks)) or self._nearest.get(kind)
            if (
                counts
                and kind not in self._crossed
                and (known is None or (gap, cycles) <= known[:2])
            ):
                nearer[kind] = gap, cycles, bits
            if len(rows) == cycles < LONGEST and (cycles <= len(run.rows) + 1 or gap < last_gap):
                rows.append(row)
            last_gap = gap
        self._cycles += len(rows) + 8
        for kind, (gap, cycles, bits) in nearer.items():
            self._nearest[kind] = Nearest(
                gap, cycles, bits, Trace(run.config, tuple(rows[:cycles]))
            )
            if gap <= 0:
                self._crossed.add(kind)
                yield self._nearest.pop(kind).run
