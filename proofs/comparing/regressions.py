"""Holds a block to what its base revision promised: no property lost, no assumption tightened.

A property of the base is kept if the new properties imply it. One that is not kept is also proved
on the new block, which gives a counterexample if it no longer holds. A waiver with a condition
excuses a run from the cycle in which the condition is first true. Up to then, the old property must
still hold, and the new properties must still imply it.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from proofs.comparing.carrying import carried
from proofs.comparing.implication import Successors
from proofs.comparing.restrictions import restrictions
from proofs.comparing.versions import Packed
from proofs.hazards.conditions import parse_condition
from proofs.hazards.environment import declaration, extended
from proofs.kernel import Refutation
from proofs.loading.suite import Suite, unconditional
from proofs.model import terms
from proofs.model.model import BEFORE, CONFIG, Machine, Observer, Place, Property
from proofs.model.problem import Problem
from proofs.model.system import recording_of
from proofs.model.values import describe
from proofs.scheduler import decide, inductive
from proofs.verdicts.results import AT_BASE, Obligation, Request, Result, Status, Verdict
from proofs.verdicts.safety import judge
from proofs.verdicts.selection import own_titles
from proofs.verdicts.setting import fixed_for, suite_for

Excuses = Mapping[str, Sequence[str]]  # the conditions of the waivers, by the property's name


def regression(name: str, sentence: str, place: Place, detail: str = "") -> Result:
    """Returns the result of a check against the base, which is violated if it has a `detail`.

    `name` is what a waiver has to give.
    """
    verdict = Verdict(Status.VIOLATED, detail) if detail else Verdict(Status.PROVED)
    return Result(Obligation(AT_BASE, name, "check", sentence, (), place), verdict)


def regressions(
    block: str, versions: Sequence[Packed], request: Request, excuses: Excuses
) -> Iterator[Result]:
    """Yields one result for each thing that got worse, or a single one saying that nothing did.

    The first of `versions` is the base's block with its invariants. Each other one is a hazard log
    or a user's file. A loss is given as soon as it is known, and again once more can be said of it.
    """
    suite = suite_for(block, request)
    machines, observers = zip(*(packed.unpack() for packed in versions), strict=True)
    new = unconditional(suite.observer)
    fresh = {p.name for p in new.properties} - {p.name for o in observers for p in o.properties}
    successors = Successors(new.properties, fresh, own_titles(block, request), request.recheck)

    def losses() -> Iterator[Result]:
        sentence = "Signals and parameters are as at the base, and no assumption is tighter."
        for r in restrictions(machines[0], suite.machine, request.recheck):
            yield regression(f"{block}.{r.name}", sentence, r.place, r.text)
        for number, (base, observer) in enumerate(zip(machines, observers, strict=True)):
            yield from _properties(suite, successors, base, observer, excuses, was_given=number > 0)

    result = None
    for result in losses():
        yield result
    if result is None:
        sentence = (
            "Every property of the base is still there and holds, and no assumption is tighter."
        )
        yield regression(f"{block}.nothing_was_weakened", sentence, suite.machine.place)


def entry_regressions(
    block: str, old: Request, new: Request, earlier: Collection[str], excuses: Excuses
) -> Iterator[Result]:
    """Yields a result for each of a vehicle's `old` entries that its `new` ones do not imply.

    Both are read with the vehicle's parameters of today. `earlier` has all the ids of the base.
    """
    suite, base = suite_for(block, new), suite_for(block, old)
    stated = unconditional(suite.observer).properties
    fresh = {p.name for p in stated if p.whole not in earlier}
    successors = Successors(stated, fresh, (), new.recheck, new.config)
    yield from _properties(suite, successors, base.machine, base.observer, excuses, was_given=True)
    yield from wider_by_parameters(base, suite, old.config, new.config)


def wider_by_parameters(
    base: Suite, suite: Suite, before: Mapping[str, int], now: Mapping[str, int]
) -> Iterator[Result]:
    """Yields a loss for each accepted_when that excuses more with the new parameters."""
    log = recording_of(suite.machine).watched_by(suite.observer)
    moved = {CONFIG + name for name in {*before, *now} if before.get(name) != now.get(name)}
    for name, entry in suite.entries.items():
        names = moved.intersection(log.support([entry.excuse]))
        if not (entry.part_of and name in base.entries and names):
            continue
        old, new = (terms.Substitution(Problem(log, c).constants.get) for c in (before, now))
        narrower = terms.implies(new(entry.excuse), old(entry.excuse))
        remembers = not suite.observer.state.keys().isdisjoint(terms.variables(entry.excuse))
        if remembers or not inductive(Problem(log, now), [narrower]):
            which = " and ".join(sorted(each.removeprefix(CONFIG) for each in names))
            cause = f"its accepted_when reads {which}, and may excuse more with the new value"
            yield regression(f"{suite.block}.{entry.part_of}", entry.text, entry.place, cause)


def _properties(
    suite: Suite,
    successors: Successors,
    base: Machine,
    observer: Observer,
    excuses: Excuses,
    *,
    was_given: bool,
) -> Iterator[Result]:
    machine, old = _with_environment_of(base, suite.machine), unconditional(observer)
    old_log = recording_of(base).watched_by(old)
    over = carried(base, old, machine, unconditional(suite.observer), successors.recheck)
    state = dict(over.state)
    log = recording_of(machine).watched_by(Observer(state, ()))
    suspects: dict[str, Property] = {}
    lost: dict[str, str] = {}  # for each suspect that is no longer stated, what became of it
    for written, closed in zip(observer.properties, old.properties, strict=True):
        name = written.name
        roots = [closed.term]
        if closed.kind == "way out":
            roots = [c.term for c in (*closed.premises, *closed.clauses, *closed.given)]
        gone = [name.removeprefix(BEFORE) for root in roots for name in over.lost(root)]
        details = [f"it reads {name}, which is gone or has another unit" for name in gone]
        moved = _moved(base, machine, closed.kind)
        details += [moved[name] for name in old_log.support(roots) if name in moved]
        if details:
            detail = details[0]
            yield regression(
                f"{suite.block}.{written.whole}", written.sentence, _place(suite, written), detail
            )
            continue
        closed, suspect = closed.rewritten(over.carry), written.rewritten(over.carry)
        replacements = successors.of(closed, was_given=was_given)
        if successors.still_state(log, closed, replacements):
            continue
        if written.kind == "way out":  # no condition can excuse a part of it
            loss = Verdict(Status.VIOLATED, _loss(suite, written, is_waived=False))
            yield Result(_obligation(suite, suspect), loss)
            continue
        is_implied, conditions = False, excuses.get(written.whole)
        if conditions:
            text = " or ".join(f"once({condition})" for condition in conditions)
            excuse = parse_condition(text, machine.interface)
            suspect, state = suspect.unless(excuse.term), {**state, **excuse.state}
            watched = log.watched_by(Observer(excuse.state, ()))
            is_implied = successors.imply_unless(watched, closed, replacements, excuse.term)
        if not is_implied:
            lost[name] = _loss(suite, written, is_waived=bool(conditions))
            yield Result(_obligation(suite, suspect), Verdict(Status.VIOLATED, lost[name]))
        elif written.is_accepted:
            kept = Verdict(Status.PROVED, "the base's entry is stated for all other runs")
            yield Result(_obligation(suite, suspect), kept)
        if not written.is_accepted:  # of the others it is known that they need not hold
            suspects[f"{AT_BASE}.{name}"] = suspect
    renamed = (replace(p, name=name) for name, p in suspects.items())
    stated = (*suite.observer.properties, *renamed)
    both = Suite(machine, Observer(state, stated, suite.observer.origins))
    request = Request(successors.fixed, recheck=successors.recheck)
    for judged, verdict in judge(both, request, suspects):
        suspect = suspects[judged]
        if suspect.name in lost and verdict.status is not Status.VIOLATED:
            holds = "it still holds, but " * (verdict.status is Status.PROVED)
            verdict = Verdict(Status.VIOLATED, holds + lost[suspect.name])
        elif verdict.status is Status.PROVED:
            left = _what_is_left(both, judged, excuses[suspect.whole], successors.fixed)
            verdict = Verdict(Status.PROVED, left)
        yield Result(_obligation(suite, suspect), verdict)


def _with_environment_of(base: Machine, new: Machine) -> Machine:
    """A variable that the new entries no longer read is still there, and is still free."""
    present = {signal.name for signal in new.interface.signals}
    dropped = [s for s in base.interface.inputs if s.outside and s.name not in present]
    return replace(new, interface=extended(new.interface, dropped))


def _moved(base: Machine, new: Machine, kind: str) -> dict[str, str]:
    """The variables of the environment whose new range asks less of an entry, each with words.

    An entry about every run asks less in a narrower range, and one about some run in a wider.
    A way out speaks of every run to its trigger, and of some run from there.
    """
    now = {signal.name: signal for signal in new.interface.inputs}
    found = {}
    for old in (s for s in base.interface.inputs if s.outside and s.name in now):
        domain = now[old.name].domain
        is_narrower = kind != "possibility" and not domain.includes(old.domain)
        is_wider = kind in ("possibility", "way out") and not old.domain.includes(domain)
        if is_narrower or is_wider:
            text = f"the environment has changed: {declaration(now[old.name])}"
            found[old.name] = found[BEFORE + old.name] = f"{text}, and was {describe(old.domain)}"
    return found


def _fate(suite: Suite, name: str) -> str:
    present = name in suite.properties and suite.properties[name].kind != "lemma"
    return "changed" if present else "removed"


def _place(suite: Suite, old: Property) -> Place:
    return suite.properties[old.whole].place if _fate(suite, old.whole) == "changed" else old.place


def _acceptance(suite: Suite, old: Property) -> str:
    """Says how the new entry's acceptance may be to blame, if it has one."""
    if old.is_accepted or not (new := suite.properties.get(old.whole)) or not new.is_accepted:
        return ""
    return "it now accepts what the base did not, or asks less"


def _loss(suite: Suite, old: Property, *, is_waived: bool) -> str:
    fate, kind = _fate(suite, old.whole), "invariants" if old.kind == "invariant" else "entries"
    how = f", and the new {kind} are not shown to imply it" * (is_waived or fate == "changed")
    return f"it was {fate}{how}{' on the runs that are not waived' * is_waived}"


def _obligation(suite: Suite, old: Property) -> Obligation:
    fate = _fate(suite, old.whole)
    new = suite.properties[old.whole] if fate == "changed" else old
    more = " and ".join(sorted({c.text for c in new.given} - {c.text for c in old.given}))
    how = "; ".join(filter(None, (more and f"it now also assumes {more}", _acceptance(suite, old))))
    sentence = f"{old.sentence} (The base revision's property, {fate} since{how and ': ' + how}.)"
    title = f"{suite.block}.{old.whole}"
    return Obligation(AT_BASE, title, "invariant", sentence, old.requirements, new.place)


def _what_is_left(
    suite: Suite, name: str, conditions: Sequence[str], fixed: Mapping[str, int]
) -> str:
    """A condition may excuse as much as none does, or merely restate the breach."""
    applies = terms.or_(*(premise.term for premise in suite.properties[name].premises))
    problem = Problem(suite.system, fixed_for(suite.machine.interface, fixed))
    if not isinstance(decide(problem, terms.not_(applies), tidy=False), Refutation):
        return "IN EFFECT UNCONDITIONAL: no other run was found to which the invariant applies"
    read = terms.variables(*(parse_condition(c, suite.machine.interface).term for c in conditions))
    outputs = ", ".join(signal for signal in read if signal in suite.machine.outputs)
    warning = f"; BUT THE CONDITION READS OUTPUTS, so it may excuse any fault in {outputs}"
    return "the base's invariant is proved on all other runs" + warning * bool(outputs)
