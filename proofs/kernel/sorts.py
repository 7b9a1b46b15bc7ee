"""Checks that a proposed term makes sense: no flag is used as a number, and no number as a flag."""

from collections.abc import Iterable

from proofs.model import terms
from proofs.model.system import System
from proofs.model.terms import Term


class Malformed(Exception):
    """The proposal does not have the form of a proof, so there is nothing to ask the solver."""


class Sorts:
    def __init__(self, system: System) -> None:
        self._system = system
        self._checked: set[Term] = set()

    def check(self, roots: Iterable[Term]) -> None:
        """Raises Malformed unless each variable is the system's, and each operation fits."""
        for term in terms.walk(roots, self._checked):
            if not self._fits(term):
                raise Malformed("it mixes up flags and numbers")
            self._checked.add(term)

    def _fits(self, term: Term) -> bool:
        system, flags = self._system, [arg.is_bool for arg in term.args]
        match term.op:
            case "var":
                if term.value not in {*system.inputs, *system.parameters, *system.state}:
                    raise Malformed(f"it reads {term.value}, which the system does not have")
                return term.is_bool == system.domain(term.value).is_bool
            case "not" | "and" | "or":
                return all(flags)
            case "=":
                return flags[0] == flags[1]
            case "ite":
                return flags[0] and flags[1] == flags[2]
            case _:
                return not any(flags)
