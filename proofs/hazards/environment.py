"""The world outside the unit: the variables that a hazard log declares under `[environment]`.

Each is one more input, which no block reads. It is free in every cycle, so only assumptions tie it
to the unit. An amount has the resolution of the signals of its kind.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from machines import quantities
from proofs.hazards.conditions.names import Names
from proofs.hazards.conditions.reader import Reader
from proofs.hazards.responses import PASSED_OVER
from proofs.model import spec
from proofs.model.errors import BadInput, quoted
from proofs.model.signals import BOOLEAN, Domain, Interface, Signal
from proofs.model.values import show_with_unit

FLAG = "flag"
FORM = f'Write "{FLAG}", or a range such as {{ min = "0 km/h", max = "400 km/h" }}.'

_STEPS = {  # in one base unit
    "km/h": quantities.KMH,
    "m": quantities.METRE,
    "s": quantities.SECOND,
    "m/s²": quantities.M_S2,
    "‰": quantities.PER_MILLE,
    "": 1,
}


def flag(name: str) -> Signal:
    """Returns a variable of the environment that is true or false, with false as its default."""
    return Signal(name, (name,), BOOLEAN, 0, outside=True)


def amount(name: str, ends: Mapping[str, str]) -> Signal:
    """Returns a variable of the environment that is a number, with min as its default.

    `ends` has the texts of min and max. Numbers without a unit make a count.
    """
    reader = Reader(Interface("[environment]", (), (), ()))
    low, high = (reader.constant(ends[key]) for key in ("min", "max"))
    units = {unit for value, unit in (low, high) if value or unit is not None}
    if len(units) > 1:
        raise BadInput("min and max are not of one kind. Give both their unit.")
    unit = next(iter(units), None) or ""
    if unit not in _STEPS:
        raise BadInput(
            f"no signal is measured in {unit}. Valid: {', '.join(filter(None, _STEPS))}."
        )
    least, most = (_in_steps(v, unit, ends[k]) for k, (v, _) in (("min", low), ("max", high)))
    if least > most:
        raise BadInput("min is greater than max.")
    domain = Domain(False, (), unit, _STEPS[unit], least, most)
    return Signal(name, (name,), domain, least, outside=True)


def _in_steps(value: Fraction, unit: str, text: str) -> int:
    steps = value * _STEPS[unit]
    if steps.denominator != 1:
        step = f"{1 / _STEPS[unit]:g} {unit}".strip()
        raise BadInput(f"{quoted(text)} is finer than such a signal. Write a multiple of {step}.")
    return int(steps)


def declaration(signal: Signal) -> str:
    """Returns the variable in one line, as the head of a trace declares it."""
    domain = signal.domain
    if domain.is_bool:
        return f"{signal.name} is a {FLAG}"
    low, high = (show_with_unit(domain, end or 0) for end in (domain.low, domain.high))
    return f"{signal.name} is from {low} to {high}"


def declared(text: str) -> Signal:
    """Reads a line that `declaration` writes, and returns its variable. Raises BadInput."""
    found = re.fullmatch(rf"(\w+) is (?:a {FLAG}|from (.+) to (.+))", " ".join(text.split()))
    if not found:
        forms = f"`x is a {FLAG}`, or `x is from 0 km/h to 400 km/h`"
        raise BadInput(f"{quoted(text)} declares no variable. Write {forms}.")
    require_own_name(found[1], spec.BLOCKS)
    return amount(found[1], {"min": found[2], "max": found[3]}) if found[2] else flag(found[1])


def require_own_name(name: str, blocks: Iterable[str]) -> None:
    """Refuses a name for a variable that is reserved, or that any block already uses.

    A log's columns are read by name, so the name may be that of no signal of any block.
    """
    if re.fullmatch(r"(?i)t_+([mnuµ]?s|sec|min|h|d)", name):
        raise BadInput("in a log, this is a name of the time column. Choose another name.")
    if name in ("ite", "div"):
        raise BadInput("the solver has an operator of this name. Choose another name.")
    for block in dict.fromkeys((*blocks, *spec.BLOCKS)):
        Names(spec.interface(block), {}).require_free(name)


def shown(signals: Iterable[Signal]) -> list[Signal]:
    """Returns those of the signals that a hazard log declares, without an observer's own input."""
    return [signal for signal in signals if signal.outside and signal != PASSED_OVER]


def extended(interface: Interface, environment: Iterable[Signal]) -> Interface:
    """Returns the interface with these variables as its last inputs."""
    return replace(interface, inputs=tuple(dict.fromkeys((*interface.inputs, *environment))))
