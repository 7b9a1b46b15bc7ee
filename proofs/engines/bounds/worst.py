"""The worst case as a run: a climb to the trigger, and then the hardest motion that is allowed.

The amounts that matter are the distance since the trigger, and the inputs whose change a constraint
limits, such as a speed. The worst case is taken to make all of them as great as can be, or all as
small. That is a heuristic. It is exact where more speed never helps to meet the deadline.
"""

from collections.abc import Callable, Mapping, Sequence

from proofs.engines.bounds.greedy import Greedy, onward_to
from proofs.engines.tools.rates import rates_of
from proofs.engines.tools.targets import Target
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
from proofs.model.terms import ZERO, Term, and_, eq, le, lt, not_, number, sub
from proofs.model.trace import Trace

CRUISE = 2000  # cycles

Search = Callable[[Problem, Trace, Term], Trace | None]  # as `onward_to`, with all the engines


class WorstCase:
    def __init__(self, problem: Problem, age: Term, goal: Term, sign: int, cycles: int) -> None:
        """All parameters are fixed. The `sign` 1 makes the amounts great, and −1 small."""
        system = problem.system
        self._problem, self._goal, self._sign, self._cycles = problem, goal, sign, cycles
        self._later_age = system.state[age.value].next
        cone = system.support([goal, *system.constraints])
        limited = (n for n, rates in rates_of(system).items() if any(rates) and n in cone)
        self.speeds = [name for name in limited if not system.inputs[name].never_falls]
        marks = [
            n for n in terms.variables(goal) if n.startswith("history.") and system.total_like(n)
        ]
        self._covered = [
            sub(system.bind(terms.var(total.name, False)), system.state[mark].next)
            for mark in marks[:1]
            if (total := system.total_like(mark))
        ]
        self._timers = [  # on which the constraints depend; the later they start, the worse
            system.state[name].next
            for name in terms.variables(*system.constraints)
            if name in system.state and system.domain(name).counts_cycles
        ]

    def _signed(self, amount: Term) -> Term:
        return amount if self._sign > 0 else sub(ZERO, amount)

    def start(self, extremes: Mapping[str, int], search: Search) -> Trace | None:
        """Returns a run to a trigger at which the named inputs are at least that extreme.

        From rest it climbs to those values with no trigger. The trigger then comes in a few cycles,
        or after a cruise, or else the other engines search for it.
        """
        problem, nothing = self._problem, Trace(self._problem.fixed, ())
        there = [
            le(self._signed(number(v)), self._signed(terms.var(n, False)))
            for n, v in extremes.items()
        ]
        trigger = and_(eq(self._later_age, number(1)), *there)
        if run := onward_to(problem, nothing, trigger):
            return run
        pairs = [(terms.var(name, False), number(value)) for name, value in extremes.items()]
        keep = and_(eq(self._later_age, ZERO), *(le(x, value) for x, value in pairs))
        aims = [*(x for x, _ in pairs), *self._distances()]

        def onward(run: Trace, stop: Term, cycles: int) -> Trace | None:
            return Greedy(problem, keep, aims, stop, self._cycles).drive(run, cycles)

        idle = Trace(problem.fixed, (tuple(s.default for s in problem.system.inputs.values()),))
        at_rest = Target(problem, keep).met_by(idle) or nothing
        climb = onward(at_rest, and_(keep, *(eq(*pair) for pair in pairs)), self._cycles)
        return (
            climb and (onward_to(problem, climb, trigger) or onward(climb, trigger, CRUISE))
        ) or search(problem, climb or nothing, trigger)

    def can_go_on(self, run: Trace) -> bool:
        """Says whether a run is legal in this problem, and ends with an open trigger."""
        system = self._problem.system
        if len(run.rows[0]) != len(system.inputs):
            return False
        rows = Program(system, [and_(*system.constraints), lt(ZERO, self._later_age)]).run(run)
        return all(is_legal for is_legal, _ in rows) and bool(rows[-1][1])

    def _distances(self) -> Sequence[Term]:
        """As aims, they make the distances take an even course."""
        system = self._problem.system
        names = system.rising(system.support(system.constraints))
        return [sub(terms.var(name, False), terms.var(BEFORE + name, False)) for name in names]

    def from_(self, start: Trace) -> Trace | None:
        """Drives the worst case on from a trigger, and returns the run if it breaks the goal."""
        if broken := Target(self._problem, not_(self._goal)).met_by(start):
            return broken
        amounts = [
            *(self._covered or self._distances()),
            *(terms.var(name, False) for name in self.speeds),
        ]
        aims = [*map(self._signed, amounts), *(sub(ZERO, timer) for timer in self._timers)]
        greedy = Greedy(
            self._problem, lt(ZERO, self._later_age), aims, not_(self._goal), self._cycles
        )
        return greedy.drive(start, self._cycles, must_grow=bool(self._covered) and self._sign > 0)
