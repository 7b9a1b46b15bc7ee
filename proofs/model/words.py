"""A condition on the state, in the names and units that an engineer reads."""

import re

from proofs.model import terms, values
from proofs.model.model import BEFORE, CONFIG
from proofs.model.signals import Domain
from proofs.model.system import System
from proofs.model.terms import Term

LONGEST = 400
_TURNED = {"=": ("==", "!="), "<=": ("<=", ">")}


def name_of(variable: str) -> str:
    """Returns a variable's name for a reader, without its prefix and with a long hash cut short.

    A lemma is read as speaking of the end of a cycle, so `before.X` is then that cycle's X.
    """
    name = variable.removeprefix(BEFORE).removeprefix(CONFIG).removeprefix("history.")
    return re.sub(r"(?<=_[0-9a-f]{4})[0-9a-f]{20}$", "", name)


def in_words(lemma: Term, system: System) -> str:
    """Returns a lemma as text with signal names and units, cut short if it is very long."""
    words = _Words(system)
    if lemma.op == "or":
        given = " and ".join(words.of(terms.not_(side), inner=True) for side in lemma.args[:-1])
        text = f"if {given}, then {words.of(lemma.args[-1])}"
    else:
        text = words.of(lemma)
    return text if len(text) <= LONGEST else f"{text[: LONGEST - 3]}..."


class _Words:
    def __init__(self, system: System) -> None:
        self._system = system
        self._room = 10 * LONGEST  # a term that shares its parts may be far longer written out

    def of(self, term: Term, domain: Domain | None = None, *, inner: bool = False) -> str:
        self._room -= 1
        if self._room < 0:
            return "..."
        if term.op == "var":
            return name_of(term.value)
        if term.op == "const":
            return self._constant(term, domain)
        atom = terms.unnegated(term)
        if atom.op in _TURNED:
            domain = self._domain(atom)
            a, b = (self.of(arg, domain, inner=arg.is_bool) for arg in atom.args)
            if atom.op == "<=" and atom.args[0].op == "const":
                return f"{b} {'>=' if atom is term else '<'} {a}"
            text = f"{a} {_TURNED[atom.op][atom is not term]} {b}"
            return f"({text})" if inner and atom.args[0].is_bool else text
        if term.op == "not":
            return f"not {self.of(atom, inner=True)}"
        if term.op == "ite":
            test, yes, no = (self.of(arg, domain, inner=True) for arg in term.args)
            return f"({yes} if {test} else {no})"
        plain = term.op in ("*", "div")
        parts = (
            self.of(a, None if plain and a.op == "const" else domain, inner=True) for a in term.args
        )
        text = f" {'//' if term.op == 'div' else term.op} ".join(parts)
        return f"({text})" if inner else text

    def _domain(self, term: Term) -> Domain | None:
        domains = [self._system.domain(name) for name in terms.variables(term)]
        return next((d for d in domains if not d.is_bool), None)

    def _constant(self, term: Term, domain: Domain | None) -> str:
        if term.is_bool or domain is None or (domain.labels and not domain.admits(term.value)):
            return str(term.value)
        return values.show_with_unit(domain, term.value)
