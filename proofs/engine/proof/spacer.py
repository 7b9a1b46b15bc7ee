"""Asks Z3's Spacer for an invariant, where induction with the lemmas is not enough."""

import re

import z3

from proofs.engine.decisions import Strengthening
from proofs.engine.proof.induction import related
from proofs.model import terms
from proofs.model.terms import Term
from proofs.solver import smtlib
from proofs.solver.relations import Relations
from proofs.solver.solver import BACKSTOP_MS, EFFORT, GaveUp, Session
from proofs.solver.unrolling import Problem


def strengthen(problem: Problem, goal: Term, effort: int = EFFORT) -> Strengthening | None:
    """An inductive invariant that implies the goal, or None if a run may break the goal.

    Spacer's answer is checked by plain queries before it is believed. Raises GaveUp.
    """
    facts = related(problem, [goal])
    system = Relations(problem, [goal, *facts], linear=True)
    prelude = "\n".join(
        [
            *system.definitions(),
            system.condition("facts", terms.and_(*facts)),
            system.condition("goal", goal),
        ]
    )
    now, following = system.call("found", [0]), system.call("found", [1])
    given = f"{now} {system.call('env', [0], 0)} {system.call('facts', [0], 0)}"
    clauses = [
        f"(=> {system.call('init', [0])} {now})",
        f"(=> (and {given} {system.call('trans', [0, 1], 0)}) {following})",
        f"(=> (and {given} (not {system.call('goal', [0], 0)})) false)",
    ]
    variables = system.variables(0) + system.variables(1)
    bound = " ".join(f"({name} {kind})" for name, kind in [*variables, ("unused", "Bool")])
    sorts = " ".join(smtlib.sort(v.is_bool) for v in system.state)

    horn = Session()
    horn.say(f"(set-logic HORN)\n{prelude}\n(declare-fun found ({sorts}) Bool)")
    horn.say("".join(f"(assert (forall ({bound}) {clause}))" for clause in clauses))
    if not horn.ask("(check-sat)", effort):
        return None
    definition = _without_quantifiers(_definition(horn.say("(get-model)")), system)

    plain = Session()
    plain.say(prelude + definition + "".join(system.declarations(2)))
    plain.say(f"(assert (not (and {' '.join(clauses)})))")
    if plain.ask("(check-sat)", effort):
        raise GaveUp("the solver's answer is unknown: Spacer's invariant does not check")
    return Strengthening(tuple(v.value for v in system.state), definition)


def _without_quantifiers(definition: str, system: Relations) -> str:
    """Spacer's answer may have some, and a certificate may not."""
    if not re.search(r"\((exists|forall)\s", definition):
        return definition
    declared = "".join(system.declarations(1))
    question = f"{definition}{declared}(assert {system.call('found', [0])})"
    context = z3.Context()
    formula = z3.And(*z3.parse_smt2_string(question, ctx=context), z3.BoolVal(True, context))
    try:
        plain = z3.TryFor(z3.Tactic("qe", context), BACKSTOP_MS, context)(formula).as_expr()
    except z3.Z3Exception as error:
        raise GaveUp(
            "the solver's answer is unknown: Spacer's invariant has a quantifier"
        ) from error
    state = system.variables(0)[: len(system.state)]
    arguments = " ".join(f"({name} {kind})" for name, kind in state)
    return f"(define-fun found ({arguments}) Bool {plain.sexpr()})"


def _definition(model: str) -> str:
    start = model.find("(define-fun found")
    depth = 0
    for bracket in re.finditer(r"[()]", model[start:]):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0 and start >= 0:
            return model[start : start + bracket.end()]
    raise GaveUp("the solver's answer is unknown: Spacer gave no invariant")
