"""Checks that a record, an enum or a component is as plain as the lifter takes it to be."""

import ast
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache

from machines.kit import Chart, Component
from proofs.model.lifter.source import class_tree, refuse
from proofs.model.model import Place
from properties.kit import History


def own_classes(cls: type) -> list[type]:
    """A class and its bases, without those of Python, the kit and python-statemachine."""
    return [base for base in cls.__mro__ if base not in (*Chart.__mro__, *Enum.__mro__, History)]


@cache
def check_plain(cls: type) -> None:
    where = class_tree(cls)[1]
    if issubclass(cls, Enum):
        if cls.__bases__ != (Enum,) or not all(isinstance(m.value, str) for m in cls):
            refuse(where, f"{cls.__name__} must derive from Enum alone, and have text values.")
    elif is_dataclass(cls):
        options = vars(cls).get("__dataclass_params__")
        plain = all(field.init and field.compare for field in fields(cls))
        if not (options and options.frozen and options.eq and options.init and plain):
            refuse(where, f"{cls.__name__} must be a plain frozen record. Declare it with @record.")
    for base in own_classes(cls):
        if issubclass(cls, Component) and not issubclass(base, Component):
            refuse(where, f"the mixin {base.__name__} is not modelled. Make it a Component.")
        tree, place = class_tree(base)
        for node in tree.body:
            for name in _bound_by(node):
                _check_name(cls, name, Place(place.file, node.lineno))


def _bound_by(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return [node.name]
    names = (part for part in ast.walk(node) if isinstance(part, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def _check_name(cls: type, name: str, place: Place) -> None:
    if name.startswith("__"):
        refuse(place, f"{name} is not modelled. Use annotated attributes and plain methods.")
    on_instances = ("state", "model", "state_field", "history_values")
    if issubclass(cls, Chart) and (hasattr(Chart, name) or name in on_instances or name[0] == "_"):
        refuse(place, f"{name} means something to python-statemachine. Choose another name.")
