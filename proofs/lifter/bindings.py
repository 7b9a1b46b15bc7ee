"""Where the names at the top of a module get their values."""

import ast
import importlib.util
import sys
from collections.abc import Mapping
from functools import cache
from typing import Any

from proofs.lifter.source import module_tree

Scope = dict[str, Any]


def tree_of(scope: Scope) -> ast.Module | None:
    """Returns the syntax tree of the module with these global names, if it has a source."""
    file = scope.get("__file__") or ""
    return None if not file or file.endswith((".pyc", ".pyd", ".so")) else module_tree(file)


def origin(scope: Scope, name: str) -> tuple[Scope, str]:
    """Follows a name through its imports, and returns the module that defines it and its name
    there.
    """
    for _ in range(20):
        for found in bindings(scope, name)[-1:] or bindings(scope, "*"):
            if isinstance(found, tuple):
                home = sys.modules.get(importlib.util.resolve_name(found[0], scope["__package__"]))
                original = name if found[1] == "*" else found[1]
                if home and name in scope and getattr(home, original, None) is scope[name]:
                    scope, name = vars(home), original
                    break
        else:
            break
    return scope, name


def bindings(scope: Scope, name: str) -> list[ast.expr | tuple[str, str] | None]:
    """Returns each way in which the top level of a module gives a name its value, in order.

    Each is the assigned expression, or the module and name of an import, or None for a change such
    as `+=`.
    """
    tree = tree_of(scope)
    return _bindings_in(tree).get(name, []) if tree else []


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
