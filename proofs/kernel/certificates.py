"""Writes the kernel's questions as a certificate, and has a second solver answer them."""

import re
from collections.abc import Iterator, Mapping

from proofs.kernel.checker import Decision, Proof, Undecided
from proofs.kernel.questions import Question
from proofs.model import terms
from proofs.model.terms import Term
from proofs.solver import products, second_solver
from proofs.solver.script import Script

HEADING = """\
; If every answer is unsat, each property below holds in every cycle of every run.
; These are the questions that scmt's kernel has put to Z3: initiation and consecution for each
; lemma, and initiation and implication for each property. |x@n| is the value of x in cycle n.
"""
LOGIC = "(set-logic QF_UFNIA)\n"

Asked = tuple[Question, bool]  # with whether its products are exact


def certificate(proofs: Mapping[str, Proof]) -> str:
    """Returns one SMT-LIB script for the proofs, which are keyed by their properties' names."""
    script, lines = Script(), []
    for (question, exact), title in _titles(proofs).items():
        assertions = script.failure_of(question.given, question.claim, exact=exact)
        lines.append(f"; {title}\n(push 1)\n{assertions}(check-sat)\n(pop 1)\n")
    return HEADING + LOGIC + script.new_definitions() + "".join(lines)


def objections(proofs: Mapping[str, Proof]) -> dict[str, str]:
    """Returns the reason for each proof that cvc5 does not accept. No question is asked twice."""
    titles, found = _titles(proofs), dict[str, str]()
    answered: set[Asked] = set()
    needs = {name: [*proof.questions.items(), *_arithmetic()] for name, proof in proofs.items()}
    while pending := [
        asked
        for asked in dict.fromkeys(a for name in needs if name not in found for a in needs[name])
        if asked not in answered
    ]:
        count, objection = second_solver.first_objection(list(map(_alone, pending)))
        answered.update(pending[:count])
        for name in (name for name in needs if objection and pending[count] in needs[name]):
            found.setdefault(
                name, f"Z3 has a proof, but {objection} to the {titles[pending[count]]}"
            )
    return found


def rechecked(decisions: Mapping[Term, Decision]) -> dict[Term, Decision]:
    """Returns the same decisions, but a proof that cvc5 does not accept becomes undecided."""
    found = dict(decisions)
    for goal, decision in decisions.items():
        for objection in objections(
            {"goal": decision} if isinstance(decision, Proof) else {}
        ).values():
            found[goal] = Undecided(objection)
    return found


def _alone(asked: Asked) -> str:
    script, (question, exact) = Script(), asked
    assertions = script.failure_of(question.given, question.claim, exact=exact)
    return f"{LOGIC}{script.new_definitions()}{assertions}(check-sat)"


def _titles(proofs: Mapping[str, Proof]) -> dict[Asked, str]:
    names: dict[Term, str] = {}
    for name, proof in proofs.items():
        names.setdefault(proof.invariant.goal, re.sub(r"[^\w.-]", "_", name, flags=re.ASCII))
    titles = dict.fromkeys(_arithmetic(), "arithmetic of products and quotients")
    for proof in proofs.values():
        for question, exact in proof.questions.items():
            name = names.setdefault(question.subject, f"lemma {len(names) - len(proofs) + 1}")
            titles.setdefault((question, exact), f"{question.kind} of {name}")
    return titles


def _arithmetic() -> Iterator[Asked]:
    """Questions which show that the facts about products are true of the real operations."""
    a, b = terms.var("any a", False), terms.var("any b", False)
    for term in (terms.mul(a, b), terms.mul(terms.add(a, products.ONE), b), terms.floordiv(a, b)):
        (operation, *_) = filter(terms.is_nonlinear, terms.walk([term]))
        yield Question("arithmetic", term, (), products.facts(operation, operation)), True
