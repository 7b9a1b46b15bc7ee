"""The values that classes declare: a variable's at power-on, and a field's default."""

import ast
import sys
from collections.abc import Iterator
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from machines.kit import level
from proofs.lifter import constants, symbols, units
from proofs.lifter.constants import Source
from proofs.lifter.source import note, statement_of
from proofs.lifter.symbols import REFUSED, Scalar, Unsupported, Value
from proofs.model.model import Place
from proofs.model.signals import hints_of, objection_to


def start_of(cls: type, name: str, hint: Any, *, with_units: bool = True) -> Value:
    """A variable's value at power-on. Whatever is wrong with it is refused on its line."""
    node, place = statement_of(cls, name)
    try:
        if causes := list(_objections(hint, name)):
            raise Unsupported(causes[0])
        field = getattr(cls, "__dataclass_fields__", {}).get(name)
        if field and field.default_factory is not MISSING:
            return symbols.constant(field.default_factory())
        if not hasattr(cls, name):
            raise Unsupported(f"the variable {name} needs its value at power-on, after an = sign.")
        value = constants.written(getattr(cls, name), _source(cls, name, node))
        symbols.leaves(value, hint, (name,))
    except Unsupported as error:
        note(place, str(error))
        return REFUSED
    if with_units:
        _check_units(value, hint, place)
    return value


def _objections(hint: Any, name: str) -> Iterator[str]:
    if isinstance(hint, type) and is_dataclass(hint):
        for field in fields(hint):
            yield from _objections(hints_of(hint)[field.name], f"{name}.{field.name}")
    elif cause := objection_to(hint):
        yield f"{name} {cause}"


def check_defaults(cls: type) -> None:
    """Checks the units in the defaults of a record, and of the records in it."""
    for field in fields(cls):
        hint = hints_of(cls)[field.name]
        is_group = isinstance(hint, type) and is_dataclass(hint)
        if is_group:
            check_defaults(hint)
        if field.default is MISSING or not (is_group or units.declared_unit(hint)):
            continue
        if (
            is_group
            or type(field.default) is int
            or (type(field.default) is float and field.default.is_integer())
        ):
            node, place = statement_of(cls, field.name)
            if source := _source(cls, field.name, node):
                _check_units(constants.written(field.default, source), hint, place)


def _source(cls: type, name: str, node: ast.stmt | None) -> Source | None:
    """The expression after the = sign, or the one that is given to `level` and its like."""
    value = node.value if isinstance(node, ast.AnnAssign | ast.Assign) else None
    home = next((base for base in cls.__mro__ if name in vars(base)), None)
    if value is None or home is None:
        return None
    source = Source(value, vars(sys.modules[home.__module__]))
    maker = source.at(value.func).thing() if isinstance(value, ast.Call) else None
    if isinstance(value, ast.Call) and getattr(maker, "__module__", "") == level.__module__:
        given = [k.value for k in value.keywords if k.arg in ("default", "absent")]
        return next(map(source.at, (*value.args[2:], *given)), None)
    return source


def _check_units(value: Value, hint: Any, place: Place) -> None:
    if isinstance(value, Scalar) and (unit := units.declared_unit(hint)):
        units.check_fit(value.numbers, unit, place)
