"""Says which line a unit lacks for one of its blocks, before the lifter fails on the gap.

It only advises. What makes a block's proofs hold in the unit is checked in `wiring`.
"""

import ast
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from proofs.model.errors import simplified, suggestion
from proofs.model.signals import Interface, Signal, hints_of

Line = tuple[str, int]
Slip = tuple[Line, str]


@dataclass(frozen=True)
class Block:
    module: Any
    interface: Interface

    def __str__(self) -> str:
        return self.interface.block


def slips(unit: Block, parts: Sequence[Block], shown: Mapping[str, Block]) -> Iterator[Slip]:
    """Yields each mistake in how a unit declares its blocks, with its line and the way to mend it.

    `shown` gives the block behind each group that the unit's own Outputs declare.
    """
    for field, block in shown.items():
        if block not in parts:
            line = f"{field}: {block}.{block.module.BLOCK.__name__}"
            yield (
                line_of(unit.module.BLOCK),
                f"{unit} shows the outputs of {block}, but has no such part. Add `{line}`.",
            )
    for block in parts:
        yield from _outputs(unit, block)
    for block in parts:
        yield from _parameters(unit, block, parts)
        yield from _inputs(unit, block, parts)
    computed = {signal.name for signal in unit.interface.outputs}
    for signal in (s for s in unit.interface.inputs if parts and s.name in computed):
        yield (
            line_of(unit.module.Inputs),
            f"the input {signal.name} has become an output of {unit}. "
            "Put @without(Outputs), from machines.kit.wiring, above this class.",
        )


def line_of(cls: type, field: str = "") -> Line:
    """Returns the file and the line on which a class, or one of its fields, is written."""
    cls = next((c for c in cls.__mro__ if field in vars(c).get("__annotations__", ())), cls)
    file = sys.modules[cls.__module__].__file__ or ""
    for node in ast.walk(ast.parse(Path(file).read_bytes())):
        if isinstance(node, ast.ClassDef) and node.name == cls.__name__:
            own = (n for n in node.body if isinstance(n, ast.AnnAssign))
            return file, next((n for n in own if ast.unparse(n.target) == field), node).lineno
    return file, 1


def _outputs(unit: Block, block: Block) -> Iterator[Slip]:
    own = unit.module.Outputs
    groups = [name for name, hint in hints_of(own).items() if hint is block.module.Outputs]
    names = {signal.name.rpartition(".")[2] for signal in unit.interface.outputs}
    for signal in block.interface.outputs:
        if signal.name.rpartition(".")[2] not in names:
            line = f'{block}: {block}.Outputs = group("{{}}", "", {block}.Outputs())'
            advice = f"{'Write' if groups else 'Add'} `{line}`."
            yield line_of(own, *groups[:1]), f"{unit} hides {signal.name} of {block}. {advice}"
        for other in unit.interface.inputs:
            if other.name != signal.name and simplified(other.name) == simplified(signal.name):
                yield (
                    line_of(block.module.Outputs, signal.path[0]),
                    f"{signal.name} is spelled {other.name} among the inputs of {unit}. "
                    "Spell it alike, if this output is to take that input's place.",
                )


def _parameters(unit: Block, block: Block, parts: Sequence[Block]) -> Iterator[Slip]:
    for signal in block.interface.parameters:
        yield from _clashes(unit, block, parts, signal, "Config", lambda i: i.parameters)
        if signal.path[0] not in hints_of(unit.module.Config):
            yield (
                line_of(unit.module.Config),
                f"{unit} lacks the parameter {signal.name}. Add {block}.Config to these bases.",
            )


def _inputs(unit: Block, block: Block, parts: Sequence[Block]) -> Iterator[Slip]:
    names = [signal.name for signal in unit.interface.signals]
    external = getattr(block.module, "External", None)
    for signal in (s for s in block.interface.inputs if s.name not in names):
        yield from _clashes(unit, block, parts, signal, "Inputs", lambda i: i.inputs)
        lacks = f"{block} reads {signal.name}, which {unit} does not have."
        if signal.path[0] in getattr(external, "__dataclass_fields__", ()):
            home = getattr(unit.module, "External", unit.module.Inputs)
            yield line_of(home), f"{lacks} Add {block}.External to these bases."
        yield (
            line_of(block.module.Inputs, signal.path[0]),
            f"{lacks} {suggestion(signal.name, names)} If it comes from outside the unit, "
            f"declare it in a record External of {block}, and make that a base of the unit's.",
        )


def _clashes(
    unit: Block,
    block: Block,
    parts: Sequence[Block],
    signal: Signal,
    record: str,
    side: Callable[[Interface], Sequence[Signal]],
) -> Iterator[Slip]:
    """A unit inherits its blocks' fields, so of two with one name it keeps only the first."""
    kept = {s.name for s in side(unit.interface) if s.path == signal.path} - {signal.name}
    for other in parts:
        for rival in (s for s in side(other.interface) if s.path == signal.path and s.name in kept):
            field = signal.path[0]
            yield (
                line_of(getattr(other.module, record), field),
                f"the field {field} is {rival.name} in {other}, and {signal.name} in {block}. "
                f"{unit} can hold only one of them. Rename one field.",
            )
