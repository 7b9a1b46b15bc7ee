"""Refuses a condition that is written in a property, but has no part in its result."""

import ast
from collections.abc import Iterator
from functools import cache

from proofs.model import spec
from proofs.model.lifter.calls import Function
from proofs.model.lifter.source import function_tree, refuse


@cache
def refuse_leftovers(function: Function) -> None:
    tree = function_tree(function)
    for node in ast.walk(tree):
        for body in (getattr(node, "body", None), getattr(node, "orelse", None)):
            for line, cause in _leftovers(body, tree) if isinstance(body, list) else ():
                refuse(spec.place(function.__code__.co_filename, line), cause)


def _leftovers(body: list[ast.stmt], whole: ast.FunctionDef) -> Iterator[tuple[int, str]]:
    advice = "Join the conditions with and, in one return."
    for number, node in enumerate(body):
        rest = body[number + 1 :]
        match node:
            case ast.Return() if rest:
                yield rest[0].lineno, f"this follows a return, so it never counts. {advice}"
            case ast.Expr(value=ast.Call()):
                yield node.lineno, f"the result of this line is thrown away. {advice}"
            case ast.Assign(targets=[ast.Name(id=name)]) if _is_condition(node.value):
                first = next((later for later in rest if _mentions(later, name)), None)
                replaced = isinstance(first, ast.Assign) and not _mentions(first.value, name)
                if replaced or not _mentions(whole, name, ast.Load):
                    yield node.lineno, f"this value of {name} is never used. {advice}"


def _is_condition(node: ast.expr) -> bool:
    if isinstance(node, ast.Call):
        return ast.unparse(node.func).endswith("implies")
    negated = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return negated or isinstance(node, ast.Compare | ast.BoolOp)


def _mentions(tree: ast.AST, name: str, use: type[ast.AST] = ast.AST) -> bool:
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return any(node.id == name and isinstance(node.ctx, use) for node in names)
