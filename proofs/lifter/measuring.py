"""Finds the unit of each number in a constant, by dynamic taint tracking.

To Python, 30 * KMH is just 30000. So the statements that define a constant are run a second time,
with units that mark every number computed from them. This gives the constant's *twin*: the same
value, in which a number is `Measured` if a unit went into it. That follows any way of writing, such
as a comprehension, a merged dict or a helper function. A number can only lose its mark on the way,
and is then refused beside a quantity. The model is always built from the real value.
"""

import ast
import inspect
import math
import operator
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import is_dataclass
from types import MappingProxyType, ModuleType
from typing import Any

from machines import quantities
from proofs.lifter import units
from proofs.lifter.bindings import Scope, origin, tree_of
from proofs.lifter.source import bound_by
from proofs.lifter.units import BARE, UNCLEAR, UNITS, MeasureUnit

_DATA = (int, float, tuple, list, set, frozenset, dict, range, MappingProxyType)


class Measured(float):
    """A number with its unit. That is None for one that is not checked, such as a product.

    It is a float even if it is whole, or Python would compute 0.3 * SECOND without asking it.
    """

    exact: Any
    unit: MeasureUnit | None

    def __index__(self) -> int:
        return operator.index(self.exact)


def _measured(value: float, unit: MeasureUnit | None) -> Measured:
    number = Measured(value)
    number.exact, number.unit = value, unit
    return number


def _plain(number: Any) -> Any:
    return number.exact if isinstance(number, Measured) else number


def _unit(number: object) -> MeasureUnit | None:
    return number.unit if isinstance(number, Measured) else BARE


def _binary(op: type[ast.operator], *, is_reflected: bool) -> Callable[[Any, Any], Any]:
    def method(own: Any, other: Any) -> Any:
        if not isinstance(other, int | float):
            return NotImplemented
        a, b = (other, own) if is_reflected else (own, other)
        x, y = _unit(a), _unit(b)
        unit = units.combined(op(), (_plain(a), x), (_plain(b), y)) if x and y else None
        return _measured(units.OPERATIONS[op](_plain(a), _plain(b)), unit)

    return method


def _unary(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda own, *more: _measured(function(_plain(own), *more), own.unit)


for _op, _function in units.OPERATIONS.items():
    setattr(Measured, f"__{_function.__name__}__", _binary(_op, is_reflected=False))
    setattr(Measured, f"__r{_function.__name__}__", _binary(_op, is_reflected=True))
_KEEP_THE_UNIT: Any = (operator.neg, operator.pos, abs, round, math.floor, math.ceil, math.trunc)
for _function in _KEEP_THE_UNIT:
    setattr(Measured, f"__{_function.__name__}__", _unary(_function))


def _range(*bounds: Any) -> Any:
    unit = units.of_range([(bound, _unit(bound)) for bound in bounds])
    return range(*bounds) if unit is BARE else [_measured(n, unit) for n in range(*bounds)]


def _int(value: Any = 0, *more: Any) -> Any:
    return _measured(int(value), _unit(value)) if isinstance(value, Measured) else int(value, *more)


class _Twins(dict[str, Any]):
    """The names of a module. Each is computed again when it is first read."""

    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self._scope = scope

    def __missing__(self, name: str) -> Any:
        if name not in self._scope:
            return {"range": _range, "int": _int}[name]
        thing = self[name] = self._scope[name]
        module = self._scope.get("__name__", "")
        if inspect.ismodule(thing):
            self[name] = _TwinModule(thing)
        elif type(thing) is int and getattr(quantities, name, None) == thing:
            self[name] = _measured(thing, UNITS.get(name))  # Non Noto and its like have no unit
        elif module.partition(".")[0] not in sys.stdlib_module_names and _may_hold_numbers(thing):
            self._define(name)
        return self[name]

    def _define(self, name: str) -> None:
        home, original = origin(self._scope, name)
        if home is not self._scope:
            self[name] = _twins_of(home)[original]
        elif tree := tree_of(home):
            body = [node for node in tree.body if name in bound_by(node)]
            with suppress(Exception):  # the real value stays, which has no marks
                exec(compile(ast.Module(body, []), home["__file__"], "exec"), self)


class _TwinModule:
    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        thing, scope = getattr(self._module, name), vars(self._module)  # it may load on first use
        return _twins_of(scope)[name] if name in scope else thing


def _may_hold_numbers(thing: object) -> bool:
    is_record = is_dataclass(thing) and not isinstance(thing, type)
    return type(thing) in _DATA or is_record or inspect.isfunction(thing)


_twins: dict[int, _Twins] = {}


def _twins_of(scope: Scope) -> _Twins:
    return _twins.setdefault(id(scope), _Twins(scope))


def twin_of(node: ast.expr, scope: Scope) -> Any:
    """Computes an expression again with marked units. Returns None if that fails."""
    tree = ast.fix_missing_locations(ast.Expression(node))
    with suppress(Exception):
        return eval(compile(tree, "<twin>", "eval"), _twins_of(scope))
    return None


def unit_of(number: float, twin: object) -> MeasureUnit | None:
    """Returns the unit of a number, as its twin shows it.

    A twin that has another value says nothing about the number, so the unit is then UNCLEAR.
    """
    return _unit(twin) if isinstance(twin, int | float) and _plain(twin) == number else UNCLEAR
