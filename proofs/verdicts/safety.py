"""Proves or refutes the properties of one block."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from proofs.engine.decide import Decision, Proof, Refutation, decide_all
from proofs.engine.proof.certificates import certificate
from proofs.engine.proof.second_solver import objection
from proofs.loading.suite import Suite
from proofs.model.model import Property
from proofs.model.terms import Term
from proofs.model.words import in_words
from proofs.solver.unrolling import Problem
from proofs.verdicts.failed_step import failed_step
from proofs.verdicts.replay import DividesByZero, Replayer
from proofs.verdicts.results import Request, Status, Verdict
from proofs.verdicts.setting import by_assumptions, fixed_for

Verdicts = dict[str, Verdict]  # those that come together share one run


def established(suite: Suite, fixed: Mapping[str, int]) -> tuple[Problem, list[str]]:
    """The problem, with those of the generated checks that are proved as its facts."""
    problem = Problem(suite.system, fixed)
    checks = {p.term: name for name, p in suite.properties.items() if p.kind == "check"}
    found = (item for each in decide_all(problem, checks, tidy=False) for item in each.items())
    proved = [term for term, decision in found if isinstance(decision, Proof)]
    return replace(problem, facts=tuple(proved)), [checks[term] for term in proved]


def verdict_of(suite: Suite, problem: Problem, judged: Property, decision: Decision) -> Verdict:
    given = f", given {', '.join(c.text for c in judged.given)}" if judged.given else ""
    if isinstance(decision, Proof):
        lemmas = tuple(in_words(lemma, suite.system) for lemma in decision.lemmas)
        if judged.kind == "possibility":
            return Verdict(Status.VIOLATED, f"it is proved never to occur{given}", lemmas=lemmas)
        return Verdict(Status.PROVED, f"by {decision}{given}", lemmas=lemmas)
    if not isinstance(decision, Refutation):
        step = failed_step(suite, replace(problem, facts=decision.facts), judged)
        return Verdict(Status.UNDECIDED, decision.cause, failed_step=step)
    try:
        example = Replayer.of(suite).example(judged, decision.trace, decision.shortest)
    except DividesByZero:
        return Verdict(Status.UNDECIDED, "the charts divide by zero on the trace that was found")
    if judged.kind == "possibility":
        return Verdict(Status.PROVED, f"by a replayed witness{given}", example)
    return Verdict(Status.VIOLATED, given.lstrip(", "), example)


def rechecked(verdict: Verdict, script: str) -> Verdict:
    if cause := objection(script):
        return Verdict(Status.UNDECIDED, f"Z3 has a proof, but {cause}", None, script)
    return replace(verdict, detail=f"{verdict.detail}, rechecked by cvc5", certificate=script)


def judge_together(suite: Suite, request: Request, wanted: Collection[str]) -> Iterator[Verdicts]:
    """Written lemmas take part whatever is selected, as the proofs may need them."""
    fixed = fixed_for(suite.machine.interface, request.config)
    lemmas = [p.term for p in suite.properties.values() if p.kind == "lemma"]
    asked = [p for name, p in suite.properties.items() if name in wanted]
    for system, group in by_assumptions(suite, asked):
        yield from _judge(suite, Problem(system, fixed), group, lemmas, request)


def judge(suite: Suite, request: Request, wanted: Collection[str]) -> Iterator[tuple[str, Verdict]]:
    return (item for each in judge_together(suite, request, wanted) for item in each.items())


def _judge(
    suite: Suite,
    problem: Problem,
    asked: Sequence[Property],
    lemmas: Sequence[Term],
    request: Request,
) -> Iterator[Verdicts]:
    left = {p.name for p in asked}
    proofs: dict[str, tuple[Term, Proof]] = {}
    held: Verdicts = {}  # until cvc5 has seen them
    for decisions in decide_all(problem, [p.term for p in asked], lemmas=lemmas):
        verdicts = {}
        for term, decision in decisions.items():
            for found in (p for p in asked if p.term is term):
                verdict = verdict_of(suite, problem, found, decision)
                if (
                    request.recheck
                    and isinstance(decision, Proof)
                    and verdict.status is Status.PROVED
                ):
                    proofs[found.name], held[found.name] = (term, decision), verdict
                else:
                    verdicts[found.name] = verdict
                left.remove(found.name)
        yield verdicts
        if not left:
            break
    for exact in (False, True):
        if own := {name: pair for name, pair in proofs.items() if pair[1].exact is exact}:
            script = certificate(problem, own)
            yield {name: rechecked(held[name], script) for name in own}
