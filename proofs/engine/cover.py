"""Finds runs that reach many goals, with as few questions to the solver as possible."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Generic, TypeVar

from proofs.engine.filters import filters, loosened, scripts
from proofs.engine.goals import pinned
from proofs.engine.solver import LIGHT_EFFORT, GaveUp, Solver
from proofs.engine.unrolling import Problem, Unrolling
from proofs.engine.walks import Walker
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.model.trace import Trace

Key = TypeVar("Key")
CYCLES = 8
WALK = 20
PATIENCE = 100  # walks in a row that reach nothing new
HOLD = 24  # each run is tried a little further, with its last inputs held


class Cover(Generic[Key]):
    """Collects a run for each goal. A goal that it misses may still be reachable."""

    def __init__(self, system: System, goals: Mapping[Key, Term]) -> None:
        self.goals = goals
        self.runs: list[tuple[Trace, dict[Key, int]]] = []  # with the cycle of each goal reached
        self._width = len(system.inputs)
        self._open = dict.fromkeys(goals)
        self._program = Program(system, goals.values())

    def missing(self, among: list[Key]) -> list[Key]:
        return [key for key in among if key in self._open]

    def offer(self, trace: Trace, hold: int = HOLD) -> bool:
        """Keeps a run if it reaches something new."""
        rows = tuple(row[: self._width] for row in trace.rows)
        trace = Trace(trace.config, rows + rows[-1:] * hold)
        columns = zip(self.goals, zip(*self._program.run(trace), strict=True), strict=True)
        reached = {key: met.index(True) for key, met in columns if key in self._open and any(met)}
        for key in reached:
            del self._open[key]
        if reached:
            self.runs.append((trace.until(max(reached.values())), reached))
        return bool(reached)

    def search(self, problem: Problem, wanted: list[Key]) -> None:
        if filters(problem.system, self._terms(wanted)):
            self._wander(problem, wanted)
            for scripted in scripts(problem, self._terms(wanted)):
                self._solve(scripted, wanted)
        slow = filters(problem.system, self._terms(wanted))
        self._solve(loosened(problem, slow), wanted)

    def _solve(self, problem: Problem, wanted: list[Key]) -> None:
        if not self.missing(wanted):
            return
        roots = self._terms(wanted)
        run = Unrolling(pinned(problem, *roots), roots, Solver())
        with suppress(GaveUp):
            for cycle in range(CYCLES):
                while self.missing(wanted) and run.solver.check(
                    run.at(terms.or_(*self._terms(wanted)), cycle), effort=LIGHT_EFFORT
                ):
                    if not self.offer(run.trace(cycle)):
                        return

    def _wander(self, problem: Problem, wanted: list[Key]) -> None:
        """Every other walk goes on from a cycle in which some goal was reached."""
        walker = Walker(problem.system, problem.fixed)
        starts: list[Trace] = []
        idle = 0
        while idle < PATIENCE and self.missing(wanted):
            idle += 1
            start = starts[-1 - idle // 2 % len(starts)] if starts and idle % 2 else None
            walk = walker.wait(problem.long_wait) if idle % 8 == 0 else walker.walk(WALK, start)
            if walk and self.offer(walk, hold=0):
                idle = 0
                trace, reached = self.runs[-1]
                starts += [trace.until(c) for c in sorted(set(reached.values())) if c < 2 * WALK]

    def _terms(self, wanted: list[Key]) -> list[Term]:
        return [self.goals[key] for key in self.missing(wanted)]
