"""The constants at the top of a module. Python gives their values, and the source their units."""

import ast
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import Field, dataclass, fields, is_dataclass, replace
from types import MappingProxyType
from typing import Any

from machines.kit import level
from proofs.lifter import symbols, units
from proofs.lifter.bindings import Scope, bindings, origin
from proofs.lifter.classes import check_plain
from proofs.lifter.measuring import twin_of, unit_of
from proofs.lifter.source import note, statement_of
from proofs.lifter.symbols import REFUSED, Fractional, Record, Scalar, Table, Unsupported, Value
from proofs.lifter.units import BARE, Numeral, declared_unit
from proofs.model import spec
from proofs.model.errors import refusals_so_far
from proofs.model.model import Place
from proofs.model.signals import hints_of

DICTS = (dict, MappingProxyType)
_CHANGED = "is changed after this line. A table is a constant: write it whole, in one place."


@dataclass(frozen=True, eq=False)
class Source:
    """An expression, and the module in which it stands."""

    node: ast.expr
    scope: Scope

    @property
    def place(self) -> Place:
        """Returns the file and the line on which the expression starts."""
        return spec.place(self.scope["__file__"], self.node.lineno)

    def at(self, node: ast.expr) -> "Source":
        """Returns the source for another expression in the same module."""
        return Source(node, self.scope)

    def computed(self) -> Any:
        """Has Python evaluate the expression again in its module, and returns the value."""
        tree = ast.fix_missing_locations(ast.Expression(self.node))
        return eval(compile(tree, self.scope["__file__"], "eval"), self.scope)

    def named(self) -> tuple[Scope, str] | None:
        """Returns the module and the name if the expression is `NAME` or `module.NAME`, or None."""
        if isinstance(self.node, ast.Name):
            return (self.scope, self.node.id) if self.node.id in self.scope else None
        if isinstance(self.node, ast.Attribute) and (outer := self.at(self.node.value).named()):
            module = outer[0].get(outer[1])
            return (vars(module), self.node.attr) if inspect.ismodule(module) else None
        return None

    def thing(self) -> Any:
        """Returns the Python object that the expression names, or None."""
        named = self.named()
        return named[0].get(named[1]) if named else None


_lifted: dict[int, tuple[object, object, str, Place]] = {}  # each dict, and what it held


def value_of(scope: Scope, name: str, thing: object, place: Place) -> Value:
    """Returns the lifted value of the `thing` that a module has under a name, with its units.

    `place` is where the name is read.
    """
    if type(thing) not in (int, float, tuple, list, set, *DICTS) and not _is_record(thing):
        return symbols.constant(thing)
    source = definition(scope, name)
    if _holds_a_dict(thing):
        if source is None:
            raise Unsupported(f"give the table {name} its value once, as {name} = {{...}}.")
        _check_constant(name, thing, source)
    return _placed(thing, twin_of(ast.Name(name, ast.Load()), scope), source, place)


def written(thing: Any, source: Source | None) -> Value:
    """Returns a Python value as a lifted one, with the units that its source gives it.

    Without a source, it has no units.
    """
    if source is None:
        return _written(thing, None, None, None)
    twin = twin_of(source.node, source.scope)
    if isinstance(twin, Field):  # as `level` and its like make one
        twin = twin.default_factory() if callable(twin.default_factory) else twin.default
    return _placed(thing, twin, source, source.place)


def default_source(cls: type, name: str) -> Source | None:
    """Returns the expression that gives a field or a variable its default, or None.

    That is the expression after the = sign in the class. If this calls `level` or a function like
    it, it is the default that is passed to the call.
    """
    node = statement_of(cls, name)[0]
    value = node.value if isinstance(node, ast.AnnAssign | ast.Assign) else None
    declares = (b for b in cls.__mro__ if name in vars(b) or name in inspect.get_annotations(b))
    if value is None or (home := next(declares, None)) is None:
        return None
    source = Source(value, vars(sys.modules[home.__module__]))
    maker = source.at(value.func).thing() if isinstance(value, ast.Call) else None
    if isinstance(value, ast.Call) and getattr(maker, "__module__", "") == level.__module__:
        given = [k.value for k in value.keywords if k.arg in ("default", "absent")]
        return next(map(source.at, (*value.args[2:], *given)), None)
    return source


def _placed(thing: Any, twin: Any, source: Source | None, around: Place | None) -> Value:
    """What is wrong with a value is refused on its own line, if it has one."""
    own = _spelt_out(source) or source
    try:
        return _written(thing, twin, source, own.place if own else around)
    except Unsupported as error:
        if source is None:
            raise
        note(source.place, str(error))
        return REFUSED


def _written(thing: Any, twin: Any, source: Source | None, place: Place | None) -> Value:
    """Each number gets the unit of its counterpart in the twin."""
    if type(thing) in (int, float):
        unit = unit_of(thing, twin) if place else None
        value = symbols.number(thing, (Numeral(thing, unit, place),) if unit and place else ())
        if isinstance(value, Fractional) and unit is not BARE:
            raise value.refusal
        return value
    if type(thing) not in (tuple, *DICTS) and not _is_record(thing):
        return symbols.constant(thing)
    entries = entries_of(thing, source)
    twins = entries_of(twin, None) if type(twin) is type(thing) else []
    twins = twins if len(twins) == len(entries) else [(None, None, None)] * len(entries)
    if _is_record(thing):
        return _record(thing, entries, {name: part for name, part, _ in twins}, place)
    pairs = zip(entries, twins, strict=True)
    values = [_placed(value, other, own, place) for (_, value, own), (_, other, _) in pairs]
    if type(thing) is tuple:
        return tuple(values)
    keys = zip(thing, twins, _key_sources(thing, source), values, strict=True)
    return Table(tuple((_placed(key, twin[0], own, place), v) for key, twin, own, v in keys))


def _record(
    thing: Any,
    entries: list[tuple[Any, Any, Source | None]],
    twins: Mapping[str, Any],
    place: Place | None,
) -> Record:
    kind: type = type(thing)
    check_plain(kind)
    parts = {}
    for field, (name, value, own) in zip(fields(thing), entries, strict=True):
        if place and own is None and twins.get(name) is field.default:
            part = written(value, default_source(kind, name))
        else:
            part = _placed(value, twins.get(name), own, place)
        if isinstance(part, Scalar) and (unit := declared_unit(hints_of(kind)[name])):
            for number in part.numbers:
                units.check_fit([number], unit, number.place)
            part = replace(part, unit=unit, numbers=())
        parts[name] = part
    return Record(kind, parts)


def entries_of(thing: Any, source: Source | None) -> list[tuple[Any, Any, Source | None]]:
    """Returns the entries of a tuple, a dict or a record.

    Each entry has its index, key or name, then its value, and then its source if that is known.
    """
    source = _spelt_out(source)
    node = source.node if source else None
    nodes: dict[Any, ast.expr] = {}
    parts: dict[Any, Any]
    if type(thing) is tuple:
        parts = dict(enumerate(thing))
        if isinstance(node, ast.Tuple) and not any(isinstance(n, ast.Starred) for n in node.elts):
            nodes = dict(enumerate(node.elts))
    elif type(thing) in DICTS:
        parts = dict(thing)
        if isinstance(node, ast.Dict) and all(node.keys) and len(node.keys) == len(thing):
            nodes = dict(zip(thing, node.values, strict=True))
    else:
        parts = {f.name: getattr(thing, f.name) for f in fields(thing)} if _is_record(thing) else {}
        if source and isinstance(node, ast.Call) and source.at(node.func).thing() is type(thing):
            nodes = dict(zip(parts, node.args, strict=False))
            nodes |= {keyword.arg: keyword.value for keyword in node.keywords}
    return [
        (k, v, source.at(nodes[k]) if source and k in nodes else None) for k, v in parts.items()
    ]


def _key_sources(thing: Any, source: Source | None) -> list[Source | None]:
    source = _spelt_out(source)
    if source and isinstance(source.node, ast.Dict) and all(source.node.keys):
        keys = [source.at(key) for key in source.node.keys if key]
        if len(keys) == len(thing):
            return [*keys]
        values = [key.computed() for key in keys]
        for key in (key for n, key in enumerate(keys) if values[n] in values[:n]):
            note(key.place, f"the key {ast.unparse(key.node)} is in this table twice. Keep one.")
    return [None] * len(thing)


def _spelt_out(source: Source | None) -> Source | None:
    """The expression that a name stands for."""
    for _ in range(20):
        node = source.node if source else None
        if source and (named := source.named()):
            source = definition(*named)
        elif (
            source
            and isinstance(node, ast.Call)
            and source.at(node.func).thing() is MappingProxyType
        ):
            source = source.at(node.args[0]) if node.args else None
        else:
            break
    return source


def definition(scope: Scope, name: str) -> Source | None:
    """Returns the expression in `NAME = ...`, or None unless there is exactly one.

    For an imported name, it looks in the module that the name comes from.
    """
    scope, name = origin(scope, name)
    found = bindings(scope, name)
    if scope.get("__name__") == "machines.quantities" and type(scope.get(name)) is int:
        return None  # Non Noto and the other special values have no unit
    return Source(found[0], scope) if len(found) == 1 and isinstance(found[0], ast.expr) else None


def tables_in(tree: ast.AST, scope: Scope) -> Iterator[tuple[ast.expr, str, Any, Source]]:
    """Yields each table that some code names, as its node, name, value and definition."""
    for node in ast.walk(tree):
        if isinstance(node, ast.expr) and (named := Source(node, scope).named()):
            thing = named[0].get(named[1])
            if type(thing) in (tuple, *DICTS) and (found := definition(*named)):
                yield node, named[1], thing, found


def _check_constant(name: str, thing: object, source: Source) -> None:
    """Python lets any code change a dict, and the model would then be of another table."""
    if id(thing) in _lifted:
        return
    for _, inner_name, inner, own in tables_in(source.node, source.scope):
        if _holds_a_dict(inner) and own.node is not source.node:
            _check_constant(inner_name, inner, own)
    with spec.loading(f"the table {name}", source.place):
        contents = _contents(source.computed())
    if contents != _contents(thing):
        note(source.place, f"{name} {_CHANGED}")
    elif not refusals_so_far():
        _lifted[id(thing)] = thing, contents, name, source.place


def check_tables() -> None:
    """Refuses each table that has been lifted, and no longer holds what its source says."""
    for thing, contents, name, place in _lifted.values():
        if _contents(thing) != contents:
            note(place, f"{name} {_CHANGED}")


def _contents(thing: Any) -> object:
    if type(thing) in DICTS:
        return [(key, _contents(value)) for key, value in thing.items()]
    if _is_record(thing):
        return type(thing), [_contents(getattr(thing, field.name)) for field in fields(thing)]
    return tuple(map(_contents, thing)) if type(thing) is tuple else thing


def _holds_a_dict(thing: Any) -> bool:
    if _is_record(thing):
        return any(_holds_a_dict(getattr(thing, field.name)) for field in fields(thing))
    return type(thing) in DICTS or (type(thing) is tuple and any(map(_holds_a_dict, thing)))


def _is_record(thing: object) -> bool:
    return is_dataclass(thing) and not isinstance(thing, type)
