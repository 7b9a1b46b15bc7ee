"""Bounded model checking: looks for a run to a goal, one cycle deeper at a time."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from proofs.engine import nonlinear
from proofs.engine.filters import filters, loosened, scripts
from proofs.engine.plausible import modest, polish
from proofs.engine.solver import EFFORT, LIGHT_EFFORT, GaveUp, Solver
from proofs.engine.unrolling import Problem, Unrolling
from proofs.engine.walks import Walker, shrink
from proofs.model.codegen import Program
from proofs.model.terms import Term, is_nonlinear
from proofs.model.trace import Trace

SCRIPTED_CYCLES = 7
FIRST_WALKS = 150


def pinned(problem: Problem, *goals: Term) -> Problem:
    """The problem made linear. Its runs are runs of the original, but it may lack some."""
    pins = nonlinear.pins(problem.system, goals, problem.fixed)
    return replace(problem, fixed={**problem.fixed, **pins})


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
        return Program(self.problem.system, [self.term])

    @cached_property
    def _walker(self) -> Walker:
        return Walker(self.problem.system, self.problem.fixed)

    def met_by(self, trace: Trace) -> Trace | None:
        """The run up to the first cycle that meets the goal, without a loose problem's inputs."""
        step, width = self._program.start(trace.config), len(self.problem.system.inputs)
        for cycle, row in enumerate(trace.rows):
            if step(row[:width])[0]:
                return Trace(trace.config, tuple(row[:width] for row in trace.rows[: cycle + 1]))
        return None

    def shrunk(self, trace: Trace) -> Trace:
        return shrink(self.problem.system, self.problem.fixed, trace, self.met_by)

    def guess(self, *, tidy: bool) -> Trace | None:
        """A run found without solving for a filter. With no filter, the solver does better."""
        if not self.filters:
            return None
        return self._follow_scripts(SCRIPTED_CYCLES, tidy=tidy) or self.stumble_on(FIRST_WALKS)

    def stumble_on(self, walks: int) -> Trace | None:
        """The shortest of a few runs that meet the goal by chance, shrunk."""
        found: list[Trace] = []
        for number in range(walks):
            walk = self._walker.walk(30)
            if walk and number % 4 == 3:  # a few cycles, and then the same inputs for long
                start = walk.rows[: 1 + number // 4 % 8]
                walk = Trace(walk.config, start + start[-1:] * 100)
            if walk and (met := self.met_by(walk)):
                found.append(self.shrunk(met))
                if len(found) == 3:
                    break
        return min(found, key=lambda trace: len(trace.rows), default=None)

    def _follow_scripts(self, cycles: int, *, tidy: bool) -> Trace | None:
        """The shortest run to the goal among those whose filters are fed a simple pattern."""
        best = None
        for problem in scripts(self.problem, [self.term]):
            run = Unrolling(pinned(problem, self.term), [self.term], Solver())
            with suppress(GaveUp):
                for cycle in range(len(best.rows) - 1 if best else cycles):
                    reached = run.at(self.term, cycle)
                    if run.solver.check(reached, effort=LIGHT_EFFORT):
                        if not tidy:
                            return self.met_by(run.trace(cycle))
                        polish(run, cycle, [reached])
                        best = self.met_by(run.trace(cycle)) or best
                        break
        return best


class Search:
    """Asks the cheapest question first. Only an over-approximation may rule a cycle out."""

    def __init__(self, goal: Goal, *, tidy: bool = True) -> None:
        self._goal = goal
        self._tidy = tidy
        self._runs: dict[str, Unrolling] = {}

    def at(self, cycle: int, effort: int = EFFORT) -> Trace | None:
        """A run that meets the goal by this cycle, or None if none meets it in this cycle.

        Raises GaveUp.
        """
        if self._goal.filters:
            effort = min(effort, LIGHT_EFFORT)
            with suppress(GaveUp):
                if not self._possible("loose abstract", cycle, effort):
                    return None
                if found := self._find("loose linear", cycle, effort):
                    return found
            for lane in ("modest linear", "linear"):
                with suppress(GaveUp):
                    if found := self._find(lane, cycle, effort):
                        return found
        if not self._possible("abstract", cycle, effort):
            return None
        if not self._runs["abstract"].solver.approximate:
            return self._trace("abstract", cycle)
        with suppress(GaveUp):
            if found := self._find("linear", cycle, effort):
                return found
        if self._possible("exact", cycle, min(effort, LIGHT_EFFORT)):
            return self._trace("exact", cycle)
        return None

    def _possible(self, lane: str, cycle: int, effort: int) -> bool:
        goal = self._goal
        if lane not in self._runs:
            problem = goal.loose if "loose" in lane else goal.problem
            problem = pinned(problem, goal.term) if "linear" in lane else problem
            solver = Solver(
                abstract="abstract" in lane,
                simplex=lane in ("modest linear", "linear") and bool(goal.filters),
            )
            self._runs[lane] = Unrolling(problem, [goal.term], solver)
        run = self._runs[lane]
        reached = run.at(goal.term, cycle)
        return run.solver.check(reached, *(modest(run) if "modest" in lane else ()), effort=effort)

    def _find(self, lane: str, cycle: int, effort: int) -> Trace | None:
        return self._candidate(lane, cycle) if self._possible(lane, cycle, effort) else None

    def _trace(self, lane: str, cycle: int) -> Trace:
        found = self._candidate(lane, cycle)
        if found is None:
            raise GaveUp("the solver's answer is unknown: its trace does not meet the goal")
        return found

    def _candidate(self, lane: str, cycle: int) -> Trace | None:
        run, goal = self._runs[lane], self._goal
        found = goal.met_by(run.trace(cycle))
        if goal.filters and "loose" not in lane:  # polishing would take the solver too long
            return goal.shrunk(found) if found and self._tidy else found
        if self._tidy:
            with suppress(GaveUp):
                polish(run, cycle, [run.at(goal.term, cycle)])
                return goal.met_by(run.trace(cycle)) or found
        return found
