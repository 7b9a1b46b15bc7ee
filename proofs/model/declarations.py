"""Checks how a block declares its signals and parameters, and refuses each slip on its line."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import Field, fields, is_dataclass
from typing import Any

from proofs.model import roles
from proofs.model.errors import LiftError, in_order, simplified
from proofs.model.model import Place
from proofs.model.signals import Domain, bare, domain_of, encode, hints_of, objection_to
from proofs.model.values import describe, show_with_unit

Slip = tuple[type, str, str]  # a class, a name in it, and the cause


def check_declarations(module: Any, place: Callable[[str, int], Place]) -> None:
    """Refuses whatever is declared wrongly, or would be neither assumed nor proved."""
    slips = [*_in_record(module.Config, None, is_config=True)]
    for cls in (module.Inputs, module.Outputs):
        slips += _in_record(cls, None, is_config=False)
    for cls in (*_records_in(module.Signals), *_records_in(module.Config)[1:]):
        for name in dir(cls):
            if hasattr(getattr(cls, name), "is_assumption"):
                cause = f"nothing would assume {name}. Only Config itself has assumptions."
                slips.append((cls, name, cause))
    slips += _in_signals(module)
    if slips:
        placed = (f"{place(*_line_of(cls, name))}: {cause}" for cls, name, cause in slips)
        raise LiftError(*in_order(placed))


def _in_record(
    cls: type, given: tuple[Any, type, str] | None, *, is_config: bool
) -> Iterator[Slip]:
    """`given` is the default of the group that holds it, with that group's class and field."""
    taken: set[str] = set()
    for field in fields(cls):
        hint, name = hints_of(cls)[field.name], field.name
        if "name" not in field.metadata:
            yield cls, name, f"{name} needs level(), event(), parameter(), switch() or group()."
            continue
        default = getattr(given[0], name) if given else field.default
        at = (given[1], given[2]) if given and default != field.default else (cls, name)
        if isinstance(hint, type) and is_dataclass(hint):
            if type(default) is hint:
                yield from _in_record(hint, (default, *at), is_config=is_config)
            else:
                yield *at, f"the default of {name} must be a record, such as {hint.__name__}()."
            continue
        if (key := simplified(field.metadata["name"])) in taken:
            yield cls, name, f"{field.metadata['name']} is declared twice. Rename one."
        taken.add(key)
        if cause := objection_to(hint):
            yield cls, name, f"{name} {cause}"
            continue
        if cause := _against_default(default, hint):
            yield *at, f"the default of {name} {cause}"
        if cause := _against_flags(field, hint, is_config=is_config):
            yield cls, name, f"{field.metadata['name']} {cause}"


def _against_default(default: Any, hint: Any) -> str:
    kind, domain = bare(hint), domain_of(hint, "")
    if kind is int and type(default) is float:
        if not default.is_integer():
            amount = f"{default / domain.scale:.12g} {domain.unit}".strip()
            step = show_with_unit(Domain(unit=domain.unit, scale=domain.scale), 1)
            advice = "Write a multiple of that, times the unit."
            return f"comes to {amount}, which is no whole number of steps of {step}. {advice}"
    elif type(default) is not kind:
        return f"is {default!r}, outside its type. Give it a value of {kind.__name__}."
    if not domain.admits(encode(default)):
        shown = show_with_unit(domain, encode(default))
        return f"is {shown}, outside its range. Valid: {describe(domain)}."
    return ""


def _against_flags(field: Field[Any], hint: Any, *, is_config: bool) -> str:
    flags = field.metadata
    if is_config and (flags.get("event") or flags.get("never_falls")):
        return "is in Config. Declare it with parameter() or switch()."
    if not is_config and (flags.get("switch") or flags.get("from_rfi")):
        return "is a signal. Declare it with level() or event()."
    if flags.get("never_falls") and bare(hint) is not int:
        return "is no number. State never_falls as an invariant."
    if role := flags.get("role"):
        if role not in roles.KINDS:
            return f"has the unknown role {role!r}. The roles are {', '.join(roles.KINDS)}."
        if bare(hint) is not (bool if role == roles.FAULT else int):
            return f"has the wrong type for the role {role}. A fault is a bool, and no other is."
        if role == roles.DISTANCE and not flags.get("never_falls"):
            return "has the role of the distance run, so declare it with never_falls=True."
    return ""


def _in_signals(module: Any) -> Iterator[Slip]:
    """A name that is both an input and an output is refused elsewhere, as that."""
    joined = {f.name: f for f in fields(module.Signals)}
    inputs, outputs = ({f.name: f for f in fields(c)} for c in (module.Inputs, module.Outputs))
    for name in (inputs | outputs | joined).keys() - (inputs.keys() & outputs.keys()):
        home = module.Inputs if name in inputs else module.Outputs
        own, other = (inputs | outputs).get(name), joined.get(name)
        if not (own and other) or (
            (own.default, own.metadata, hints_of(home)[name])
            != (other.default, other.metadata, hints_of(module.Signals)[name])
        ):
            differs = f"differs in {other.metadata.get('name', name)}" if other else "lacks some"
            yield module.Signals, name, f"Signals must only join Outputs and Inputs, but {differs}."


def _records_in(cls: type) -> list[type]:
    inner = (hint for hint in hints_of(cls).values() if isinstance(hint, type))
    return [cls, *(found for hint in inner if is_dataclass(hint) for found in _records_in(hint))]


def _line_of(cls: type, name: str) -> tuple[str, int]:
    """The line that declares a name, in a class or the nearest base. Failing that, the class's."""
    found = []
    for base in cls.__mro__[:-1]:
        try:
            lines, first = inspect.getsourcelines(base)
        except (OSError, TypeError):
            continue
        file, (tree, *_) = inspect.getfile(base), ast.parse(textwrap.dedent("".join(lines))).body
        for node in getattr(tree, "body", ()):
            if name in (getattr(node, "name", ""), getattr(getattr(node, "target", ""), "id", "")):
                return file, first + node.lineno - 1
        found.append((file, first + tree.lineno - 1))
    return found[0] if found else (inspect.getfile(cls), 1)
