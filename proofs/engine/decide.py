"""Decides whether conditions hold in every cycle, by one step after another, the cheapest first."""

from collections.abc import Iterable, Iterator, Sequence

from proofs.engine.decisions import Decision, Decisions, Proof, Refutation, Undecided
from proofs.engine.steps import proving, searching, unit
from proofs.engine.steps.agenda import SIMULATED, Agenda
from proofs.model.terms import Term
from proofs.solver.solver import EFFORT
from proofs.solver.unrolling import Problem

__all__ = ["Decision", "Proof", "Refutation", "Undecided", "decide", "decide_all"]

STEPS = (
    proving.by_folding,
    unit.by_abstraction,
    searching.by_simulation,
    unit.by_mining_with_any_estimate,
    proving.by_mining,
    proving.by_a_glance_with_spacer,
    searching.by_following_leads,
    searching.by_longer_simulation,
    proving.by_mining_the_filters,
    searching.by_deeper_search,
    searching.by_drifting,
    searching.by_climbing,
    searching.by_drifting_again,
    proving.by_thorough_mining,
    proving.by_joint_induction,
    proving.by_mining_afresh,
    searching.by_acceleration,
    proving.by_spacer,
    proving.by_last_resorts,
)


def decide(problem: Problem, goal: Term, *, tidy: bool = True, effort: int = EFFORT) -> Decision:
    return next(decide_all(problem, [goal], tidy=tidy, effort=effort))[goal]


def decide_all(
    problem: Problem,
    goals: Iterable[Term],
    *,
    lemmas: Sequence[Term] = (),
    tidy: bool = True,
    effort: int = EFFORT,
    likely: bool = True,
    simulated: int = SIMULATED,
) -> Iterator[Decisions]:
    """Each decision as soon as it is made. `lemmas` are those of the goals that may help others.

    With `tidy`, time is spent on making a counterexample short and plausible. Goals that are not
    `likely` to hold get more simulation before any proof is tried than the `simulated` cycles.
    """
    agenda = Agenda(problem, [*lemmas, *goals], decide_all, lemmas, tidy, effort, likely, simulated)
    for step in STEPS:
        yield from agenda.take(step)
        yield from agenda.take(proving.by_mining_again)
