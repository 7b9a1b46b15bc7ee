"""True facts about products and quotients, for a solver that treats them as unknown functions.

Z3 is slow and erratic on a product of two unknowns. So a proof leaves the product as a function of
which only these facts are known. That can make a proof harder to find, but never makes a false one.
"""

from functools import lru_cache

from proofs.model import terms
from proofs.model.terms import ZERO, Term, and_, eq, implies, le, lt, not_, or_

ONE = terms.number(1)


def facts(term: Term, value: Term) -> Term:
    """Returns a condition that is true of `value`, if it is this product's or quotient's result."""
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
    counted = (_spread(x, y) for x, y in ((a, b), (b, a)) if value is term and _counts(x))
    return and_(
        *(eq(value, spread) for spread in counted),
        *(implies(eq(b, k), eq(value, terms.mul(k, a))) for k in _table(b)),
        eq(or_(eq(a, ZERO), eq(b, ZERO)), eq(value, ZERO)),
        implies(not_(eq(value, ZERO)), eq(eq(lt(ZERO, a), lt(ZERO, b)), lt(ZERO, value))),
        implies(and_(lt(ZERO, a), lt(ZERO, b)), and_(le(a, value), le(b, value))),
    )


def commutes(term: Term) -> Term:
    """Returns the equation a * b = b * a for a product, and TRUE for any other term."""
    return eq(term, terms.mul(*term.args[::-1])) if term.op == "*" else terms.TRUE


def _counts(term: Term, depth: int = 3) -> bool:
    """Whether it is a variable that has just gone up or down by a constant, or may have."""
    if term.op == "ite":
        return depth > 0 and any(_counts(branch, depth - 1) for branch in term.args[1:])
    if term.op not in ("+", "-") or term.args[0].op != "var":
        return False
    step = term.args[1]
    return all(each.op == "const" for each in (step.args[1:] if step.op == "ite" else [step]))


def _spread(count: Term, size: Term) -> Term:
    """Multiplied out, so that an induction sees the product of the cycle before in it."""

    def times(part: Term) -> Term:
        is_step = part.op == "ite" and part.args[1].op == part.args[2].op == "const"
        return _spread(part, size) if is_step or _counts(part) else terms.mul(part, size)

    if count.op == "ite":
        return terms.ite(count.args[0], *map(times, count.args[1:]))
    return terms.BUILD[count.op](*map(times, count.args))


@lru_cache(maxsize=1024)
def _table(term: Term) -> list[Term]:
    """The constants that a chain of choices can end in."""
    if term.op != "ite":
        return [term] * (term.op == "const")
    return list(dict.fromkeys(_table(term.args[1]) + _table(term.args[2])))
