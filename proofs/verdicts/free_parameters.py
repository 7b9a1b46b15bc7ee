"""Finds out whether a counterexample needs an odd value of a parameter that a vehicle leaves free.

A proof covers every value of a free parameter. So a vehicle that does not state its sensor may be
refuted with a sensor that nobody builds. The user should see the difference from a real hazard.
"""

from collections.abc import Mapping
from dataclasses import replace

from proofs.engines.engine import FIRST_BUDGET
from proofs.kernel import Decision, Kernel, Proof, Refutation, Undecided
from proofs.model import terms
from proofs.model.model import Property
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.model.trace import Trace
from proofs.scheduler import decide
from proofs.verdicts.results import Example


def _defaults(problem: Problem, goal: Term) -> dict[str, int]:
    """Returns the default of each free parameter on which the goal depends."""
    system = problem.system
    read = system.support([goal, *system.constraints])
    own = (parameter for name, parameter in system.parameters.items() if name in read)
    return {p.name: p.default for p in own if p.name not in problem.fixed}


def _replayed(
    problem: Problem, goal: Term, found: Refutation, values: Mapping[str, int]
) -> Refutation | None:
    trace = Trace({**found.trace.config, **values}, found.trace.rows)
    narrower = replace(problem, fixed={**problem.fixed, **values})
    again = Kernel(narrower, [goal]).replay(trace, shortest_for=goal if found.shortest else None)
    return again.get(goal)


def with_defaults(problem: Problem, goal: Term, found: Refutation) -> tuple[Problem, Decision]:
    """Asks again with the default of each free parameter. Returns that problem and its answer."""
    defaults = _defaults(problem, goal)
    usual = replace(problem, fixed={**problem.fixed, **defaults})
    if again := _replayed(problem, goal, found, defaults):
        return usual, again
    decision = decide(usual, goal, effort=FIRST_BUDGET)
    if isinstance(decision, Proof) and not isinstance(decide(usual, terms.FALSE), Refutation):
        return usual, Undecided("the defaults do not suit the values that are set")
    return usual, decision


def with_fewest_odd_values(
    problem: Problem, judged: Property, found: Refutation
) -> tuple[Problem, Property, Refutation]:
    """Gives each free parameter its default, one by one, for as long as the run still fails."""
    for name, default in _defaults(problem, judged.term).items():
        if again := _replayed(problem, judged.term, found, {name: default}):
            problem, found = replace(problem, fixed={**problem.fixed, name: default}), again
    return problem, judged, found


def unusual(problem: Problem, example: Example) -> tuple[str, ...]:
    """Names the free parameters that matter to a run, and that do not have their default in it."""
    free = (p for p in example.interface.parameters if p.name not in problem.fixed)
    odd = (p.name for p in free if example.trace.config[p.name] != p.default)
    return tuple(name for name in odd if name in example.parameters)
