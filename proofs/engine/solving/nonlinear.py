"""Keeps products of two unknowns away from the solver, where that is possible.

To prove, a product stands as an unknown function, of which only the facts below are used. To find
a trace, the parameters in products are pinned to their defaults, which makes the products linear.
"""

from collections.abc import Iterable
from functools import lru_cache

from proofs.model import terms
from proofs.model.system import System
from proofs.model.terms import ZERO, Term, and_, eq, implies, le, lt, not_, or_

ONE = terms.number(1)


def facts(term: Term, value: Term) -> Term:
    """What is true of `value`, if it is the result of this product or quotient."""
    a, b = term.args
    if term.op == "div" and b.op == "const":
        remainder = terms.sub(a, terms.mul(b, value))
        return and_(le(ZERO, remainder), lt(remainder, b))
    if term.op == "div":
        return implies(
            lt(ZERO, b),
            and_(
                implies(le(ZERO, a), and_(le(ZERO, value), le(value, a))),
                implies(lt(a, ZERO), and_(le(a, value), lt(value, ZERO))),
                eq(le(b, a), le(ONE, value)),
            ),
        )
    return and_(
        *(implies(eq(b, k), eq(value, terms.mul(k, a))) for k in _table(b)),
        eq(or_(eq(a, ZERO), eq(b, ZERO)), eq(value, ZERO)),
        implies(not_(eq(value, ZERO)), eq(eq(lt(ZERO, a), lt(ZERO, b)), lt(ZERO, value))),
        implies(and_(lt(ZERO, a), lt(ZERO, b)), and_(le(a, value), le(b, value))),
    )


@lru_cache(maxsize=1024)
def _table(term: Term) -> list[Term]:
    """The constants that a chain of choices can end in."""
    if term.op != "ite":
        return [term] * (term.op == "const")
    return list(dict.fromkeys(_table(term.args[1]) + _table(term.args[2])))


def pins(system: System, roots: Iterable[Term], *, fine: bool = False) -> dict[str, int]:
    """Values for the parameters that make a product or a quotient non-linear.

    They are the defaults. With `fine` they make the results small, so that no value is skipped.
    """
    pinned: dict[str, int] = {}
    for term in filter(terms.is_nonlinear, system.cone(roots)):
        for factor in term.args[term.op == "div" :]:
            names = terms.variables(factor)
            if all(name in system.parameters for name in names):
                for p in map(system.parameters.__getitem__, names):
                    extreme = p.domain.high if term.op == "div" else max(p.domain.low or 0, 1)
                    pinned.setdefault(p.name, extreme if fine and extreme else p.default)
                break
    return pinned
