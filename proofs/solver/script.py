"""Writes the kernel's questions in SMT-LIB. Z3, cvc5 and the certificate all get this text."""

from collections.abc import Sequence

from proofs.model import terms
from proofs.model.terms import Term
from proofs.solver import products, smtlib


class Script:
    """Each term is defined once, under a short name, however many questions use it."""

    def __init__(self) -> None:
        self._names: dict[Term, str] = {}
        self._lines = [f"(declare-fun {name} (Int Int) Int)" for name in smtlib.STAND_INS.values()]

    def new_definitions(self) -> str:
        """Returns the declarations and definitions not given out yet. They assert nothing."""
        lines, self._lines = self._lines, []
        return "".join(f"{line}\n" for line in lines)

    def failure_of(self, given: Sequence[Term], claim: Term, *, exact: bool) -> str:
        """Returns assertions that can all hold only if the claim does not follow from `given`.

        A product of two unknowns is written as an unknown function, with some facts about it. So is
        a quotient. With `exact`, one more assertion says that the function is the true operation.
        """
        stated = [*given, terms.not_(claim)]
        nonlinear = list(filter(terms.is_nonlinear, terms.walk(stated)))
        stated += [products.facts(term, term) for term in nonlinear]
        stated += [products.commutes(term) for term in nonlinear]
        texts = [self._name(term) for term in stated if term is not terms.TRUE]
        for term in nonlinear if exact else ():
            equation = f"(= {self._name(term)} {smtlib.node(term, self._names)})"
            divisor = self._name(term.args[1])
            texts.append(f"(=> (< 0 {divisor}) {equation})" if term.op == "div" else equation)
        return "".join(f"(assert {text})\n" for text in texts)

    def _name(self, root: Term) -> str:
        for term in terms.walk([root], self._names):
            op = smtlib.STAND_INS[term.op] if terms.is_nonlinear(term) else None
            text, sort = smtlib.node(term, self._names, op), smtlib.sort(term.is_bool)
            self._names[term] = f"t{len(self._names)}" if term.args else text
            if term.args:
                self._lines.append(f"(define-fun {self._names[term]} () {sort} {text})")
            elif term.op == "var":
                self._lines.append(f"(declare-const {text} {sort})")
        return self._names[root]
