"""k-induction, and joint induction by the Houdini algorithm.

Some goals hold only together: each keeps the others true. Houdini starts from all the open goals,
drops those that fail in the cycle after one in which all held, and repeats until none fails.

A single goal may instead follow from having held for k cycles in a row. Each round tries a greater
k. Both methods take the lemmas that are already known as given. A step that fails shows nothing,
since it may start from a state that no run reaches.
"""

from collections.abc import Sequence
from contextlib import suppress

from proofs.engines.engine import FIRST_BUDGET, Knowledge, Proposals
from proofs.engines.tools.targets import Target
from proofs.kernel.proposals import Invariant, Lemma
from proofs.model.problem import Problem
from proofs.model.terms import Term, and_, not_
from proofs.solver.session import GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

FIRST_DEPTH = 4  # the greatest k of the first round


class KInduction:
    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Proposes invariants by joint induction, and then by k-induction for each other goal."""
        facts = known.facts_about(goals)
        together = tuple(houdini(problem, goals, facts, budget))
        lemmas = (*known.grounds_of(facts), *(Lemma(g, 1, together, facts) for g in together))
        yield from (Invariant(goal, lemmas, (goal,)) for goal in together)
        for goal in known.still_open(goals):
            facts, target = known.facts_about([goal]), Target(problem, not_(goal))
            deepest = (1 if target.filters else FIRST_DEPTH) * budget // FIRST_BUDGET
            k = _least_depth(problem, goal, facts, deepest, budget // 4, Solver(abstract=True))
            if not k and target.is_nonlinear:
                k = _least_depth(problem, goal, facts, 1, budget // 4, Solver())
            if k:
                lemmas = (*known.grounds_of(facts), Lemma(goal, k, facts=facts))
                method = "induction" if k == 1 else f"{k}-induction"
                yield Invariant(goal, lemmas, (goal,), method=method)


def _least_depth(
    problem: Problem, goal: Term, facts: Sequence[Term], deepest: int, effort: int, solver: Solver
) -> int | None:
    """The least k for which k good cycles are always followed by another, if one is found."""
    run = Unrolling(problem, [goal, *facts], solver, from_start=False)
    with suppress(GaveUp):
        for k in range(1, deepest + 1):
            solver.add(run.at(and_(goal, *facts), k - 1))
            if not solver.check(run.at(and_(not_(goal), *facts), k), effort=effort):
                return k
            if solver.spent() > effort:
                break
    return None


def follows(problem: Problem, facts: Term, goal: Term, effort: int) -> bool:
    """Says whether the solver shows that the goal holds in every cycle in which the facts do."""
    run = Unrolling(problem, [facts, goal], Solver(abstract=True), from_start=False)
    with suppress(GaveUp):
        return not run.solver.check(run.at(and_(facts, not_(goal)), 0), effort=effort)
    return False


def houdini(
    problem: Problem, candidates: Sequence[Term], facts: Sequence[Term], effort: int
) -> list[Term]:
    """Returns the most candidates that hold at power-on, and together keep each other true."""
    first = Unrolling(problem, candidates, Solver(abstract=True))
    alive = _survivors(first.solver, {term: first.at(term, 0) for term in candidates}, effort)
    while alive:
        run = Unrolling(problem, [*facts, *alive], Solver(abstract=True), from_start=False)
        run.solver.add(run.at(and_(*facts, *alive), 0))
        run.solver.add(run.at(and_(*facts), 1))
        kept = _survivors(run.solver, {term: run.at(term, 1) for term in alive}, effort)
        if kept == alive:
            break
        alive = kept
    return alive


def _survivors(solver: Solver, claims: dict[Term, Term], effort: int) -> list[Term]:
    """The keys of the claims that follow from what the solver holds. It asks for all at once."""
    solver.mention(*claims.values())
    try:
        while claims and solver.check(not_(and_(*claims.values())), effort=effort):
            truths = solver.values(list(claims.values()))
            if all(truths):
                raise GaveUp("the solver's model breaks no claim")
            claims = {key: claims[key] for key, holds in zip(claims, truths, strict=True) if holds}
    except GaveUp:
        if len(claims) == 1:
            return []
        return [key for key in claims if _survivors(solver, {key: claims[key]}, effort // 2)]
    return list(claims)
