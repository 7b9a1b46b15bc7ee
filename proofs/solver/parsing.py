"""Reads a formula of Z3's back as a term."""

import re
import time
from collections.abc import Callable, Iterable
from functools import reduce
from itertools import combinations
from typing import Any

import z3

from proofs.model import terms
from proofs.model.terms import Term
from proofs.solver import session, smtlib

_BUILD: dict[str, Callable[..., Term]] = {
    **{op: terms.BUILD[op] for op in ("not", "and", "or", "=", "<=")},
    "if": terms.ite,
    "=>": terms.implies,
    "xor": lambda a, b: terms.not_(terms.eq(a, b)),
    "distinct": lambda *args: terms.not_(terms.or_(*(terms.eq(*p) for p in combinations(args, 2)))),
    "<": terms.lt,
    ">=": lambda a, b: terms.le(b, a),
    ">": lambda a, b: terms.lt(b, a),
    "+": lambda *args: reduce(terms.add, args),
    "-": lambda *args: reduce(terms.sub, args if args[1:] else (terms.ZERO, *args)),
    "*": lambda *args: reduce(terms.mul, args),
    "div": terms.floordiv,
    "mod": terms.mod,
}


def without_quantifiers(script: str, variables: Iterable[Term], tactic: str) -> Term:
    """Returns, as a term, what an SMT-LIB script asserts about these variables. Raises GaveUp.

    If it has a quantifier, the named tactic of Z3's eliminates it.
    """
    declared = (
        f"(declare-const {smtlib.symbol(v.value)} {smtlib.sort(v.is_bool)})" for v in variables
    )
    context, start = z3.Context(), time.monotonic()
    try:
        goal = z3.Goal(ctx=context)
        goal.add(z3.parse_smt2_string("".join(declared) + script, ctx=context))
        if re.search(r"\((exists|forall)\s", script):
            goal = z3.TryFor(z3.Tactic(tactic, context), session.backstop_ms(), context)(goal)
        return _term(goal.as_expr(), {})
    except (z3.Z3Exception, KeyError) as error:
        cause = "the solver's answer is unknown: it cannot eliminate a quantifier"
        raise session.gave_up(start, cause) from error


def _term(node: Any, done: dict[int, Term]) -> Term:
    if node.get_id() not in done:
        if z3.is_int_value(node):
            term = terms.number(node.as_long())
        elif z3.is_true(node) or z3.is_false(node):
            term = terms.constant(z3.is_true(node), True)
        elif z3.is_const(node):
            term = terms.var(node.decl().name(), z3.is_bool(node))
        else:
            build = _BUILD[node.decl().name() if z3.is_app(node) else "a quantifier"]
            term = build(*(_term(child, done) for child in node.children()))
        done[node.get_id()] = term
    return done[node.get_id()]
