"""Everything that must hold of one block: its written properties, and the generated checks."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from proofs.model import spec, terms
from proofs.model.inventory import homes_of
from proofs.model.lifter.machine import lift
from proofs.model.lifter.properties import lift_properties
from proofs.model.lifter.source import refuse
from proofs.model.model import BEFORE, ChartModel, Clause, Machine, Observer, Property, within
from proofs.model.signals import Domain
from proofs.model.system import System, system_of
from proofs.model.terms import Term
from proofs.model.values import describe
from proofs.model.wiring import shown, wiring


@dataclass(frozen=True)
class Suite:
    machine: Machine
    observer: Observer
    checks: Mapping[str, spec.Check] = field(default_factory=dict)  # the properties as Python
    module: Any = None  # the block's, if it is not one of the specification

    @property
    def block(self) -> str:
        return self.machine.interface.block

    @cached_property
    def system(self) -> System:
        return system_of(self.machine).watched_by(self.observer)

    @cached_property
    def properties(self) -> Mapping[str, Property]:
        """By name, each as a condition on `system`."""
        written = [bound(written, self.system) for written in self.observer.properties]
        checks = {check.name: check for check in generated(self.machine)}
        for found in written:
            if found.name in checks:
                refuse(found.place, f"{found.name} is the name of a generated check. Rename it.")
        return {found.name: found for found in written} | checks


def bound(written: Property, system: System) -> Property:
    return written.rewritten(system.bind)


def invariants_of(block: str) -> list[spec.Check]:
    return spec.checks_of(homes_of(block)[0])


def lemmas_of(block: str) -> list[spec.Check]:
    """With any invariant that was put among them."""
    return spec.checks_of(homes_of(block)[1])


@cache
def suite_of(block: str, extra: tuple[spec.Check, ...] = (), *, alone: bool = False) -> Suite:
    """With `alone`, the `extra` properties are the only written ones.

    A unit also has the invariants of a unit inside it, whose signals it shows under their names.
    """
    inner = [check for unit in lift(block).units for check in invariants_of(unit.block)]
    written = [] if alone else [*inner, *invariants_of(block), *lemmas_of(block)]
    checks = dict.fromkeys([*written, *extra])
    observer = lift_properties(spec.block_module(block), block, list(checks))
    return Suite(lift(block), observer, {check.__name__: check for check in checks})


def generated(machine: Machine) -> list[Property]:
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
