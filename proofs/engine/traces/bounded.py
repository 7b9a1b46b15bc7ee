"""Bounded model checking: looks for a run to a goal, one cycle deeper at a time."""

from contextlib import suppress
from dataclasses import dataclass, replace

from proofs.engine.decisions import Refutation
from proofs.engine.traces.goals import Goal, pinned
from proofs.engine.traces.plausible import modest, polish
from proofs.engine.traces.sketches import beside, firmed
from proofs.model.codegen import Program
from proofs.model.trace import Trace
from proofs.solver.reals import RealSolver
from proofs.solver.solver import EFFORT, LIGHT_EFFORT, GaveUp, Solver
from proofs.solver.unrolling import Problem, Unrolling


@dataclass(frozen=True)
class Lane:
    """A way to put the question."""

    loose: bool = False  # filters take any value: more runs than there are
    abstract: bool = False  # products are unknown functions: more runs than there are
    linear: bool = False  # parameters in products have their defaults: fewer runs
    whole: bool = False  # instead, they have values with which a product is not rounded
    real: bool = False  # nothing is rounded: other runs, which are sketches of true ones
    calm: bool = False  # inputs that are not numbers keep their defaults: fewer runs
    modest: bool = False  # numbers are small and few: fewer runs

    @property
    def can_rule_out(self) -> bool:
        return not self.linear and not self.modest


PLAIN = (Lane(abstract=True), Lane(linear=True), Lane())
WITH_FILTERS = (
    Lane(linear=True, whole=True, real=True),
    Lane(loose=True, abstract=True),
    Lane(linear=True, whole=True, calm=True),
    Lane(abstract=True),
    Lane(linear=True, whole=True),
    Lane(linear=True, modest=True),
    Lane(linear=True),
)


class Search:
    """Asks the cheapest question first. A run counts only once it is seen to meet the goal."""

    def __init__(self, goal: Goal, *, tidy: bool = True) -> None:
        self._goal = goal
        self._tidy = tidy
        self._runs: dict[Lane, Unrolling] = {}
        self._lanes = list(
            WITH_FILTERS if goal.filters else PLAIN if goal.is_nonlinear else [Lane()]
        )

    def at(self, cycle: int, effort: int = EFFORT) -> Trace | None:
        """A run that meets the goal by this cycle, or None if none meets it in this cycle.

        Raises GaveUp. A lane that gives up is not asked again: a deeper question is harder still.
        """
        failure = GaveUp("resource limit: the solver used up its budget")
        unlikely, lost = False, 0  # unlikely: there is no such run in real numbers
        for lane in list(self._lanes):
            if unlikely and lane.linear and (lane.calm or cycle > 1):
                continue
            hard = self._goal.filters or (self._goal.is_nonlinear and lane == Lane())
            try:
                if not self._possible(lane, cycle, min(effort, LIGHT_EFFORT) if hard else effort):
                    if lane.can_rule_out:
                        return None
                    unlikely |= lane.real
                elif found := self._trace(lane, cycle, effort):
                    return found
            except GaveUp as error:
                failure = error
                self._lanes.remove(lane)
                lost += 1
                if lost > 1 and effort < LIGHT_EFFORT // 2:  # it was to be a quick look
                    break
        raise failure

    def _possible(self, lane: Lane, cycle: int, effort: int) -> bool:
        goal = self._goal
        if lane not in self._runs:
            problem = goal.loose if lane.loose else goal.problem
            simplex = bool(goal.filters) and lane.linear and not (lane.loose or lane.whole)
            if lane.calm:
                inputs = problem.system.inputs.items()
                still = {n: [s.default] for n, s in inputs if not s.domain.is_number}
                problem = replace(problem, script={**still, **problem.script})
            self._runs[lane] = Unrolling(
                pinned(problem, goal.term, whole=lane.whole) if lane.linear else problem,
                [goal.term],
                RealSolver(problem.system)
                if lane.real
                else Solver(abstract=lane.abstract, simplex=simplex),
            )
        run = self._runs[lane]
        reached = run.at(goal.term, cycle)
        return run.solver.check(reached, *(modest(run) if lane.modest else ()), effort=effort)

    def _trace(self, lane: Lane, cycle: int, effort: int) -> Trace | None:
        run, goal = self._runs[lane], self._goal
        if run.solver.approximate:
            return None
        if lane.real:
            found = beside(goal, firmed(goal, run, cycle, min(effort, LIGHT_EFFORT)))
        else:
            found = goal.met_by(run.trace(cycle))
        if found and self._tidy and goal.filters:  # polishing would take the solver too long
            return goal.shrunk(found)
        if found and self._tidy:
            with suppress(GaveUp):
                polish(run, cycle, [run.at(goal.term, cycle)])
                return goal.met_by(run.trace(cycle)) or found
        return found


class Deepening:
    """A search that remembers how many cycles it has shown to be free of violations.

    It ends once the solver has given up on `patience` cycles, until it is allowed more effort.
    """

    def __init__(self, bad: Goal, *, tidy: bool, patience: int = 2) -> None:
        self.bad, self._tidy = bad, tidy
        self._search = Search(bad, tidy=tidy)
        self._patience = patience
        self._tried = self._lost = self._effort = self.clean = 0
        self.found: Refutation | None = None

    def up_to(self, cycles: int, effort: int) -> Refutation | None:
        if self._lost and effort > self._effort:
            self._search = Search(self.bad, tidy=self._tidy)
            self._tried, self._lost = self.clean, 0
        self._effort = max(self._effort, effort)
        while self._tried < cycles and self._lost < self._patience and not self.found:
            cycle = self._tried
            self._tried += 1
            try:
                if trace := self._search.at(cycle, effort):
                    self.found = self.refutation(trace)
                self.clean += self.clean == cycle and not trace
            except GaveUp:
                self._lost += 1
        return self.found

    def skip(self, cycles: int) -> None:
        """Another search has shown that many to be free of violations."""
        self.clean, self._tried = max(self.clean, cycles), max(self._tried, cycles)

    def refutation(self, trace: Trace) -> Refutation:
        return Refutation(trace, shortest=self.clean >= len(trace.rows) - 1)


def onward(bad: Goal, run: Trace, effort: int) -> Trace | None:
    """The run with another last cycle, or two, in which it meets the goal."""
    system, given = bad.problem.system, run.rows[:-1]
    states = Program(system, [v.next for v in system.state.values()]).run(Trace(run.config, given))
    reached = zip(system.state.items(), states[-1], strict=True) if given else ()
    state = {**system.state, **{name: replace(v, initial=value) for (name, v), value in reached}}
    rest = Goal(Problem(replace(system, state=state), run.config), bad.term)
    found = Deepening(rest, tidy=False).up_to(2, effort)
    return bad.met_by(Trace(run.config, given + found.trace.rows)) if found else None
