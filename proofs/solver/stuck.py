"""Works out in which states a system's constraints leave some legal input."""

from proofs.model import terms
from proofs.model.model import BEFORE, within
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.solver import smtlib
from proofs.solver.parsing import without_quantifiers


def can_go_on(system: System) -> Term:
    """Returns the condition on the state and the parameters under which some input is legal.

    It is found by quantifier elimination. Raises GaveUp.
    """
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
    bound = "".join(f"({smtlib.symbol(v.value)} {smtlib.sort(v.is_bool)})" for v in inputs)
    return without_quantifiers(
        f"(assert (exists ({bound}) {smtlib.expression(body)}))", rest, "qe2"
    )
