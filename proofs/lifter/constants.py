"""The constants at the top of a module. Python gives their values, and the source their units."""

import ast
import importlib.util
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cache
from types import MappingProxyType
from typing import Any

from proofs.lifter import symbols, units
from proofs.lifter.classes import check_plain
from proofs.lifter.source import module_tree, note
from proofs.lifter.symbols import REFUSED, Fractional, Record, Scalar, Table, Unsupported, Value
from proofs.lifter.units import BARE, UNITS, Number, Unit, declared_unit
from proofs.model import spec
from proofs.model.errors import refusals_so_far
from proofs.model.model import Place
from proofs.model.signals import hints_of

Scope = dict[str, Any]
DICTS = (dict, MappingProxyType)
_CHANGED = "is changed after this line. A table is a constant: write it whole, in one place."


@dataclass(frozen=True, eq=False)
class Source:
    """An expression, and the module in which it stands."""

    node: ast.expr
    scope: Scope

    @property
    def place(self) -> Place:
        return spec.place(self.scope["__file__"], self.node.lineno)

    def at(self, node: ast.expr) -> "Source":
        return Source(node, self.scope)

    def computed(self) -> Any:
        tree = ast.fix_missing_locations(ast.Expression(self.node))
        return eval(compile(tree, self.scope["__file__"], "eval"), self.scope)

    def named(self) -> tuple[Scope, str] | None:
        """The module and the name, if the expression is `NAME` or `module.NAME`."""
        if isinstance(self.node, ast.Name):
            return (self.scope, self.node.id) if self.node.id in self.scope else None
        if isinstance(self.node, ast.Attribute) and (outer := self.at(self.node.value).named()):
            module = outer[0].get(outer[1])
            return (vars(module), self.node.attr) if inspect.ismodule(module) else None
        return None

    def thing(self) -> Any:
        """What the expression names, or None."""
        named = self.named()
        return named[0].get(named[1]) if named else None


_lifted: dict[int, tuple[object, object, str, Place]] = {}  # each dict, and what it held


def value_of(scope: Scope, name: str, thing: object, place: Place) -> Value:
    """The `thing` that a module has under a name, as it is read at `place`."""
    if type(thing) not in (int, float, tuple, list, set, *DICTS) and not _is_record(thing):
        return symbols.constant(thing)
    if type(thing) is int and (unit := _unit_named(scope, name)):
        return symbols.number(thing, (Number(thing, unit, place),))
    source = definition(scope, name)
    if _holds_a_dict(thing):
        if source is None:
            raise Unsupported(f"give the table {name} its value once, as {name} = {{...}}.")
        _check_constant(name, thing, source)
    return written(thing, source)


def written(thing: Any, source: Source | None) -> Value:
    """A value, with the units that its source shows. What is wrong is refused on its own line."""
    try:
        return _written(thing, source)
    except Unsupported as error:
        if source is None:
            raise
        note(source.place, str(error))
        return REFUSED


def _written(thing: Any, source: Source | None) -> Value:
    if type(thing) in (int, float):
        unit, place = (_unit_of(source) if source else None) or (None, None)
        value = symbols.number(thing, (Number(thing, unit, place),) if unit and place else ())
        if isinstance(value, Fractional) and unit is not BARE:
            raise value.refusal
        return value
    if type(thing) is tuple:
        return tuple(written(item, own) for _, item, own in entries_of(thing, source))
    if type(thing) in DICTS:
        pairs = zip(entries_of(thing, source), _key_sources(thing, source), strict=True)
        return Table(tuple((written(k, of_k), written(v, of_v)) for (k, v, of_v), of_k in pairs))
    if _is_record(thing):
        kind: type = type(thing)
        check_plain(kind)
        parts = {name: written(value, own) for name, value, own in entries_of(thing, source)}
        for name, part in parts.items():
            if isinstance(part, Scalar) and (unit := declared_unit(hints_of(kind)[name])):
                for number in part.numbers:
                    units.check_fit([number], unit, number.place)
                parts[name] = replace(part, unit=unit, numbers=())
        return Record(kind, parts)
    return symbols.constant(thing)


def entries_of(thing: Any, source: Source | None) -> list[tuple[Any, Any, Source | None]]:
    """Of a tuple, a dict or a record: each index, key or name, its value, and where that stands."""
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


def _unit_of(source: Source, depth: int = 0) -> tuple[Unit, Place] | None:
    """With the place at which a missing unit would be written."""
    match source.node:
        case ast.Constant():
            return BARE, source.place
        case ast.UnaryOp(operand=inner) | ast.Call(func=ast.Name(id="round"), args=[inner]):
            return _unit_of(source.at(inner), depth)
        case ast.BinOp(left=left, op=op, right=right):
            a, b = _unit_of(source.at(left), depth), _unit_of(source.at(right), depth)
            unit = units.combined(op, a[0], b[0]) if a and b else None
            return (unit, source.place) if unit else None
    named = source.named()
    if named and (unit := _unit_named(*named)):
        return unit, source.place
    found = definition(*named) if named and depth < 20 else None
    return _unit_of(found, depth + 1) if found else None


def _unit_named(scope: Scope, name: str) -> Unit | None:
    return UNITS.get(_origin(scope, name)[1])


def definition(scope: Scope, name: str) -> Source | None:
    """The expression in `NAME = ...`, here or where it is imported from, if there is just one."""
    scope, name = _origin(scope, name)
    found = _bindings(scope, name)
    if scope.get("__name__") == "machines.quantities" and type(scope.get(name)) is int:
        return None  # Non Noto and the other special values have no unit
    return Source(found[0], scope) if len(found) == 1 and isinstance(found[0], ast.expr) else None


def _origin(scope: Scope, name: str) -> tuple[Scope, str]:
    for _ in range(20):
        for found in _bindings(scope, name)[-1:] or _bindings(scope, "*"):
            if isinstance(found, tuple):
                home = sys.modules.get(importlib.util.resolve_name(found[0], scope["__package__"]))
                original = name if found[1] == "*" else found[1]
                if home and name in scope and getattr(home, original, None) is scope[name]:
                    scope, name = vars(home), original
                    break
        else:
            break
    return scope, name


def _bindings(scope: Scope, name: str) -> list[ast.expr | tuple[str, str] | None]:
    file = scope.get("__file__") or ""
    is_compiled = not file or file.endswith((".pyc", ".pyd", ".so"))
    return [] if is_compiled else _bindings_in(module_tree(file)).get(name, [])


@cache
def _bindings_in(tree: ast.Module) -> Mapping[str, list[ast.expr | tuple[str, str] | None]]:
    """By name: each expression that it is given, or the module and name that it comes from."""
    found: dict[str, list[ast.expr | tuple[str, str] | None]] = {}
    for node in tree.body:
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                found.setdefault(name, []).append(value)
            case ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value):
                found.setdefault(name, []).append(value)
            case ast.AugAssign(target=ast.Name(id=name)):
                found.setdefault(name, []).append(None)
            case ast.ImportFrom():
                module = "." * node.level + (node.module or "")
                for alias in node.names:
                    found.setdefault(alias.asname or alias.name, []).append((module, alias.name))
    return found


def tables_in(tree: ast.AST, scope: Scope) -> Iterator[tuple[ast.expr, str, Any, Source]]:
    """The tables that some code names: each one's node, name, value and definition."""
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
