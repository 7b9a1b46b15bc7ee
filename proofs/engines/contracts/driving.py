"""Turns a run in which a speed and a distance are free into a run of the whole unit.

It goes by the roles that the blocks declare. More pulses give a higher speed, the distance grows
with the speed, and steady pulses set no fault. The result is only a guess, and is kept only if the
whole unit is seen to break the goal on it.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Self

from proofs.engines.acceleration import accelerate
from proofs.engines.contracts.abstraction import Abstraction
from proofs.engines.tools.bounded import BoundedSearch
from proofs.engines.tools.targets import Target
from proofs.model import roles, terms
from proofs.model.codegen import Program
from proofs.model.model import BEFORE, Variable
from proofs.model.problem import Problem
from proofs.model.signals import BOOLEAN
from proofs.model.system import Feed
from proofs.model.terms import ZERO, Term, and_, eq, le, lt, not_, number, or_, sub
from proofs.model.trace import Row, Trace
from proofs.solver.session import LIGHT_EFFORT

DEEPEST = 12  # cycles of bounded search
LONGEST = 20_000  # cycles that are put in to reach a speed or a distance
MOST_PULSES = 2**16  # in one cycle


class Driver:
    def __init__(self, half: Abstraction, speed: Feed, distance: Feed) -> None:
        self._half, self._speed, self._distance = half, speed.signal, distance.signal
        system = half.whole.system
        self._signals = list(system.inputs.values())
        self._column = {name: n for n, name in enumerate(half.problem.system.inputs)}
        self._pulses = [self._column[s.name] for s in system.inputs_in_role(roles.PULSES)]
        self._faults = [s.name for s in half.problem.system.inputs_in_role(roles.FAULT)]
        self._motion = Program(system, [speed.term, distance.term])

    @classmethod
    def of(cls, half: Abstraction) -> Self | None:
        """Returns a driver if pulses drive the part and it feeds a speed and a distance."""
        system = half.whole.system
        fed = {c.signal.role.kind: c for c in half.cuts if BEFORE + c.signal.name in system.state}
        if fed.keys() >= {roles.SPEED, roles.DISTANCE} and system.inputs_in_role(roles.PULSES):
            return cls(half, fed[roles.SPEED], fed[roles.DISTANCE])
        return None

    def has_fault(self, coarse: Trace) -> bool:
        """Says whether a run of the smaller system sets a fault input in any cycle."""
        return any(row[self._column[name]] for row in coarse.rows for name in self._faults)

    def run_like(self, coarse: Trace, goal: Term, *, tidy: bool) -> Trace | None:
        """Looks for a run of the whole unit that breaks the goal as the `coarse` run does."""
        depth, target = min(len(coarse.rows) + 2, DEEPEST), Target(self._half.whole, not_(goal))
        for variant in self.drivable():
            wanted = Target(variant, not_(self._half.coarse(goal)))
            run = BoundedSearch(wanted, tidy=tidy).up_to(depth, LIGHT_EFFORT)
            run = run or accelerate(wanted, tidy=tidy, effort=LIGHT_EFFORT)
            for trace in _lengthened(self.row_by_row(run)) if run else ():
                if met := target.met_by(trace):
                    return met
        met = target.met_by(self._with_time_to_get_there(coarse))
        return target.shrunk(met) if met and tidy else met

    def drivable(self) -> Iterator[Problem]:
        """Yields two versions of the smaller problem, with only the runs that pulses can give.

        In the first, the speed goes from rest to one value. In the second, it changes gently.
        """
        problem, role = self._half.problem, self._speed.role
        names = (self._speed.name, self._distance.name)
        v, last_v, s, last_s = (terms.var(at + n, False) for n in names for at in ("", BEFORE))
        step, running = number(self._distance.role.speed_per_step), terms.var("history.on", True)
        moved = terms.mul(step, sub(s, last_s))
        sound = [not_(terms.var(name, True)) for name in self._faults]
        bounded = and_(*sound, le(v, number(role.most)), le(moved, v))
        whole = eq(terms.mod(v, number(self._speed.domain.scale)), ZERO)
        steady = and_(lt(sub(v, step), moved), whole, or_(eq(last_v, ZERO), eq(v, last_v)))
        gentle = and_(*(le(sub(a, b), number(role.gentle)) for a, b in ((v, last_v), (last_v, v))))
        state = {**problem.system.state, running.value: Variable(BOOLEAN, 0, terms.TRUE)}
        for motion in (steady, and_(eq(moved, ZERO), or_(not_(running), gentle))):
            rules = (*problem.system.constraints, and_(bounded, motion))
            yield replace(problem, system=replace(problem.system, state=state, constraints=rules))

    def row_by_row(self, coarse: Trace) -> Trace:
        """Returns the same cycles for the whole unit, each with the pulses that give its speed."""
        return Trace(coarse.config, tuple(self._with(row, n) for row, n in self._pulsed(coarse)))

    def _with(self, row: Row, count: int) -> Row:
        own = row[: len(self._signals)]
        return tuple(count if n in self._pulses else value for n, value in enumerate(own))

    def _pulsed(self, coarse: Trace) -> Iterator[tuple[Row, int]]:
        """Each row with the most pulses that give its speed. They are found by bisection."""
        idle = tuple(signal.default for signal in self._signals)
        speed = cache(lambda count: self._motion.start(coarse.config)(self._with(idle, count))[0])
        for row in coarse.rows:
            wanted = row[self._column[self._speed.name]]
            count = max(bisect_right(range(MOST_PULSES), wanted, key=speed) - 1, 0)
            is_near = speed(count + 1) < wanted + self._speed.domain.scale // 2
            yield row, count + (speed(count) < wanted and is_near)

    def _with_time_to_get_there(self, coarse: Trace) -> Trace:
        """Before each row, cycles with no event are put in to reach its speed and its distance."""
        step, column = self._motion.start(coarse.config), self._column[self._distance.name]
        rows: list[Row] = []
        count = position = last = 0
        for row, wanted in self._pulsed(coarse):
            end, last = position + row[column] - last, row[column]
            while rows and len(rows) < LONGEST and (position < end or abs(count - wanted) > 1):
                aim = max(wanted, 1) if position < end else wanted
                count += (aim > count) - (aim < count)
                levels = zip(self._signals, rows[-1], strict=True)
                quiet = tuple(signal.default if signal.event else v for signal, v in levels)
                rows.append(self._with(quiet, count))
                position = step(rows[-1])[1]
            count = wanted
            rows.append(self._with(row, count))
            position = step(rows[-1])[1]
        return Trace(coarse.config, tuple(rows))


def _lengthened(trace: Trace) -> Iterator[Trace]:
    """The run, and then with its longest stretch drawn out, as the real distance may lag."""
    stretches = [(row, len(list(same))) for row, same in groupby(trace.rows)]
    longest = max(range(len(stretches)), key=lambda n: stretches[n][1])
    for more in (0, 1, 2, 4, stretches[longest][1] // 50, stretches[longest][1] // 4):
        rows = (r for n, (r, k) in enumerate(stretches) for _ in range(k + more * (n == longest)))
        yield Trace(trace.config, tuple(rows))
