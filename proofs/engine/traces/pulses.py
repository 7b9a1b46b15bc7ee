"""Turns a run with free speeds and distances into a run of the whole unit, fed by wheel pulses.

Nothing here is trusted: a run counts only once the unit itself is seen to meet the goal on it.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby

from machines.quantities import KMH
from proofs.engine.abstraction import Abstraction
from proofs.engine.traces.acceleration import accelerate
from proofs.engine.traces.bounded import Deepening
from proofs.engine.traces.goals import Goal
from proofs.engine.traces.plausible import KMH_PER_MM_A_CYCLE
from proofs.engine.traces.walks import is_pulse_count
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import BEFORE, Variable
from proofs.model.signals import BOOLEAN
from proofs.model.terms import ZERO, Term, and_, eq, le, lt, not_, number, or_
from proofs.model.trace import Row, Trace
from proofs.solver.solver import LIGHT_EFFORT
from proofs.solver.unrolling import Problem

GENTLE = 3 * KMH // 10  # a change of speed in one cycle that any train can make
FASTEST = 300 * KMH
DEEPEST = 12  # cycles of bounded search
LONGEST = 20_000  # cycles that are put in to reach a speed or a distance


def driven(half: Abstraction, goal: Term, coarse: Trace, *, tidy: bool) -> Trace | None:
    """A run of the unit that breaks the goal, as the `coarse` run does in the abstraction."""
    if not half.whole.system.cuts.keys() >= {"v", "s"}:
        return None
    depth = min(len(coarse.rows) + 2, DEEPEST)
    bad, driver = Goal(half.whole, not_(goal)), Driver(half)
    if not tidy and (met := bad.met_by(driver.with_time_to_get_there(coarse))):
        return met
    for variant in drivable(half.problem):
        wanted = Goal(variant, not_(half.of(goal)))
        found = Deepening(wanted, tidy=tidy, patience=1).up_to(depth, LIGHT_EFFORT)
        run = found.trace if found else accelerate(wanted, tidy=tidy, effort=LIGHT_EFFORT // 2)
        for trace in _lengthened(driver.row_by_row(run)) if run else ():
            if met := bad.met_by(trace):
                return met
    if tidy and (met := bad.met_by(driver.with_time_to_get_there(coarse))):
        return bad.shrunk(met)
    return None


def drivable(problem: Problem) -> Iterator[Problem]:
    """Only runs that sound sensors can give: from rest to one speed, or with gentle changes."""
    system = problem.system
    v, last_v, s, last_s = (terms.var(n, False) for n in ("v", f"{BEFORE}v", "s", f"{BEFORE}s"))
    running = terms.var("history.running", True)
    moved = terms.mul(number(KMH_PER_MM_A_CYCLE), terms.sub(s, last_s))
    sound = [not_(terms.var(name, True)) for name, s in system.inputs.items() if _is_fault(name)]
    bounded = and_(*sound, le(v, number(FASTEST)), le(moved, v))
    exact = lt(terms.sub(v, number(KMH_PER_MM_A_CYCLE)), moved)
    steady = and_(exact, eq(terms.mod(v, number(KMH)), ZERO), or_(eq(last_v, ZERO), eq(v, last_v)))
    gentle = and_(
        le(v, terms.add(last_v, number(GENTLE))), le(terms.sub(last_v, number(GENTLE)), v)
    )
    state = {**system.state, running.value: Variable(BOOLEAN, 0, terms.TRUE)}
    for motion in (steady, and_(eq(moved, ZERO), or_(not_(running), gentle))):
        constraints = (*system.constraints, and_(bounded, motion))
        yield replace(problem, system=replace(system, state=state, constraints=constraints))


def needs_a_fault(half: Abstraction, goal: Term, coarse: Trace) -> bool:
    """The run has one, and no run of about that length is found without."""
    columns = [n for n, name in enumerate(half.problem.system.inputs) if _is_fault(name)]
    if not any(row[n] for row in coarse.rows for n in columns):
        return False
    sound = Deepening(Goal(next(drivable(half.problem)), not_(half.of(goal))), tidy=False)
    return not sound.up_to(min(len(coarse.rows) + 2, DEEPEST // 2), LIGHT_EFFORT // 4)


def _is_fault(name: str) -> bool:
    return name == "Errore_Fatale_Odometria"


def _lengthened(trace: Trace) -> Iterator[Trace]:
    """The run, and then with its longest stretch drawn out, as the real s may lag a little."""
    stretches = [(row, len(list(same))) for row, same in groupby(trace.rows)]
    longest = max(range(len(stretches)), key=lambda n: stretches[n][1])
    for more in (0, 1, 2, 4, stretches[longest][1] // 50, stretches[longest][1] // 4):
        rows = (r for n, (r, k) in enumerate(stretches) for _ in range(k + more * (n == longest)))
        yield Trace(trace.config, tuple(rows))


class Driver:
    def __init__(self, half: Abstraction) -> None:
        system = half.whole.system
        self._signals = list(system.inputs.values())
        self._idle = tuple(signal.default for signal in self._signals)
        self._names = list(system.cuts)
        self._program = Program(system, [system.outputs[name] for name in self._names])
        self._counts = [n for n, signal in enumerate(self._signals) if is_pulse_count(signal)]

    def _with(self, row: Row, count: int) -> Row:
        own = row[: len(self._signals)]
        return tuple(count if n in self._counts else value for n, value in enumerate(own))

    def _wanted(self, trace: Trace) -> Iterator[tuple[Row, int, int]]:
        """Each row with its distance, and the most pulses a cycle that give its speed."""
        v, s = (len(self._signals) + self._names.index(name) for name in ("v", "s"))

        @cache
        def speed(count: int) -> int:
            return self._program.start(trace.config)(self._with(self._idle, count))[
                v - len(self._idle)
            ]

        for row in trace.rows:
            count = max(bisect_right(range(2**16), row[v], key=speed) - 1, 0)
            yield (
                row,
                row[s],
                count + (speed(count) < row[v] and speed(count + 1) < row[v] + KMH // 2),
            )

    def row_by_row(self, trace: Trace) -> Trace:
        return Trace(trace.config, tuple(self._with(row, n) for row, _, n in self._wanted(trace)))

    def with_time_to_get_there(self, trace: Trace) -> Trace:
        """Before each row, the train changes its speed and runs its distance, with no event."""
        step, at = self._program.start(trace.config), self._names.index("s")
        rows: list[Row] = []
        count = position = last = 0
        for row, s, wanted in self._wanted(trace):
            target, last = position + s - last, s
            while rows and len(rows) < LONGEST and (position < target or abs(count - wanted) > 1):
                aim = max(wanted, 1) if position < target else wanted
                count += (aim > count) - (aim < count)
                levels = zip(self._signals, rows[-1], strict=True)
                rows.append(
                    self._with(tuple(s.default if s.event else v for s, v in levels), count)
                )
                position = step(rows[-1])[at]
            count = wanted
            rows.append(self._with(row, count))
            position = step(rows[-1])[at]
        return Trace(trace.config, tuple(rows))
