"""Keeps products of two unknowns away from the solver, where that is possible.

To prove, a product stands as an unknown function, of which only the facts below are used. To find
a trace, the parameters in products are pinned to their defaults, which makes the products linear.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import product

from proofs.model import terms
from proofs.model.evaluation import evaluate
from proofs.model.signals import Signal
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
    counted = (_spread(x, y) for x, y in ((a, b), (b, a)) if value is term and _counts(x))
    return and_(
        *(eq(value, spread) for spread in counted),
        *(implies(eq(b, k), eq(value, terms.mul(k, a))) for k in _table(b)),
        eq(or_(eq(a, ZERO), eq(b, ZERO)), eq(value, ZERO)),
        implies(not_(eq(value, ZERO)), eq(eq(lt(ZERO, a), lt(ZERO, b)), lt(ZERO, value))),
        implies(and_(lt(ZERO, a), lt(ZERO, b)), and_(le(a, value), le(b, value))),
    )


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


def pins(system: System, roots: Iterable[Term], *, whole: bool = False) -> dict[str, int]:
    """Values for the parameters that make a product or a quotient non-linear.

    They are the defaults. With `whole` they cancel the divisor of a product where they can, as
    rounding makes the solver try one integer after another. A product that is compared gets a
    factor of 1, with which it can take any value.
    """
    pinned: dict[str, int] = {}
    cone = system.cone(roots)
    for term in cone if whole else ():
        if term.op == "div" and term.args[1].op == "const" and term.args[0].op == "*":
            for factor in term.args[0].args:
                if settings := _settings_in(system, factor):
                    pinned = _making(factor, term.args[1].value, settings, pinned) | pinned
        for side in filter(terms.is_nonlinear, term.args if term.op in ("<=", "=") else ()):
            given = (system.parameters.get(arg.value) for arg in side.args if side.op == "*")
            pinned = {p.name: 1 for p in given if p and p.domain.admits(1)} | pinned
    for term in filter(terms.is_nonlinear, cone):
        factors = (_settings_in(system, factor) for factor in term.args[term.op == "div" :])
        pinned = {p.name: p.default for p in next(filter(None, factors), {}).values()} | pinned
    return pinned


def _settings_in(system: System, factor: Term) -> dict[Term, Signal]:
    """The parameters that a factor is made of, if it is made of nothing else."""
    names = terms.variables(factor)
    if not system.parameters.keys() >= set(names):
        return {}
    return {terms.var(name, system.domain(name).is_bool): system.parameters[name] for name in names}


def _making(
    factor: Term, wanted: int, settings: Mapping[Term, Signal], pinned: Mapping[str, int]
) -> dict[str, int]:
    """Values that give the factor that value: one by bisection, the others plain."""
    plain = {v: pinned.get(p.name, p.default) for v, p in settings.items()}
    free = {v: p.domain for v, p in settings.items() if p.name not in pinned}
    if evaluate([factor], dict(plain))[factor] % wanted == 0:
        return {}
    least = plain | {v: domain.low or 0 for v, domain in free.items()}
    for others, (moved, domain), sign in product((plain, least), free.items(), (1, -1)):

        def value(n: int, others: dict[Term, int] = others, moved: Term = moved) -> int:
            return evaluate([factor], others | {moved: n})[factor]

        span = range(domain.low or 0, (domain.high or 0) + 1)[::sign]
        for found in span[bisect_left(span, wanted, key=value) :][:1]:
            if value(found) == wanted:
                return {settings[v].name: n for v, n in (others | {moved: found}).items()}
    return {}
