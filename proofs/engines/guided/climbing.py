"""Hill climbing: changes a run a little at a time, and keeps what brings it nearer to a cube.

The distance of a cycle is the sum, over the cube's conditions, of the logarithm of how far each is
from being true. The distance of a run is that of its nearest cycle.
"""

from collections.abc import Mapping, Sequence
from math import inf, log1p
from typing import NamedTuple

from proofs.engines.tools.targets import FLAG, shortfall
from proofs.engines.tools.variation import Varier
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.evaluation import deciding
from proofs.model.problem import Problem
from proofs.model.terms import Term, not_
from proofs.model.trace import Trace

LONGEST = 400  # cycles
CYCLES = 20_000  # for one climb
STARTS = 3
ROOM = 6  # cycles that a run keeps though they bring nothing, as a change in them may
HELD = 20  # cycles
PATIENCE = 400  # changes that bring nothing


def cube_of(root: Term, values: Mapping[Term, int]) -> list[Term]:
    """Returns comparisons and flags that hold with these values and give the root its value."""
    shared: set[Term] = set()  # numbers on both sides of an equation, which cannot matter to it
    for term in deciding(root, values):
        if term.op == "=":
            left, right = (set(terms.walk([arg])) for arg in term.args)
            shared |= {each for each in left & right if not each.is_bool}
    found = deciding(root, values, opaque=lambda term: term.op == "<=" or term in shared)
    atoms = (t for t in found if t.is_bool and not any(arg.is_bool for arg in t.args))
    return [atom if values[atom] else not_(atom) for atom in atoms if atom.op != "const"]


class Attempt(NamedTuple):
    distance: float  # below 0, the run breaks the goal
    run: Trace  # up to where it comes nearest
    gaps: list[int]  # there


class Climb:
    def __init__(self, problem: Problem, goal: Term, cube: Sequence[Term], seed: int) -> None:
        system = problem.system
        allowed = terms.and_(*system.assumptions, *system.constraints)
        self._program = Program(system, [allowed, goal, *map(shortfall, cube)])
        self._varier = Varier(problem, system.support([goal, *system.constraints]), seed)
        self._cycles = 0

    def from_any(self, leads: Sequence[Trace], others: Sequence[Trace]) -> Trace | None:
        """Returns a run that breaks the goal, or None.

        It climbs from some of the leads, and from the other runs that come nearest.
        """
        short = [run for run in leads if len(run.rows) < LONGEST]
        starts = self._varier.random.sample(short, min(len(short), STARTS))
        measured = map(self._measured, (*others, *(_held(run, HELD) for run in short)))
        nearest = sorted(measured, key=lambda each: each.distance + len(each.run.rows) / 8)
        starts += [each.run for each in nearest[: max(STARTS - len(starts), 1)]]
        return next(filter(None, map(self._from, starts)), None)

    def _from(self, run: Trace) -> Trace | None:
        rng, end, idle = self._varier.random, self._cycles + CYCLES, 0
        best = self._measured(run)
        while best.distance >= 0 and self._cycles < end and idle < PATIENCE:
            other = self._varier.varied(run, best.gaps)
            new = self._measured(_held(other, rng.choice((0, 1, 2, 4, 16, len(other.rows)))))
            idle = 0 if new.distance < best.distance - 0.01 else idle + 1
            if (new.distance, len(new.run.rows)) <= (best.distance, len(run.rows) + 1):
                best, run = new, new.run
        return best.run if best.distance < 0 else None

    def _measured(self, run: Trace) -> Attempt:
        step, best, last, least = self._program.start(run.config), inf, 0, []
        self._cycles += len(run.rows) + 4
        for cycle, row in enumerate(run.rows):
            allowed, holds, *gaps = step(row)
            if not allowed:
                break
            if not holds:
                return Attempt(-1, run.until(cycle), [])
            distance = sum(map(log1p, gaps))
            if distance < best or (distance == best and cycle < ROOM):
                best, last, least = distance, cycle, gaps
        return Attempt(best, run.until(last), [gap for gap in least if gap not in (0, FLAG)])


def _held(run: Trace, cycles: int) -> Trace:
    return Trace(run.config, (run.rows + run.rows[-1:] * cycles)[:LONGEST])
