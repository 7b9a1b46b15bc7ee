"""Refuses a condition that is written in a property, but has no part in its result."""

import ast
from collections.abc import Iterator
from functools import cache

from proofs.lifter.calls import Function
from proofs.lifter.source import function_tree
from proofs.model import spec
from proofs.model.errors import report


def refuse_leftovers(function: Function) -> None:
    """Refuses each line whose condition is thrown away, overwritten or never reached."""
    report(*_refusals(function))


@cache
def _refusals(function: Function) -> tuple[str, ...]:
    tree = function_tree(function)
    found: list[tuple[int, str]] = []
    for node in ast.walk(tree):
        for body in (getattr(node, "body", None), getattr(node, "orelse", None)):
            found += _leftovers(body, tree) if isinstance(body, list) else ()
        found += _lost_rounds(node) if isinstance(node, ast.For) else ()
    file = function.__code__.co_filename
    return tuple(f"{spec.place(file, line)}: {cause}" for line, cause in found)


def _lost_rounds(loop: ast.For) -> Iterator[tuple[int, str]]:
    advice = "Write all(... for ...) or any(... for ...)."
    parts = [part for node in loop.body for part in ast.walk(node)]
    if any(isinstance(part, ast.Break | ast.Continue) for part in parts):
        return
    for node in loop.body:
        match node:
            case ast.Return():
                yield node.lineno, f"this returns in the first round, so no other counts. {advice}"
            case ast.Assign(targets=[ast.Name(id=name)]) if _is_condition(node.value):
                if not _mentions(loop, name, ast.Load):
                    yield node.lineno, f"only the last round's value of {name} counts. {advice}"


def _leftovers(body: list[ast.stmt], whole: ast.FunctionDef) -> Iterator[tuple[int, str]]:
    advice = "Join the conditions with and, in one return."
    for number, node in enumerate(body):
        rest = body[number + 1 :]
        match node:
            case ast.Return() | ast.Break() | ast.Continue() if rest:
                jump = type(node).__name__.lower()
                yield rest[0].lineno, f"this follows a {jump}, so it never counts. {advice}"
            case ast.Expr(value=ast.Call()):
                yield node.lineno, f"the result of this line is thrown away. {advice}"
            case ast.Assign(targets=[ast.Name(id=name)]) if _is_condition(node.value):
                first = next((later for later in rest if _mentions(later, name)), None)
                replaced = isinstance(first, ast.Assign) and not _mentions(first.value, name)
                if replaced or not _mentions(whole, name, ast.Load):
                    yield node.lineno, f"this value of {name} is never used. {advice}"


def _is_condition(node: ast.expr) -> bool:
    if isinstance(node, ast.Call):
        called = ast.unparse(node.func)
        return called.endswith("implies") or called in ("any", "all")
    negated = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return negated or isinstance(node, ast.Compare | ast.BoolOp)


def _mentions(tree: ast.AST, name: str, use: type[ast.AST] = ast.AST) -> bool:
    names = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return any(node.id == name and isinstance(node.ctx, use) for node in names)
