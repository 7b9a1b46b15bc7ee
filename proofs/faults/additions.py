"""The mistakes that bring in something from nearby: a condition, a value, another variable."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from enum import Enum
from typing import Any, get_type_hints

from machines.kit import Component
from machines.kit.chart import declared
from proofs.faults.edits import Edit, changed, members_of
from proofs.lifter.calls import Function
from proofs.model.signals import hints_of

AND = "added conjunct"
OR = "added disjunct"
MEMBER = "further enum value"
STALE = "stale variable"
VARIABLE = "swapped variable"
NUMEROUS = (AND, OR, MEMBER, STALE, VARIABLE)


class Nearby:
    """What one function can name: the fields of its arguments, and its object's variables."""

    def __init__(self, function: Function) -> None:
        self._scope = function.__globals__
        self._enums = [v for n, v in self._scope.items() if _is_enum(v) and v.__name__ == n]
        hints = get_type_hints(function)
        hints.pop("return", None)
        self._fields = {n: hints_of(h) for n, h in hints.items() if _is_record(h)}
        self.owner = self._scope.get(function.__qualname__.partition(".")[0])
        if isinstance(self.owner, type) and issubclass(self.owner, Component):
            variables = declared(self.owner).items()
            self._fields["self"] = {n: h for n, h in variables if hasattr(self.owner, n)}

    def edits(self, node: ast.AST) -> Iterator[tuple[ast.AST, str, ast.AST]]:
        """Yields each fault as the node or child to replace, its kind, and what takes its place."""
        match node:
            case ast.Compare(ops=[op], comparators=[right]):
                yield from ((node, MEMBER, new) for new in self._widened(node, op, right))
            case ast.Attribute(value=ast.Name(id=name), ctx=ast.Load()) if name in self._fields:
                fields = self._fields[name]
                for other, hint in fields.items():
                    if other != node.attr and hint == fields.get(node.attr):
                        yield node, VARIABLE, changed(node, attr=other)
        if decision := _decision(node):
            yield from ((decision, *edit) for edit in joined(decision, self._conditions(decision)))

    def resets(self, node: ast.AST) -> bool:
        """Says whether a statement sets a variable back to its value at power-on."""
        match node:
            case ast.Assign(targets=[ast.Attribute(value=ast.Name(id="self"), attr=name)]):
                return name in self._fields.get("self", ()) and bool(
                    _constant(node.value, self._scope) == getattr(self.owner, name)
                )
        return False

    def _widened(self, node: ast.Compare, op: ast.cmpop, right: ast.expr) -> Iterator[ast.AST]:
        listed = members_of(right, self._scope) if isinstance(op, ast.In | ast.NotIn) else [right]
        named = [_constant(item, self._scope) for item in listed]
        if named and all(isinstance(value, Enum) for value in named):
            among = ast.In() if isinstance(op, ast.Is | ast.Eq | ast.In) else ast.NotIn()
            for member in type(named[0]):
                if member not in named:
                    items = ast.Tuple([*listed, _parsed(str(member))], ast.Load())
                    yield changed(node, ops=[among], comparators=[items])

    def _conditions(self, decision: ast.expr) -> Iterator[str]:
        """Those that bring in something new. Other values of what it reads are a kind apart."""
        read = {ast.unparse(node) for node in ast.walk(decision) if isinstance(node, ast.Attribute)}
        for owner, fields in self._fields.items():
            for name, hint in fields.items():
                if f"{owner}.{name}" in read:
                    continue
                if hint is bool:
                    yield f"{owner}.{name}"
                elif _is_enum(hint) and hint in self._enums:
                    yield from (f"{owner}.{name} is {member}" for member in hint)


def joined(decision: ast.expr, conditions: Iterator[str]) -> Iterator[Edit]:
    """Yields the decision with each condition added, once by `or` and once, negated, by `and`."""
    for text in conditions:
        for condition in [text] if " is " in text else [text, f"not {text}"]:
            denied = condition[4:] if condition.startswith("not ") else f"not {condition}"
            yield OR, ast.BoolOp(ast.Or(), [decision, _parsed(condition)])
            yield AND, ast.BoolOp(ast.And(), [decision, _parsed(denied)])


def _decision(node: ast.AST) -> ast.expr | None:
    if isinstance(node, ast.If | ast.IfExp):
        return node.test
    value = node.value if isinstance(node, ast.Return | ast.Assign | ast.keyword) else None
    return value if isinstance(value, ast.BoolOp | ast.Compare) else None


def _parsed(text: str) -> ast.expr:
    node = ast.parse(text, mode="eval").body
    for part in ast.walk(node):
        vars(part).pop("lineno", None)  # it takes the line of what it is added to
    return node


def _constant(node: ast.expr, scope: Mapping[str, Any]) -> Any:
    """The value of a literal, a named constant, an enum's member or an empty record, or None."""
    match node:
        case ast.Constant():
            return node.value
        case ast.Name():
            return scope.get(node.id)
        case ast.Attribute(value=ast.Name(id=name)) if _is_enum(scope.get(name)):
            return scope[name][node.attr]
        case ast.Call(func=ast.Name(id=name), args=[], keywords=[]) if _is_record(scope.get(name)):
            return scope[name]()
    return None


def _is_enum(hint: Any) -> bool:
    return isinstance(hint, type) and issubclass(hint, Enum)


def _is_record(hint: Any) -> bool:
    return isinstance(hint, type) and is_dataclass(hint)
