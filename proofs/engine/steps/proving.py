"""The steps that look for a proof."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from proofs.engine.decisions import Decision, Decisions, Proof, Refutation, Undecided
from proofs.engine.proof.induction import inductive_subset, step_holds
from proofs.engine.proof.lemmas.mining import DOUBTFUL, FEW_GUESSES, MANY_GOALS
from proofs.engine.proof.spacer import strengthen
from proofs.engine.steps.agenda import DEEP, SHALLOW, SIMULATED, Agenda
from proofs.engine.steps.searches import FIRST_CYCLES
from proofs.engine.steps.searching import (
    by_a_quick_look,
    by_acceleration,
    by_climbing,
    by_drifting_again,
    by_short_search,
)
from proofs.engine.traces.bounded import Deepening
from proofs.engine.traces.goals import Goal
from proofs.model import terms
from proofs.model.terms import Term
from proofs.solver.filters import filters
from proofs.solver.solver import GaveUp
from proofs.solver.unrolling import Problem


def by_folding(agenda: Agenda) -> Iterator[Decisions]:
    fold = terms.Substitution(agenda.problem.constants.get)
    if plain := [goal for goal in agenda.open if fold(goal) is terms.TRUE]:
        yield dict.fromkeys(plain, Proof())


def by_mining(agenda: Agenda) -> Iterator[Decisions]:
    """A goal that fails is searched at once, so that its trace does not wait for other proofs."""
    yield from _with_free_parameters(agenda)
    hurried = agenda.tidy and len(agenda.open) >= MANY_GOALS  # to show a first counterexample
    if hurried and not agenda.leads:
        yield from by_a_quick_look(agenda)
    for goal in agenda.each_open():
        for guesses in (DOUBTFUL, None) if hurried and not agenda.leads else (None,):
            yield from _mined(agenda, goal, guesses=guesses) if goal in agenda.open else ()
            yield from by_short_search(agenda, goal) if goal in agenda.open else ()


def by_mining_alone(
    agenda: Agenda, *, thorough: bool = False, guesses: int | None = None
) -> Iterator[Decisions]:
    yield from () if agenda.miner else _with_free_parameters(agenda)
    for goal in agenda.each_open():
        yield from _mined(agenda, goal, thorough=thorough, guesses=guesses)


def by_mining_the_filters(agenda: Agenda) -> Iterator[Decisions]:
    return by_mining_alone(agenda, thorough=True, guesses=FEW_GUESSES)


def by_thorough_mining(agenda: Agenda) -> Iterator[Decisions]:
    return by_mining_alone(agenda, thorough=True)


def by_mining_again(agenda: Agenda) -> Iterator[Decisions]:
    """A counterexample shows states that no sample had, and others often lie just beyond it."""
    if agenda.miner is None:
        return
    fresh, agenda.unseen = agenda.unseen, []
    for trace in fresh:
        agenda.simulation.study(trace)
    yield from agenda.simulated()
    deep = any(len(trace.rows) > DEEP for trace in fresh)
    if deep and not filters(agenda.problem.system, agenda.open):
        agenda.miner = agenda.new_miner(agenda.simulation)
        yield from by_mining_alone(agenda)


def _with_free_parameters(agenda: Agenda) -> Iterator[Decisions]:
    """Fixed numbers hide relations, and put states out of the simulation's reach."""
    problem = agenda.problem
    switches = {p.name for p in problem.system.parameters.values() if p.switch}
    free = replace(problem, fixed={n: value for n, value in problem.fixed.items() if n in switches})
    support = problem.system.support(agenda.open)
    if any(name in support and name not in free.constants for name in problem.constants):
        miner = agenda.new_miner(agenda.explored(free))
        yield from ({goal: proof} for goal in agenda.each_open() if (proof := miner.prove(goal)))
        yield from agenda.simulated()


def _mined(
    agenda: Agenda, goal: Term, *, thorough: bool = False, guesses: int | None = None
) -> Iterator[Decisions]:
    if proof := agenda.mining().prove(goal, thorough=thorough, guesses=guesses):
        yield {goal: proof}
    yield from agenda.simulated()  # the miner runs into counterexamples of its own


def by_mining_afresh(agenda: Agenda) -> Iterator[Decisions]:
    """Each goal as if it had been asked alone: attempts on false goals can mislead the miner."""
    for goal in agenda.each_open() if len(agenda.goals) > 1 else ():
        alone = replace(agenda, goals=[goal], tidy=False)
        if proof := agenda.new_miner(alone.simulation).prove(goal):
            yield {goal: proof}
        elif visit := alone.simulation.broken.get(goal):
            yield agenda.refuted(goal, agenda.shortened(goal, visit.trace()))


def by_joint_induction(agenda: Agenda) -> Iterator[Decisions]:
    problem = agenda.with_facts(list(agenda.open))
    goals = {str(number): goal for number, goal in enumerate(agenda.open)}
    if together := tuple(goals[n] for n in inductive_subset(problem, goals, agenda.effort // 10)):
        each = Proof(needs=together, facts=problem.facts)
        basis = {**agenda.proved, **dict.fromkeys(together, each)}
        yield dict.fromkeys(together, replace(each, basis=basis))


def by_a_glance_with_spacer(agenda: Agenda) -> Iterator[Decisions]:
    return by_spacer(agenda, share=25)


def by_spacer(agenda: Agenda, share: int = 3) -> Iterator[Decisions]:
    for goal in agenda.each_open():
        problem = agenda.with_facts([goal])
        if filters(problem.system, [goal]):
            continue
        with suppress(GaveUp):
            if found := strengthen(problem, goal, agenda.effort // share):
                yield {goal: Proof(facts=problem.facts, basis=agenda.proved, strengthening=found)}


def by_last_resorts(agenda: Agenda) -> Iterator[Decisions]:
    """The same engines with larger budgets, and k-induction. No goal is left open."""
    yield from by_drifting_again(agenda)
    yield from by_climbing(agenda, ways=10)
    yield from by_acceleration(agenda, any_pace=True)
    for goal in agenda.each_open():
        problem = agenda.with_facts([goal])
        decision = _alone(agenda, problem, goal)
        if isinstance(decision, Proof):
            yield {goal: replace(decision, facts=problem.facts, basis=agenda.proved)}
        elif isinstance(decision, Refutation):
            yield agenda.refuted(goal, decision)
        else:
            yield {goal: replace(decision, facts=problem.facts)}
        yield from agenda.simulated()


def _alone(agenda: Agenda, problem: Problem, goal: Term) -> Decision:
    bad, simulation = Goal(problem, terms.not_(goal)), agenda.simulation
    search = Deepening(bad, tidy=agenda.tidy)
    effort = agenda.effort // (20 if bad.filters else 1)
    if found := search.up_to(FIRST_CYCLES, effort):
        return found
    for k in range(1, min(2 if bad.filters else FIRST_CYCLES, search.clean) + 1):
        if step_holds(problem, goal, k):
            return Proof(k)
        if k == 1 and bad.is_nonlinear and step_holds(problem, goal, 1, exact=True):
            return Proof(exact=True)
    simulation.explore(3 * SIMULATED)
    simulation.persist(10 * SIMULATED, [goal])
    if goal in simulation.broken:
        return agenda.shortened(goal, simulation.broken[goal].trace())
    if found := search.up_to(SHALLOW, effort):
        return found
    cause = "resource limit: no invariant was found"
    try:
        if not bad.filters and (strengthening := strengthen(problem, goal, agenda.effort)):
            return Proof(strengthening=strengthening)
    except GaveUp as error:
        cause = str(error)
    return search.up_to(DEEP, effort // 10) or Undecided(
        f"{cause}; no violation in the first {search.clean} cycles, which is no proof"
    )
