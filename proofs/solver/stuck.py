"""Works out in which states a system's constraints leave some legal input."""

from functools import reduce
from typing import Any

import z3

from proofs.model import terms
from proofs.model.model import BEFORE, within
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.solver import smtlib
from proofs.solver.solver import BACKSTOP_MS, GaveUp

_PLAIN = {
    **{op: terms.BUILD[op] for op in ("not", "and", "or", "=", "<=")},
    "if": terms.ite,
    "=>": terms.implies,
    "<": terms.lt,
    ">=": lambda a, b: terms.le(b, a),
    ">": lambda a, b: terms.lt(b, a),
    "+": lambda *args: reduce(terms.add, args),
    "-": lambda *args: reduce(terms.sub, args if args[1:] else (terms.ZERO, *args)),
    "*": lambda *args: reduce(terms.mul, args),
    "div": terms.floordiv,
    "mod": terms.mod,
}


def can_go_on(system: System) -> Term:
    """A condition on the state and the parameters, by quantifier elimination. Raises GaveUp."""
    rules = terms.and_(*system.constraints)
    inputs = [t for t in terms.walk([rules]) if t.op == "var" and t.value in system.inputs]
    legal = [within(system.domain(variable.value), variable) for variable in inputs]
    legal += [
        terms.le(terms.var(BEFORE + name, False), terms.var(name, False))
        for name in system.rising(variable.value for variable in inputs)
    ]
    body = terms.and_(rules, *legal)
    if not inputs:
        return body
    rest = [t for t in terms.walk([body]) if t.op == "var" and t not in inputs]

    def declared(variable: Term) -> str:
        return f"{smtlib.symbol(variable.value)} {smtlib.sort(variable.is_bool)}"

    bound = "".join(f"({declared(variable)})" for variable in inputs)
    script = "".join(f"(declare-const {declared(variable)})" for variable in rest)
    script += f"(assert (exists ({bound}) {smtlib.expression(body)}))"
    context = z3.Context()
    try:
        goal = z3.Goal(ctx=context)
        goal.add(z3.parse_smt2_string(script, ctx=context))
        tactic = z3.TryFor(z3.Tactic("qe2", context), BACKSTOP_MS, context)
        return _term(tactic(goal).as_expr(), {})
    except (z3.Z3Exception, KeyError) as error:
        raise GaveUp("the solver cannot tell which states have a legal input") from error


def _term(node: Any, done: dict[int, Term]) -> Term:
    if node.get_id() not in done:
        if z3.is_int_value(node):
            term = terms.number(node.as_long())
        elif z3.is_true(node) or z3.is_false(node):
            term = terms.constant(z3.is_true(node), True)
        elif z3.is_const(node):
            term = terms.var(node.decl().name(), z3.is_bool(node))
        else:
            build: Any = _PLAIN[node.decl().name() if z3.is_app(node) else "a quantifier"]
            term = build(*(_term(child, done) for child in node.children()))
        done[node.get_id()] = term
    return done[node.get_id()]
