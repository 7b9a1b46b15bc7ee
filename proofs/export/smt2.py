"""A block with its properties as SMT-LIB definitions, and the questions of a joint induction."""

from collections.abc import Iterable, Mapping
from urllib.parse import quote

from proofs.loading.suite import Suite
from proofs.model.model import Property
from proofs.model.problem import Problem
from proofs.solver import smtlib
from proofs.solver.relations import Relations


def _plain(name: str) -> str:
    """An id may hold any character, and stays distinct."""
    return quote(name, safe=" ")


def smt2(
    suite: Suite, stated: Iterable[Property], fixed: Mapping[str, int], heading: Iterable[str]
) -> str:
    """Returns an SMT-LIB script that asks for a joint induction of the `stated` properties."""
    claims = {smtlib.symbol(f"holds.{_plain(p.name)}"): p.term for p in stated}
    system = Relations(Problem(suite.system, fixed), claims.values())
    lines = [
        *(f"; {line}" for line in heading),
        "; If every answer is unsat, every property holds. A sat to a step is no counterexample.",
        "(set-logic ALL)",
        *system.definitions(),
        *(system.condition(name, term) for name, term in claims.items()),
        *system.declarations(2),
    ]
    for name in claims:
        lines += smtlib.question(
            f"power-on: {name}",
            [system.call("init", [0]), *system.run(0)],
            system.call(name, [0], 0),
        )
    lines += [
        f"(assert {fact})" for fact in (*system.run(1), *(system.call(n, [0], 0) for n in claims))
    ]
    for name in claims:
        lines += smtlib.question(f"step: {name}", [], system.call(name, [1], 1))
    return "\n".join(lines) + "\n"
