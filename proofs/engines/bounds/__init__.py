"""Bounds, cycle by cycle from a trigger: the engine for deadlines in time and in distance.

An observer counts the *age* of an open trigger. For each age the engine works out the most and the
least that each amount can be, until the trigger cannot be open any more. That table is an inductive
invariant. Its cost grows with the length of the worst case, and not with that of the deadline.

If the table does not imply the goal, the engine drives the worst case, and proposes it as a trace.

`table.py` makes the rows, from lemmas that `implications.py` finds. `worst.py` plans the
worst run, and `greedy.py` drives it. Both guess long stretches with `courses.py`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from proofs.engines.acceleration import LoopAcceleration
from proofs.engines.bounds.table import Table
from proofs.engines.bounds.worst import WorstCase
from proofs.engines.engine import FIRST_BUDGET, Knowledge, Proposals, Schedule
from proofs.engines.implications import facts_for
from proofs.engines.induction import follows
from proofs.engines.simulation import RandomSimulation
from proofs.engines.tools.filters import filters
from proofs.engines.tools.motion import in_real_motion
from proofs.kernel import Refutation
from proofs.kernel.proposals import Counterexample, Invariant, Lemma
from proofs.model import terms
from proofs.model.codegen import started_after
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
from proofs.model.system import System
from proofs.model.terms import ZERO, Term, and_, le, not_, sub
from proofs.model.trace import Trace
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

FIRST_CYCLES = 8000  # cycles of a run, and questions for a run or a table, in the first round
MOST_ROWS = 2**16
SHORT_WAIT = 16  # cycles


def ages_for(system: System, goal: Term, *, any_timer: bool = False) -> list[Term]:
    """Returns the variables that count the cycles since the goal's triggers.

    With `any_timer`, the timers of the goal's histories follow them.
    """
    read = terms.variables(goal)
    tests = {system.state[name].next for name in read if name in system.state}  # of open triggers
    names = [
        name
        for name, v in system.state.items()
        if v.is_age and (name in read or not tests.isdisjoint(v.next.args[:1]))
    ]
    histories = (name for name in read if name.startswith("history.") and any_timer)
    names += [name for name in histories if system.domain(name).counts_cycles]
    return [terms.var(name, False) for name in names]


class Bounds:
    def __init__(self, new_schedule: Callable[..., Schedule]) -> None:
        self._new_schedule = new_schedule
        self._tables: dict[tuple[Term, frozenset[str]], Table] = {}
        self._tried: set[Term] = set()
        self.last_run: Trace | None = None  # it is often the start of the next one

    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Proposes, for each open deadline, a table of bounds that proves it or a failing run."""
        cycles = FIRST_CYCLES * budget // FIRST_BUDGET
        for goal in known.still_open(goals):
            ages = ages_for(problem.system, goal, any_timer=budget > FIRST_BUDGET)
            if ages and goal not in self._tried and not _is_hard(problem, goal):
                with suppress(GaveUp):
                    yield from self._attempts(problem, ages[0], goal, known, cycles)
                    self._tried.add(goal)

    def _attempts(
        self, problem: Problem, age: Term, goal: Term, known: Knowledge, cycles: int
    ) -> Proposals:
        """If a witness is sought, any trigger may do, and then no table is needed."""
        if not known.likely:
            yield from self._worst_runs(problem, age, goal, known, cycles, None)
        if goal in known.open:
            table = self.table(problem, age, goal, cycles)
            found = _proof(table, age, goal)
            if isinstance(found, Invariant):
                yield found
                return
            yield from _by_a_short_wait(problem, age, goal, table.facts)
            if table.rows and goal in known.open:
                yield from self._worst_runs(problem, age, goal, known, cycles, table)

    def most(self, problem: Problem, goal: Term, condition: Term, amount: Term) -> int | None:
        """Returns the most that the goal's table lets an amount be, while a condition is true.

        It is -1 if the condition is never true, and None if the table does not say. Raises GaveUp.
        """
        ages = ages_for(problem.system, goal)
        if not ages or _is_hard(problem, goal):
            return None
        table, rows = self.table(problem, ages[0], goal, FIRST_CYCLES), 2
        while not table.has_ended and not table.has_settled:
            if rows > MOST_ROWS:
                return None
            table.extend(rows := 2 * rows)
        most: int | None = -1
        for ages_, bounds in (
            table.beyond(),
            *reversed(list(table.chunks())),
            (le(ages[0], ZERO), terms.TRUE),
        ):
            if most is not None:
                most = table.cycle.greatest(amount, and_(ages_, bounds, condition), most)
        return most

    def table(self, problem: Problem, age: Term, goal: Term, questions: int) -> Table:
        """Returns the table for a goal, and allows it so many more questions to the solver.

        Goals with the same age and the same cone of influence share one table.
        """
        key = age, frozenset(problem.system.support([age, goal]))
        if key not in self._tables:
            facts = facts_for(problem, [le(age, ZERO), goal], FIRST_BUDGET)
            self._tables[key] = Table(problem, age, [goal], and_(le(ZERO, age), *facts))
        self._tables[key].cycle.questions = questions
        return self._tables[key]

    def _worst_runs(
        self,
        problem: Problem,
        age: Term,
        goal: Term,
        known: Knowledge,
        cycles: int,
        table: Table | None,
    ) -> Proposals:
        """Proposes the first worst case that breaks the goal."""
        for worst, start in self._starts(problem, age, goal, cycles, table):
            with suppress(GaveUp):
                if run := worst.from_(start):
                    self.last_run = run
                    yield Counterexample(run, polished=True)
            if goal not in known.open:
                return

    def _starts(
        self, problem: Problem, age: Term, goal: Term, cycles: int, table: Table | None
    ) -> Iterator[tuple[WorstCase, Trace]]:
        """Runs that end with an open trigger. Those that look like a real motion come first."""
        for config in _configurations(problem, table, goal):
            fixed = Problem(problem.system, config)
            real = in_real_motion(fixed, gentle=True)
            for world in (
                (real, fixed) if problem.system.constraints and real is not fixed else (real,)
            ):
                for sign in (1, -1) if table else (1,):
                    worst, last = WorstCase(world, age, goal, sign, cycles), self.last_run
                    if last and last.config == config and sign > 0 and worst.can_go_on(last):
                        yield worst, last
                    for extremes in _extremes(world.system, worst.speeds, table, sign):
                        with suppress(GaveUp):
                            if start := worst.start(extremes, self._search):
                                yield worst, start

    def _search(self, problem: Problem, run: Trace, wanted: Term) -> Trace | None:
        """The run, continued by the other engines up to a cycle in which a condition is true."""
        if run.rows:
            problem = replace(problem, system=started_after(problem.system, run)[0])
        known = Knowledge(problem, {not_(wanted): None}, likely=False, tidy=False)
        engines = [RandomSimulation(waits_at_once=True), LoopAcceleration()]
        for decisions in self._new_schedule(known, engines).up_to(FIRST_BUDGET):
            if isinstance(found := decisions[not_(wanted)], Refutation):
                return Trace(run.config, run.rows + found.trace.rows)
        return None


def _is_hard(problem: Problem, goal: Term) -> bool:
    """Each question about a filter or a product is slow, and a table takes thousands."""
    fold, roots = terms.Substitution(problem.constants.get), [goal, *problem.system.constraints]
    cone = problem.system.cone(roots)
    return bool(filters(problem.system, roots)) or any(terms.is_nonlinear(fold(t)) for t in cone)


def _proof(table: Table, age: Term, goal: Term) -> Invariant | None:
    """Extends the table until it implies the goal. None if the goal may fail at some age."""

    def may_fail(ages: Term, bounds: Term) -> bool:
        return table.cycle.example(and_(ages, bounds, not_(goal))) is not None

    table.extend(1)
    if may_fail(le(age, ZERO), terms.TRUE):
        return None
    checked = 0
    while checked < MOST_ROWS:
        table.extend(2 * len(table.rows))
        if any(may_fail(*chunk) for chunk in table.chunks(checked + 1)):
            return None
        if not may_fail(*(beyond := table.beyond())):
            return table.invariant(goal, beyond)
        checked = len(table.rows)
    return None


def _by_a_short_wait(problem: Problem, age: Term, goal: Term, facts: Term) -> Proposals:
    """A box forgets how its amounts go together. So a short wait is also followed exactly.

    If no trigger stays open for k cycles, that is proved by k-induction.
    """
    run = Unrolling(problem, [age, goal, facts], Solver(), from_start=False)
    run.solver.add(run.at(facts, 0))
    for k in range(1, SHORT_WAIT + 1):
        run.solver.add(run.at(terms.eq(age, terms.number(k)), k))
        if not run.solver.check(effort=LIGHT_EFFORT):
            brief = Lemma(terms.lt(age, terms.number(k)), k, facts=(facts,))
            if follows(problem, and_(facts, brief.term), goal, LIGHT_EFFORT):
                method = f"{k}-induction"
                yield Invariant(goal, (Lemma(facts), brief), (facts, brief.term), method=method)
            return


def _configurations(problem: Problem, table: Table | None, goal: Term) -> Iterator[dict[str, int]]:
    """The defaults, and then parameters with which the table lets the goal fail."""
    system = problem.system
    usual = {p.name: problem.fixed.get(p.name, p.default) for p in system.parameters.values()}
    rules = terms.Substitution(Problem(system, usual).constants.get)(and_(*system.assumptions))
    if rules is terms.TRUE:
        yield usual
    free = (
        [n for n in table.cycle.support if n in system.parameters.keys() - problem.constants.keys()]
        if table
        else []
    )
    for ages, bounds in reversed(list(table.chunks())) if table and free else ():
        wanted = [terms.var(name, system.domain(name).is_bool) for name in free]
        if table and (values := table.cycle.example(and_(ages, bounds, not_(goal)), wanted)):
            yield usual | {system.parameters[n].name: v for n, v in zip(free, values, strict=True)}
            return


def _extremes(
    system: System, speeds: Sequence[str], table: Table | None, sign: int
) -> Iterator[Mapping[str, int]]:
    """The values to reach at the trigger. An input that has no bound there is given usual ones."""
    first = dict(zip(table.amounts, table.rows[0], strict=True)) if table else {}
    bounds: dict[str, int | None] = {}
    for name in speeds:
        last = terms.var(BEFORE + name, False)
        if (amount := last if sign > 0 else sub(ZERO, last)) in first:
            bounds[name] = (most := first[amount]) and sign * most
    seen: list[Mapping[str, int]] = []
    for figure in ("usual", "most"):
        extremes = {}
        for name, bound in bounds.items():
            signal = system.inputs[name]
            fallback = signal.domain.usual if figure == "usual" else signal.role.most
            if (value := bound if bound is not None else fallback or None) is not None:
                extremes[name] = value
        if extremes not in seen:
            seen.append(extremes)
            yield extremes
