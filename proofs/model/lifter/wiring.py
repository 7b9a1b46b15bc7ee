"""The conditions under which what is proved of a block also holds in the unit that uses it."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from proofs.model import spec, terms
from proofs.model.lifter import symbols
from proofs.model.lifter.source import refuse
from proofs.model.lifter.symbols import Instance, Record, Value
from proofs.model.model import BEFORE, Clause, Place, Variable, within
from proofs.model.signals import Interface
from proofs.model.terms import Term
from proofs.model.values import describe


def is_block(part: Instance) -> bool:
    """A part of the unit that is named after a block is that block."""
    return part.path.removeprefix("machine.") in spec.BLOCKS


@dataclass(frozen=True)
class Use:
    """One call of a block's step."""

    part: Instance
    place: Place
    runs: Term
    given: Record
    result: Value

    @property
    def block(self) -> str:
        return self.part.path.removeprefix("machine.")


def wiring(
    uses: Sequence[Use], config: type, unit: Interface, outputs: Mapping[str, Term]
) -> tuple[list[Clause], dict[str, Variable]]:
    """The conditions, and the variables that they need for the cycle before.

    A block gets the unit's signal of the same name: last cycle's, if its producer runs later.
    """
    clauses: list[Clause] = []
    previous: dict[str, Variable] = {}
    shown = {signal.path: outputs[signal.name] for signal in unit.outputs}
    for number, use in enumerate(uses):
        module, own = spec.block_module(use.block), spec.interface(use.block)
        _check_unchanged(use, config, unit)
        later = {s.name for other in uses[number:] for s in spec.interface(other.block).outputs}
        conditions = [("runs in every cycle", use.runs)]
        given = symbols.leaves(use.given, module.Inputs)
        for signal in own.inputs:
            name, term = signal.name, given[signal.path][0]
            if not any(other.name == name for other in unit.signals):
                refuse(use.place, f"{use.block} reads {name}, which the unit does not have.")
            source = terms.var(BEFORE + name if name in later else name, term.is_bool)
            source = source if name in later else outputs.get(name, source)
            conditions.append((f"gets the unit's {name}", terms.eq(term, source)))
            if signal.domain.is_number:
                conditions.append(
                    (f"gets {name} as {describe(signal.domain)}", within(signal.domain, term))
                )
            if signal.never_falls:
                before = f"{BEFORE}{use.block}.{name}"
                previous[before] = Variable(signal.domain, signal.default, term)
                conditions.append(
                    (f"never sees {name} fall", terms.le(terms.var(before, False), term))
                )
        for path, (term, _) in symbols.leaves(use.result, module.Outputs).items():
            same = terms.eq(term, shown.get((use.block, *path), term))
            conditions.append((f"has its {'.'.join(path)} passed on unchanged", same))
        clauses += [Clause(f"{use.block} {text}", term, use.place) for text, term in conditions]
    return clauses, previous


def _check_unchanged(use: Use, config: type, unit: Interface) -> None:
    module = spec.block_module(use.block)
    if use.part.kind is not module.BLOCK:
        refuse(use.place, f"the part {use.block} must be the BLOCK of that name.")
    changed = [p.name for p in spec.interface(use.block).parameters if p not in unit.parameters]
    methods = inspect.getmembers(module.Config, inspect.isfunction)
    changed += [
        n for n, method in methods if n[0] != "_" and getattr(config, n, None) is not method
    ]
    if changed:
        refuse(use.place, f"the unit's Config changes {changed[0]}. Change it in {use.block}.")
