"""Checks that a record, an enum or a component is as plain as the lifter takes it to be."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache

from machines.kit import Chart, Component
from proofs.lifter.source import bound_by, class_tree
from proofs.model.errors import report
from proofs.model.model import Place
from properties.kit import History


def own_classes(cls: type) -> list[type]:
    """Returns a class and its bases, without those of Python, the kit and python-statemachine."""
    return [base for base in cls.__mro__ if base not in (*Chart.__mro__, *Enum.__mro__, History)]


def check_plain(cls: type) -> None:
    """Refuses each feature of a record, an enum or a component that the lifter does not model."""
    if refusals := _refusals(cls):
        report(*refusals)


@cache
def _refusals(cls: type) -> tuple[str, ...]:
    return tuple(f"{place}: {cause}" for place, cause in _mistakes(cls))


def _mistakes(cls: type) -> Iterator[tuple[Place, str]]:
    where = class_tree(cls)[1]
    if issubclass(cls, Enum):
        if cls.__bases__ != (Enum,) or not all(isinstance(m.value, str) for m in cls):
            yield where, f"{cls.__name__} must derive from Enum alone, and have text values."
            return
    elif is_dataclass(cls):
        options = vars(cls).get("__dataclass_params__")
        plain = all(field.init and field.compare for field in fields(cls))
        if not (options and options.frozen and options.eq and options.init and plain):
            yield where, f"{cls.__name__} must be a plain frozen record. Declare it with @record."
    for base in own_classes(cls):
        if issubclass(cls, Component) and not issubclass(base, Component):
            yield where, f"the mixin {base.__name__} is not modelled. Make it a Component."
            continue
        tree, place = class_tree(base)
        for node in tree.body:
            for cause in filter(None, (_against(cls, name) for name in bound_by(node))):
                yield Place(place.file, node.lineno), cause


def _against(cls: type, name: str) -> str:
    if name.startswith("__"):
        return f"{name} is not modelled. Use annotated attributes and plain methods."
    on_instances = ("state", "model", "state_field", "history_values")
    if issubclass(cls, Chart) and (hasattr(Chart, name) or name in on_instances or name[0] == "_"):
        return f"{name} means something to python-statemachine. Choose another name."
    return ""
