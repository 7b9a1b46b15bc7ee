"""Proves or refutes the properties of one block."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from proofs.kernel import Decision, Proof, Refutation
from proofs.kernel.certificates import certificate, objections
from proofs.kernel.proposals import Lemma
from proofs.loading.suite import Suite
from proofs.model.model import Property, within
from proofs.model.problem import Problem
from proofs.model.terms import var
from proofs.model.words import in_words
from proofs.scheduler import decide_all
from proofs.verdicts.failed_step import failed_step
from proofs.verdicts.free_parameters import unusual, with_defaults, with_fewest_odd_values
from proofs.verdicts.motion import like_a_train
from proofs.verdicts.replay import DividesByZero, Replayer
from proofs.verdicts.results import Request, Status, Verdict
from proofs.verdicts.setting import by_assumptions, fixed_in
from proofs.verdicts.ways import judge_way_out

Verdicts = dict[str, Verdict]  # those that come together share one run


def established(suite: Suite, fixed: Mapping[str, int]) -> list[Lemma]:
    """Returns the lemmas which prove that the block's variables stay in range, for reuse."""
    state = suite.machine.state.items()
    ranges = [within(v.domain, var(name, False)) for name, v in state if v.domain.is_number]
    found = decide_all(Problem(suite.system, fixed), ranges, tidy=False)
    proofs = [d.invariant for each in found for d in each.values() if isinstance(d, Proof)]
    return [lemma for proof in proofs for lemma in (*proof.lemmas, proof.conclusion)]


def verdict_of(suite: Suite, problem: Problem, judged: Property, decision: Decision) -> Verdict:
    """Turns the kernel's decision on a property into a verdict that can be shown.

    A proof gets its lemmas in words, and a run is replayed on the real charts. An undecided
    property gets the step on which its induction fails, if one is found.
    """
    given = judged.given_words
    if isinstance(decision, Proof):
        used = (lemma.term for lemma in decision.invariant.lemmas if lemma.term is not judged.term)
        parts = (part for term in used for part in (term.args if term.op == "and" else [term]))
        found = filter(suite.system.is_about_state, parts)
        lemmas = tuple(in_words(lemma, suite.system) for lemma in found)
        if judged.kind == "possibility":
            return Verdict(Status.VIOLATED, f"it is proved never to occur{given}", lemmas=lemmas)
        return Verdict(Status.PROVED, f"by {decision.invariant.method}{given}", lemmas=lemmas)
    if not isinstance(decision, Refutation):
        step = failed_step(suite, problem, decision.facts, judged)
        return Verdict(Status.UNDECIDED, decision.cause, failed_step=step)
    remark = ""
    if (judged.name in suite.entries and judged.is_requirement) or judged.kind == "question":
        decision, remark = like_a_train(problem, judged.term, decision)
    try:
        example = Replayer.of(suite).example(judged, decision.trace, decision.shortest)
        example = replace(example, remark=remark)
    except DividesByZero:
        return Verdict(Status.UNDECIDED, "the charts divide by zero on the trace that was found")
    if judged.kind == "possibility":
        return Verdict(Status.PROVED, f"by a replayed witness{given}", example)
    return Verdict(Status.VIOLATED, given.lstrip(", "), example)


def _for_the_vehicle(
    suite: Suite, request: Request, problem: Problem, judged: Property, decision: Decision
) -> Verdict:
    """A vehicle's counterexample has the default of each free parameter, or says why not."""
    is_meant = (request.vehicle.name or request.config) and judged.is_requirement
    if not (is_meant and isinstance(decision, Refutation)):
        return verdict_of(suite, problem, judged, decision)
    usual, on_defaults = with_defaults(problem, judged.term, decision)
    if isinstance(on_defaults, Refutation):
        return verdict_of(suite, usual, judged, on_defaults)
    verdict = verdict_of(suite, *with_fewest_odd_values(problem, judged, decision))
    if example := verdict.example:
        is_proved = isinstance(on_defaults, Proof)
        example = replace(example, leans_on=unusual(problem, example), holds_on_defaults=is_proved)
    return replace(verdict, example=example)


def judge_together(suite: Suite, request: Request, wanted: Collection[str]) -> Iterator[Verdicts]:
    """Yields the verdicts on the wanted properties, in groups as they are found.

    The block's other properties take part in the work.
    """
    fixed = fixed_in(request, suite.machine.interface)
    hints = [p.term for p in suite.properties.values() if p.kind == "lemma"]
    for system, group in by_assumptions(suite, list(suite.properties.values())):
        problem, ways_out = Problem(system, fixed), [p for p in group if p.kind == "way out"]
        group = [p for p in group if p not in ways_out]
        asked = [p for p in group if p.name in wanted]
        goals, among = [p.term for p in asked], [p.term for p in group]
        held: dict[str, tuple[Verdict, Proof]] = {}  # until cvc5 has seen them
        for decisions in decide_all(problem, goals, among=among, hints=hints):
            verdicts = {}
            for term, decision in decisions.items():
                for found in (p for p in asked if p.term is term):
                    verdict = _for_the_vehicle(suite, request, problem, found, decision)
                    is_proved = verdict.status is Status.PROVED
                    if request.recheck and is_proved and isinstance(decision, Proof):
                        held[found.name] = verdict, decision
                    else:
                        verdicts[found.name] = verdict
            yield verdicts
        for found in (p for p in ways_out if p.name in wanted):
            verdict, proof = judge_way_out(suite, problem, found)
            if request.vehicle.name and verdict.status is Status.VIOLATED and verdict.example:
                odd = unusual(problem, verdict.example)
                verdict = replace(verdict, example=replace(verdict.example, leans_on=odd))
            if request.recheck and proof:
                held[found.name] = verdict, proof
            else:
                yield {found.name: verdict}
        if held:
            yield _rechecked(held)


def judge(suite: Suite, request: Request, wanted: Collection[str]) -> Iterator[tuple[str, Verdict]]:
    """Yields the name and the verdict of each wanted property, one at a time."""
    return (item for each in judge_together(suite, request, wanted) for item in each.items())


def _rechecked(held: Mapping[str, tuple[Verdict, Proof]]) -> Verdicts:
    """A proof that cvc5 does not accept is undecided."""
    proofs = {name: proof for name, (_, proof) in held.items()}
    script, refused = certificate(proofs), objections(proofs)
    return {
        name: Verdict(Status.UNDECIDED, refused[name], None, script)
        if name in refused
        else replace(verdict, detail=f"{verdict.detail}, rechecked by cvc5", certificate=script)
        for name, (verdict, _) in held.items()
    }
