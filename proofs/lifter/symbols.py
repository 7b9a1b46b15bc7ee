"""The values that the lifter computes with, in place of Python's own."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from enum import Enum
from typing import Any

from proofs.lifter.classes import check_plain
from proofs.lifter.units import MeasureUnit, Numeral, declared_unit, spelled, why_not_whole
from proofs.model import terms
from proofs.model.signals import bare, encode, hints_of, members
from proofs.model.terms import Term


class Unsupported(Exception):
    """A refusal that does not know its place yet."""


@dataclass(frozen=True, slots=True)
class Scalar:
    term: Term
    kind: type  # bool, int or an Enum
    unit: MeasureUnit | None = field(default=None, compare=False)  # as it is declared
    numbers: tuple[Numeral, ...] = field(default=(), compare=False)  # the constants that it may be
    is_float: bool = field(default=False, compare=False)  # to Python, as 0.3 * SECOND is


@dataclass(frozen=True, slots=True)
class Fractional:
    """A constant such as 0.3, which only a unit can make a number of the model."""

    value: float
    numbers: tuple[Numeral, ...] = ()

    @property
    def refusal(self) -> Unsupported:
        """Returns the error which says that this is no whole number, and what to write instead."""
        return Unsupported(why_not_whole(self.value, next((n.unit for n in self.numbers), None)))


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


@dataclass(frozen=True, slots=True)
class Table:
    """A dict. Its keys are constants."""

    entries: tuple[tuple["Value", "Value"], ...]


@dataclass(frozen=True, slots=True)
class Choice:
    """One of two tables, or of two tuples that differ in length."""

    test: Term
    yes: "Value"
    no: "Value"


class Refused:
    """Stands for a value whose refusal has been reported.

    It fits everywhere, so one mistake does not lead to further messages.
    """


REFUSED = Refused()
REFUSED_TRUTH, REFUSED_NUMBER = terms.var("refused?", True), terms.var("refused", False)

Plain = Scalar | Fractional | Record | Instance | Static | Refused
Value = Plain | Table | Choice | tuple["Value", ...] | None
Path = tuple[str, ...]


def describe(value: Value) -> str:
    """Returns a few words for the type of a value, for use in a message."""
    if isinstance(value, Scalar | Record | Instance):
        return value.kind.__name__
    if isinstance(value, Static):
        return "a function or class that is not called"
    if isinstance(value, Fractional):
        return repr(value.value)
    return "nothing" if value is None else "a tuple" if isinstance(value, tuple) else "a table"


def shown(like: Scalar, value: int) -> str:
    """Returns a constant as the source would spell it, if it has the type of `like`."""
    if issubclass(like.kind, Enum):
        return str(members(like.kind)[value])
    if len(like.numbers) == 1 and like.numbers[0].value == value and like.numbers[0].unit.name:
        return spelled(value, like.numbers[0].unit)
    return str(bool(value) if like.kind is bool else value)


def number(value: float, numbers: tuple[Numeral, ...] = ()) -> Scalar | Fractional:
    """Returns the lifted value of an int, or of a float as Python has computed it.

    A float that is not whole becomes a Fractional.
    """
    if isinstance(value, float) and not value.is_integer():
        return Fractional(value, numbers)
    return Scalar(terms.number(int(value)), int, None, numbers, isinstance(value, float))


def constant(thing: object) -> Value:
    """Returns the lifted value of a Python constant, and refuses a type that is not modelled."""
    kind: type = type(thing)
    if kind is bool or kind is int or isinstance(thing, Enum):
        if isinstance(thing, Enum):
            check_plain(kind)
        return Scalar(terms.constant(encode(thing), kind is bool), kind)
    if kind is float and isinstance(thing, float):
        return number(thing)
    if kind is tuple and isinstance(thing, tuple):
        return tuple(constant(item) for item in thing)
    if inspect.ismodule(thing) or inspect.isclass(thing) or inspect.isroutine(thing):
        return Static(thing)
    if is_dataclass(thing):
        check_plain(kind)
        return Record(kind, {f.name: constant(getattr(thing, f.name)) for f in fields(thing)})
    advice = "Use bool, int, an Enum, a record or a tuple of these."
    if kind is dict:
        advice = "Give the table a name at the top of the module, and read it by that name."
    elif kind in (list, set, frozenset):
        advice = "Write a tuple, in round brackets."
    raise Unsupported(f"a value of type {kind.__name__} is not modelled. {advice}")


def is_modelled(hint: Any) -> bool:
    """Says whether a declared type is a bool, an int, an enum or a record."""
    kind = bare(hint)
    is_class = isinstance(kind, type) and (is_dataclass(kind) or issubclass(kind, Enum))
    return is_class or kind is bool or kind is int


def symbolic(hint: Any, name_of: Callable[[Path], str], path: Path = ()) -> Value:
    """Returns a value of the given type that is made of variables, which `name_of` names.

    A wrong type gives REFUSED. The message about it is given elsewhere.
    """
    kind = bare(hint)
    if kind is bool or kind is int:
        return Scalar(terms.var(name_of(path), kind is bool), kind, declared_unit(hint))
    if not is_modelled(hint):
        return REFUSED
    check_plain(kind)
    if isinstance(kind, type) and is_dataclass(kind):
        parts = {f.name: hints_of(kind)[f.name] for f in fields(kind)}
        return Record(kind, {n: symbolic(h, name_of, (*path, n)) for n, h in parts.items()})
    return Scalar(terms.var(name_of(path), False), kind)


def leaves(value: Value, hint: Any, path: Path = ()) -> dict[Path, tuple[Term, Any]]:
    """Returns each boolean, number and enum inside a value, by its path and with its declared type.

    It refuses a value that does not have the type `hint`.
    """
    kind = bare(hint)
    if not isinstance(value, Scalar | Record) or value.kind is not kind:
        if not is_modelled(hint):
            return {path: (REFUSED_NUMBER, hint)}
        if value is REFUSED:
            return leaves(symbolic(hint, lambda _: "refused"), hint, path)
        if isinstance(value, Fractional) and kind is int:
            raise value.refusal
        what = f"{'.'.join(path)} must be" if path else "expected"
        raise Unsupported(f"{what} {getattr(kind, '__name__', kind)}, not {describe(value)}.")
    if isinstance(value, Scalar):
        return {path: (value.term, hint)}
    found: dict[Path, tuple[Term, Any]] = {}
    for name, part in value.fields.items():
        found |= leaves(part, hints_of(kind)[name], (*path, name))
    return found


def merge(test: Term, yes: Value, no: Value) -> Value:
    """Returns the value that is `yes` if the test holds, else `no`. Their types must agree."""
    if yes is no:
        return yes
    if isinstance(yes, Scalar) and isinstance(no, Scalar) and yes.kind is no.kind:
        term, is_float = terms.ite(test, yes.term, no.term), yes.is_float or no.is_float
        numbers = yes.numbers + tuple(n for n in no.numbers if n not in yes.numbers)
        return Scalar(term, yes.kind, yes.unit or no.unit, numbers, is_float)
    if isinstance(yes, Record) and isinstance(no, Record) and yes.kind is no.kind:
        return Record(yes.kind, {n: merge(test, v, no.fields[n]) for n, v in yes.fields.items()})
    if isinstance(yes, tuple) and isinstance(no, tuple) and len(yes) == len(no):
        return tuple(merge(test, a, b) for a, b in zip(yes, no, strict=True))
    if isinstance(yes, tuple | Table | Choice) and isinstance(no, tuple | Table | Choice):
        return Choice(test, yes, no)
    if yes == no:
        return yes
    if _is_refused(yes, no):
        return REFUSED
    raise Unsupported(
        f"one branch gives {describe(yes)} and the other {describe(no)}. Give every branch the "
        "same bool, int, Enum or record type. End a match with case _, and return after a loop."
    )


def equal(a: Value, b: Value) -> Term:
    """Returns the condition that two values are equal in every part. Their types must agree."""
    if isinstance(a, Scalar) and isinstance(b, Scalar) and a.kind is b.kind:
        return terms.eq(a.term, b.term)
    if isinstance(a, Record) and isinstance(b, Record) and a.kind is b.kind:
        return terms.and_(*(equal(value, b.fields[name]) for name, value in a.fields.items()))
    if isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
        return terms.and_(*map(equal, a, b))
    if _is_refused(a, b):
        return REFUSED_TRUTH
    raise Unsupported(f"{describe(a)} is compared with {describe(b)}. Compare like with like.")


def truth(value: Value) -> Term:
    """Returns the term of a boolean value, and refuses a value of any other type."""
    if isinstance(value, Scalar) and value.kind is bool:
        return value.term
    if value is REFUSED:
        return REFUSED_TRUTH
    raise Unsupported(
        f"{describe(value)} is used as a condition. Write the comparison out, such as x != 0."
    )


def integer(value: Value) -> Term:
    """Returns the term of a whole number, and refuses a value of any other type."""
    if isinstance(value, Scalar) and value.kind is int:
        return value.term
    if _is_refused(value):
        return REFUSED_NUMBER
    raise Unsupported(f"{describe(value)} is used as a number. For a bool, write (1 if x else 0).")


def _is_refused(*values: Value) -> bool:
    """Whether one has been refused. A fraction is refused here, for what it is."""
    if any(value is REFUSED for value in values):
        return True
    for value in values:
        if isinstance(value, Fractional):
            raise value.refusal
    return False


def scalars(value: Value) -> list[Scalar]:
    """Returns the booleans, numbers and enums inside a value, in order. These can be compared."""
    if isinstance(value, Record | tuple):
        parts = value.fields.values() if isinstance(value, Record) else value
        return [scalar for part in parts for scalar in scalars(part)]
    return [value] if isinstance(value, Scalar) else []
