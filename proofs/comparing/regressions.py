"""Holds a block to what its base revision promised: no property lost, no assumption tightened."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from proofs.comparing.merging import OTHER, State, joined
from proofs.comparing.restrictions import restrictions
from proofs.comparing.signals import counterpart, meanings, translated
from proofs.comparing.versions import Packed
from proofs.engine.decide import Refutation, decide
from proofs.engine.proof.induction import follows, inductive_subset
from proofs.hazards.conditions import parse_condition
from proofs.loading.suite import Suite, suite_of, unconditional
from proofs.model import terms
from proofs.model.model import BEFORE, Machine, Observer, Place, Property, Variable
from proofs.model.signals import disagreement
from proofs.model.system import System, recording_of
from proofs.model.terms import Term
from proofs.solver.unrolling import Problem
from proofs.verdicts.results import AT_BASE, Obligation, Request, Result, Status, Verdict
from proofs.verdicts.safety import judge
from proofs.verdicts.setting import fixed_for


def regression(name: str, sentence: str, place: Place, detail: str = "") -> Result:
    """A check against the base. `name` is what a waiver has to give."""
    verdict = Verdict(Status.VIOLATED, detail) if detail else Verdict(Status.PROVED)
    return Result(Obligation(AT_BASE, name, "check", sentence, (), place), verdict)


def regressions(block: str, packed: Packed, excuses: Mapping[str, Sequence[str]]) -> list[Result]:
    """One result for each thing that got worse, or a single one that says that nothing did.

    An invariant with `excuses` need hold only until one of those conditions is true.
    """
    suite = suite_of(block)
    base, observer = packed.unpack()
    sentence = "Signals and parameters are as at the base, and no assumption is tighter."
    found = [
        regression(f"{block}.{r.name}", sentence, r.place, r.text)
        for r in restrictions(base, suite.machine)
    ]
    found += _properties(suite, base, observer, excuses)
    sentence = "Every property of the base is still there and holds, and no assumption is tighter."
    return found or [regression(f"{block}.nothing_was_weakened", sentence, suite.machine.place)]


def _as_the_base_reads(base: Machine, new: Machine) -> tuple[dict[str, Term], dict[str, Variable]]:
    """The base's signals in the new version. At power-on they have the base's default."""
    known, state = meanings(base, new), {}
    for signal in base.interface.signals:
        match = counterpart(signal, new.interface.signals)
        if match and disagreement(signal, match):
            name = f"history.base.{signal.name}"
            state[name] = Variable(signal.domain, signal.default, known[signal.name])
            known[BEFORE + signal.name] = terms.var(name, signal.domain.is_bool)
    return known, state


def _properties(
    suite: Suite, base: Machine, observer: Observer, excuses: Mapping[str, Sequence[str]]
) -> Iterator[Result]:
    known, defaults = _as_the_base_reads(base, suite.machine)
    old, new = unconditional(observer), unconditional(suite.observer)
    old_log = recording_of(base).watched_by(old)

    def lost(term: Term) -> list[str]:
        return [n for n in old_log.support([term]) if n not in known and n not in old.state]

    readable = {name: v for name, v in old.state.items() if not lost(v.next)}
    state = {**new.state, **defaults}
    histories, carry = _shared_histories(suite.machine, state, readable, known)
    state |= histories
    log = recording_of(suite.machine).watched_by(Observer(state, ()))
    present = {p.name: p for p in new.properties if p.kind != "lemma"}
    fresh = [p for p in new.properties if p.name not in {each.name for each in old.properties}]
    suspects: dict[str, Property] = {}
    for written, closed in zip(observer.properties, old.properties, strict=True):
        name = written.name
        if gone := lost(closed.term):
            detail = f"it reads {gone[0].removeprefix(BEFORE)}, which is gone or has another unit"
            yield regression(f"{suite.block}.{name}", written.sentence, suite.machine.place, detail)
        elif not _still_stated(log, present, fresh, closed.rewritten(carry)):
            suspect = written.rewritten(carry)
            if name in excuses:
                text = " or ".join(f"once({condition})" for condition in excuses[name])
                excuse = parse_condition(text, suite.machine.interface)
                suspect, state = suspect.unless(excuse.term), {**state, **excuse.state}
            suspects[name] = replace(suspect, name=f"{AT_BASE}.{name}")
    both = Suite(suite.machine, Observer(state, (*suite.observer.properties, *suspects.values())))
    successors = suspects.keys() & excuses.keys() & present.keys()  # they need most of the lemmas
    verdicts = dict(judge(both, Request(), {p.name for p in suspects.values()} | successors))
    for name, suspect in suspects.items():
        fate, verdict = "changed" if name in present else "removed", verdicts[suspect.name]
        if name in excuses and verdict.status is Status.PROVED:
            verdict = Verdict(Status.PROVED, _what_is_left(both, suspect.name, excuses[name]))
        elif name not in excuses and verdict.status is not Status.VIOLATED:
            how = ", and the new invariants are not shown to imply it" * (name in present)
            holds = "it still holds, but " * (verdict.status is Status.PROVED)
            verdict = Verdict(Status.VIOLATED, f"{holds}it was {fate}{how}")
        assumed = {c.text for c in suite.properties[name].given} if name in present else set()
        more = " and ".join(sorted(assumed - {clause.text for clause in suspect.given}))
        note = f"{fate} since{more and ': it now also assumes ' + more}"
        sentence = f"{suspect.sentence} (The base revision's property, {note}.)"
        place, title = present.get(name, suspect).place, f"{suite.block}.{name}"
        obligation = Obligation(AT_BASE, title, "invariant", sentence, suspect.requirements, place)
        yield Result(obligation, verdict)


def _what_is_left(suite: Suite, name: str, conditions: Sequence[str]) -> str:
    """A condition may excuse as much as none does, or merely restate the breach."""
    applies = terms.or_(*(premise.term for premise in suite.properties[name].premises))
    problem = Problem(suite.system, fixed_for(suite.machine.interface, {}))
    if not isinstance(decide(problem, terms.not_(applies), tidy=False), Refutation):
        return "IN EFFECT UNCONDITIONAL: no other run was found to which the invariant applies"
    read = terms.variables(*(parse_condition(c, suite.machine.interface).term for c in conditions))
    outputs = ", ".join(signal for signal in read if signal in suite.machine.outputs)
    warning = f"; BUT THE CONDITION READS OUTPUTS, so it may excuse any fault in {outputs}"
    return "the base's invariant is proved on all other runs" + warning * bool(outputs)


def _still_stated(
    log: System, present: Mapping[str, Property], fresh: Sequence[Property], old: Property
) -> bool:
    """Renaming is no loss. Nor is rewriting or splitting, if the result implies it."""
    alike = [p for p in present.values() if p.is_requirement == old.is_requirement]
    if any(old.term is p.term for p in alike):
        return True
    own = [p for p in alike if p.name == old.name]
    if not old.is_requirement:  # a witness for the new one must be one for the old
        return any(follows(Problem(log, {}, (old.term,)), p.term) for p in own)
    groups = (own, alike) if own else ([p for p in fresh if p in alike],)
    return any(g and follows(Problem(log, {}, tuple(p.term for p in g)), old.term) for g in groups)


def _shared_histories(
    machine: Machine, own: State, old: State, known: Mapping[str, Term]
) -> tuple[dict[str, Variable], Callable[[Term], Term]]:
    """As `joined`, but a history is also shared with its namesake if they are proved to agree."""
    added, carry = joined(own, old, known)
    log = recording_of(machine).watched_by(Observer(own, ()))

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
