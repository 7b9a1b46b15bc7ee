"""Which block of a unit computes a signal, and which signals the unit used to take as inputs."""

from dataclasses import is_dataclass
from functools import cache

from proofs.model import spec
from proofs.model.signals import Signal, signals_of


@cache
def producers(unit: str) -> dict[Signal, str]:
    """Returns the outputs that a unit passes on, each with the block that computes it."""
    groups = spec.groups_of(spec.block_module(unit).Outputs)
    return {s: groups[s.path[0]] for s in spec.interface(unit).outputs if s.path[0] in groups}


@cache
def former_inputs(unit: str) -> tuple[Signal, ...]:
    """Returns the outputs of a unit that one of its blocks still declares as its inputs."""
    blocks = set(producers(unit).values())
    records = (getattr(spec.block_module(block), "External", None) for block in blocks)
    declared = (each for each in records if isinstance(each, type) and is_dataclass(each))
    external = {signal.name for each in declared for signal in signals_of(each)}
    return tuple(signal for signal in spec.interface(unit).outputs if signal.name in external)


def not_an_input(output: Signal, unit: str) -> str:
    """Returns the message for a user who tries to set an output of the unit."""
    source = producers(unit).get(output)
    if output in former_inputs(unit):
        fact = f"The input {output.name} has become an output of {unit}"
    else:
        fact = f"{output.name} is not an input of {unit}, but an output"
    if source is None:
        return f"{fact}."
    free = {signal.name for signal in spec.interface(unit).inputs}
    own = [signal.name for signal in spec.interface(source).inputs if signal.name in free]
    advice = f" Set that block's inputs instead: {', '.join(own)}." * (0 < len(own) <= 10)
    return f"{fact}: {source} computes it.{advice}"


def brought_by(block: str, unit: str) -> set[str]:
    """Returns the names of the signals that the unit has only because it holds this block."""
    others = set(producers(unit).values()) - {block}
    known = {signal.name for other in others for signal in spec.interface(other).signals}
    own, free = spec.interface(block), {signal.name for signal in spec.interface(unit).inputs}
    return ({s.name for s in own.outputs} | {s.name for s in own.inputs if s.name in free}) - known
