"""Holds a block to what its base revision promised: no property lost, no assumption tightened."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from proofs.comparing.assumptions import restrictions
from proofs.comparing.merging import OTHER, joined
from proofs.comparing.signals import counterpart, translated
from proofs.comparing.versions import Packed
from proofs.engine.induction import follows, inductive_subset
from proofs.engine.unrolling import Problem
from proofs.model import terms
from proofs.model.model import BEFORE, CONFIG, Machine, Observer, Place, Property, Variable
from proofs.model.suite import Suite, suite_of
from proofs.model.system import System, recording_of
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
    old_log = recording_of(base).watched_by(observer)

    def lost(term: Term) -> list[str]:
        return [n for n in old_log.support([term]) if n not in meanings and n not in observer.state]

    readable = {name: v for name, v in observer.state.items() if not lost(v.next)}
    histories, carry = _shared_histories(suite, readable, meanings)
    state = {**suite.observer.state, **histories}
    log = recording_of(suite.machine).watched_by(Observer(state, ()))
    present = {p.name: p for p in suite.observer.properties if p.kind == "invariant"}
    suspects: dict[str, Property] = {}
    for old in observer.properties:
        if gone := lost(old.term):
            detail = f"it reads {gone[0].removeprefix(BEFORE)}, which is gone or has another unit"
            yield regression(f"{suite.block}.{old.name}", old.sentence, suite.machine.place, detail)
        elif not _still_stated(log, present, old.name, carry(old.term)):
            clauses = tuple(replace(clause, term=carry(clause.term)) for clause in old.clauses)
            moved = replace(old, term=carry(old.term), clauses=clauses, premises=())
            suspects[old.name] = replace(moved, name=f"{AT_BASE}.{old.name}")
    if not suspects:
        return

    both = Observer(state, (*suite.observer.properties, *suspects.values()))
    verdicts = dict(
        judge(Suite(suite.machine, both), Request(), {p.name for p in suspects.values()})
    )
    for name, old in suspects.items():
        fate, verdict = "changed" if name in present else "removed", verdicts[old.name]
        if verdict.status is not Status.VIOLATED:
            how = ", and the new invariants are not shown to imply it" * (name in present)
            holds = "it still holds, but " * (verdict.status is Status.PROVED)
            verdict = Verdict(Status.VIOLATED, f"{holds}it was {fate}{how}")
        sentence = f"{old.sentence} (The base revision's property, {fate} since.)"
        place, title = present.get(name, old).place, f"{suite.block}.{name}"
        yield Result(
            Obligation(AT_BASE, title, "invariant", sentence, old.requirements, place), verdict
        )


def _still_stated(log: System, present: Mapping[str, Property], name: str, term: Term) -> bool:
    """Renaming is no loss. Nor is rewriting, if the new invariants imply it for any machine."""
    if any(term is p.term for p in present.values()):
        return True
    if name not in present:
        return False
    alone, together = (present[name].term,), tuple(p.term for p in present.values())
    return follows(Problem(log, {}, alone), term) or follows(Problem(log, {}, together), term)


def _shared_histories(
    suite: Suite, old: Mapping[str, Variable], meanings: Mapping[str, Term]
) -> tuple[dict[str, Variable], Callable[[Term], Term]]:
    """As `joined`, but a history is also shared with its namesake if they are proved to agree."""
    own = suite.observer.state
    added, carry = joined(own, old, meanings)
    log = recording_of(suite.machine).watched_by(suite.observer)

    def image(name: str, term: Term) -> Term:
        return translated(term, own[name.removeprefix(OTHER)].domain, added[name].domain)

    pairs = {
        name: v
        for name in added
        if (v := own.get(name.removeprefix(OTHER)))
        and v.domain.is_bool == added[name].domain.is_bool
        if image(name, v.start).value == added[name].initial
    }
    while True:
        share = terms.Substitution(
            {
                n: image(n, terms.var(n.removeprefix(OTHER), v.domain.is_bool))
                for n, v in pairs.items()
            }.get
        )
        rest = {n: replace(v, next=share(v.next)) for n, v in added.items() if n not in pairs}
        agree = {n: terms.eq(share(added[n].next), image(n, v.next)) for n, v in pairs.items()}
        kept = inductive_subset(Problem(log.watched_by(Observer(rest, ())), {}), agree)
        if len(kept) == len(pairs):
            break
        pairs = {name: pairs[name] for name in kept}
    return rest, lambda term: share(carry(term))
