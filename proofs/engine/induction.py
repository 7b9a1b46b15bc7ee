"""Proofs by induction. A failed step proves nothing, and is never taken for a counterexample."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from proofs.engine.filters import blurred, filters
from proofs.engine.solver import EFFORT, LIGHT_EFFORT, GaveUp, Solver
from proofs.engine.unrolling import Problem, Unrolling
from proofs.model import terms
from proofs.model.terms import Term

STEP_EFFORT = EFFORT // 2


def related(problem: Problem, roots: Sequence[Term]) -> list[Term]:
    """The facts that speak of some state in the cone of influence of the roots."""
    system = problem.system
    state = {name for name in system.support(roots) if name in system.state}
    return [fact for fact in problem.facts if not state.isdisjoint(terms.variables(fact))]


def step_holds(problem: Problem, goal: Term, k: int, *, exact: bool = False) -> bool:
    """Whether k good cycles in a row are always followed by another, given the facts."""
    facts = related(problem, [goal])
    solver = Solver(abstract=not exact)
    run = Unrolling(problem, [goal, *facts], solver, from_start=False)
    for cycle in range(k + 1):
        solver.add(run.at(terms.and_(*facts), cycle))
        solver.add(run.at(goal if cycle < k else terms.not_(goal), cycle))
    with suppress(GaveUp):
        if not solver.check(effort=LIGHT_EFFORT if exact else STEP_EFFORT):
            return True
    return k == 1 and solver.approximate and step_holds(problem, goal, k, exact=True)


def follows(problem: Problem, goal: Term) -> bool:
    """Whether the goal is shown to hold on each run that keeps to the facts, as not all need."""
    given = terms.and_(*problem.facts)
    for from_start, last in ((True, 0), (False, 1)):
        run = Unrolling(problem, [given, goal], Solver(abstract=True), from_start=from_start)
        earlier = [run.at(terms.and_(given, goal), cycle) for cycle in range(last)]
        try:
            if run.solver.check(*earlier, run.at(terms.and_(given, terms.not_(goal)), last)):
                return False
        except GaveUp:
            return False
    return True


def inductive_subset(
    problem: Problem, candidates: Mapping[str, Term], effort: int = STEP_EFFORT
) -> list[str]:
    """The most candidates that hold at power-on, and together keep each other true.

    A candidate that fails is dropped, and the rest are checked again without it.
    """
    found: list[str] = []
    if filters(problem.system, candidates.values()):  # most need nothing of what the filters do
        coarse, goals = blurred(problem, list(candidates.values()))
        found = _fixpoint(coarse, dict(zip(candidates, goals, strict=True)), effort)
        problem = replace(problem, facts=(*problem.facts, *(candidates[name] for name in found)))
    found += _fixpoint(problem, {n: t for n, t in candidates.items() if n not in found}, effort)
    return [name for name in candidates if name in found]


def _fixpoint(problem: Problem, candidates: Mapping[str, Term], effort: int) -> list[str]:
    first = Unrolling(problem, candidates.values(), Solver(abstract=True))
    alive = _survivors(
        first, {name: first.at(term, 0) for name, term in candidates.items()}, [], effort
    )

    facts = related(problem, list(candidates.values()))
    roots = [*(candidates[name] for name in alive), *facts]
    run = Unrolling(problem, roots, Solver(abstract=True), from_start=False)
    for cycle in (0, 1):
        run.solver.add(run.at(terms.and_(*facts), cycle))
    while True:
        hypotheses = [run.at(candidates[name], 0) for name in alive]
        kept = _survivors(
            run, {name: run.at(candidates[name], 1) for name in alive}, hypotheses, effort
        )
        if kept == alive:
            return alive
        alive = kept


def _survivors(
    run: Unrolling, goals: dict[str, Term], hypotheses: list[Term], effort: int
) -> list[str]:
    """The goals that follow from the hypotheses. One model can rule out many."""
    run.solver.mention(*goals.values())
    failed: set[str] = set()
    for name, goal in goals.items():
        try:
            if name not in failed and run.solver.check(
                *hypotheses, terms.not_(goal), effort=effort
            ):
                values = run.solver.values(list(goals.values()))
                failed |= {name, *(n for n, value in zip(goals, values, strict=True) if not value)}
        except GaveUp:
            failed.add(name)
    return [name for name in goals if name not in failed]
