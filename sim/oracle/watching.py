"""Says what the monitor in C has to compute: the same observers as `check` runs on a log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from proofs.files.config import Vehicle
from proofs.hazards.entries import Entry
from proofs.hazards.environment import shown
from proofs.model import terms
from proofs.model.model import CONFIG, Property
from proofs.model.signals import Signal
from proofs.model.system import System
from proofs.model.terms import Term
from sim.logs.checking.hazards import extras_of
from sim.logs.checking.monitors import groups_for, watching
from sim.logs.checking.stretches import readings_in


@dataclass(frozen=True)
class Queue:
    """What the queue of open triggers needs in each cycle, for an entry with `within` and `for`."""

    when: Term
    then: Term
    clock: Term  # that of `within`
    due_at: Term
    over_at: Term  # on the clock of `for`
    reached: Term
    longest: int  # the triggers that may be open at once, if that is known

    @property
    def terms(self) -> tuple[Term, ...]:
        """Lists the arguments of `follow_triggers` in the C."""
        return self.when, self.then, self.clock, self.due_at, self.over_at, self.reached


@dataclass(frozen=True)
class Part:
    """An invariant, an entry, or what an entry's accepted_when does not excuse."""

    holds: Term
    is_open: Term
    is_accepted: bool
    queue: Queue | None


@dataclass
class Judged:
    """One property, as the user knows it."""

    block: str
    written: Property
    is_judged: Term  # its assumptions have been kept so far
    needs: Sequence[Signal]  # the variables of the environment that it reads
    parts: list[Part] = field(default_factory=list)


@dataclass(frozen=True)
class Watching:
    system: System
    properties: Sequence[Judged]
    environment: Sequence[Signal]
    divisors: Sequence[str]  # the parameters by which some entry divides
    left_out: Sequence[str]
    blocks: Mapping[str, str]  # by the group, with which the name of each history starts

    @property
    def roots(self) -> list[Term]:
        """Lists the terms that the verdicts need."""
        parts = [part for each in self.properties for part in each.parts]
        own = (term for part in parts if not part.queue for term in (part.holds, part.is_open))
        queued = (term for part in parts if part.queue for term in part.queue.terms)
        return [*(each.is_judged for each in self.properties), *own, *queued]


def watching_for(
    block: str, config: Mapping[str, int], files: Sequence[Path], vehicle: Vehicle
) -> Watching:
    """Collects the invariants of the block and of those inside it, and the entries of the logs."""
    extras = extras_of(block, files, files, vehicle).with_all_environment()
    groups = [*extras.watched(config), *groups_for(block)]
    system, found = watching(block, groups, extras.environment)
    entries = {
        f"group{number}.{name}": entry
        for number, (suite, _) in enumerate(extras.suites())
        for name, entry in suite.entries.items()
    }
    judged: dict[tuple[str, str], Judged] = {}
    for key, watched in found.items():
        group, written, entry = key.partition(".")[0], watched.invariant, entries.get(key)
        needs = shown(entry.environment) if entry else []
        whole = Judged(watched.block, written, _is_judged(system, group, entry), needs)
        own = judged.setdefault((group, written.whole), whole)
        own.needs = list(dict.fromkeys([*own.needs, *needs]))
        own.parts.append(_part(system, group, written, entry))
    read = {signal for each in judged.values() for signal in each.needs}
    factors = (factor for entry in entries.values() for factor in entry.factors if factor.divides)
    return Watching(
        system,
        list(judged.values()),
        [signal for signal in extras.environment if signal in read],
        list(dict.fromkeys(CONFIG + name for factor in factors for name in factor.parameters)),
        extras.about_no_single_run(),
        {f"group{number}": own for number, (own, _) in enumerate(groups)},
    )


def _is_judged(system: System, group: str, entry: Entry | None) -> Term:
    names = [f"{group}.broken.{entry.id}.{each.id}" for each in entry.given] if entry else []
    return terms.and_(*(terms.le(system.state[name].next, terms.ZERO) for name in names))


def _part(system: System, group: str, written: Property, entry: Entry | None) -> Part:
    counter = system.state.get(f"{group}.open.{written.name}")
    is_open = terms.lt(terms.ZERO, counter.next) if entry and counter else terms.FALSE
    queue = None
    if readings := readings_in(system, group, written.name):
        when, then, _, clock, within, for_clock, lasting, is_timed = readings
        sure = terms.ite(then, is_timed, terms.ZERO)  # as in `Stretches`
        when = terms.and_(when, terms.lt(terms.ZERO, lasting))
        ends = terms.add(clock, within), terms.add(for_clock, lasting), terms.add(for_clock, sure)
        is_known = lasting.op == "const" and is_timed.value
        queue = Queue(when, then, clock, *ends, lasting.value + 1 if is_known else 0)
    return Part(written.term, is_open, written.is_accepted, queue)
