"""Short runs whose pulses land exactly on the thresholds of a block and of its goals.

A bound that is off by one shows only there, and chance seldom gets there. Two trials tell how each
comparison moves with the pulses, and so where it tips. It is seeded and proves nothing.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from proofs.engine.traces.goals import pinned
from proofs.engine.traces.walks import Walker, is_pulse_count
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.terms import Term
from proofs.model.trace import Row, Trace
from proofs.solver.unrolling import Problem

CYCLES = 7000  # of all trials together
LENGTHS = (2, 3)  # of a run, in cycles
MOST_TRIED = 20  # thresholds, in one move
MOVES = 8  # of a run, from one threshold to another
FINE_COUNT = 2**18  # 262 km/h, where the parameters make one pulse the least step of a speed
STRIDES = (8, -8, 200, -200, 2000, -2000)

Rows = tuple[Row, ...]


class Prober:
    def __init__(self, problem: Problem, goals: Sequence[Term]) -> None:
        system = problem.system
        support = system.support([*goals, *system.constraints])
        self._signals = list(system.inputs.values())
        signals = enumerate(self._signals)
        self._counts = [n for n, s in signals if s.name in support and is_pulse_count(s)]
        tests = (t for t in system.cone(goals) if t.op in ("<=", "=") and not t.args[0].is_bool)
        gaps = [terms.sub(*test.args) for test in tests]
        self._names = [name for name in support if name in system.state]
        following = [system.state[name].next for name in self._names]
        flags = [terms.and_(*system.constraints), terms.and_(*goals)]
        self._program = Program(system, [*flags, *following, *gaps])
        whole = pinned(problem, *goals, whole=True).fixed
        self._walker = Walker(system, whole, support)
        usual = max((self._signals[n].domain.usual or 0 for n in self._counts), default=0)
        self._fastest = usual if whole == pinned(problem, *goals).fixed else FINE_COUNT
        self._random = random.Random(0)
        self._cycles = 0

    def failure(self) -> Trace | None:
        """A run that breaks one of the goals."""
        while self._counts and self._cycles < CYCLES:
            walk = self._walker.walk(self._random.choice(LENGTHS))
            if walk is None:
                break
            if found := self._along(self._cruising(walk)):
                return found
        return None

    def _cruising(self, walk: Trace) -> Trace:
        """At one speed, of any size, and often with nothing else amiss."""
        level = int(self._fastest * 2 ** self._random.uniform(-7, 0))
        calm = self._random.random() < 0.5
        signals = enumerate(self._signals)
        given = {n: s.default for n, s in signals if calm and not s.domain.is_number}
        given |= dict.fromkeys(self._counts, level)
        rows = (tuple(given.get(n, value) for n, value in enumerate(row)) for row in walk.rows)
        return Trace(walk.config, tuple(rows))

    def _along(self, run: Trace) -> Trace | None:
        """Moves from threshold to threshold, in the run's last cycle."""
        rng = self._random
        for _ in range(MOVES):
            first = rng.randrange(len(run.rows)) if rng.random() < 0.25 else len(run.rows) - 1
            before = self._trial(run.config, None, run.rows[:first]) if first else ()
            state = dict(zip(self._names, before[2:], strict=False))
            trial = partial(self._trial, run.config, state)
            tipping = list(self._tipping(trial, run.rows[first:]))
            if failing := next((rows for rows in tipping if trial(rows)[:2] == (1, 0)), None):
                return Trace(run.config, run.rows[:first] + failing)
            if tipping:
                run = Trace(run.config, run.rows[:first] + rng.choice(tipping))
        return None

    def _tipping(self, trial: Callable[[Rows], Row], rows: Rows) -> Iterator[Rows]:
        """The rows with one count, or all, moved to where the sides of some comparison meet."""
        rng, first = self._random, 2 + len(self._names)
        columns = rng.choice((self._counts, [rng.choice(self._counts)]))
        cycles = rng.choice((1, len(rows)))

        def moved(by: int) -> Rows:
            new = (
                tuple(max(v + by, 0) if n in columns else v for n, v in enumerate(row))
                for row in rows[:cycles]
            )
            return (*new, *rows[cycles:])

        stride = rng.choice(STRIDES)
        gaps = zip(trial(rows)[first:], trial(moved(stride))[first:], strict=True)
        moves = sorted({old * stride // (old - new) for old, new in gaps if old != new})
        return map(moved, rng.sample(moves, min(len(moves), MOST_TRIED)))

    def _trial(self, config: Mapping[str, int], state: Mapping[str, int] | None, rows: Rows) -> Row:
        self._cycles += len(rows)
        *_, last = map(self._program.start(config, state), rows)
        return last
