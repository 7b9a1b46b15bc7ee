"""Everything that must hold of one block: its written properties, and the generated checks."""

import itertools
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from machines.kit.chart import parts_of
from proofs.hazards import Entry, HazardLog, Kind, entries_of, require_fixed
from proofs.hazards.conditions.observers import history
from proofs.hazards.environment import extended
from proofs.hazards.origins import origins_of
from proofs.lifter.machine import lift
from proofs.lifter.properties import lift_properties
from proofs.lifter.source import refuse
from proofs.loading.inventory import hazard_logs, homes_of
from proofs.loading.wiring import shown, wiring
from proofs.model import spec, terms
from proofs.model.errors import simplified
from proofs.model.model import (
    BEFORE,
    ChartModel,
    Clause,
    Machine,
    Observer,
    Property,
    Variable,
    within,
)
from proofs.model.signals import BOOLEAN, Domain, Signal
from proofs.model.system import System, system_of
from proofs.model.terms import Term
from proofs.model.values import describe

Written = spec.Check | HazardLog


@dataclass(frozen=True, eq=False)
class Suite:
    machine: Machine
    observer: Observer
    checks: Mapping[str, spec.Check] = field(default_factory=dict)  # the properties as Python
    module: Any = None  # the block's, if it is not one of the specification
    entries: Mapping[str, Entry] = field(default_factory=dict)  # those from hazard logs

    @property
    def block(self) -> str:
        """Returns the name of the block that the suite is about."""
        return self.machine.interface.block

    @cached_property
    def system(self) -> System:
        """Returns the block's transition system, with the observers of its properties."""
        return system_of(self.machine).watched_by(self.observer)

    @cached_property
    def properties(self) -> Mapping[str, Property]:
        """Returns the written properties and generated checks by name, as terms of `system`."""
        written = [bound(written, self.system) for written in self.observer.properties]
        checks = {check.name: check for check in generated(self.machine)}
        for found in written:
            if found.name in checks:
                refuse(found.place, f"{found.name} is the name of a generated check. Rename it.")
        return {found.name: found for found in written} | checks

    def require_fixed(self, fixed: Mapping[str, int], names: Container[str] | None = None) -> None:
        """Refuses an entry that multiplies or divides by a parameter which is not `fixed`."""
        for name, entry in self.entries.items():
            if names is None or name in names:
                require_fixed(entry.factors, entry.interface, fixed)


def bound(written: Property, system: System) -> Property:
    """Returns the property with each output's name replaced by its term in the system."""
    return written.rewritten(system.bind)


def invariants_of(block: str) -> list[spec.Check]:
    """Returns the checks that are written in Python in `properties/BLOCK`."""
    return spec.checks_of(homes_of(block)[0])


def lemmas_of(block: str) -> list[spec.Check]:
    """Returns the lemmas in `properties/lemmas/BLOCK`, with any invariant put among them."""
    return spec.checks_of(homes_of(block)[1])


def inner_units(block: str) -> list[str]:
    """Returns the units inside a unit, which shows their signals and so has their invariants."""

    def inside(outer: str) -> list[str]:
        parts = parts_of(spec.block_module(outer).BLOCK).values()
        return [found for part in parts if (found := spec.block_with(part))]

    return [inner for inner in inside(block) if inside(inner)]


def written_for(block: str) -> list[Written]:
    """Returns all that the specification asks of a block: invariants, lemmas and hazard logs.

    The invariants of the units inside it come first.
    """
    inherited = [check for inner in inner_units(block) for check in invariants_of(inner)]
    logs = [log for log in hazard_logs() if block in log.blocks]
    return [*inherited, *invariants_of(block), *lemmas_of(block), *logs]


@cache
def suite_of(block: str, extra: tuple[Written, ...] = (), *, alone: bool = False) -> Suite:
    """Lifts a block with its own and the `extra` properties, and returns their suite.

    With `alone`, the `extra` properties are the only written ones.
    """
    machine = lift(block)
    written = dict.fromkeys(extra if alone else [*written_for(block), *extra])
    checks = [each for each in written if not isinstance(each, HazardLog)]
    observer = lift_properties(spec.block_module(block), block, checks)
    state, properties = dict(observer.state), {p.name: p for p in observer.properties}
    logs = (each for each in written if isinstance(each, HazardLog))
    entries = [entry for log in logs for entry in entries_of(log, machine.interface)]
    if environment := _environment_of(entries):
        machine = replace(machine, interface=extended(machine.interface, environment))
    entries = [replace(entry, interface=machine.interface) for entry in entries]
    origins = observer.origins
    for entry in entries:
        origins = origins | origins_of(entry)
        if first := properties.get(entry.id):
            refuse(entry.place, f"the id {entry.id} is repeated: {first.place} has it too.")
        state |= entry.whole_state
        properties[entry.id] = _stated(entry)
    by_name = {check.__name__: check for check in checks}
    observer = Observer(state, tuple(properties.values()), origins)
    return Suite(machine, observer, by_name, entries={entry.id: entry for entry in entries})


def _environment_of(entries: Sequence[Entry]) -> list[Signal]:
    """Hazard logs share a variable of the environment if they declare it alike."""
    found: dict[str, tuple[Signal, Entry]] = {}
    for entry in entries:
        for signal in entry.environment:
            first, reader = found.setdefault(simplified(signal.name), (signal, entry))
            if first != signal:
                cause = f"{reader.place.file} declares {first.name} in another way"
                refuse(entry.place, f"{entry.id} reads {signal.name}, and {cause}. Rename one.")
    return [signal for signal, _ in found.values()]


def _stated(entry: Entry) -> Property:
    ids = (entry.part_of or entry.id, *entry.cites)
    given = tuple(Clause(each.id, each.term, each.place) for each in entry.given)
    stated = Property(entry.id, "hazard", entry.text, ids, entry.place, entry.term, entry.clauses)
    stated = replace(stated, is_accepted=bool(entry.accepted), part_of=entry.part_of)
    if entry.way_out:
        stated = replace(stated, kind="way out", premises=entry.premises, given=given)
        return replace(stated, term=terms.FALSE, due=entry.way_out.due)
    if entry.kind is not Kind.POSSIBLE:
        stated = replace(stated, premises=entry.premises, cases=entry.cases)
        return replace(stated, optional=entry.optional, given=given)
    never = replace(entry.clauses[0], term=terms.not_(entry.term))
    return replace(stated, kind="possibility", term=never.term, clauses=(never,), given=given)


def unconditional(observer: Observer) -> Observer:
    """Makes each property's assumptions part of it, so that it holds once one has been broken.

    A way out keeps its assumptions, as they also limit the inputs that may lead out.
    """
    state, properties = dict(observer.state), []
    for written in observer.properties:
        if written.given and written.kind != "way out":
            broken = history("broken", [(c.text, c.place) for c in written.given], BOOLEAN)
            now = terms.or_(broken, terms.not_(terms.and_(*(c.term for c in written.given))))
            state[broken.value] = Variable(BOOLEAN, 0, now)
            written = replace(written.unless(now), given=())
        properties.append(written)
    return Observer(state, tuple(properties))


def generated(machine: Machine) -> list[Property]:
    """Returns the checks that every block gets without anyone writing them.

    No two transitions compete, no divisor is zero, and every variable stays in range. In a unit,
    the proofs of its blocks must also carry over.
    """

    def check(name: str, sentence: str, clauses: Sequence[Clause]) -> Property:
        term = terms.and_(*(clause.term for clause in clauses))
        return Property(name, "check", sentence, (), machine.place, term, tuple(clauses))

    def in_range(name: str, domain: Domain, term: Term) -> Clause:
        return Clause(f"{name} is {describe(domain)}", within(domain, term), machine.place)

    # Blocks inside this one keep their own ranges, once their proofs are shown to carry over.
    carry_over = wiring(machine) if machine.uses or machine.interface.block == spec.UNIT else []
    passed_on = {
        signal
        for use in machine.uses
        if use.block in machine.blocks
        for own in spec.interface(use.block).outputs
        if (signal := shown(use, machine)[own.name]).domain == own.domain
    }
    state = {name: v for name, v in machine.state.items() if machine.owns(name)}
    outputs = [signal for signal in machine.interface.outputs if signal not in passed_on]
    ranges = [in_range(name, v.domain, v.next) for name, v in state.items() if v.domain.is_number]
    ranges += [
        in_range(f"at power-on, {name}", v.domain, terms.number(v.initial))
        for name, v in state.items()
        if not v.domain.admits(v.initial)
    ]
    ranges += [
        in_range(s.name, s.domain, machine.outputs[s.name]) for s in outputs if s.domain.is_number
    ]
    ranges += [
        Clause(f"{s.name} does not fall", terms.le(before, machine.outputs[s.name]), machine.place)
        for s in outputs
        if s.never_falls and (before := terms.var(BEFORE + s.name, False))
    ]
    checks = [
        check(
            "no_two_transitions_compete",
            "In no chart are two transitions enabled in the same cycle.",
            [clause for chart in machine.own_charts for clause in _competition(chart)],
        ),
        check("no_divisor_is_zero", "Nothing is divided by zero.", machine.divisors),
        check("every_variable_stays_in_range", "Variables and outputs stay in range.", ranges),
    ]
    if carry_over:
        sentence = "Each block gets inputs that its own proofs allow for, so those hold here too."
        checks.append(check("the_proofs_of_the_blocks_carry_over", sentence, carry_over))
    return checks


def _competition(chart: ChartModel) -> list[Clause]:
    return [
        Clause(
            f"{a} (line {a.place.line}) and {b} (line {b.place.line}) are not both enabled",
            terms.not_(terms.and_(a.enabled, b.enabled)),
            b.place,
        )
        for a, b in itertools.combinations(chart.transitions, 2)
        if a.source == b.source
    ]
