"""The mistakes that can be made in a table at the top of a module."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from proofs.lifter.constants import Source, entries_of
from proofs.model.model import Place
from proofs.model.signals import members

WRONG = "wrong table entry"
DROPPED = "dropped table entry"


@dataclass(frozen=True)
class Variant:
    """A whole table with one mistake in it."""

    table: Any
    place: Place
    kind: str
    original: str
    mutated: str


def wrong(name: str, thing: Any, source: Source | None, place: Place) -> Iterator[Variant]:
    """Yields the table with one value wrong, once for each value however deep it lies.

    `place` is that of the table around it.
    """
    place = source.place if source else place
    if isinstance(thing, int | float | Enum):
        text = ast.unparse(source.node) if source else str(thing)
        if isinstance(thing, Enum):
            named = members(type(thing))
            other: Any = named[(named.index(thing) + 1) % len(named)]
        else:
            other = not thing if isinstance(thing, bool) else thing + 1
        mutated = str(other) if isinstance(thing, bool | Enum) else f"{text} + 1"
        if other is not thing:
            yield Variant(other, place, WRONG, f"{name} = {text}", f"{name} = {mutated}")
    for key, value, own in entries_of(thing, source):
        label = f"{name}.{key}" if isinstance(key, str) else f"{name}[{_shown(key)}]"
        for variant in wrong(label, value, own, place):
            yield replace(variant, table=_with(thing, key, variant.table))


def dropped(name: str, thing: Any, source: Source) -> Iterator[Variant]:
    """Yields the table with one entry left out, once for each entry."""
    for key, _, own in entries_of(thing, source):
        rest: Any = {other: value for other, value, _ in entries_of(thing, None) if other != key}
        rest = tuple(rest.values()) if isinstance(thing, tuple) else rest
        yield Variant(rest, (own or source).place, DROPPED, f"{name}[{_shown(key)}]", "nothing")


def _with(thing: Any, key: Any, value: Any) -> Any:
    if isinstance(thing, tuple):
        return (*thing[:key], value, *thing[key + 1 :])
    return replace(thing, **{key: value}) if isinstance(key, str) else {**thing, key: value}


def _shown(key: Any) -> str:
    return ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)
