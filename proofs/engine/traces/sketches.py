"""Finds runs through filters by leaving the rounding out first, as that is what slows the solver.

A run in real numbers is only a sketch. The true one is then sought close beside it.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from proofs.engine.traces.goals import Goal, pinned
from proofs.model.terms import Term, and_, constant, eq, le, number
from proofs.model.trace import Trace
from proofs.solver.reals import RealSolver
from proofs.solver.solver import GaveUp, Solver
from proofs.solver.unrolling import Unrolling

EFFORTS = (300_000, 1_500_000)  # for the newer arithmetic, and for the older
MOST_ROUNDS = 6
LEEWAY = 40  # in the least steps of each number


def sketches(goal: Goal, effort: int, lengths: Iterable[int] = range(3, 7)) -> Iterator[Trace]:
    """Ever longer ones, by each of the solver's two kinds of arithmetic."""
    problem = pinned(goal.problem, goal.term, whole=True)
    kinds = [True, False]
    for cycle in (length - 1 for length in lengths):
        for simplex in list(kinds):
            run = Unrolling(problem, [goal.term], RealSolver(problem.system, simplex=simplex))
            try:
                if not run.solver.check(run.at(goal.term, cycle), effort=effort * (1 + simplex)):
                    break
                yield firmed(goal, run, cycle, effort * (1 + simplex))
            except GaveUp:
                kinds.remove(simplex)


def firmed(goal: Goal, run: Unrolling, cycle: int, effort: int) -> Trace:
    """The sketch just found, moved off the fractions that whole numbers cannot follow."""
    solver, sketch, wanted = run.solver, run.trace(cycle), [run.at(goal.term, cycle)]
    assert isinstance(solver, RealSolver)
    with suppress(GaveUp):
        for _ in range(MOST_ROUNDS):
            if goal.met_by(sketch) or not (apart := solver.near_ties()):
                break
            wanted += apart
            if not solver.check(*wanted, effort=effort):
                break
            sketch = run.trace(cycle)
    return sketch


def beside(goal: Goal, sketch: Trace) -> Trace | None:
    """A true run that meets the goal, and differs little from the sketch."""
    if found := goal.met_by(sketch):
        return found
    problem = pinned(goal.problem, goal.term, whole=True)
    last = len(sketch.rows) - 1
    for simplex in (False, True):
        run = Unrolling(problem, [goal.term], Solver(simplex=simplex))
        reached = run.at(goal.term, last)
        run.solver.add(and_(*_close_to(sketch, run)))
        with suppress(GaveUp):
            possible = run.solver.check(reached, effort=EFFORTS[simplex])
            return goal.met_by(run.trace(last)) if possible else None
    return None


def _close_to(sketch: Trace, run: Unrolling) -> Iterator[Term]:
    system = run.system
    settings = {name: sketch.config[p.name] for name, p in system.parameters.items()}
    for frame, row in zip(run.frames, sketch.rows, strict=True):
        for name, value in (settings | dict(zip(system.inputs, row, strict=True))).items():
            if name in frame and system.domain(name).is_number:
                yield le(number(value - LEEWAY), frame[name])
                yield le(frame[name], number(value + LEEWAY))
            elif name in frame:
                yield eq(frame[name], constant(value, frame[name].is_bool))
