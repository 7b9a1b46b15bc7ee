"""The source text behind functions and classes."""

import ast
import inspect
import sys
import tokenize
from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

from proofs.model import spec
from proofs.model.errors import LiftError, report
from proofs.model.model import Place

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def refuse(place: Place, cause: str) -> NoReturn:
    """Stops the work with a LiftError that names the place and the cause."""
    raise LiftError(f"{place}: {cause}")


def note(place: Place, cause: str) -> None:
    """Reports a refusal, but lets the work go on, so that further mistakes are found."""
    report(f"{place}: {cause}")


@cache
def module_tree(filename: str) -> ast.Module:
    """Reads a Python file and returns its syntax tree, which is kept for later calls."""
    with tokenize.open(filename) as file:
        return ast.parse(file.read(), filename)


@cache
def _definitions(filename: str) -> list[ast.FunctionDef | ast.ClassDef]:
    pending: list[ast.AST] = [module_tree(filename)]
    found: list[ast.FunctionDef | ast.ClassDef] = []
    while pending:
        for node in ast.iter_child_nodes(pending.pop()):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                found.append(node)
            if isinstance(node, ast.stmt) and not isinstance(node, ast.FunctionDef):
                pending.append(node)
    return found


def forget_sources() -> None:
    """Forgets the files that were read, so that code which is loaded from now on is read afresh."""
    module_tree.cache_clear()
    _definitions.cache_clear()


@cache
def text_of(node: ast.expr) -> str:
    """Returns an expression as Python text, in standard spacing and without comments."""
    return ast.unparse(node)


def place_of(function: Callable[..., Any]) -> Place:
    """Returns the file and the first line of a function, which is its decorator's if it has one."""
    return spec.place(function.__code__.co_filename, function.__code__.co_firstlineno)


@cache
def function_tree(function: Callable[..., Any]) -> ast.FunctionDef:
    """Returns the syntax tree of a function, and refuses one that is not a plain `def`."""
    wrapped = not inspect.isfunction(function)
    function = inspect.unwrap(function) if wrapped else function
    code = function.__code__
    if (
        wrapped
        or hasattr(function, "__wrapped__")
        or code.co_freevars
        or "<locals>" in code.co_qualname
    ):
        refuse(
            place_of(function),
            f"{function.__name__} is wrapped or nested. Write a plain function or method.",
        )
    nodes = [] if code.co_filename.startswith("<") else _definitions(code.co_filename)
    for node in nodes:
        first = min(part.lineno for part in (node, *node.decorator_list))
        if isinstance(node, ast.FunctionDef) and first == code.co_firstlineno:
            if node.name != code.co_name:
                break
            if node.args.vararg or node.args.kwarg:
                refuse(place_of(function), "*args and **kwargs are not modelled. Name each one.")
            return node
    refuse(place_of(function), f"{code.co_name} is not a plain function. Write it with def.")


@cache
def class_tree(cls: type) -> tuple[ast.ClassDef, Place]:
    """Returns the syntax tree and the place of a class, which its module must define once."""
    filename = sys.modules[cls.__module__].__file__ or ""
    nodes = [
        node
        for node in _definitions(filename)
        if isinstance(node, ast.ClassDef) and node.name == cls.__name__
    ]
    if len(nodes) != 1:
        refuse(spec.place(filename, 1), f"define {cls.__name__} once, at the top of its module.")
    return nodes[0], spec.place(filename, nodes[0].lineno)


def statement_of(cls: type, name: str) -> tuple[ast.stmt | None, Place]:
    """Returns the statement in which a class or its nearest base declares a name, and its place.

    If there is none, it returns None and the place of the class.
    """
    for base in cls.__mro__:
        if name in vars(base) or name in inspect.get_annotations(base):
            tree, place = class_tree(base)
            for node in reversed(tree.body):
                if name in bound_by(node):
                    return node, Place(place.file, node.lineno)
            break
    return None, class_tree(cls)[1]


@cache
def bound_by(node: ast.stmt | ast.expr) -> list[str]:
    """Returns the names that a statement or an expression defines or assigns to."""
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return [node.name]
    if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
        return [node.target.id]
    names = (part for part in ast.walk(node) if isinstance(part, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]
