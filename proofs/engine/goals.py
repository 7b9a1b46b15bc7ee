"""A condition to reach, and the ways to reach it that need no solving of filters."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice

from proofs.engine import nonlinear
from proofs.engine.filters import filters, loosened, scripts
from proofs.engine.plausible import polish
from proofs.engine.shrinking import shrink
from proofs.engine.solver import LIGHT_EFFORT, GaveUp, Solver
from proofs.engine.unrolling import Problem, Unrolling
from proofs.engine.walks import Walker
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.terms import Term, is_nonlinear
from proofs.model.trace import Trace

SCRIPTED_CYCLES = 7
LONGEST_CRUISE = 1500


def pinned(problem: Problem, *goals: Term, fine: bool = False) -> Problem:
    """The problem made linear. Its runs are runs of the original, but it may lack some."""
    pins = nonlinear.pins(problem.system, goals, fine=fine)
    return replace(problem, fixed={**pins, **problem.fixed})


class Goal:
    """A condition to reach, and the means to see whether a run really reaches it."""

    def __init__(self, problem: Problem, term: Term) -> None:
        self.problem = problem
        self.term = term
        self.filters = filters(problem.system, [term])
        self.is_nonlinear = any(map(is_nonlinear, problem.system.cone([term])))

    @cached_property
    def loose(self) -> Problem:
        return loosened(self.problem, self.filters)

    @cached_property
    def _program(self) -> Program:
        system = self.problem.system
        return Program(system, [self.term, terms.and_(*system.assumptions, *system.constraints)])

    @cached_property
    def _walker(self) -> Walker:
        return Walker(self.problem.system, self.problem.fixed)

    def met_by(self, trace: Trace) -> Trace | None:
        """The run up to the first cycle that meets the goal, without a loose problem's inputs."""
        step, width = self._program.start(trace.config), len(self.problem.system.inputs)
        for cycle, row in enumerate(trace.rows):
            met, allowed = step(row[:width])
            if not allowed:
                break
            if met:
                return Trace(trace.config, tuple(row[:width] for row in trace.rows[: cycle + 1]))
        return None

    def shrunk(self, trace: Trace) -> Trace:
        return shrink(self.problem, trace, self.met_by)

    def stumble_on(self, walks: int) -> Trace | None:
        """The shortest of a few runs that meet the goal by chance, shrunk."""
        found: list[Trace] = []
        for walk in self._walker.mixed(walks, self.problem.long_wait):
            if met := self.met_by(walk):
                found.append(self.shrunk(met))
                if len(found) == 3:
                    break
        if not found:
            cruising = map(self.met_by, self._walker.cruises(LONGEST_CRUISE))
            found = [self.shrunk(met) for met in islice(filter(None, cruising), 1)]
        return min(found, key=lambda trace: len(trace.rows), default=None)

    def follow_scripts(self, *, tidy: bool, within: int | None = None) -> Trace | None:
        """The shortest run to the goal among those whose filters are fed a simple pattern."""
        best = None
        for problem in scripts(self.problem, [self.term]):
            run = Unrolling(pinned(problem, self.term), [self.term], Solver())
            with suppress(GaveUp):
                cycles = max(SCRIPTED_CYCLES, *map(len, problem.script.values()), 0)
                for cycle in range(min(cycles, len(best.rows) - 1 if best else within or cycles)):
                    reached = run.at(self.term, cycle)
                    if run.solver.check(reached, effort=LIGHT_EFFORT):
                        if not tidy:
                            return self.met_by(run.trace(cycle))
                        polish(run, cycle, [reached])
                        best = self.met_by(run.trace(cycle)) or best
                        break
        return best
