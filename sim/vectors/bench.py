"""What a supplier's bench can do: how late it sees an output, and how finely it sets an input."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.signals import Domain, Interface, Signal
from proofs.model.values import CLOCK, parse
from sim.logs.reading.units import same_unit


@dataclass(frozen=True)
class Bench:
    """`lag` is in cycles. `steps` holds the step of each input that is set coarsely, by name."""

    lag: int = 0
    steps: Mapping[str, int] = field(default_factory=dict)

    def step(self, signal: Signal) -> int:
        """Returns the smallest change that the bench can make to an input. The default is 1."""
        return self.steps.get(signal.name, 1)


def steps_from(texts: Iterable[str], interface: Interface) -> dict[str, int]:
    """Parses steps such as `s=0.1` or `km/h=1`, and returns them by the name of the input.

    A step given for an input by name overrides a step given for its unit.
    """
    numbers = [s for s in interface.inputs if s.domain.unit not in ("", CLOCK)]
    by_name: dict[str, int] = {}
    by_unit: dict[str, int] = {}
    for text in texts:
        key, _, value = text.partition("=")
        named = [s for s in numbers if simplified(s.name) == simplified(key)]
        alike = [s for s in numbers if same_unit(s.domain.unit, key)]
        if not named and not alike:
            known = dict.fromkeys(name for s in numbers for name in (s.domain.unit, s.name))
            raise BadInput(
                f"--step: {quoted(key)} is not a measured input of {interface.block} or its unit. "
                + (suggestion(key, known) if known else "It has none.")
            )
        for signal in named or alike:
            domain = signal.domain
            steps = Domain(unit=domain.unit, scale=domain.scale, low=1, high=domain.usual)
            try:
                step = parse(steps, value.replace(",", "."), exact=True)
            except BadInput as error:
                raise BadInput(f"--step {key.strip()}: {error}") from error
            (by_name if named else by_unit)[signal.name] = step
    return by_unit | by_name
