"""Proofs by induction. A failed step proves nothing, and is never taken for a counterexample."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from proofs.model import terms
from proofs.model.terms import Term
from proofs.solver.solver import EFFORT, LIGHT_EFFORT, GaveUp, Solver
from proofs.solver.unrolling import Problem, Unrolling

STEP_EFFORT = EFFORT // 2


def related(problem: Problem, roots: Sequence[Term]) -> list[Term]:
    """The facts about state in the cone of influence of the roots, and about what those read.

    The second round brings in a fact about a history that a lemma ties to the machine.
    """
    system = problem.system
    reads = {fact: system.state.keys() & terms.variables(fact) for fact in problem.facts}
    near = set(system.support(roots))
    near = near.union(*(names for names in reads.values() if not near.isdisjoint(names)))
    return [fact for fact, names in reads.items() if not near.isdisjoint(names)]


def step_holds(problem: Problem, goal: Term, k: int, *, exact: bool = False) -> bool:
    """Whether k good cycles in a row are always followed by another, given the facts."""
    facts = related(problem, [goal])
    solver = Solver(abstract=not exact)
    run = Unrolling(problem, [goal, *facts], solver, from_start=False)
    for cycle in range(k + 1):
        solver.add(run.at(terms.and_(*facts), cycle))
        solver.add(run.at(goal if cycle < k else terms.not_(goal), cycle))
    with suppress(GaveUp):
        return not solver.check(effort=LIGHT_EFFORT if exact else STEP_EFFORT // 2)
    return False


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
    first = Unrolling(problem, candidates.values(), Solver(abstract=True))
    alive = _survivors(first.solver, {n: first.at(t, 0) for n, t in candidates.items()}, effort)
    facts = related(problem, list(candidates.values()))
    while alive:
        hypotheses = [*facts, *(candidates[name] for name in alive)]
        run = Unrolling(problem, hypotheses, Solver(abstract=True), from_start=False)
        run.solver.add(run.at(terms.and_(*hypotheses), 0))
        run.solver.add(run.at(terms.and_(*facts), 1))
        kept = _survivors(run.solver, {name: run.at(candidates[name], 1) for name in alive}, effort)
        if kept == alive:
            break
        alive = kept
    return alive


def _survivors(solver: Solver, goals: dict[str, Term], effort: int) -> list[str]:
    """The goals that follow from what the solver holds. They are asked for all at once."""
    solver.mention(*goals.values())
    try:
        while goals and solver.check(terms.not_(terms.and_(*goals.values())), effort=effort):
            truths = solver.values(list(goals.values()))
            if all(truths):
                raise GaveUp("the solver's model breaks no goal")
            goals = {name: goals[name] for name, holds in zip(goals, truths, strict=True) if holds}
    except GaveUp:
        if len(goals) == 1:
            return []
        return [name for name in goals if _survivors(solver, {name: goals[name]}, effort // 2)]
    return list(goals)
