"""Finds the block to which a file's columns belong."""

from collections.abc import Collection

from proofs.model import spec
from proofs.model.errors import BadInput, simplified
from proofs.model.signals import Signal
from sim.logs.reading import names
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.sheet import Head

# A real unit has its own estimator, so its recorder is compared with the unit without ours.
WITHOUT_ODOMETRY = "supervision"


def fitting_blocks(head: Head, mapping: NameMap) -> list[str]:
    """Returns the blocks that know the most columns, except any that contains another such block.

    Of those, one that finds an input among the columns is preferred, and then one with an output.
    """
    keys = {_key(heading, mapping) for heading in head.names if not mapping.ignores(heading)}
    known = {block: keys & names.spellings(block).keys() for block in spec.BLOCKS}
    most = max(map(len, known.values()))
    best = [block for block in spec.BLOCKS if len(known[block]) == most > 0]
    best = [block for block in best if not any(_names(own) < _names(block) for own in best)]

    def has(block: str) -> tuple[bool, ...]:
        interface = spec.interface(block)
        signals = {names.spellings(block)[key][0] for key in known[block]}
        return tuple(not signals.isdisjoint(side) for side in (interface.inputs, interface.outputs))

    return [block for block in best if has(block) == max(map(has, best))]


def recorder_inputs(block: str, columns: Collection[Signal]) -> list[Signal]:
    """Returns `v` and `s` as inputs for a log of the whole unit without pulses, or else nothing."""
    if WITHOUT_ODOMETRY not in spec.BLOCKS or not _names(WITHOUT_ODOMETRY) < _names(block):
        return []
    if any(signal.name.startswith("Impulsi") for signal in columns):
        return []
    computed = {signal.name for signal in spec.interface(block).outputs}
    inputs = spec.interface(WITHOUT_ODOMETRY).inputs
    return [signal for signal in inputs if signal.name in computed and signal.domain.is_number]


def _key(heading: str, mapping: NameMap) -> str:
    try:
        return simplified(mapping.translated(heading)[0])
    except BadInput:  # it is refused later, with its place
        return ""


def _names(block: str) -> set[str]:
    return set(map(names.bare, spec.interface(block).signals))
