"""Writes a proof as a self-contained SMT-LIB script, for another solver to check.

A script defines the system over a few cycles, and an invariant that is made of the properties. It
then asks for initiation, consecution and implication. Each answer must be unsat.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from proofs.engine.decisions import Proof
from proofs.model import terms
from proofs.model.terms import Term
from proofs.solver import nonlinear, smtlib
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Problem, Unrolling

Proofs = Mapping[str, tuple[Term, Proof]]


class _Transcript(Solver):
    """Takes down what an unrolling assumes, and solves nothing."""

    def __init__(self) -> None:
        self.assumed: list[Term] = []

    def add(self, term: Term) -> None:
        self.assumed += [term] * (term is not terms.TRUE)

    def mention(self, *wanted: Term, facts: bool = True) -> None:
        pass


class _Inlined(Unrolling):
    """Each state is written in terms of the first, so a question holds only what it depends on."""

    def _named(self, name: str, term: Term, cycle: int) -> Term:
        return term


@dataclass(frozen=True)
class _Claim:
    """A named condition on one cycle, and the terms that it reads."""

    symbol: str
    reads: tuple[Term, ...]


class _Script:
    def __init__(self, exact: bool) -> None:
        self.definitions = ["(set-logic QF_UFNIA)"]
        for op, name in smtlib.STAND_INS.items():
            self.definitions.append(
                f"(define-fun {name} ((a Int) (b Int)) Int ({op} a b))"
                if exact
                else f"(declare-fun {name} (Int Int) Int)"
            )
        self.questions: list[str] = []
        self._text: dict[Term, str] = {}

    def spell(self, root: Term) -> str:
        for term in terms.walk([root], self._text):
            op = smtlib.STAND_INS[term.op] if terms.is_nonlinear(term) else None
            self._text[term] = body = smtlib.node(term, self._text, op)
            kind = smtlib.sort(term.is_bool)
            if term.op == "var":
                self.definitions.append(f"(declare-const {body} {kind})")
            elif term.args:
                self._text[term] = f"t{len(self.definitions)}"
                self.definitions.append(f"(define-fun {self._text[term]} () {kind} {body})")
        return self._text[root]

    def claim(self, name: str, reads: Sequence[Term], function: str = "") -> _Claim:
        body = (
            smtlib.applied(function, [*map(self.spell, reads)])
            if function
            else self.spell(reads[0])
        )
        self.definitions.append(f"(define-fun {smtlib.symbol(name)} () Bool {body})")
        return _Claim(smtlib.symbol(name), tuple(reads))

    def ask(
        self, kind: str, given: Sequence[_Claim], goal: _Claim, assumed: Sequence[Term]
    ) -> None:
        """Of the assumptions, and of the facts about products, it states those that bear on it."""
        cone = terms.walk(term for claim in (*given, goal) for term in claim.reads)
        known = set(cone)
        for _ in range(2):
            relevant = [term for term in assumed if not known.isdisjoint(_variables(term))]
            known.update(terms.walk(relevant))
        products = [term for term in terms.walk([*cone, *relevant]) if terms.is_nonlinear(term)]
        facts = [*relevant, *(nonlinear.facts(term, term) for term in products)]
        premises = [*(claim.symbol for claim in given), *map(self.spell, facts)]
        premises += [
            f"(= {self.spell(p)} (times {self.spell(p.args[1])} {self.spell(p.args[0])}))"
            for p in products
            if p.op == "*"
        ]
        self.questions += smtlib.question(f"{kind} of {goal.symbol}", premises, goal.symbol)


def _variables(term: Term) -> list[Term]:
    return [part for part in terms.walk([term]) if part.op == "var"]


def certificate(problem: Problem, named: Proofs) -> str:
    """For some properties, with all that their proofs lean on. Nothing is taken for granted."""
    proofs: dict[Term, Proof] = {}
    for term, proof in named.values():
        proofs = proofs | {
            t: p for t, p in (*proof.basis.items(), (term, proof)) if t not in proofs
        }
    mined = (p for p in proofs.values() if p.start and not p.facts)
    lemmas = {lemma: t for p in mined for lemma, t in zip(p.start or (), p.needs, strict=True)}
    names = {term: f"lemma {number}" for number, term in enumerate(proofs, 1)}
    names |= {term: re.sub(r"[^\w.-]", "_", name) for name, (term, _) in named.items()}
    if len(set(names.values())) < len(names):
        names = {term: f"{name} {number}" for number, (term, name) in enumerate(names.items(), 1)}
    cycles = range(max(proof.k for proof in proofs.values()) + 1)
    script, transcript = _Script(any(proof.exact for proof in proofs.values())), _Transcript()
    strengthened = {t: p.strengthening for t, p in proofs.items() if p.strengthening}
    read = [
        terms.var(name, problem.system.domain(name).is_bool)
        for found in strengthened.values()
        for name in found.state
    ]
    run = _Inlined(problem, [*proofs, *lemmas, *read], transcript, from_start=False)
    assumed = []  # up to each cycle
    for cycle in cycles:
        run.at(terms.TRUE, cycle)
        assumed.append(list(transcript.assumed))
    parts = {t: [[script.claim(f"{names[t]}@{n}", [run.at(t, n)]) for n in cycles]] for t in proofs}
    for number, (term, found) in enumerate(strengthened.items()):
        function = f"spacer{number}"
        script.definitions.append(found.definition.replace("found", function, 1))
        states = ([run.frames[n][name] for name in found.state] for n in cycles)
        parts[term].append(
            [script.claim(f"{function}@{n}", s, function) for n, s in enumerate(states)]
        )
    start = {
        run.frames[0][name]: v.start
        for name, v in problem.system.state.items()
        if name in run.frames[0]
    }
    init = script.claim("init", [terms.and_(*(terms.eq(v, value) for v, value in start.items()))])

    def up_to(last: int, among: Iterable[Term]) -> list[_Claim]:
        return [claim for term in among for part in parts[term] for claim in part[: last + 1]]

    at_start: dict[Term, _Claim] = {}
    for number, (lemma, term) in enumerate(lemmas.items(), 1):
        at_start[lemma] = script.claim(f"state {number} at the start", [run.at(lemma, 0)])
        if run.at(lemma, 1) is not run.at(term, 0):
            at_end = script.claim(f"state {number} at the end", [run.at(lemma, 1)])
            script.ask("implication", parts[term][0][:1], at_end, assumed[0])

    for term, proof in proofs.items():
        for claims in parts[term]:
            for cycle in range(proof.k):
                given = [_Claim(init.symbol, ()), *up_to(cycle, proof.facts)]
                script.ask("initiation", given, claims[cycle], assumed[cycle])
            if proof.start is not None and not proof.facts:  # in one cycle, as two are slow
                script.ask("consecution", [at_start[t] for t in proof.start], claims[0], assumed[0])
                continue
            given = [
                *up_to(proof.k - 1, dict.fromkeys([term, *proof.needs])),
                *up_to(proof.k, proof.facts),
            ]
            script.ask("consecution", given, claims[proof.k], assumed[proof.k])
    invariant = [claim.symbol for claim in up_to(0, proofs)]
    stated = f"(and true {' '.join(parts[term][0][0].symbol for term, _ in named.values())})"
    lines = [
        "; If every answer is unsat, each property below holds in every cycle of every run.",
        "; |x@n| is x in cycle n. Cycle 0 starts in any state; init says that it is the first.",
        "; |state n at the start| is what a lemma of the cycle before said of the state it left.",
        "; A claim that is assumed in the cycle of a question has been proved further up.",
        *script.definitions,
        *_arithmetic(),
        *script.questions,
        *smtlib.question("implication of the properties", invariant, stated),
    ]
    return "\n".join(lines) + "\n"


def _arithmetic() -> Iterator[str]:
    """The facts that the script states about times and quotient are true of * and div."""
    a, b = terms.var("any.a", False), terms.var("any.b", False)
    yield from (f"(declare-const {smtlib.symbol(v.value)} Int)" for v in (a, b))
    counter = terms.add(a, terms.number(1))
    for op, term in (
        *((op, terms.BUILD[op](a, b)) for op in smtlib.STAND_INS),
        ("a counter", terms.mul(counter, b)),
    ):
        yield from smtlib.question(
            f"arithmetic of {op}", [], smtlib.expression(nonlinear.facts(term, term))
        )
