"""Which numbers change steadily, and how fast a system's constraints let its inputs change."""

from proofs.model import terms
from proofs.model.model import BEFORE
from proofs.model.system import System
from proofs.model.terms import Term

Linear = dict[str, int]  # a factor for each variable, and the constant under ""


def rates_of(system: System) -> dict[str, tuple[int, ...]]:
    """For each number that a constraint compares with its last value: 0, and the steps named."""
    found: dict[str, dict[int, None]] = {}
    for term in terms.walk(system.constraints):
        if term.op in ("<=", "=") and not term.args[0].is_bool:
            for form in _forms(terms.sub(*term.args)):
                for name in (name for name in form if name in system.inputs):
                    steps = found.setdefault(name, {0: None})
                    if form[name] and form.get(BEFORE + name) == -form[name]:
                        steps[-int(form.get("", 0) / form[name])] = None
    return {name: tuple(steps) for name, steps in found.items()}


def accumulates(system: System, name: str) -> bool:
    """Whether a number is of a kind that is often counted up: a time, a count or a total."""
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
