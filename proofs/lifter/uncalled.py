"""Finds the methods of a component that nothing calls.

python-statemachine calls some methods because of their names, and passes over a misspelt one in
silence. So every method must be one that it looks for, or one that some code names. Any other is
refused if its name looks like a callback's. Otherwise it may be a leftover, and gets a warning.
"""

import ast
import difflib
import inspect
import re
import sys
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache

from machines.kit import Chart
from proofs.lifter.charts import callbacks_of
from proofs.lifter.classes import own_classes
from proofs.lifter.source import bound_by, class_tree, module_tree
from proofs.model import spec
from proofs.model.checkout import PACKAGES
from proofs.model.errors import report, simplified, suggestion, warn
from proofs.model.model import Place

_PREFIXES = {"on", "upon", "before", "after", "prepare"}
_VERBS = re.compile(r"ent(er|ry)|exit|leav|invoke")


def check_all_are_called(cls: type) -> None:
    """Checks that each method of a component can run.

    It refuses one that is defined again, or that looks like a callback and is never called. Any
    other unused method gets a warning.
    """
    states = [state.id for state in cls.states] if issubclass(cls, Chart) else []
    wanted = callbacks_of(cls) if issubclass(cls, Chart) else set()
    for base in own_classes(cls):
        tree, place = class_tree(base)
        module = module_tree(sys.modules[base.__module__].__file__ or "")
        for node, name in _methods(base, tree):
            where = Place(place.file, node.lineno)
            if any(name in bound_by(later) for later in tree.body[tree.body.index(node) + 1 :]):
                report(
                    f"{where}: this {name} would never run: it is defined again below. Keep one."
                )
            elif name in wanted or name == "step" or _is_named(name, tree, module):
                continue
            elif _looks_like_a_callback(name, wanted):
                report(f"{where}: {name} would never run: {_cause(name, states)}")
            else:
                warn(f"{where}: {name} never runs, as nothing names it. Use it, or remove it.")
        for function in _unnamed_outside(module) if states else ():
            if _looks_like_a_callback(function.name, wanted):
                cause = f"{function.name} would never run: it is outside the class. Indent it."
                report(f"{Place(place.file, function.lineno)}: {cause}")


def _methods(cls: type, tree: ast.ClassDef) -> Iterator[tuple[ast.stmt, str]]:
    """Without those that a decorator such as `@busy.enter` has made into callbacks."""
    for node in tree.body:
        for name in bound_by(node):
            thing = vars(cls).get(name)
            is_method = inspect.isfunction(thing) or isinstance(thing, staticmethod | classmethod)
            if is_method and not hasattr(thing, "attr_name") and name[:2] != "__":
                yield node, name


def _unnamed_outside(module: ast.Module) -> Iterator[ast.FunctionDef]:
    """The functions of a module that take `self`, and that it names nowhere."""
    for node in module.body:
        match node:
            case ast.FunctionDef(args=ast.arguments(args=[ast.arg(arg="self"), *_])):
                yield from [node] if node.name not in _named(module)[0] else ()


def _is_named(name: str, cls: ast.ClassDef, module: ast.Module) -> bool:
    """In its class, or as an attribute anywhere in its module or in the specification."""
    if name in _named(cls)[0] or name in _named(module)[1]:
        return True
    for file in (file for package in PACKAGES for file in (spec.ROOT / package).rglob("*.py")):
        with suppress(SyntaxError, ValueError, OSError):  # such a file is refused where it is read
            if name.encode() in file.read_bytes() and name in _named(module_tree(str(file)))[1]:
                return True
    return False


@cache
def _named(tree: ast.AST) -> tuple[set[str], set[str]]:
    """The plain names that some code reads, and the attributes."""
    nodes = list(ast.walk(tree))
    plain = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
    return plain, {node.attr for node in nodes if isinstance(node, ast.Attribute)}


def _looks_like_a_callback(name: str, wanted: Collection[str]) -> bool:
    words = [word.lower() for word in re.findall(r"[A-Z]?[^\W_A-Z]+|[A-Z]+", name)]
    conventions = [simplified(each) for each in wanted if each.partition("_")[0] in _PREFIXES]
    return (
        not _PREFIXES.isdisjoint(words[:1])
        or any(map(_VERBS.match, words))
        or bool(difflib.get_close_matches(simplified(name), conventions, n=1, cutoff=0.8))
    )


def _cause(name: str, states: list[str]) -> str:
    if not states:
        return "only a Chart has callbacks. Move it to its chart, or call it."
    if named := re.fullmatch(r"on_(?:enter|exit)_(\w+)", name):
        return f"there is no state {named[1]}. {suggestion(named[1], states)}"
    valid = [f"on_{verb}_{state}" for verb in ("enter", "exit") for state in states]
    nearest = difflib.get_close_matches(name.lower(), valid, n=1, cutoff=0)[0]
    return (
        "python-statemachine knows no such callback, and nothing names it. "
        f"Rename it, for example to {nearest}, or name it in a transition's on=."
    )
