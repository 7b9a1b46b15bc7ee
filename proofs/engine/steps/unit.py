"""The steps for the whole unit, which leave its odometry out where they can."""

from collections.abc import Iterator

from proofs.engine.abstraction import Abstraction
from proofs.engine.decisions import Decisions, Proof, Refutation
from proofs.engine.steps.agenda import Agenda
from proofs.engine.steps.proving import by_mining_alone
from proofs.engine.steps.searching import by_driving
from proofs.engine.traces.goals import Goal
from proofs.engine.traces.pulses import needs_a_fault
from proofs.model import terms


def by_abstraction(agenda: Agenda) -> Iterator[Decisions]:
    """A question about the whole unit is put first to the half that has no filters."""
    if not agenda.problem.system.cuts:
        return
    half, decide_all = Abstraction(agenda.problem, agenda.open), agenda.decide_all
    lemmas = [half.of(lemma) for lemma in agenda.lemmas if half.of(lemma) in half.goals]
    found = decide_all(half.problem, half.goals, lemmas=lemmas, tidy=False, effort=agenda.effort)
    for coarse, decision in (item for decisions in found for item in decisions.items()):
        goal = half.goals[coarse]
        if goal not in agenda.open:
            continue
        if isinstance(decision, Refutation):
            run = Goal(half.problem, terms.not_(coarse)).shrunk(decision.trace)
            if needs_a_fault(half, goal, run):  # most often, one that the odometry cannot show
                agenda.undriven[goal] = half, run
            else:
                yield from by_driving(agenda, goal, half, run)
        elif isinstance(decision, Proof) and (proof := half.carried_over(decision, decide_all)):
            yield {goal: proof}


def by_mining_with_any_estimate(agenda: Agenda) -> Iterator[Decisions]:
    """What holds however the speed is estimated is much quicker to prove in that way."""
    if not agenda.problem.system.cuts:
        return
    half, decide_all = Abstraction(agenda.problem, agenda.open, finer=True), agenda.decide_all
    for decisions in Agenda(half.problem, list(half.goals), decide_all).take(by_mining_alone):
        for coarse, decision in decisions.items():
            if isinstance(decision, Proof) and (proof := half.carried_over(decision, decide_all)):
                yield {half.goals[coarse]: proof}
