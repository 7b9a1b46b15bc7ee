"""Signals and parameters as plain data, read from the records in `machines`.

Outside the machines a value is always an integer: a count of steps, 0 or 1, or an enum's index.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from enum import Enum
from functools import cache, reduce
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from machines.kit import Quantity
from machines.quantities import SECOND
from proofs.model.errors import BadInput, LiftError, quoted, simplified, suggestion
from proofs.model.roles import Role, role_of


@dataclass(frozen=True)
class Domain:
    """The values that a variable may take."""

    is_bool: bool = False
    labels: tuple[str, ...] = ()  # of an enum
    unit: str = ""
    scale: int = 1
    low: int | None = None
    high: int | None = None
    names: tuple[tuple[int, str], ...] = ()  # special values outside low..high
    usual: int | None = None

    @property
    def is_number(self) -> bool:
        """Says whether the values are numbers, and not true or false or the members of an enum."""
        return not self.is_bool and not self.labels

    @property
    def counts_cycles(self) -> bool:
        """Says whether the values are times that are counted in steps of one cycle."""
        return self.unit == "s" and self.scale == SECOND

    @property
    def is_time(self) -> bool:
        """Says whether the values are in seconds, whatever the size of their step."""
        return self.unit == "s"

    def is_special(self, value: int) -> bool:
        """Says whether a value is one of the named ones outside the range, such as Non Noto."""
        return any(value == special for special, _ in self.names)

    def admits(self, value: int) -> bool:
        """Says whether a value lies in the range, or is one of the special values."""
        above = self.low is None or value >= self.low
        below = self.high is None or value <= self.high
        return (above and below) or self.is_special(value)

    def includes(self, other: "Domain") -> bool:
        """Says whether this domain admits every value that the other does."""
        low = self.low is None or (other.low is not None and self.low <= other.low)
        high = self.high is None or (other.high is not None and other.high <= self.high)
        return low and high and all(self.admits(value) for value, _ in other.names)


BOOLEAN = Domain(is_bool=True, low=0, high=1)


def choice_of(labels: Iterable[str]) -> Domain:
    """Returns the domain of an enum with these labels, which are numbered from 0."""
    names = tuple(labels)
    return Domain(labels=names, low=0, high=len(names) - 1)


@dataclass(frozen=True)
class Signal:
    """An input, an output or a parameter. `path` leads to it from its record."""

    name: str
    path: tuple[str, ...]
    domain: Domain
    default: int
    meaning: str = ""
    event: bool = False
    never_falls: bool = False
    switch: bool = False
    from_rfi: bool = False
    role: Role = Role()
    outside: bool = False  # a variable of a hazard log's environment, which no block reads


@dataclass(frozen=True)
class Interface:
    """Everything that a block shows to the outside."""

    block: str
    inputs: tuple[Signal, ...]
    outputs: tuple[Signal, ...]
    parameters: tuple[Signal, ...]

    @property
    def signals(self) -> tuple[Signal, ...]:
        """Returns the inputs and then the outputs, without the parameters."""
        return self.inputs + self.outputs

    def defaults(self) -> dict[str, int]:
        """Returns the default value of each parameter, by its name."""
        return {parameter.name: parameter.default for parameter in self.parameters}


def disagreement(one: Signal, other: Signal) -> str:
    """Says in words how two declarations of a signal differ, or returns "" if they agree.

    It compares the name, type, unit, scale, default and flags, but not the range.
    """
    ours, theirs = _traits(one), _traits(other)
    apart = (trait for trait in ours if ours[trait] != theirs[trait])
    return " and ".join(f"{trait} ({ours[trait]} against {theirs[trait]})" for trait in apart)


def _traits(signal: Signal) -> dict[str, str]:
    domain = signal.domain
    named = dict((*enumerate(domain.labels), *domain.names))
    flags = [f for f in ("event", "never_falls", "switch", "from_rfi") if getattr(signal, f)]
    return {
        "name": signal.name.rpartition(".")[2],  # a unit may put a group's name in front
        "type": "true or false" if domain.is_bool else "a choice" if domain.labels else "a number",
        "unit": domain.unit or "none",
        "scale": f"{domain.scale} steps a unit",
        "default": named.get(signal.default) or f"{signal.default / domain.scale:.15g}",
        "flags": ", ".join(flags) or "none",
    }


def find(name: str, among: Sequence[Signal]) -> Signal | None:
    """Returns the signal of that name, or None. It ignores case, accents, spaces and `_`."""
    key = simplified(name)
    return next((signal for signal in among if simplified(signal.name) == key), None)


def require(name: str, among: Sequence[Signal], what: str) -> Signal:
    """Returns the signal of that name as `find` does, but raises BadInput if there is none.

    `what` says in the message what the name should have been, such as "a parameter".
    """
    signal = find(name, among)
    if signal is None:
        shared = [s.name for s in among if simplified(s.name).endswith(f".{simplified(name)}")]
        if shared:
            raise BadInput(f"{quoted(name)} is ambiguous. Write {' or '.join(shared)}.")
        hint = suggestion(name, (candidate.name for candidate in among))
        raise BadInput(f"{quoted(name)} is not {what}. {hint}")
    return signal


@cache
def hints_of(cls: type) -> dict[str, Any]:
    """Returns the declared type of each field of a class, with its Quantity if it has one."""
    return get_type_hints(cls, include_extras=True)


def bare(hint: Any) -> Any:
    """Returns a declared type without its Quantity, so that a speed becomes a plain int."""
    return get_args(hint)[0] if get_origin(hint) is Annotated else hint


def domain_of(hint: Any, what: str) -> Domain:
    """Returns the values that a declared type allows.

    If the type cannot be modelled, it raises a LiftError whose message starts with `what`.
    """
    if cause := objection_to(hint):
        raise LiftError(f"{what} {cause}")
    kind = bare(hint)
    if kind is bool:
        return BOOLEAN
    if kind is not int:
        return choice_of(str(member.value) for member in kind)
    for q in _quantities(hint):
        return Domain(False, (), q.unit, q.scale, q.low, q.high, (*q.names.items(),), q.usual)
    return Domain()


def objection_to(hint: Any) -> str:
    """Says why a type cannot be modelled, as the end of a sentence, or returns "" if it can be."""
    kind = bare(hint)
    if kind not in (bool, int) and not (isinstance(kind, type) and issubclass(kind, Enum)):
        name = kind.__name__ if isinstance(kind, type) else kind
        return f"has the type {name}. Use bool, int, an Enum or a record."
    if len(_quantities(hint)) > (kind is int):
        return "has a Quantity that would be ignored. Give an int exactly one."
    for q in _quantities(hint):
        for steps in (q.scale, q.low, q.high, q.usual, *q.names):
            if isinstance(steps, float):
                return f"has {steps:g} steps in its Quantity. Give it a whole number of them."
        for value, name in q.names.items():
            if Domain(low=q.low, high=q.high).admits(value):
                return f"has {name} as an ordinary value too. Put it outside the range."
    return ""


def _quantities(hint: Any) -> list[Quantity]:
    return [note for note in get_args(hint)[1:] if isinstance(note, Quantity)]


@cache
def members(enum: type[Enum]) -> tuple[Enum, ...]:
    """Returns the members of an enum in the order in which they are written."""
    return tuple(enum)


def encode(value: Any) -> int:
    """Returns a value as the integer that the model uses. An enum's member is its index."""
    return members(type(value)).index(value) if isinstance(value, Enum) else int(value)


def read(holder: object, path: Sequence[str]) -> int:
    """Follows a path of field names from a record, and returns the value there as an integer."""
    return encode(reduce(getattr, path, holder))


@cache
def signals_of(cls: type) -> tuple[Signal, ...]:
    """Returns the signals that a record declares, with those of the groups inside it.

    A name that occurs twice gets the name of its group's field as a prefix.
    """
    found = list(_leaves(cls, cls(), (), "{}", ""))
    uses = Counter(signal.name for signal in found)
    return tuple(replace(s, name=f"{s.path[0]}.{s.name}") if uses[s.name] > 1 else s for s in found)


def _leaves(
    cls: type, defaults: object, path: tuple[str, ...], pattern: str, heading: str
) -> Iterator[Signal]:
    for field in fields(cls):
        flags = {**field.metadata, "role": role_of(field.metadata)}
        name = pattern.format(flags.pop("name"))
        meaning = ": ".join(filter(None, (heading, flags.pop("meaning"))))
        hint, default = hints_of(cls)[field.name], getattr(defaults, field.name)
        if isinstance(hint, type) and is_dataclass(hint):
            yield from _leaves(hint, default, (*path, field.name), name, meaning)
            continue
        domain = domain_of(hint, name)
        yield Signal(name, (*path, field.name), domain, encode(default), meaning, **flags)


def build(cls: type, values: Mapping[tuple[str, ...], int], path: tuple[str, ...] = ()) -> Any:
    """Returns a record of the class `cls`, whose fields have the integer values given by path."""
    given: dict[str, object] = {}
    for name, hint in hints_of(cls).items():
        kind = bare(hint)
        if is_dataclass(kind):
            given[name] = build(hint, values, (*path, name))
        else:
            value = values[(*path, name)]
            given[name] = members(kind)[value] if issubclass(kind, Enum) else kind(value)
    return cls(**given)
