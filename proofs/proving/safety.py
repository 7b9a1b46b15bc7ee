"""Proves or refutes the properties of one block."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

from proofs.engine.certificates import certificate
from proofs.engine.decide import Decision, Proof, Refutation, decide
from proofs.engine.induction import inductive_subset
from proofs.engine.second_solver import objection
from proofs.engine.unrolling import Problem
from proofs.model.model import Property
from proofs.model.suite import Suite
from proofs.proving.replay import DividesByZero, Replayer
from proofs.proving.results import Request, Status, Verdict
from proofs.proving.setting import fixed_for


def established(suite: Suite, fixed: Mapping[str, int]) -> tuple[Problem, list[str]]:
    """The problem, with the properties that one joint induction proves as its facts."""
    problem = Problem(suite.system, fixed)
    candidates = {name: p.term for name, p in suite.properties.items() if p.kind != "finding"}
    proved = inductive_subset(problem, candidates)
    return replace(problem, facts=tuple(candidates[name] for name in proved)), proved


def verdict_of(suite: Suite, judged: Property, decision: Decision) -> Verdict:
    if isinstance(decision, Proof):
        return Verdict(Status.PROVED, f"by {decision}")
    if not isinstance(decision, Refutation):
        return Verdict(Status.UNDECIDED, decision.cause)
    try:
        example = Replayer(suite).example(judged, decision.trace, decision.shortest)
    except DividesByZero:
        return Verdict(Status.UNDECIDED, "the charts divide by zero on the trace that was found")
    return Verdict(Status.VIOLATED, example=example)


def rechecked(verdict: Verdict, script: str) -> Verdict:
    if cause := objection(script):
        return Verdict(Status.UNDECIDED, f"Z3 has a proof, but {cause}", None, script)
    return replace(verdict, detail=f"{verdict.detail}, rechecked by cvc5", certificate=script)


def judge(suite: Suite, request: Request, wanted: Collection[str]) -> Iterator[tuple[str, Verdict]]:
    problem, together = established(suite, fixed_for(suite.machine.interface, request.config))
    proofs = {name: (suite.properties[name].term, Proof(joint=True)) for name in together}

    def concluded(name: str, decision: Decision, script: Callable[[], str]) -> Verdict:
        verdict = verdict_of(suite, suite.properties[name], decision)
        if request.recheck and verdict.status is Status.PROVED:
            return rechecked(verdict, script())
        return verdict

    joint = cache(partial(certificate, problem, dict(proofs)))
    for name in together:
        if name in wanted:
            yield name, concluded(name, Proof(), joint)
    rest = [p for name, p in suite.properties.items() if name not in together]
    # Helpers go first, and whatever is selected, so that a selection changes no verdict.
    for found in sorted(rest, key=lambda p: p.kind in ("invariant", "finding")):
        helper = found.kind in ("lemma", "check")
        if not helper and found.name not in wanted:
            continue
        decision = decide(problem, found.term, tidy=found.name in wanted)
        own = {found.name: (found.term, decision)} if isinstance(decision, Proof) else {}
        if found.name in wanted:
            yield (
                found.name,
                concluded(found.name, decision, partial(certificate, problem, proofs | own)),
            )
        if helper and own:
            proofs |= own
            problem = replace(problem, facts=(*problem.facts, found.term))
