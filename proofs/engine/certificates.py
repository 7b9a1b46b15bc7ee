"""Writes a proof as a self-contained SMT-LIB script, for another solver to check.

A script defines the system over a few cycles, and an invariant that is made of the properties. It
then asks for initiation, consecution and implication. Each answer must be unsat.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from proofs.engine import nonlinear, smtlib
from proofs.engine.decide import Proof
from proofs.engine.solver import GaveUp, Solver
from proofs.engine.unrolling import Problem, Unrolling
from proofs.model import terms
from proofs.model.terms import Term

Proofs = Mapping[str, tuple[Term, Proof]]


class _Transcript(Solver):
    """Takes down what an unrolling assumes, and solves nothing."""

    def __init__(self) -> None:
        self.assumed: list[Term] = []

    def add(self, term: Term) -> None:
        self.assumed += [term] * (term is not terms.TRUE)

    def mention(self, *wanted: Term) -> None:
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


def certificate(problem: Problem, proofs: Proofs) -> str:
    """For properties that lean on nothing but each other. None of them is taken for granted."""
    k = max(proof.k for _, proof in proofs.values())
    script, transcript = _Script(any(proof.exact for _, proof in proofs.values())), _Transcript()
    run = _Inlined(problem, [term for term, _ in proofs.values()], transcript, from_start=False)
    run.at(terms.TRUE, k)
    cycles = range(k + 1)
    parts = {
        name: [script.claim(f"{name}@{n}", [run.at(term, n)]) for n in cycles]
        for name, (term, _) in proofs.items()
    }
    for name, (_, proof) in proofs.items():
        if found := proof.strengthening:
            function = f"spacer{len(parts)}"
            script.definitions.append(found.definition.replace("found", function, 1))
            parts[f"{name}.strengthening"] = [
                script.claim(f"{function}@{n}", [run.frames[n][v] for v in found.state], function)
                for n in cycles
            ]
    start = {
        run.frames[0][name]: v.start
        for name, v in problem.system.state.items()
        if name in run.frames[0]
    }
    init = script.claim("init", [terms.and_(*(terms.eq(v, value) for v, value in start.items()))])

    needs = dict(_needs(problem, {n: t for n, (t, proof) in proofs.items() if proof.joint}))
    for name, claims in parts.items():
        for cycle in range(k):
            script.ask("initiation", [_Claim(init.symbol, ())], claims[cycle], transcript.assumed)
        given = [claim for other in needs.get(name, parts) for claim in parts[other][:k]]
        script.ask("consecution", given, claims[k], transcript.assumed)
    invariant = [claims[0].symbol for claims in parts.values()]
    stated = f"(and true {' '.join(parts[name][0].symbol for name in proofs)})"
    lines = [
        "; If every answer is unsat, each property below holds in every cycle of every run.",
        "; |x@n| is x in cycle n. Cycle 0 starts in any state; init says that it is the first.",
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
    for op in smtlib.STAND_INS:
        term = terms.BUILD[op](a, b)
        yield from smtlib.question(
            f"arithmetic of {op}", [], smtlib.expression(nonlinear.facts(term, term))
        )


def _needs(problem: Problem, joint: Mapping[str, Term]) -> Iterator[tuple[str, list[str]]]:
    """For each step of the joint induction, the hypotheses that Z3 says it needs."""
    run = Unrolling(problem, joint.values(), Solver(abstract=True, cores=True), from_start=False)
    flags = {terms.var(f"uses.{n}", True): name for n, name in enumerate(joint)}
    for flag, name in flags.items():
        run.solver.add(terms.implies(flag, run.at(joint[name], 0)))
    for name, term in joint.items():
        with suppress(GaveUp):
            broken = terms.not_(run.at(term, 1))
            if broken is terms.FALSE:
                yield name, []
            elif not run.solver.check(*flags, broken):
                yield name, [flags[flag] for flag in run.solver.core(list(flags))]
