"""The values that classes declare: a variable's at power-on, and a field's default."""

from collections.abc import Iterator
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from proofs.lifter import constants, symbols, units
from proofs.lifter.constants import default_source
from proofs.lifter.source import note, statement_of
from proofs.lifter.symbols import REFUSED, Scalar, Unsupported, Value
from proofs.model.model import Place
from proofs.model.signals import hints_of, objection_to


def start_of(cls: type, name: str, hint: Any, *, with_units: bool = True) -> Value:
    """Returns a variable's declared value at power-on. A mistake in it is refused on its line."""
    place = statement_of(cls, name)[1]
    try:
        if causes := list(_objections(hint, name)):
            raise Unsupported(causes[0])
        field = getattr(cls, "__dataclass_fields__", {}).get(name)
        if field and field.default_factory is not MISSING:
            start = field.default_factory()
        elif hasattr(cls, name):
            start = getattr(cls, name)
        else:
            raise Unsupported(f"the variable {name} needs its value at power-on, after an = sign.")
        value = constants.written(start, default_source(cls, name))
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
            value = constants.written(field.default, default_source(cls, field.name))
            _check_units(value, hint, statement_of(cls, field.name)[1])


def _check_units(value: Value, hint: Any, place: Place) -> None:
    if isinstance(value, Scalar) and (unit := units.declared_unit(hint)):
        units.check_fit(value.numbers, unit, place)
