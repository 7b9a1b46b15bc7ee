"""The conditions under which what is proved of a block also holds in the unit that uses it."""

import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass

from proofs.lifter.machine import lift
from proofs.lifter.source import refuse
from proofs.model import spec, terms
from proofs.model.model import BEFORE, Clause, Machine, Place, Use, within
from proofs.model.signals import Signal, disagreement, hints_of
from proofs.model.terms import Term
from proofs.model.values import describe

LIST = Place("machines/__init__.py", 1)


def wiring(unit: Machine) -> list[Clause]:
    """Checks that the declarations fit, and returns what is left to prove. Raises LiftError.

    A block gets the unit's signal of the same name: last cycle's, if its producer runs later.
    """
    _check_each_is_there_once(unit)
    clauses = []
    for use in unit.uses:
        _check_nothing_is_replaced(use, unit)
        conditions = [
            ("runs in every cycle", use.runs),
            *_inputs(use, unit, fed_back(use, unit)),
            *_behaviour(use, unit),
        ]
        clauses += [Clause(f"{use.block} {text}", term, use.place) for text, term in conditions]
    return clauses


def fed_back(use: Use, unit: Machine) -> set[str]:
    """Returns the inputs of a block whose producer runs after it.

    What the unit computes itself comes after every block whose variables it depends on.
    """
    rest = unit.uses[unit.uses.index(use) :]
    later = {signal.name for other in rest for signal in shown(other, unit).values()}
    blocks = (other for other in unit.uses if other.block in unit.blocks)
    passed_on = {signal.name for other in blocks for signal in shown(other, unit).values()}
    paths = tuple(f"{other.path}." for other in rest)
    for name in (use.given.keys() & unit.outputs.keys()) - passed_on:
        if any(variable.startswith(paths) for variable in terms.variables(unit.outputs[name])):
            later.add(name)
    return later & use.given.keys()


def inside(use: Use) -> terms.Substitution:
    """Turns a condition on a block alone into one on the unit's variables."""

    def lookup(name: str) -> Term | None:
        if name in state:
            return terms.var(use.variable(name), state[name].domain.is_bool)
        return use.given.get(name)

    state = lift(use.block).state
    return terms.Substitution(lookup)


def shown(use: Use, unit: Machine) -> dict[str, Signal]:
    """Returns, for each output of the block, the output of the unit that passes it on."""
    module, found = spec.block_module(use.block), {}
    groups = hints_of(spec.block_module(unit.interface.block).Outputs)
    group = [name for name, hint in groups.items() if hint is module.Outputs][:1]
    by_path = {signal.path: signal for signal in unit.interface.outputs}
    for own in spec.interface(use.block).outputs:
        signal = by_path.get((*group, *own.path))
        if signal is None:
            refuse(
                use.place, f"the unit hides {own.name}. Give its Outputs a group for {use.block}."
            )
        _check_same(use, own, signal)
        found[own.name] = signal
    return found


def _check_each_is_there_once(unit: Machine) -> None:
    used = [use.block for use in unit.uses]
    if spec.UNIT not in spec.BLOCKS:
        refuse(LIST, f"UNIT is {spec.UNIT!r}, which is not one of the BLOCKS.")
    for use in unit.uses:
        if used.count(use.block) > 1:
            refuse(use.place, f"{use.block} runs more than once in a cycle. Call its step once.")
        if use.block in spec.STAND_ALONE:
            refuse(LIST, f"{use.block} is in the unit. Take it out of STAND_ALONE.")
    for block in spec.BLOCKS if unit.interface.block == spec.UNIT else ():
        if block not in (spec.UNIT, *used, *spec.STAND_ALONE):
            home = unit.units[0].block if unit.units else spec.UNIT
            refuse(
                unit.place,
                f"the block {block} never runs in {spec.UNIT}, so its proofs say nothing of the "
                f"unit. Make its BLOCK a part of {home} and call its step there, or list it under "
                f"STAND_ALONE in {LIST.file}.",
            )


def _check_same(use: Use, own: Signal, signal: Signal) -> None:
    if cause := disagreement(own, signal):
        refuse(
            use.place,
            f"{own.name} is not one signal: {use.block} and the unit differ in its {cause}. "
            "Declare it alike in every block.",
        )


def _check_nothing_is_replaced(use: Use, unit: Machine) -> None:
    module, config = spec.block_module(use.block), spec.block_module(unit.interface.block).Config
    part = getattr(sys.modules[use.origin[0]], use.origin[1])
    for name in _replaced(module.BLOCK, part):
        refuse(use.place, f"{part.__name__} replaces {name}. Change it in {use.block} itself.")
    parameters = spec.interface(use.block).parameters
    changed = [p.name for p in parameters if p not in unit.interface.parameters]
    for name in (*changed, *_replaced(module.Config, config)):
        refuse(use.place, f"the unit's Config changes {name}. Change it in {use.block}.")


def _replaced(proved: type, used: type) -> Iterator[str]:
    """The methods, variables and parts of a class that another does not take over as they are."""
    if used is proved:
        return
    for name in dir(proved):
        same = inspect.getattr_static(proved, name) is inspect.getattr_static(used, name, None)
        if not same and not name.startswith("__"):
            yield name
    ours, theirs = hints_of(proved), hints_of(used)
    for name, hint in ours.items():
        if theirs.get(name) != hint and (is_dataclass(hint) or not is_dataclass(proved)):
            yield name


def _inputs(use: Use, unit: Machine, later: set[str]) -> Iterator[tuple[str, Term]]:
    signals: Mapping[str, Signal] = {signal.name: signal for signal in unit.interface.signals}
    for own in spec.interface(use.block).inputs:
        name, term = own.name, use.given[own.name]
        if name not in signals:
            refuse(use.place, f"{use.block} reads {name}, which the unit does not have.")
        _check_same(use, own, signals[name])
        source = terms.var(BEFORE + name if name in later else name, term.is_bool)
        source = source if name in later else unit.outputs.get(name, source)
        when = " of the cycle before, since its producer runs later" * (name in later)
        when = when or " of this cycle, since its producer runs earlier" * (name in unit.outputs)
        yield f"gets the unit's {name}{when}", terms.eq(term, source)
        if own.domain.is_number:
            yield f"gets {name} as {describe(own.domain)}", within(own.domain, term)
        if own.never_falls and name not in later:
            yield f"never sees {name} fall", terms.le(terms.var(BEFORE + name, False), term)
        elif own.never_falls:
            rises = terms.le(terms.var(BEFORE + name, False), unit.outputs[name])
            yield f"never sees {name} fall", rises


def _behaviour(use: Use, unit: Machine) -> Iterator[tuple[str, Term]]:
    """As lifted inside the unit, the block starts and moves as it does alone."""
    alone, within_unit = lift(use.block), inside(use)
    for name, proved in alone.state.items():
        found, label = unit.state[use.variable(name)], name.removeprefix("machine.")
        yield f"starts with {label} as it does alone", terms.eq(found.start, proved.start)
        yield f"changes {label} as it does alone", terms.eq(found.next, within_unit(proved.next))
    for name, signal in shown(use, unit).items():
        same = terms.eq(unit.outputs[signal.name], within_unit(alone.outputs[name]))
        yield f"has its {name} passed on unchanged", same
