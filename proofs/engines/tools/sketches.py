"""Finds runs through filters by leaving the rounding out first, as that is what slows the solver.

A run in real numbers is only a sketch. The true one is then sought close beside it.
"""

from collections.abc import Iterator
from contextlib import suppress

from proofs.engines.tools.pinning import pinned
from proofs.engines.tools.targets import Target
from proofs.model.terms import Term, and_, constant, eq, le, number
from proofs.model.trace import Trace
from proofs.solver.reals import RealSolver
from proofs.solver.session import GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

EFFORTS = (300_000, 1_500_000)  # for the newer arithmetic, and for the older
MOST_ROUNDS = 6
LEEWAY = 40  # in the least steps of each number


def without_near_ties(target: Target, run: Unrolling, cycle: int, effort: int) -> Trace:
    """Returns the sketch just found, moved off the fractions that whole numbers cannot follow."""
    solver, sketch, wanted = run.solver, run.trace(cycle), [run.at(target.term, cycle)]
    assert isinstance(solver, RealSolver)
    with suppress(GaveUp):
        for _ in range(MOST_ROUNDS):
            if target.met_by(sketch) or not (apart := solver.near_ties()):
                break
            wanted += apart
            if not solver.check(*wanted, effort=effort):
                break
            sketch = run.trace(cycle)
    return sketch


def beside(target: Target, sketch: Trace) -> Trace | None:
    """Returns a true run that meets the target and differs little from the sketch, or None."""
    if found := target.met_by(sketch):
        return found
    problem = pinned(target.problem, target.term, whole=True)
    last = len(sketch.rows) - 1
    for simplex in (False, True):
        run = Unrolling(problem, [target.term], Solver(simplex=simplex))
        reached = run.at(target.term, last)
        run.solver.add(and_(*_close_to(sketch, run)))
        with suppress(GaveUp):
            possible = run.solver.check(reached, effort=EFFORTS[simplex])
            return target.met_by(run.trace(last)) if possible else None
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
