"""Defines how late (the lag) and how far off (the tolerance) a recorded value may be."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.signals import Domain, Signal
from proofs.model.values import parse
from sim.logs.reading.units import same_unit

# These allow for a log that rounds to whole km/h, whole metres and hundredths of m/s².
TOLERANCES = {"km/h": "0.5", "m": "0.5", "m/s²": "0.005"}
_LAG = Domain(unit="s", scale=10, low=0, high=100)


@dataclass(frozen=True)
class Allowance:
    """`lag` is in cycles. `tolerances` replaces defaults, by a signal's name or by a unit."""

    lag: int = 0
    tolerances: Mapping[str, str] = field(default_factory=dict)

    def tolerance(self, signal: Signal) -> int:
        """Returns how far off a signal may be, in its own steps. It is 0 unless it is measured."""
        if not is_measured(signal):
            return 0
        known = TOLERANCES | dict(self.tolerances)
        return _steps(signal, known.get(signal.name) or known[signal.domain.unit])

    def without_effect(self, compared: Iterable[Signal]) -> list[str]:
        """Returns one sentence for each tolerance that applies to none of these outputs."""
        used = {
            s.name if s.name in self.tolerances else s.domain.unit
            for s in compared
            if is_measured(s)
        }
        return [
            f"--tolerance {key}={value} has no effect: it applies to no recorded output."
            for key, value in self.tolerances.items()
            if key not in used
        ]


def is_measured(signal: Signal) -> bool:
    """Tells whether a signal is a distance, an acceleration or a speed, and so has a tolerance.

    A speed limit, which may be absent, does not count as measured.
    """
    unit = signal.domain.unit
    return unit in TOLERANCES and not (unit == "km/h" and signal.domain.names)


def allowance_from(lag: str, tolerances: Iterable[str] = ()) -> Allowance:
    """Parses a lag in seconds, and tolerances such as `v=2` or `m=5`, into an allowance."""
    try:
        cycles = parse(_LAG, lag.replace(",", "."), exact=True)
    except BadInput as error:
        raise BadInput(f"the lag: {error}") from error
    given: dict[str, str] = {}
    for key, value in map(_tolerance, tolerances):
        if given.setdefault(key, value) != value:
            raise BadInput(f"the tolerance of {key} is given twice. Keep one.")
    return Allowance(cycles, given)


def _tolerance(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    outputs = (signal for block in spec.BLOCKS for signal in spec.interface(block).outputs)
    measured = list(filter(is_measured, outputs))
    choices = {s.name: s for s in measured} | {s.domain.unit: s for s in measured}
    for key, signal in choices.items():
        if simplified(key) == simplified(name) or same_unit(key, name):
            try:
                _steps(signal, value)
            except BadInput as error:
                raise BadInput(f"the tolerance of {key}: {error} Write {key}=1.5.") from error
            return key, value
    hint = suggestion(name, choices)
    raise BadInput(f"the tolerance: {quoted(name)} is not a measured output or its unit. {hint}")


def _steps(signal: Signal, text: str) -> int:
    return parse(
        Domain(unit=signal.domain.unit, scale=signal.domain.scale, low=0), text, exact=True
    )
