"""Property-directed reachability (PDR, also called IC3), as Z3's Spacer does it.

The system and a goal are written as Horn clauses about one unknown condition on the state: it is
true at power-on, every cycle keeps it true, and it implies the goal. Spacer builds that
condition by generalising from states that would lead to a failure. It needs no samples, so it finds
invariants of a form that invariant generation cannot guess. It is hopeless on filters.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

from proofs.engines.engine import Knowledge, Proposals
from proofs.engines.tools.filters import filters
from proofs.kernel.proposals import Invariant, Lemma
from proofs.model import terms
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.solver import smtlib
from proofs.solver.parsing import without_quantifiers
from proofs.solver.relations import Relations
from proofs.solver.session import GaveUp, Session


class Spacer:
    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Asks Spacer for an invariant of each open goal that depends on no filter."""
        for goal in known.still_open(goals):
            facts = [t for t in known.facts_about([goal]) if not known.lemmas[t].skips_power_on]
            with suppress(GaveUp):
                if not filters(problem.system, [goal]) and (
                    found := _solve(problem, goal, facts, budget)
                ):
                    lemma = Lemma(found, hypotheses=tuple(facts))
                    lemmas = (*known.grounds_of(facts), lemma)
                    yield Invariant(goal, lemmas, (*facts, found), method="Spacer")


def _solve(problem: Problem, goal: Term, facts: Sequence[Term], effort: int) -> Term | None:
    """The condition on the state, or None if a run may break the goal. Raises GaveUp."""
    system = Relations(problem, [goal, *facts], linear=True)
    prelude = [
        "(set-logic HORN)",
        *system.definitions(),
        system.condition("facts", terms.and_(*facts)),
        system.condition("goal", goal),
        f"(declare-fun found ({' '.join(smtlib.sort(v.is_bool) for v in system.state)}) Bool)",
    ]
    legal, step = system.call("env", [0], 0), system.call("trans", [0, 1], 0)
    given = f"{system.call('found', [0])} {legal} {system.call('facts', [0], 0)}"
    clauses = [
        f"(=> {system.call('init', [0])} {system.call('found', [0])})",
        f"(=> (and {given} {step}) {system.call('found', [1])})",
        f"(=> (and {given} (not {system.call('goal', [0], 0)})) false)",
    ]
    variables = [*system.variables(0), *system.variables(1), ("unused", "Bool")]
    bound = " ".join(f"({name} {kind})" for name, kind in variables)
    session = Session()
    session.say("\n".join([*prelude, *(f"(assert (forall ({bound}) {c}))" for c in clauses)]))
    if not session.ask("(check-sat)", effort):
        return None
    found = smtlib.applied("found", [smtlib.symbol(v.value) for v in system.state])
    script = f"{_definition(session.say('(get-model)'))}(assert {found})"
    return without_quantifiers(script, system.state, "qe")


def _definition(model: str) -> str:
    """The definition of `found`, cut out of the text of Spacer's model."""
    start, depth = model.find("(define-fun found"), 0
    for bracket in re.finditer(r"[()]", model[start:]):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0 and start >= 0:
            return model[start : start + bracket.end()]
    raise GaveUp("the solver's answer is unknown: Spacer gave no invariant")
