"""A condition to reach, and the check that a run really reaches it."""

from dataclasses import replace
from functools import cached_property

from proofs.engine.traces.shrinking import shrink
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.terms import Term, is_nonlinear
from proofs.model.trace import Trace
from proofs.solver import nonlinear
from proofs.solver.filters import filters, loosened
from proofs.solver.unrolling import Problem


def pinned(problem: Problem, *goals: Term, whole: bool = False) -> Problem:
    """The problem made linear. Its runs are runs of the original, but it may lack some."""
    pins = nonlinear.pins(problem.system, goals, whole=whole)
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
