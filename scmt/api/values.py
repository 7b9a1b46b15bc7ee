"""Turns the values that a Python caller gives into the model's own, and back."""

from collections.abc import Iterable, Mapping

from proofs.files.config import text_of
from proofs.model.computed import not_an_input
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.signals import Interface, Signal
from proofs.model.trace import Row
from proofs.model.values import CLOCK, parse, show, show_with_unit
from scmt.api.arguments import Value
from sim.logs.reading.names import signals_named

Pairs = Iterable[tuple[str, Value | None]]


class Inputs:
    """The inputs of a block, cycle by cycle. A level lasts, and the time of day runs by itself."""

    def __init__(self, interface: Interface) -> None:
        self._interface = interface
        self._levels = {signal.name: signal.default for signal in interface.inputs}
        self._clocks = {  # in cycles since midnight
            s.name: 10 * s.default
            for s in interface.inputs
            if s.domain.unit == CLOCK and not s.event and not s.outside
        }

    def read(self, pairs: Pairs) -> dict[str, int]:
        """Checks the values that are given for the next cycle, and changes nothing."""
        given = values_of(self._interface, pairs, are_inputs=True)
        for signal in (s for s in self._interface.inputs if s.never_falls and s.name in given):
            old, new = self._levels[signal.name], given[signal.name]
            if new < old:
                before, now = (show_with_unit(signal.domain, value) for value in (old, new))
                raise BadInput(f"{signal.name} runs backwards, from {before} to {now}.")
        return given

    def next_row(self, given: Mapping[str, int]) -> Row:
        """Moves on by one cycle, and returns all of its inputs."""
        now = self._levels | dict(given)
        for name, time in self._clocks.items():
            time = 10 * given[name] if name in given else time
            now[name], self._clocks[name] = time // 10 % 86_400, time + 1
        self._levels |= {s.name: now[s.name] for s in self._interface.inputs if not s.event}
        return tuple(now.values())


def values_of(interface: Interface, pairs: Pairs, *, are_inputs: bool) -> dict[str, int]:
    """Reads named values of inputs or of outputs. A value of None is left out."""
    given: dict[str, int] = {}
    for name, value in pairs:
        for signal in _named(interface, name, are_inputs):
            if signal.name in given:
                raise BadInput(f"{signal.name} is given twice.")
            try:
                if value is not None:
                    given[signal.name] = parse(signal.domain, text_of(value))
            except BadInput as error:
                raise BadInput(f"{signal.name}: {error}") from error
    return given


def _named(interface: Interface, name: str, is_input: bool) -> list[Signal]:
    block, side = interface.block, interface.inputs if is_input else interface.outputs
    outside = [s for s in side if s.outside and simplified(s.name) == simplified(name)]
    signals = outside or list(signals_named(name, block))
    if signals and any(signal.name == signals[0].name for signal in side):
        return signals
    if signals and is_input:
        raise BadInput(not_an_input(signals[0], block))
    hint = "It is an input." if signals else suggestion(name, (signal.name for signal in side))
    raise BadInput(
        f"{quoted(name)} is not an {'input' if is_input else 'output'} of {block}. {hint}"
    )


def for_caller(signal: Signal, value: int) -> Value:
    """Returns a flag as a bool, an amount in km/h, m or s, and anything else by its name."""
    domain = signal.domain
    if domain.is_bool:
        return bool(value)
    if domain.labels or domain.is_special(value) or domain.unit == CLOCK:
        return show(domain, value)
    return value if domain.scale == 1 else value / domain.scale
