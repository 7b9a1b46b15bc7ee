"""Keeps a unit's inputs apart from what its own blocks compute."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import Field, field, fields, is_dataclass, make_dataclass
from typing import Any, TypeVar, cast, get_type_hints

T = TypeVar("T")


def without(outputs: Any) -> Callable[[type[T]], type[T]]:
    """Leaves the signals of `outputs` out of a unit's `Inputs`.

    So a new block can take over a signal that other blocks declare as `External`.
    """
    computed = set(_names(fields(outputs)))

    def reduced(inputs: Any) -> Any:
        kept = [each for each in fields(inputs) if not computed >= set(_names([each]))]
        if len(kept) == len(fields(inputs)):
            return inputs
        hints = get_type_hints(inputs, include_extras=True)
        own = [(f.name, hints[f.name], field(default=f.default, metadata=f.metadata)) for f in kept]
        made = make_dataclass(inputs.__name__, own, frozen=True)
        made.__module__, made.__doc__ = inputs.__module__, inputs.__doc__
        return made

    return cast("Callable[[type[T]], type[T]]", reduced)


def _names(among: Iterable[Field[Any]], pattern: str = "{}") -> Iterator[str]:
    for each in among:
        name = pattern.format(each.metadata.get("name", each.name))
        if is_dataclass(each.default):
            yield from _names(fields(each.default), name)
        else:
            yield name
