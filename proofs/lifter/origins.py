"""Reads what the source says of a value, so that an explanation can quote it."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

from proofs.lifter.source import place_of
from proofs.lifter.symbols import Instance, Scalar, Value
from proofs.model.model import Meaning, Place
from proofs.model.signals import Domain, domain_of, objection_to


def of_result(function: Callable[..., Any], owner: Value, result: Scalar) -> Meaning:
    """Describes what a function returns. A number has a domain only if its unit is known."""
    hint, domain = function.__annotations__.get("return"), None
    if result.kind is not int:
        domain = domain_of(result.kind, "")
    elif hint is not int and not objection_to(hint):
        domain = domain_of(hint, "")
    elif result.unit:
        domain = Domain(unit=result.unit.symbol, scale=result.unit.scale)
    path = owner.path if isinstance(owner, Instance) else ""
    return Meaning(function.__name__, summary_of(function), place_of(function), domain, path)


def of_assignment(function: Callable[..., Any], owner: type, place: Place) -> Meaning:
    """Describes a variable by the function that sets it, or else by the class that has it."""
    return Meaning("", summary_of(function) or summary_of(owner), place)


@cache
def summary_of(thing: Any) -> str:
    """Returns the first paragraph of a docstring, on one line."""
    text = thing.__doc__ or ""
    is_generated = isinstance(thing, type) and text.startswith(f"{thing.__name__}(")
    return "" if is_generated else " ".join(re.split(r"\n\s*\n", text.strip())[0].split())
