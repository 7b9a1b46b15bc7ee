"""Holds a block to what its base revision promised: no property lost, no assumption tightened."""

from collections.abc import Iterator
from dataclasses import replace

from proofs.comparing.assumptions import restrictions
from proofs.comparing.merging import joined
from proofs.comparing.signals import counterpart, translated
from proofs.comparing.versions import Packed
from proofs.engine.induction import follows
from proofs.engine.unrolling import Problem
from proofs.model import terms
from proofs.model.model import BEFORE, CONFIG, Machine, Observer, Place, Property
from proofs.model.suite import Suite, bound, suite_of
from proofs.model.system import recording_of
from proofs.model.terms import Term
from proofs.proving.results import Obligation, Request, Result, Status, Verdict
from proofs.proving.safety import judge

AT_BASE = "base"  # stands for the block, in the names of these obligations


def regression(name: str, sentence: str, place: Place, detail: str = "") -> Result:
    """A check against the base. `name` is what a waiver has to give."""
    verdict = Verdict(Status.VIOLATED, detail) if detail else Verdict(Status.PROVED)
    return Result(Obligation(AT_BASE, name, "check", sentence, (), place), verdict)


def regressions(block: str, packed: Packed) -> list[Result]:
    """One result for each thing that got worse, or a single one that says that nothing did."""
    suite = suite_of(block)
    base, observer = packed.unpack()
    found = [
        regression(
            f"{block}.{r.name}", "No assumption is tighter than at the base.", r.place, r.text
        )
        for r in restrictions(base, suite.machine)
    ]
    found += _properties(suite, base, observer)
    sentence = "Every property of the base is still there and holds, and no assumption is tighter."
    return found or [regression(f"{block}.nothing_was_weakened", sentence, suite.machine.place)]


def _meanings(base: Machine, new: Machine) -> dict[str, Term]:
    """What each signal and parameter of the base is in the new version, if it is still there."""
    meanings = {}
    for prefixes, old, now in (
        (("", BEFORE), base.interface.signals, new.interface.signals),
        ((CONFIG,), base.interface.parameters, new.interface.parameters),
    ):
        for signal in old:
            if match := counterpart(signal, now):
                for prefix in prefixes:
                    term = terms.var(prefix + match.name, match.domain.is_bool)
                    meanings[prefix + signal.name] = translated(term, match.domain, signal.domain)
    return meanings


def _properties(suite: Suite, base: Machine, observer: Observer) -> Iterator[Result]:
    meanings = _meanings(base, suite.machine)
    histories, carry = joined(suite.observer.state, observer.state, meanings)
    present = [p for p in suite.observer.properties if p.kind == "invariant"]
    old_log = recording_of(base).watched_by(observer)
    changed: list[Property] = []
    for old in observer.properties:
        read = old_log.support([old.term])
        if gone := [name for name in read if name not in meanings and name not in observer.state]:
            detail = f"it reads {gone[0].removeprefix(BEFORE)}, which is gone or has another unit"
            yield regression(f"{suite.block}.{old.name}", old.sentence, suite.machine.place, detail)
        elif not any(carry(old.term) is p.term for p in present):
            clauses = tuple(replace(clause, term=carry(clause.term)) for clause in old.clauses)
            name = f"{AT_BASE}.{old.name}"
            changed.append(
                replace(old, name=name, term=carry(old.term), clauses=clauses, premises=())
            )
    if not changed:
        return

    both = Observer({**suite.observer.state, **histories}, (*suite.observer.properties, *changed))
    verdicts = dict(judge(Suite(suite.machine, both), Request(), {p.name for p in changed}))
    for old in changed:
        name = old.name.removeprefix(f"{AT_BASE}.")
        namesake = next((p for p in present if p.name == name), None)
        verdict = verdicts[old.name]
        if verdict.status is Status.PROVED:
            verdict = _still_stated(suite, both, present, old, removed=namesake is None)
        if verdict.status is not Status.PROVED:
            fate = "changed" if namesake else "removed"
            sentence = f"{old.sentence} (The base revision's property, {fate} since.)"
            place = (namesake or old).place
            title = f"{suite.block}.{name}"
            yield Result(
                Obligation(AT_BASE, title, "invariant", sentence, old.requirements, place), verdict
            )


def _still_stated(
    suite: Suite, both: Observer, present: list[Property], old: Property, *, removed: bool
) -> Verdict:
    """A rewritten property is no loss if the new ones imply it, whatever a machine may do."""
    if removed:
        return Verdict(Status.VIOLATED, "it still holds, but it was removed")
    log = recording_of(suite.machine).watched_by(both)
    if follows(Problem(log, {}, tuple(bound(p, log).term for p in present)), bound(old, log).term):
        return Verdict(Status.PROVED)
    cause = "it still holds, but it was changed, and the new invariants are not shown to imply it"
    return Verdict(Status.VIOLATED, cause)
