"""The engines' solver: Z3 behind a small interface, for one question after another."""

import re
from collections.abc import Sequence

from proofs.model import terms
from proofs.model.terms import Term
from proofs.solver import products, smtlib
from proofs.solver.session import EFFORT, Session

_VALUE = re.compile(r"\(v\d+\s+(true|false|\d+|\(-\s+\d+\))\)")


class Solver:
    def __init__(
        self, *, abstract: bool = False, cores: bool = False, simplex: bool = False
    ) -> None:
        """With `abstract`, an unsat answer still holds, but a sat answer may not.

        `simplex` selects Z3's older arithmetic, which is quicker to find runs through divisions.
        """
        self._session = Session()
        self._abstract = abstract
        self._text: dict[Term, str] = {}
        self._facts: dict[Term, Term] = {}
        self._declared: set[str] = set()
        self._pending = ["(set-option :produce-unsat-cores true)"] * cores
        self._pending.append("(declare-const spare Bool)")
        self._options = (
            f"(set-option :smt.arith.solver {2 if simplex else 6})"
            f"(set-option :smt.arith.propagate_eqs {'false' if simplex and cores else 'true'})"
        )
        if abstract:
            self._pending += [
                f"(declare-fun {name} (Int Int) Int)" for name in smtlib.STAND_INS.values()
            ]
        self.approximate = False  # some term was abstracted

    def add(self, term: Term) -> None:
        """Asserts a condition, which then holds in all later checks."""
        if term is not terms.TRUE:
            text = self._print(term)
            self._pending.append(f"(assert {text})")

    def check(self, *assumed: Term, effort: int = EFFORT) -> bool:
        """Says whether the added and the assumed terms can all hold. Raises GaveUp."""
        if terms.FALSE in assumed:
            return False
        names = " ".join([self._print(term) for term in assumed if term is not terms.TRUE])
        self._flush()
        # With nothing to assume, Z3 would first spend the whole budget on preprocessing.
        return self._session.ask(f"(check-sat-assuming ({names or 'spare'}))", effort)

    def check_apart(self, wish: Term, *assumed: Term, effort: int = EFFORT) -> bool:
        """Does what `check` does, but the solver then forgets the wish and all its arithmetic."""
        nonlinear = [t for t in terms.walk([wish]) if self._abstract and terms.is_nonlinear(t)]
        self._facts |= {t: products.facts(t, t) for t in nonlinear if t not in self._facts}
        given = [
            self._print(t, facts=False) for t in (wish, *map(self._facts.__getitem__, nonlinear))
        ]
        given += [self._commutes(term) for term in nonlinear if term.op == "*"]
        names = " ".join(map(self._print, assumed))
        self._pending += ["(push 1)", *(f"(assert {text})" for text in given)]
        self._flush()
        self._pending.append("(pop 1)")
        return self._session.ask(f"(check-sat-assuming ({names or 'spare'}))", effort)

    def spent(self) -> int:
        """Returns all the effort that this solver has used so far, in Z3's own units."""
        return int(self._session.say("(get-info :rlimit)").split()[1].rstrip(")"))

    def values(self, wanted: Sequence[Term]) -> list[int]:
        """Returns, after a sat answer, the values of terms that the solver has seen."""
        unknown = [term for term in wanted if term.op != "const"]
        if not unknown:
            return [int(term.value) for term in wanted]
        reply = self._session.say(f"(get-value ({' '.join(self._text[t] for t in unknown)}))")
        found = dict(zip(unknown, map(_number, _VALUE.findall(reply)), strict=True))
        return [found[term] if term in found else int(term.value) for term in wanted]

    def mention(self, *wanted: Term, facts: bool = True) -> None:
        """Lets `values` report these terms after the next check."""
        for term in wanted:
            self._print(term, facts=facts)

    def core(self, flags: Sequence[Term]) -> list[Term]:
        """Returns, after an unsat answer, those of the assumed boolean variables that it needed."""
        needed = self._session.say("(get-unsat-core)")[1:-1].replace("|", "").split()
        return [flag for flag in flags if flag.value in needed]

    def _flush(self) -> None:
        self._session.say(self._options + "".join(self._pending))  # Z3's options are global
        self._pending.clear()

    def _print(self, root: Term, *, facts: bool = True) -> str:
        text = self._text
        if root in text:
            return text[root]
        abstracted = []
        for term in terms.walk([root], text):
            if term.op == "const":
                text[term] = smtlib.node(term, text)
                continue
            name = f"v{len(text)}"
            kind = smtlib.sort(term.is_bool)
            body = smtlib.node(term, text)
            if term.op == "var" and term.value not in self._declared:
                self._declared.add(term.value)
                self._pending.append(f"(declare-const {body} {kind})")
            elif self._abstract and terms.is_nonlinear(term):
                body = smtlib.node(term, text, smtlib.STAND_INS[term.op])
                abstracted.append(term)
            self._pending.append(f"(define-fun {name} () {kind} {body})")
            text[term] = name
        for term in abstracted if facts else ():
            self.approximate = True
            self.add(products.facts(term, term))
            if term.op == "*":
                self._pending.append(f"(assert {self._commutes(term)})")
        return text[root]

    def _commutes(self, product: Term) -> str:
        a, b = (self._text[arg] for arg in product.args)
        return f"(= {self._text[product]} (times {b} {a}))"


def _number(text: str) -> int:
    if text in ("true", "false"):
        return int(text == "true")
    return -int(text[2:-1]) if text.startswith("(") else int(text)
