"""Accounts for every file, function and block, so that no check is lost in silence.

The source says what was written, and the loaded objects say what will be proved. Whatever is in
the first and not in the second is refused.
"""

import ast
import inspect
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from proofs.hazards import HazardLog, read_hazard_log
from proofs.lifter.properties import annotations
from proofs.lifter.source import Definition, function_tree, module_tree, place_of, refuse
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.model import Place
from properties.kit import History
from properties.register.entry import Requirement

FINDINGS = "properties.findings"
_ROLES = {"now": "Signals", "before": "Signals", "config": "Config", "machine": "BLOCK"}
_LEAVES = {ast.Name, ast.Constant, ast.Load}
_FOLDERS_OF_TOOLS = (".git", ".history", ".ipynb_checkpoints", "__pycache__")
_A_CHECK = re.compile(rb"\[\[\s*requirement|requirement\s*=\s*\[|@(invariant|finding)")
_Key = tuple[str, int]  # a definition's file and first line


def homes_of(block: str) -> tuple[str, str]:
    """Returns the names of the modules that hold a block's invariants and its lemmas."""
    return f"properties.{block}", f"properties.lemmas.{block}"


@cache
def take_inventory() -> None:
    """Raises LiftError unless all of `machines/` and `properties/` is loaded and in use."""
    machines, modules = _load_all("machines"), _load_all("properties")
    _refuse_hidden_checks(spec.ROOT / "properties")
    for module in machines:
        block = module.__name__.removeprefix("machines.")
        if hasattr(module, "BLOCK") and "." not in block and block not in spec.BLOCKS:
            refuse(_top_of(module), f"add {block} to BLOCKS in machines/__init__.py, to prove it.")
    checks = list(dict.fromkeys(c for m in (*modules, *machines) for c in spec.checks_in(m)))
    for check in checks:
        _check_home(check)
    findings = [check for check in checks if vars(check)["mark"].kind == "finding"]
    for number, check in enumerate(findings):
        if any(other.__name__ == check.__name__ for other in findings[:number]):
            refuse(place_of(check), f"two findings are named {check.__name__}. Rename one.")
    _check_register(modules)
    used = _used_by(checks, modules)
    for module in modules:
        _refuse_unused(module, used, every=module.__name__ != "properties.kit")


@cache
def hazard_logs() -> tuple[HazardLog, ...]:
    """Returns the hazard logs that are part of the specification. None may name a vehicle."""
    logs = [read_hazard_log(path) for path in spec.files_of("properties") if path.suffix == ".toml"]
    for log, entry in ((each, e) for each in logs for e in each.requirements if e.only):
        cause = "the specification is the same for all vehicles. Move the entry to a project's log."
        raise BadInput(log.blamed(entry.only[0], entry.id, cause))
    return tuple(logs)


def account_for(module: ModuleType) -> list[spec.Check]:
    """Returns the properties of a user's file, and refuses any that nothing would prove.

    The file may hold other code, but no unused function that looks like a property.
    """
    checks = spec.checks_in(module)
    homes = (sys.modules.get(getattr(thing, "__module__", "")) for thing in checks)
    near = (*filter(inspect.ismodule, vars(module).values()), *filter(None, homes))
    others = [m for m in near if spec.checks_in(m) and not spec.lies_in(m.__name__, "properties")]
    modules = list(dict.fromkeys([module, *others]))
    for check in (check for other in modules for check in spec.checks_in(other)):
        if check not in checks:
            advice = f"Import it into {Path(module.__file__ or '').name}, under a name of its own."
            refuse(place_of(check), f"nothing would prove {check.__name__}. {advice}")
    used = _used_by(checks, modules)
    for each in modules:
        _refuse_unused(each, used, every=False)
    return checks


def block_of(check: spec.Check) -> str:
    """Returns the block that a property's annotations name, and refuses one that names none."""
    hints = annotations(check)
    for name in ("now", "before", "machine"):
        for block in spec.BLOCKS if name in hints else ():
            if hints[name] is getattr(spec.block_module(block), _ROLES[name]):
                _check_annotations(check, block)
                return block
    advice = "such as now: train_trip.Signals"
    refuse(place_of(check), f"say which block {check.__name__} is about, {advice}.")


def _check_register(modules: Sequence[ModuleType]) -> None:
    """Each requirement that is written is in the REQUIREMENTS of some block."""
    homes = [f"properties.register.{block}" for block in spec.BLOCKS]
    listed: list[Requirement] = []
    for module in (module for module in modules if module.__name__ in homes):
        entries = getattr(module, "REQUIREMENTS", None)
        if not isinstance(entries, tuple | list) or not all(map(_is_entry, entries)):
            refuse(
                _top_of(module), "REQUIREMENTS must be a tuple, with only Requirement(...) in it."
            )
        listed += entries
    for module in modules:
        for value in vars(module).values():
            for entry in filter(_is_entry, value if isinstance(value, tuple | list) else [value]):
                if entry not in listed:
                    advice = "Put it in the REQUIREMENTS of properties/register/BLOCK.py."
                    refuse(_top_of(module), f"nothing would ask for {entry.id}. {advice}")
                if isinstance(entry.parameters, str) or isinstance(entry.tests, str):
                    refuse(_top_of(module), f'{entry.id}: write a tuple, such as ("name",).')


def _is_entry(value: object) -> bool:
    return isinstance(value, Requirement)


def _top_of(module: ModuleType) -> Place:
    return spec.place(module.__file__ or module.__name__, 1)


def _load_all(package: str) -> list[ModuleType]:
    modules = []
    for path in spec.files_of(package):
        where = spec.place(str(path), 1)
        if path.suffix != ".py":
            if package == "properties" and path.suffix not in (".md", ".toml"):
                refuse(where, "nothing reads this file. Name it NAME.py or NAME.toml, or move it.")
            continue
        if path.with_suffix("").is_dir() and spec.files_of(package, path.with_suffix("")):
            folder = f"{where.file.removesuffix('.py')}/"
            refuse(where, f"this file and the folder {folder} hide each other. Move it in there.")
        modules.append(spec.load(path))
    return modules


def _refuse_hidden_checks(folder: Path, hidden: bool = False) -> None:
    """What has a dot before its name is never loaded, so it may hold no entry and no property."""
    for path in sorted(folder.iterdir()):
        is_hidden = hidden or path.name.startswith(".")
        if path.is_dir() and path.name not in _FOLDERS_OF_TOOLS:
            _refuse_hidden_checks(path, is_hidden)
        elif is_hidden and _holds_a_check(path):
            advice = "Take the dot out of the name, or move it out of properties/."
            refuse(spec.place(str(path), 1), f"nothing reads a hidden file. {advice}")


def _holds_a_check(path: Path) -> bool:
    is_text = path.suffix in (".py", ".toml") and path.is_file()
    return is_text and bool(_A_CHECK.search(path.read_bytes().replace(b"\0", b"")))


def _check_home(check: spec.Check) -> None:
    """A property lies where the proofs of the block that it names will collect it."""
    home, place = inspect.unwrap(check).__module__, place_of(inspect.unwrap(check))
    if len(function_tree(check).decorator_list) > 1:
        refuse(place, "give a property one decorator, with all its requirement ids in it.")
    if vars(check)["mark"].kind == "finding":
        if not spec.lies_in(home, FINDINGS):
            refuse(place, "nothing would examine this finding. Move it to properties/findings/.")
        block_of(check)
        return
    for block in spec.BLOCKS:
        if any(spec.lies_in(home, own) for own in homes_of(block)):
            _check_annotations(check, block)
            return
    refuse(place, f"nothing would prove {check.__name__}. Move it {_way_to(block_of(check))}.")


def _way_to(block: str) -> str:
    is_folder = (spec.ROOT / "properties" / block).is_dir()
    return f"into the folder properties/{block}/" if is_folder else f"to properties/{block}.py"


def _check_annotations(check: spec.Check, block: str) -> None:
    for name, hint in annotations(check).items():
        if name not in _ROLES:
            continue
        given = getattr(spec.block_module(block), _ROLES[name])
        if not (inspect.isclass(hint) and issubclass(given, hint)):
            written = f"{hint.__module__}.{hint.__name__}" if inspect.isclass(hint) else hint
            refuse(
                place_of(check),
                f"{check.__name__} would be proved of {block}, but its {name} is {written}. "
                "Mend the annotation, or move it to the properties of the block that it is about.",
            )


def _key(function: Any) -> _Key:
    return function.__code__.co_filename, function.__code__.co_firstlineno


def _used_by(checks: Collection[spec.Check], modules: Iterable[ModuleType]) -> set[_Key]:
    """The properties, and all that they lead to. So does a call that builds a constant."""
    pending: list[Any] = list(checks)
    for module in modules:
        for node in _outside_functions(module_tree(module.__file__ or "")):
            found = _resolved(node.func, vars(module)) if isinstance(node, ast.Call) else None
            if inspect.isfunction(found) and not {"now", "before"} & {*found.__code__.co_varnames}:
                pending.append(found)
    files = {module.__file__ for module in modules}
    used: set[_Key] = set()
    classes: set[type] = set()
    attributes = {"after"}
    while pending:
        while pending:
            thing = inspect.unwrap(pending.pop())
            if inspect.isclass(thing) and is_dataclass(thing) and thing not in classes:
                classes.add(thing)
                pending += [type(value) for value in vars(thing).values()]
            elif inspect.isfunction(thing) and _key(thing) not in used:
                used.add(_key(thing))
                if thing.__code__.co_filename in files or thing in checks:
                    pending += _mentioned_by(thing, attributes)
        methods = (
            getattr(c, name, None) for c in classes for name in attributes.intersection(dir(c))
        )
        pending = [m for m in methods if inspect.isfunction(m) and _key(m) not in used]
    return used


def _mentioned_by(function: Any, attributes: set[str]) -> Iterator[Any]:
    """The functions and classes in a function's text. It notes the `attributes` that it reads."""
    file, line = _key(function)
    local = dict.fromkeys(function.__code__.co_varnames)
    for definition in _functions(module_tree(file)):
        if definition.lineno >= line == _first_line(definition):
            for node in _nodes(definition):
                attributes.update([node.attr] if isinstance(node, ast.Attribute) else ())
                if isinstance(node, ast.Name | ast.Attribute):
                    found = _resolved(node, local, function.__globals__)
                    yield found if callable(found) else type(found)
    for hint in function.__annotations__.values():
        yield function.__globals__.get(hint) if isinstance(hint, str) else hint


def _resolved(node: ast.expr, *scopes: dict[str, Any]) -> Any:
    if isinstance(node, ast.Attribute):
        owner = _resolved(node.value, *scopes)
        return vars(owner).get(node.attr) if inspect.ismodule(owner) else None
    found = (scope[node.id] for scope in scopes if isinstance(node, ast.Name) and node.id in scope)
    return next(found, None)


def _nodes(tree: ast.AST) -> list[ast.AST]:
    """As ast.walk, which takes three times as long, and is run at every start."""
    found = [tree]
    for node in found:
        for part in vars(node).values() if type(node) not in _LEAVES else ():
            if isinstance(part, ast.AST):
                found.append(part)
            elif type(part) is list:
                found += [each for each in part if isinstance(each, ast.AST)]
    return found


def _outside_functions(tree: ast.AST) -> Iterator[ast.AST]:
    for node in ast.iter_child_nodes(tree):
        if not isinstance(node, Definition):
            yield node
            yield from _outside_functions(node)


def _functions(tree: ast.AST) -> list[Definition]:
    if "functions" not in vars(tree):
        vars(tree)["functions"] = [node for node in _nodes(tree) if isinstance(node, Definition)]
    found: list[Definition] = vars(tree)["functions"]
    return found


def _first_line(node: Definition) -> int:
    return min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))


def _refuse_unused(module: ModuleType, used: set[_Key], *, every: bool) -> None:
    """Unless `every` function must be in use, only one that looks like a property must."""
    file = module.__file__ or ""
    tree = module_tree(file)
    for node in _functions(tree):
        name, place = getattr(node, "name", "this lambda"), spec.place(file, node.lineno)
        called = (getattr(each, "func", each) for each in getattr(node, "decorator_list", ()))
        decorators = [_resolved(each, vars(module)) for each in called]
        marked = any(getattr(each, "__module__", "") == "properties.kit" for each in decorators)
        if marked and node not in tree.body and (file, _first_line(node)) not in _top(module):
            refuse(place, "put this property at the file's top level.")
        if (file, _first_line(node)) in used:
            continue
        if name in vars(module) and node in tree.body and not _is(vars(module)[name], node):
            if every or marked or _looks_like_a_property(node, module):
                refuse(place, f"the name {name} is already taken further down, which hides this.")
        elif every or marked or _looks_like_a_property(node, module):
            refuse(
                place,
                f"{name} is no property, and no property uses it, so nothing would prove it. "
                "Put @invariant() above it at the file's top level, or remove it.",
            )


def _top(module: ModuleType) -> set[_Key]:
    return {_key(inspect.unwrap(check)) for check in spec.checks_in(module)}


def _is(thing: Any, node: Definition) -> bool:
    code = getattr(inspect.unwrap(thing), "__code__", None)
    return code is None or code.co_firstlineno == _first_line(node)


def _looks_like_a_property(node: Definition, module: ModuleType) -> bool:
    """It is no method, asks for signals or a history, and may say whether all is well."""
    given = [*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs]
    hints = [each.annotation for each in given if each.annotation]
    classes = filter(inspect.isclass, (_resolved(hint, vars(module)) for hint in hints))
    asks = any(each.arg in ("now", "before", "machine") for each in given)
    asks |= any("Signals" in ast.unparse(hint) for hint in hints)
    asks |= any(issubclass(cls, History) for cls in classes)
    returns = getattr(node, "returns", None)
    answers = returns is None or ast.unparse(returns).strip("'") in ("bool", "None")
    return asks and answers and given[0].arg != "self"
