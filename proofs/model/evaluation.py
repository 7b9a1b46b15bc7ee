"""The value of a term in one cycle, and the variables that decide it."""

import operator
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any

from proofs.model import terms
from proofs.model.terms import Term

OPERATIONS: Mapping[str, Callable[..., Any]] = {
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "ite": lambda test, yes, no: yes if test else no,
    "=": operator.eq,
    "<=": operator.le,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "div": lambda a, b: a // (b or 1),
}


def evaluate(roots: Iterable[Term], known: dict[Term, int]) -> dict[Term, int]:
    """Adds each term under the roots to those `known`, which must hold their variables."""
    for term in terms.walk(roots, known):
        given = map(known.__getitem__, term.args)
        known[term] = term.value if term.op == "const" else OPERATIONS[term.op](*given)
    return known


def deciding(
    root: Term,
    values: Mapping[Term, int],
    costly: Container[str] = (),
    opaque: Callable[[Term], bool] = lambda term: False,
) -> list[Term]:
    """Returns the terms that give the root its value, and leaves out those that do not matter.

    If one of several reasons is enough, it takes the one that reads the fewest `costly` variables.
    It does not ask why an `opaque` term has its value.
    """
    found: dict[Term, None] = {}
    reasons: dict[Term, tuple[Term, ...]] = {}
    cost: dict[Term, frozenset[str]] = {}
    for term in terms.walk([root]):
        args = term.args
        if opaque(term):
            args = ()
        elif term.op == "ite":
            args = (args[0], args[1 if values[args[0]] else 2])
        elif term.op in ("and", "or") and bool(values[term]) == (term.op == "or"):
            enough = (arg for arg in args if bool(values[arg]) == bool(values[term]))
            args = (min(enough, key=lambda arg: len(cost[arg])),)
        own = [term.value] if term.op == "var" and term.value in costly else []
        reasons[term], cost[term] = args, frozenset(own).union(*map(cost.__getitem__, args))
    pending = [root]
    while pending:
        if (term := pending.pop()) not in found:
            found[term] = None
            pending += reversed(reasons[term])
    return list(found)
