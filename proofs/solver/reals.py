"""Z3 over the real numbers. Nothing is rounded in it, so its answers are guesses and no more."""

import re
from collections.abc import Sequence

from proofs.model import terms
from proofs.model.system import System
from proofs.model.terms import Term, add, le, or_
from proofs.solver import smtlib
from proofs.solver.products import ONE
from proofs.solver.solver import Solver


class RealSolver(Solver):
    def __init__(self, system: System, *, simplex: bool = False) -> None:
        super().__init__(simplex=simplex)
        self._choices = {
            name
            for name, s in (*system.inputs.items(), *system.parameters.items())
            if s.domain.labels
        }

    def values(self, wanted: Sequence[Term]) -> list[int]:
        """Returns the value of each term in the model, rounded to the nearest whole number."""
        replies = (self._session.say(f"(eval {self._print(t)} :completion true)") for t in wanted)
        return list(map(_rounded, replies))

    def near_ties(self) -> list[Term]:
        """Returns, after a sat answer, conditions that separate sides which differ by less than 1.

        The sides are those of a comparison. Whole numbers cannot differ by such a fraction.
        """
        tests = [t for t in self._text if t.op in ("<=", "=") and not t.args[0].is_bool]
        sides = [test.args for test in tests] + [t.args[::-1] for t in tests if t.op == "="]
        return [or_(le(a, b), le(add(b, ONE), a)) for a, b in sides if self._just_above(a, b)]

    def _just_above(self, a: Term, b: Term) -> bool:
        question = f"(< 0.0 (- {self._text[a]} {self._text[b]}) 1.0)"
        return self._session.say(f"(eval {question} :completion true)") == "true"

    def _print(self, root: Term, *, facts: bool = True) -> str:
        text = self._text
        for term in terms.walk([root], text):
            name, kind = f"v{len(text)}", "Bool" if term.is_bool else "Real"
            if term.op == "const":
                name = smtlib.node(term, text)
                name = name if term.is_bool else f"(to_real {name})"
            elif term.op != "var":
                body = smtlib.node(term, text, "/" if term.op == "div" else None)
                self._pending.append(f"(define-fun {name} () {kind} {body})")
            elif term.value.partition("@")[0] in self._choices:
                self._pending.append(f"(declare-const {name} Int)")
                name = f"(to_real {name})"
            else:
                self._pending.append(f"(declare-const {name} {kind})")
            text[term] = name
        return text[root]


def _rounded(reply: str) -> int:
    if reply in ("true", "false"):
        return int(reply == "true")
    above, below, *_ = *map(int, re.findall(r"(\d+)(?:\.0)?", reply)), 1
    return (2 * above + below) // (2 * below) * (-1 if "-" in reply else 1)
