"""A condition that a search tries to reach. Usually it is that some goal is false."""

from functools import cached_property

from proofs.engines.tools.filters import filters, loosened
from proofs.engines.tools.shrinking import shrink
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.problem import Problem
from proofs.model.terms import ZERO, Term, add, is_nonlinear, ite, number, sub
from proofs.model.trace import Trace

FLAG = 2**12  # how far off a wrong flag counts


def shortfall(condition: Term) -> Term:
    """Returns how far a condition is from being true, which is also called its branch distance."""
    atom = condition.args[0] if condition.op == "not" else condition
    if atom.op == "<=":
        a, b = atom.args
        return ite(condition, ZERO, sub(a, b) if atom is condition else add(sub(b, a), number(1)))
    return ite(condition, ZERO, number(FLAG))


class Target:
    """A condition to reach, and the means to see whether a run really reaches it."""

    def __init__(self, problem: Problem, term: Term) -> None:
        self.problem = problem
        self.term = term
        self.filters = filters(problem.system, [term])
        self.is_nonlinear = any(map(is_nonlinear, problem.system.cone([term])))

    @cached_property
    def loose(self) -> Problem:
        """Returns the problem in which the filters that the target depends on take any value."""
        return loosened(self.problem, self.filters)

    @cached_property
    def _program(self) -> Program:
        system = self.problem.system
        return Program(system, [self.term, terms.and_(*system.assumptions, *system.constraints)])

    def met_by(self, trace: Trace) -> Trace | None:
        """Returns the run up to the first cycle that meets the target legally, or None.

        The extra inputs of a loose problem are left out of it.
        """
        step, width = self._program.start(trace.config), len(self.problem.system.inputs)
        for cycle, row in enumerate(trace.rows):
            met, allowed = step(row[:width])
            if not allowed:
                break
            if met:
                return Trace(trace.config, tuple(row[:width] for row in trace.rows[: cycle + 1]))
        return None

    def shrunk(self, trace: Trace) -> Trace:
        """Returns a shorter and plainer run that still meets the target, found by trial."""
        return shrink(self.problem, trace, self.met_by)
