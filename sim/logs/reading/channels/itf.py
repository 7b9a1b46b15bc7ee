"""A trace in the Informal Trace Format (Apalache's ADR-015) as a recording.

The format itself knows neither times nor units. So only a trace with our own `#meta` is read: each
state is one cycle, and `#meta.units` says what each integer counts.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from proofs.model.errors import BadInput, quoted
from proofs.model.signals import Domain
from proofs.model.values import CLOCK, show
from sim.logs.reading.channels.json_members import members
from sim.logs.reading.channels.recording import Channel, Moment, Recording, Use, note
from sim.logs.reading.numbers import Stored
from sim.logs.reading.sheet import Unknown
from sim.logs.reading.times import CYCLE

_META, _PARAMS, _STATES = "#meta", "params", "states"
_INTEGER = re.compile(r"-?[0-9]{1,25}")

State = dict[str, Any]


class ItfTrace(Recording):
    """The parameters stand in the first state. A later state may repeat them."""

    is_cyclic = True

    def __init__(self, path: Path, origin: str) -> None:
        super().__init__(origin)
        self._path = path
        head = self._head()
        self.line, meta = head.get(_META, (1, None))
        self._domains = self._units(meta)
        self.comments = [(self.line, text) for text in _comments(meta)]
        if _STATES not in head:
            raise BadInput(f"{origin}: the trace has no state.")
        line, names = head.get(_PARAMS, (1, []))
        first = self._state(*head[_STATES], 0)
        if not isinstance(names, list) or not all(isinstance(n, str) and n in first for n in names):
            raise self._refusal(line, "params must list names that the first state has.")
        line = head[_STATES][0]
        self._parameters = {name: self._text(name, first[name]) for name in names}
        self.settings = [(k, str(v), f"{origin}:{line}") for k, v in self._parameters.items()]
        self.channels = [self._channel(name, line) for name in first if name not in names]

    def moments(self, uses: Sequence[Use]) -> Iterator[Moment]:
        """Gives what changes from each state to the next."""
        numbers = {channel.name: n for n, channel in enumerate(self.channels)}
        before: State = {}
        time, values = 0, None
        for cycle, (line, given) in enumerate(self._states()):
            state = self._state(line, given, cycle)
            if odd := (state.keys() - self._parameters.keys()) ^ numbers.keys():
                cause = f"only one of this state and the first has {quoted(min(odd))}."
                raise self._refusal(line, cause)
            changed = {k: self._text(k, v) for k, v in state.items() if before.get(k, ()) != v}
            for name in changed.keys() & self._parameters.keys():
                if changed.pop(name) != self._parameters[name]:
                    raise self._refusal(line, f"the parameter {quoted(name)} changes in the run.")
            time, before = cycle * CYCLE, state
            if values := {numbers[name]: (line, text) for name, text in changed.items()}:
                yield time, values
        if not values or not any(uses[n].is_read for n in values):
            yield time, {}

    def _head(self) -> dict[str, tuple[int, Any]]:
        """The line and the value of each member. Of the states, it has the first."""
        head: dict[str, tuple[int, Any]] = {}
        for line, key, value in members(self._path, self.origin, _STATES):
            head.setdefault(key, (line, value))
            if head.keys() >= {_META, _PARAMS, _STATES}:
                break
        return head

    def _states(self) -> Iterator[tuple[int, Any]]:
        for line, key, value in members(self._path, self.origin, _STATES):
            if key == _STATES:
                yield line, value
            elif key not in (_META, _PARAMS, "vars"):
                self.remarks.append(f"The member {quoted(key)} in line {line} is not read.")

    def _state(self, line: int, given: Any, cycle: int) -> State:
        if not isinstance(given, dict):
            raise self._refusal(line, "a state must be an object, with a value for each name.")
        meta = given.get(_META)
        if isinstance(meta, dict) and meta.get("index", cycle) != cycle:
            index = quoted(str(meta["index"]))
            raise self._refusal(line, f"state {cycle} has the index {index}. Is a state missing?")
        return {name: value for name, value in given.items() if name != _META}

    def _units(self, meta: Any) -> dict[str, Domain]:
        try:
            return {name: _domain(entry) for name, entry in meta["units"].items()}
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
            raise self._refusal(
                self.line,
                "#meta.units is missing or damaged, so the meaning of the numbers and the times is"
                " unknown. Only an ITF trace that scmt wrote can be read. Save any other as CSV.",
            ) from error

    def _channel(self, name: str, line: int) -> Channel:
        unit = self._domains[name].unit if name in self._domains else ""
        return Channel(name, "", line, "" if unit == CLOCK else unit)

    def _text(self, name: str, value: Any) -> str:
        if isinstance(value, bool):
            return str(int(value))
        if isinstance(value, str) and name not in self._domains:
            return value
        digits = value.get("#bigint") if isinstance(value, dict) else value
        if name not in self._domains or not _INTEGER.fullmatch(str(digits)):
            return Unknown("null" if value is None else value)
        domain, steps = self._domains[name], int(str(digits))
        if domain.unit == CLOCK or domain.is_special(steps):
            return show(domain, steps)
        return Stored(f"{Decimal(steps) / domain.scale:f}")

    def _refusal(self, line: int, cause: str) -> BadInput:
        return BadInput(f"{self.origin}:{line}: {cause}")


def _domain(entry: Any) -> Domain:
    unit, written = entry["unit"], float(entry["scale"])  # some programs save 1000 as 1000.0
    scale = int(written)
    is_clock = unit == "s since midnight"
    if not isinstance(unit, str) or scale < 1 or scale != written or (is_clock and scale > 1):
        raise ValueError(entry)
    names = tuple((int(value), str(name)) for value, name in entry["special"].items())
    return Domain(unit=CLOCK if is_clock else unit, scale=scale, names=names)


def _comments(meta: State) -> Iterator[str]:
    yield from map(note, str(meta.get("description", "")).splitlines())
    if "source" in meta:
        yield f"# block: {meta['source']}"
    declared = meta.get("environment", [])
    for declaration in declared if isinstance(declared, list) else [declared]:
        yield f"# environment: {declaration}"
