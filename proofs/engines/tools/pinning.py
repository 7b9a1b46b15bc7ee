"""Makes products linear, by pinning the parameters in them to one value each.

That loses runs, so it serves only to find a trace. A proof leaves the parameters free.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from itertools import product

from proofs.model import terms
from proofs.model.evaluation import evaluate
from proofs.model.problem import Problem
from proofs.model.signals import Signal
from proofs.model.system import System
from proofs.model.terms import Term


def pinned(problem: Problem, *goals: Term, whole: bool = False) -> Problem:
    """Returns the problem made linear. Its runs are runs of the original, but it may lack some."""
    return Problem(problem.system, {**_pins(problem.system, goals, whole=whole), **problem.fixed})


def _pins(system: System, roots: Iterable[Term], *, whole: bool = False) -> dict[str, int]:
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
