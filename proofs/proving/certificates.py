"""Turns each proof into a self-contained SMT-LIB script, and has cvc5 check it.

A script states the sliced system, an invariant and the property, and asks three kinds of
question: initiation, consecution and implication. Each answer must be unsat.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from proofs.engine import smtlib
from proofs.engine.decide import Proof
from proofs.engine.induction import related
from proofs.engine.relations import Relations, question, signature
from proofs.engine.solver import GaveUp, Solver
from proofs.engine.unrolling import Problem, Unrolling
from proofs.model import terms
from proofs.model.terms import Term
from proofs.proving.results import Status, Verdict

CVC5_EFFORT = 3_000_000


class Certifier:
    def __init__(self, problem: Problem, together: Mapping[str, Term]) -> None:
        """`together` holds the properties that one joint induction proved."""
        self._problem = problem
        self._together = list(together)
        self._terms = dict(together)
        self._proofs = dict.fromkeys(together, Proof())
        self._needs: dict[str, list[str]] = {}

    def add(self, name: str, term: Term, proof: Proof, given: Problem) -> None:
        facts = related(given, [term])
        self._needs[name] = [other for other, known in self._terms.items() if known in facts]
        self._terms[name] = term
        self._proofs[name] = proof

    def rechecked(self, title: str, name: str, verdict: Verdict) -> Verdict:
        script = self.script(title, name)
        objection = check_with_cvc5(script)
        if objection:
            return Verdict(Status.UNDECIDED, f"Z3 has a proof, but {objection}", None, script)
        return replace(verdict, detail=f"{verdict.detail}, rechecked by cvc5", certificate=script)

    def script(self, title: str, name: str) -> str:
        used = self._closure(name)
        system = Relations(self._problem, [self._terms[other] for other in used])
        k = max(self._proofs[other].k for other in used)
        lines = [
            f"; Certificate for {title}. It holds if every answer is unsat.",
            f"; The invariant is made of: {', '.join(used)}.",
            "(set-logic ALL)",
            *system.definitions(),
            system.condition("property", self._terms[name]),
            system.condition("lemmas", terms.and_(*(self._terms[other] for other in used))),
        ]
        parts = [_applied("lemmas", [v.value for v in system.state + system.inputs])]
        for n, other in enumerate(used):
            if found := self._proofs[other].strengthening:
                lines.append(found.definition.replace("found", f"spacer{n}", 1))
                parts.append(_applied(f"spacer{n}", list(found.state)))
        both = signature(system.state + system.inputs)
        lines.append(f"(define-fun invariant ({both}) Bool (and true {' '.join(parts)}))")
        lines += system.declarations(k + 1)

        def holds(cycle: int) -> str:
            return system.call("invariant", [cycle], cycle)

        start = system.call("init", [0])
        for cycle in range(k):
            lines += question("initiation", [start, *system.run(cycle)], holds(cycle))
        lines += question("consecution", [*system.run(k), *map(holds, range(k))], holds(k))
        lines += question(
            "implication", [*system.run(0), holds(0)], system.call("property", [0], 0)
        )
        return "\n".join(lines) + "\n"

    def _closure(self, name: str) -> list[str]:
        used = [name]
        for other in used:
            if other not in self._needs:
                self._needs[other] = self._core(other)
            used += [needed for needed in self._needs[other] if needed not in used]
        return used

    @cached_property
    def _joint(self) -> tuple[Unrolling, dict[Term, str]]:
        roots = [self._terms[name] for name in self._together]
        run = Unrolling(self._problem, roots, Solver(abstract=True, cores=True), from_start=False)
        flags = {terms.var(f"uses.{n}", True): name for n, name in enumerate(self._together)}
        for flag, name in flags.items():
            run.solver.add(terms.implies(flag, run.at(self._terms[name], 0)))
        return run, flags

    def _core(self, name: str) -> list[str]:
        """The hypotheses that a step of the joint induction really needs."""
        run, flags = self._joint
        broken = terms.not_(run.at(self._terms[name], 1))
        with suppress(GaveUp):
            if not run.solver.check(broken):
                return []
            if not run.solver.check(*flags, broken):
                return [flags[flag] for flag in run.solver.core(list(flags))]
        return self._together


def _applied(function: str, names: list[str]) -> str:
    return f"({function} {' '.join(map(smtlib.symbol, names))})" if names else function


def check_with_cvc5(script: str) -> str:
    """Why cvc5 does not accept a certificate, or "" if it does."""
    import cvc5

    manager = cvc5.TermManager()
    solver = cvc5.Solver(manager)
    solver.setOption("incremental", "true")
    solver.setOption("rlimit-per", str(CVC5_EFFORT))
    symbols = cvc5.SymbolManager(manager)
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "certificate")
    answers = []
    try:
        while not (command := parser.nextCommand()).isNull():
            reply = command.invoke(solver, symbols).strip()
            if reply:
                answers.append(reply)
    except RuntimeError as error:
        return f"cvc5 cannot read its certificate: {error}"
    kinds = ("initiation", "consecution", "implication")
    titles = [line[2:] for line in script.splitlines() if line[2:] in kinds]
    if set(titles) != set(kinds) or len(titles) != len(answers):
        return "its certificate is incomplete"
    for title, answer in zip(titles, answers, strict=True):
        if answer != "unsat":
            return f"cvc5 answers {answer} to its {title}"
    return ""
