"""The values of a parameter that one counterexample settles.

The run's inputs are executed with the parameter as an unknown, which is called symbolic execution.
The solver then finds the nearest values with which the run is not legal, or keeps to the goal. A
second attempt moves each input that is as great as the parameter along with it, since a run often
has to pass the very threshold that is being varied.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from proofs.model import terms
from proofs.model.model import CONFIG, within
from proofs.model.problem import Problem
from proofs.model.signals import Signal
from proofs.model.terms import Term, and_, le, not_, number
from proofs.model.trace import Trace
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver

Span = tuple[int | None, int | None]  # both ends belong to it; None is no end


@dataclass(frozen=True)
class Runs:
    """One run for each value of a parameter. The inputs in `moved` go up and down with it."""

    parameter: Signal
    run: Trace
    moved: frozenset[tuple[int, int]] = frozenset()  # each as its cycle and its column

    @property
    def own(self) -> int:
        """Returns the value that the parameter has in the original run."""
        return self.run.config[self.parameter.name]

    def with_value(self, value: int) -> Trace:
        """Returns the run with this value of the parameter, and the `moved` inputs shifted too."""
        rows = (
            tuple(x + (value - self.own) * ((cycle, n) in self.moved) for n, x in enumerate(row))
            for cycle, row in enumerate(self.run.rows)
        )
        return Trace({**self.run.config, self.parameter.name: value}, tuple(rows))


def settled_by(
    problem: Problem, parameter: Signal, goal: Term, run: Trace, span: Span
) -> tuple[Span, Runs]:
    """Returns the widest part of the span in which the run still breaks the goal.

    That part lies around the run's own value, and comes with a run for each value in it.
    """
    families = _families(problem, parameter, run)
    return max(((_covered(problem, goal, each, span), each) for each in families), key=_width)


def _families(problem: Problem, parameter: Signal, run: Trace) -> list[Runs]:
    own, kind = run.config[parameter.name], (parameter.domain.unit, parameter.domain.scale)
    domains = [signal.domain for signal in problem.system.inputs.values()]
    columns = [n for n, d in enumerate(domains) if d.is_number and (d.unit, d.scale) == kind]
    near = (
        (cycle, n)
        for cycle, row in enumerate(run.rows)
        for n in columns
        if row[n] >= max(own - 1, 1)
    )
    return [Runs(parameter, run, moved) for moved in dict.fromkeys((frozenset(), frozenset(near)))]


def _width(covered: tuple[Span, Runs]) -> float:
    low, high = covered[0]
    return math.inf if low is None or high is None else high - low


def _covered(problem: Problem, goal: Term, runs: Runs, span: Span) -> Span:
    """The values around the run's own with which it is legal and breaks the goal."""
    parameter, run, own = runs.parameter, runs.run, runs.own
    if span[0] == span[1] and span[0] is not None:
        return span
    solver, unknown = Solver(), terms.var(CONFIG + parameter.name, False)
    others = {name: value for name, value in run.config.items() if name != parameter.name}
    solver.mention(unknown)
    solver.add(not_(_breaks(Problem(problem.system, others), goal, runs, solver)))

    def end(sign: int, limit: int | None) -> int | None:
        """The last value before the nearest one that does not break it, by bisection."""
        distance = terms.mul(number(sign), terms.sub(unknown, number(own)))
        solver.mention(distance)
        low, high = 0, None if limit is None else sign * (limit - own)
        wanted, is_open = high, False
        while high is None or low < high or not is_open:
            near = le(distance, number(wanted)) if wanted is not None else terms.TRUE
            if solver.check(le(number(1), distance), near, effort=LIGHT_EFFORT):
                high = solver.values([distance])[0] - 1
            elif not is_open:
                return limit
            else:
                low = wanted or 0
            wanted, is_open = (low + (high or 0) + 1) // 2, True
        return own + sign * low

    try:
        return end(-1, span[0]), end(1, span[1])
    except GaveUp:
        return own, own


def _breaks(problem: Problem, goal: Term, runs: Runs, solver: Solver) -> Term:
    """That the run is legal until it breaks the goal. Each open value gets a name."""
    system = problem.system
    names = [name for name in system.support([goal, *system.constraints]) if name in system.state]
    state: Mapping[str, Term] = {name: system.state[name].start for name in names}
    is_legal, is_broken = (
        terms.Substitution(problem.constants.get)(and_(*system.assumptions)),
        terms.FALSE,
    )

    def named(name: str, cycle: int, term: Term) -> Term:
        if not term.args:
            return term
        solver.add(terms.eq(variable := terms.var(f"{name}@{cycle}", term.is_bool), term))
        return variable

    shift = terms.sub(terms.var(CONFIG + runs.parameter.name, False), number(runs.own))
    last = {name: number(system.inputs[name].default) for name in system.rising(system.inputs)}
    for cycle, row in enumerate(runs.run.rows):
        values, rules = {}, []
        for n, (name, signal) in enumerate(system.inputs.items()):
            values[name] = terms.constant(row[n], signal.domain.is_bool)
            if (cycle, n) in runs.moved:
                values[name] = terms.add(values[name], shift)
                rules.append(within(signal.domain, values[name]))
        rules += [le(earlier, values[name]) for name, earlier in last.items()]
        last = {name: values[name] for name in last}
        at = terms.Substitution({**problem.constants, **values, **state}.get)
        is_legal = named("is legal", cycle, and_(is_legal, *rules, *map(at, system.constraints)))
        is_broken = named("is broken", cycle, terms.or_(is_broken, and_(is_legal, not_(at(goal)))))
        state = {name: named(name, cycle, at(system.state[name].next)) for name in names}
    return is_broken
