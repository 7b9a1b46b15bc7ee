"""Powers on a block: the generated flat stepper, or python-statemachine itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from proofs.hazards.environment import extended
from proofs.lifter.machine import lift
from proofs.loading.reference import Reference
from proofs.model import spec
from proofs.model.codegen import Program, Step
from proofs.model.signals import Signal
from proofs.model.system import system_of


def power_on(
    block: str,
    config: Mapping[str, int],
    *,
    reference: bool = False,
    outside: Sequence[Signal] = (),
) -> Step:
    """Starts a block, and returns a function from one cycle's inputs to its outputs.

    Both are in the interface's order. With `reference`, python-statemachine runs the block.

    A parameter that `config` leaves out takes its default. The inputs end with the variables of
    the environment `outside`, which the block does not read.
    """
    values = spec.interface(block).defaults() | dict(config)
    if reference:
        return Reference(block, values).step
    machine = lift(block)
    machine = replace(machine, interface=extended(machine.interface, outside))
    own = {parameter.name: values[parameter.name] for parameter in machine.interface.parameters}
    return Program(system_of(machine), machine.outputs.values(), own).start(own)
