"""Which numbers change steadily, and how fast a system's constraints let its inputs change."""

from collections.abc import Iterable

from proofs.model import terms
from proofs.model.model import BEFORE
from proofs.model.system import System
from proofs.model.terms import Term

Linear = dict[str, int]  # a factor for each variable, and the constant under ""


def rates_of(system: System) -> dict[str, tuple[int, ...]]:
    """Returns, for each number that a constraint compares with its last value, the steps to try.

    They are 0, and the last step that each comparison still allows.
    """
    found: dict[str, dict[int, None]] = {}
    denied = _denied(system.constraints)
    for term in terms.walk(system.constraints):
        if term.op in ("<=", "=") and not term.args[0].is_bool:
            for form in _forms(terms.sub(*term.args)):
                for name in (name for name in form if name in system.inputs):
                    steps = found.setdefault(name, {0: None})
                    if form[name] and form.get(BEFORE + name) == -form[name]:
                        steps[_last_step(form[name], form.get("", 0), term in denied)] = None
    return {name: tuple(steps) for name, steps in found.items()}


def _last_step(factor: int, constant: int, is_denied: bool) -> int:
    """Solves factor * step + constant <= 0, or its denial, for the whole step nearest the limit."""
    if is_denied:
        factor, constant = -factor, 1 - constant
    return -constant // factor if factor > 0 else -(constant // factor)


def _denied(conditions: Iterable[Term]) -> set[Term]:
    """Finds the comparisons a <= b that the conditions want false. That is how a > b is stored."""
    seen: set[tuple[Term, bool]] = set()
    pending = [(condition, False) for condition in conditions]
    while pending:
        term, is_denied = item = pending.pop()
        if item not in seen and term.op in ("not", "and", "or"):
            pending += [(arg, is_denied != (term.op == "not")) for arg in term.args]
        seen.add(item)
    return {term for term, is_denied in seen if is_denied and term.op == "<="}


def accumulates(system: System, name: str) -> bool:
    """Says whether a number is of a kind that is often counted up: a time, a count or a total."""
    domain = system.domain(name)
    return domain.is_time or not domain.unit or system.total_like(name) is not None


def _forms(term: Term) -> list[Linear]:
    """The term as a sum, once for each way through its choices."""
    if not term.args:
        return [{"": term.value} if term.op == "const" else {term.value: 1}]
    if term.op == "ite":
        return (_forms(term.args[1]) + _forms(term.args[2]))[:16]
    left, right = term.args
    if term.op == "*" and left.op == "const":
        return [{name: left.value * k for name, k in form.items()} for form in _forms(right)]
    sign = {"+": 1, "-": -1}.get(term.op)
    return [
        {name: a.get(name, 0) + sign * b.get(name, 0) for name in {**a, **b}}
        for a in (_forms(left) if sign else ())
        for b in _forms(right)
        if sign
    ][:16]
