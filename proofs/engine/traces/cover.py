"""Finds runs that reach many goals, with as few questions to the solver as possible."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import takewhile
from typing import Generic, TypeVar

from proofs.engine.abstraction import Abstraction
from proofs.engine.traces.goals import pinned
from proofs.engine.traces.pulses import Driver, drivable
from proofs.engine.traces.simulation import Simulation
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.model.trace import Trace
from proofs.solver.filters import filters
from proofs.solver.solver import LIGHT_EFFORT, GaveUp, Solver
from proofs.solver.unrolling import Problem, Unrolling

Key = TypeVar("Key")
CYCLES = 8
SIMULATED = 1000  # cycles at a time, for as long as they reach something new
HOLD = 24  # each run is tried a little further, with its last inputs held


class Cover(Generic[Key]):
    """Collects a run for each goal. A goal that it misses may still be reachable."""

    def __init__(self, system: System, goals: Mapping[Key, Term]) -> None:
        self.goals = goals
        self.runs: list[tuple[Trace, dict[Key, int]]] = []  # with the cycle of each goal reached
        self._open = dict.fromkeys(goals)
        self._program = Program(system, [*goals.values(), terms.and_(*system.constraints)])

    def missing(self, among: list[Key]) -> list[Key]:
        return [key for key in among if key in self._open]

    def offer(self, trace: Trace, hold: int = HOLD) -> bool:
        """Keeps a run if it reaches something new."""
        trace = Trace(trace.config, trace.rows + trace.rows[-1:] * hold)
        allowed = takewhile(lambda result: result[-1], self._program.run(trace))
        columns = zip(self.goals, zip(*allowed, strict=True), strict=False)
        reached = {key: met.index(True) for key, met in columns if key in self._open and any(met)}
        for key in reached:
            del self._open[key]
        if reached:
            self.runs.append((trace.until(max(reached.values())), reached))
        return bool(reached)

    def search(self, problem: Problem, wanted: list[Key]) -> None:
        self.solve(problem, wanted)
        self._simulate(problem, wanted)

    def solve(self, problem: Problem, wanted: list[Key]) -> None:
        """By bounded search alone, and only where no filter has to be solved for."""
        if not self.missing(wanted):
            return
        if problem.system.cuts:
            half = Abstraction(problem, [])
            plain = [
                k for k in wanted if not filters(half.problem.system, [half.of(self.goals[k])])
            ]
            self._solve(next(drivable(half.problem)), plain, half.of, Driver(half).row_by_row)
        elif not filters(problem.system, self._terms(wanted)):
            self._solve(problem, wanted, lambda term: term, lambda trace: trace)

    def _solve(
        self,
        problem: Problem,
        wanted: list[Key],
        seen: Callable[[Term], Term],
        real: Callable[[Trace], Trace],
    ) -> None:
        """`seen` gives a goal as the problem has it, and `real` a run of it as one of ours."""
        roots = list(map(seen, self._terms(wanted)))
        run = Unrolling(pinned(problem, *roots), roots, Solver())
        with suppress(GaveUp):
            for cycle in range(CYCLES):
                while self.missing(wanted) and run.solver.check(
                    run.at(terms.or_(*map(seen, self._terms(wanted))), cycle), effort=LIGHT_EFFORT
                ):
                    if not self.offer(real(run.trace(cycle))):
                        return

    def _simulate(self, problem: Problem, wanted: list[Key]) -> None:
        if not self.missing(wanted):
            return
        simulation = Simulation(problem, map(terms.not_, self._terms(wanted)))
        found = -1
        while found < len(simulation.broken) < len(simulation.goals):
            found = len(simulation.broken)
            simulation.explore(SIMULATED)
        for visit in sorted(dict.fromkeys(simulation.broken.values()), key=lambda v: -v.length):
            self.offer(visit.trace(), hold=0)

    def _terms(self, wanted: list[Key]) -> list[Term]:
        return [self.goals[key] for key in self.missing(wanted)]
