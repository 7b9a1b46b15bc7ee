"""The values that the lifter computes with, in place of Python's own."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from typing import Any

from proofs.model import terms
from proofs.model.lifter.classes import check_plain
from proofs.model.signals import bare, encode, hints_of
from proofs.model.terms import Term


class Unsupported(Exception):
    """A refusal that does not know its place yet."""


@dataclass(frozen=True, slots=True)
class Scalar:
    term: Term
    kind: type  # bool, int or an Enum


@dataclass(frozen=True, slots=True)
class Record:
    kind: type
    fields: dict[str, "Value"]


@dataclass(frozen=True, slots=True)
class Instance:
    """A component. Its variables are in the lifter's heap, under its path."""

    kind: type
    path: str


@dataclass(frozen=True, slots=True)
class Static:
    """A module, a class or a function, or a method together with its `owner`."""

    thing: Any
    owner: "Value" = None


Value = Scalar | Record | Instance | Static | tuple["Value", ...] | None
Path = tuple[str, ...]


def describe(value: Value) -> str:
    if isinstance(value, Scalar | Record | Instance):
        return value.kind.__name__
    if isinstance(value, Static):
        return "a function or class that is not called"
    return "nothing" if value is None else "a tuple"


def constant(thing: object) -> Value:
    kind: type = type(thing)
    if kind is bool or kind is int or isinstance(thing, Enum):
        if isinstance(thing, Enum):
            check_plain(kind)
        return Scalar(terms.constant(encode(thing), kind is bool), kind)
    if kind is tuple and isinstance(thing, tuple):
        return tuple(constant(item) for item in thing)
    if inspect.ismodule(thing) or inspect.isclass(thing) or inspect.isroutine(thing):
        return Static(thing)
    if is_dataclass(thing):
        check_plain(kind)
        return Record(kind, {f.name: constant(getattr(thing, f.name)) for f in fields(thing)})
    advice = "Use bool, int, an Enum, a record or a tuple of these."
    if kind is float:
        advice = "Count in a finer unit, so that it is an int."
    raise Unsupported(f"a value of type {kind.__name__} is not modelled. {advice}")


def symbolic(hint: Any, name_of: Callable[[Path], str], path: Path = ()) -> Value:
    """A value of the given type that is made of variables."""
    kind = bare(hint)
    if isinstance(kind, type) and (is_dataclass(kind) or issubclass(kind, Enum)):
        check_plain(kind)
    if isinstance(kind, type) and is_dataclass(kind):
        parts = {f.name: hints_of(kind)[f.name] for f in fields(kind)}
        return Record(kind, {n: symbolic(h, name_of, (*path, n)) for n, h in parts.items()})
    return Scalar(terms.var(name_of(path), kind is bool), kind)


def leaves(value: Value, hint: Any, path: Path = ()) -> dict[Path, tuple[Term, Any]]:
    """The scalars in a value, with their declared types. Refuses a value of another type."""
    kind = bare(hint)
    if not isinstance(value, Scalar | Record) or value.kind is not kind:
        what = f"{'.'.join(path)} must be" if path else "expected"
        raise Unsupported(f"{what} {getattr(kind, '__name__', kind)}, not {describe(value)}.")
    if isinstance(value, Scalar):
        return {path: (value.term, hint)}
    found: dict[Path, tuple[Term, Any]] = {}
    for name, part in value.fields.items():
        found |= leaves(part, hints_of(kind)[name], (*path, name))
    return found


def merge(test: Term, yes: Value, no: Value) -> Value:
    if yes is no:
        return yes
    if isinstance(yes, Scalar) and isinstance(no, Scalar) and yes.kind is no.kind:
        return Scalar(terms.ite(test, yes.term, no.term), yes.kind)
    if isinstance(yes, Record) and isinstance(no, Record) and yes.kind is no.kind:
        return Record(yes.kind, {n: merge(test, v, no.fields[n]) for n, v in yes.fields.items()})
    if yes == no:
        return yes
    raise Unsupported(
        f"one branch gives {describe(yes)} and the other {describe(no)}. Give every branch the "
        "same bool, int, Enum or record type, and end a match with case _."
    )


def equal(a: Value, b: Value) -> Term:
    if isinstance(a, Scalar) and isinstance(b, Scalar) and a.kind is b.kind:
        return terms.eq(a.term, b.term)
    if isinstance(a, Record) and isinstance(b, Record) and a.kind is b.kind:
        return terms.and_(*(equal(value, b.fields[name]) for name, value in a.fields.items()))
    raise Unsupported(f"{describe(a)} is compared with {describe(b)}. Compare like with like.")


def truth(value: Value) -> Term:
    if isinstance(value, Scalar) and value.kind is bool:
        return value.term
    raise Unsupported(
        f"{describe(value)} is used as a condition. Write the comparison out, such as x != 0."
    )


def integer(value: Value) -> Term:
    if isinstance(value, Scalar) and value.kind is int:
        return value.term
    raise Unsupported(f"{describe(value)} is used as a number. For a bool, write (1 if x else 0).")
