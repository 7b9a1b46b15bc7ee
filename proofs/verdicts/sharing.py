"""Lets vehicles share a proof, where they agree on all the parameters that a property depends on.

Those parameters are the ones in the property's cone of influence. The proof is made with only
them fixed and all others free, so the kernel's proof covers each such vehicle as it stands. A
witness or a counterexample carries over too, as no other parameter can change what it shows.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cache

from proofs.kernel import Refutation
from proofs.lifter.machine import lift
from proofs.loading.suite import Suite
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import CONFIG, Property
from proofs.model.problem import Problem
from proofs.model.system import System, system_of
from proofs.model.terms import Term
from proofs.model.trace import Trace
from proofs.scheduler import decide
from proofs.verdicts.results import Example
from proofs.verdicts.vacuity import with_demands

Values = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Claim:
    """Two properties with equal claims ask the same of a block, however they are written."""

    meaning: Hashable
    reads: frozenset[str]  # the parameters in its cone of influence


@cache
def claims_of(suite: Suite) -> dict[str, Claim]:
    """Returns the claim of each written property. That of an entry takes in its rest."""
    full, parts = with_demands(suite), dict[str, list[Property]]()
    for written in suite.observer.properties:
        parts.setdefault(written.whole, []).append(full.properties[written.name])
    return {name: _claim(full, own) for name, own in parts.items()}


def _terms_of(p: Property) -> tuple[tuple[Term, ...], ...]:
    groups = (p.clauses, p.premises, p.cases, p.optional, p.given)
    return (p.term, p.due), *(tuple(clause.term for clause in group) for group in groups)


def _claim(suite: Suite, parts: list[Property]) -> Claim:
    system = suite.system
    entries = [suite.entries[p.name] for p in parts if p.name in suite.entries]
    roots = [term for p in parts for group in _terms_of(p) for term in group]
    deadlines = (e.way_out.within for e in entries if e.way_out and e.way_out.within)
    roots += [system.bind(terms.var(d.odometer.name, False)) for d in deadlines if d.odometer]
    support = system.support(roots)
    observers = frozenset((n, system.state[n]) for n in support if n in suite.observer.state)
    world = frozenset(signal for entry in entries for signal in entry.environment)
    # The words count too, as they are shown with a counterexample.
    words = tuple((p.kind, p.is_accepted, *(c.text for c in (*p.clauses, *p.given))) for p in parts)
    reads = {name.removeprefix(CONFIG) for name in support if name in system.parameters}
    reads.update(name for e in entries for factor in e.factors for name in factor.parameters)
    return Claim((tuple(map(_terms_of, parts)), observers, world, words), frozenset(reads))


def relevant(block: str, reads: frozenset[str], fixed: Mapping[str, int]) -> set[str]:
    """Adds the parameters that limit a free one, through an assumption of the block."""
    found = set(reads)
    while more := {n for own in _coupled(block) if own & found - fixed.keys() for n in own} - found:
        found |= more
    return found


def values_for(block: str, claim: Claim, fixed: Mapping[str, int]) -> Values:
    """Returns those of a vehicle's fixed parameters on which the claim depends."""
    names = relevant(block, claim.reads, fixed)
    return tuple((name, value) for name, value in fixed.items() if name in names)


@cache
def _coupled(block: str) -> list[set[str]]:
    own = (terms.variables(clause.term) for clause in lift(block).assumptions.values())
    return [{name.removeprefix(CONFIG) for name in names} for names in own]


def completed(block: str, fixed: Mapping[str, int]) -> Mapping[str, int] | None:
    """Finds legal values for the free parameters, the defaults if they will do."""
    whole = system_of(lift(block))
    system = System({}, whole.parameters, {}, {}, whole.assumptions)
    usual = Problem(system, lift(block).interface.defaults() | dict(fixed))
    if all(terms.Substitution(usual.constants.get)(t) is terms.TRUE for t in system.assumptions):
        return usual.fixed
    decision = decide(Problem(system, fixed), terms.FALSE)
    return decision.trace.config if isinstance(decision, Refutation) else None


def on_vehicle(example: Example, config: Mapping[str, int], kept: set[str]) -> Example:
    """Runs a shared example with one vehicle's `config`. The `kept` parameters stay as they are."""
    own = {**config, **{name: v for name, v in example.trace.config.items() if name in kept}}
    machine = lift(example.interface.block)
    rows = tuple(row[: len(machine.interface.inputs)] for row in example.trace.rows)
    outputs = _program(machine.interface.block).run(Trace(own, rows))
    return replace(example, trace=Trace(own, example.trace.rows), outputs=tuple(outputs))


@cache
def _program(block: str) -> Program:
    return Program(system_of(lift(block)), lift(block).outputs.values())
