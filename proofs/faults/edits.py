"""The small mistakes that can be made in one expression or statement."""

import ast
import copy
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import Any

from proofs.model.signals import Signal

FLIPPED = "flipped comparison"
BOUND = "off-by-one bound"
CONJUNCT = "dropped conjunct"
TARGET = "wrong target"
ACTION = "dropped action"
RESET = "missing reset"
VALUE = "swapped value"
PARAMETER = "swapped parameter"
JUMP = "swapped break and continue"
STUCK = "stuck condition"  # only for test vectors

Edit = tuple[str, ast.AST]  # the kind of fault, and what stands in the node's place

_OPPOSITES: list[tuple[type[ast.cmpop], type[ast.cmpop]]] = [
    (ast.Lt, ast.GtE),
    (ast.Gt, ast.LtE),
    (ast.Eq, ast.NotEq),
    (ast.Is, ast.IsNot),
    (ast.In, ast.NotIn),
]
_OPPOSITE = dict(_OPPOSITES) | {b: a for a, b in _OPPOSITES}
# For an order, its twin that moves the bound one way, and the step that moves it the other way.
_NEIGHBOURS: dict[type, tuple[type[ast.cmpop], type[ast.operator]]] = {
    ast.Lt: (ast.LtE, ast.Sub),
    ast.LtE: (ast.Lt, ast.Add),
    ast.Gt: (ast.GtE, ast.Add),
    ast.GtE: (ast.Gt, ast.Sub),
}


def changed(node: Any, **fields: object) -> Any:
    """Returns a shallow copy of a syntax node, with these fields replaced."""
    new = copy.copy(node)
    vars(new).update(fields)
    return new


def replaced(root: Any, old: ast.AST, new: ast.AST) -> Any:
    """Returns the tree with one node exchanged. What does not lead to that node is shared."""
    if root is old:
        return new
    if isinstance(root, list):
        items = [replaced(item, old, new) for item in root]
        return items if any(a is not b for a, b in zip(items, root, strict=True)) else root
    if not isinstance(root, ast.AST):
        return root
    for name, value in ast.iter_fields(root):
        if (result := replaced(value, old, new)) is not value:
            return changed(root, **{name: result})
    return root


def _without(items: Sequence[Any], index: int) -> list[Any]:
    return [*items[:index], *items[index + 1 :]]


def edits(node: ast.AST, scope: Mapping[str, Any], parameters: Sequence[Signal]) -> Iterator[Edit]:
    """Yields each small mistake that can be made in this node: its kind, and the new node."""
    match node:
        case ast.Compare():
            yield from _comparisons(node, scope)
        case ast.BoolOp():
            for index in range(len(node.values)):
                rest = _without(node.values, index)
                yield CONJUNCT, changed(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.Expr(value=ast.Call()) | ast.Assign(targets=[ast.Attribute()]) | ast.AugAssign():
            yield ACTION, ast.Pass()
        case ast.Constant(value=bool() as value):
            yield VALUE, ast.Constant(not value)
        case ast.Constant(value=int() as value):
            yield BOUND, ast.Constant(value + 1)
        case ast.BinOp(op=ast.Mult()) if _is_fraction(node.left) or _is_fraction(node.right):
            whole = ast.Call(ast.Name("round", ast.Load()), [node], [])
            yield BOUND, ast.BinOp(whole, ast.Add(), ast.Constant(1))
        case ast.Break():
            yield JUMP, ast.Continue()
        case ast.Continue():
            yield JUMP, ast.Break()
        case ast.Attribute(ctx=ast.Load()):
            yield from _swaps(node, scope, parameters)


def _is_fraction(node: ast.AST) -> bool:
    node = node.operand if isinstance(node, ast.UnaryOp) else node
    return isinstance(node, ast.Constant) and isinstance(node.value, float)


def delicate(tree: ast.AST) -> set[ast.AST]:
    """Returns the nodes whose change may leave code that cannot run, or cannot be lifted."""
    found: set[ast.AST] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and any(map(_is_fraction, ast.walk(node))):
            found.update(ast.walk(node))
        elif isinstance(node, ast.Subscript | ast.For | ast.GeneratorExp):
            found.update(part for part in ast.walk(tree) if isinstance(part, ast.Constant))
            found.update(ast.walk(node))
    return found


def _comparisons(node: ast.Compare, scope: Mapping[str, Any]) -> Iterator[Edit]:
    def having(n: int, op: ast.cmpop, right: ast.expr) -> ast.AST:
        ops, sides = list(node.ops), list(node.comparators)
        ops[n], sides[n] = op, right
        return changed(node, ops=ops, comparators=sides)  # type: ignore[no-any-return]

    for n, (op, right) in enumerate(zip(node.ops, node.comparators, strict=True)):
        yield FLIPPED, having(n, _OPPOSITE[type(op)](), right)
        if type(op) in _NEIGHBOURS:
            twin, step = _NEIGHBOURS[type(op)]
            yield BOUND, having(n, twin(), right)
            yield BOUND, having(n, op, ast.BinOp(right, step(), ast.Constant(1)))
        if isinstance(op, ast.In | ast.NotIn):
            members = members_of(right, scope)
            for index in range(len(members)):
                yield CONJUNCT, having(n, op, ast.Tuple(_without(members, index), ast.Load()))
    if len(node.ops) == 2:
        yield CONJUNCT, changed(node, ops=node.ops[:1], comparators=node.comparators[:1])
        yield CONJUNCT, ast.Compare(node.comparators[0], node.ops[1:], node.comparators[1:])


def members_of(node: ast.expr, scope: Mapping[str, Any]) -> list[ast.expr]:
    """Returns the items of a tuple that is written out, or of a constant table of enum values."""
    if isinstance(node, ast.Tuple):
        return node.elts
    items = scope.get(node.id, ()) if isinstance(node, ast.Name) else ()
    items = items if isinstance(items, tuple | Mapping) else ()
    named = [m for m in items if isinstance(m, Enum) and scope.get(type(m).__name__) is type(m)]
    if len(named) < len(items):
        return []
    return [
        ast.Attribute(ast.Name(type(m).__name__, ast.Load()), m.name, ast.Load()) for m in named
    ]


def _swaps(
    node: ast.Attribute, scope: Mapping[str, Any], known: Sequence[Signal]
) -> Iterator[Edit]:
    owner = scope.get(node.value.id) if isinstance(node.value, ast.Name) else None
    if isinstance(owner, type) and issubclass(owner, Enum):
        yield from _next_of(node, [member.name for member in owner], VALUE)
    elif ast.unparse(node.value) in ("config", "self.config", "self"):
        for parameter in known:
            nested = len(parameter.path) > 1
            if parameter.path[-1] == node.attr and nested == (ast.unparse(node.value) == "self"):
                alike = [
                    other.path[-1]
                    for other in known
                    if other.path[:-1] == parameter.path[:-1] and _kind(other) == _kind(parameter)
                ]
                yield from _next_of(node, alike, PARAMETER)
                break


def _kind(signal: Signal) -> object:
    return signal.domain.labels, signal.domain.unit, signal.domain.scale


def _next_of(node: ast.Attribute, names: list[str], kind: str) -> Iterator[Edit]:
    if node.attr in names and len(names) > 1:
        yield kind, changed(node, attr=names[(names.index(node.attr) + 1) % len(names)])


def conditions(node: ast.AST) -> list[ast.expr]:
    """Returns the plain conditions that this node decides on, without `and`, `or` or `not`."""
    operands: list[ast.expr] = []
    if isinstance(node, ast.BoolOp):
        operands = node.values
    elif isinstance(node, ast.If | ast.IfExp):
        operands = [node.test]
    elif isinstance(node, ast.Return) and isinstance(node.value, ast.Compare):
        operands = [node.value]
    return [atom for operand in operands if (atom := plain(operand))]


def plain(node: ast.expr) -> ast.expr | None:
    """Returns the condition without its negations, or None if it is an `and` or an `or`."""
    while isinstance(node, ast.UnaryOp):
        node = node.operand
    return None if isinstance(node, ast.BoolOp) else node
