"""Configuration: parameter values from TOML, checked against the machines' assumptions."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from proofs.files.tomlfile import TomlFile, read_toml, toml_from
from proofs.lifter.machine import lift
from proofs.model import spec, terms
from proofs.model.errors import BadInput, quoted
from proofs.model.model import CONFIG, Clause
from proofs.model.signals import Interface, Signal, find, require
from proofs.model.values import CLOCK, describe, parse, show, show_with_unit

__all__ = [
    "Settings",
    "config_lines",
    "read_config",
    "read_toml",
    "settings_from",
    "settings_of",
    "text_of",
]


@dataclass(frozen=True)
class Settings:
    """The parameters that are set, of any block, and the `file:line` at which each was set."""

    values: dict[str, int] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)

    def overridden_by(self, other: "Settings") -> "Settings":
        return Settings(self.values | other.values, self.places | other.places)

    def for_block(self, block: str, *, free: bool = False) -> dict[str, int]:
        """The block's parameters. One that is not set has its default, or is left out if `free`."""
        machine = lift(block)
        known = {
            p.name: self.values.get(p.name, p.default)
            for p in machine.interface.parameters
            if p.name in self.values or not free
        }
        constants = {
            CONFIG + p.name: terms.constant(known[p.name], p.domain.is_bool)
            for p in machine.interface.parameters
            if p.name in known
        }
        for clause in machine.assumptions.values():
            if terms.Substitution(constants.get)(clause.term) is terms.FALSE:
                raise self._broken(clause, machine.interface, known)
        return known

    def _broken(self, clause: Clause, interface: Interface, known: Mapping[str, int]) -> BadInput:
        names = terms.variables(clause.term)
        involved = [p for p in interface.parameters if CONFIG + p.name in names and p.name in known]
        stated = " and ".join(
            f"{p.name} = {show_with_unit(p.domain, known[p.name])}"
            + ("" if p.name in self.values else " (the default)")
            for p in involved
        )
        places = [self.places[p.name] for p in involved if p.name in self.places]
        return BadInput(
            f"{places[0] if places else clause.place}: an assumption is broken by {stated}:"
            f" {clause.text} ({clause.place})"
        )


def read_config(path: Path | None) -> Settings:
    return Settings() if path is None else _from_toml(read_toml(path))


def settings_from(text: str, origin: str) -> Settings:
    """From TOML text. `origin` stands for the file's name in messages."""
    return _from_toml(toml_from(text, origin))


def _from_toml(file: TomlFile) -> Settings:
    return settings_of((key, value, file.where(key)) for key, value in file.data.items())


def settings_of(entries: Iterable[tuple[str, object, str]]) -> Settings:
    """From (key, value in human units, place) triples."""
    settings = Settings()
    for key, value, place in entries:
        try:
            if isinstance(value, dict):
                raise BadInput(f"{quoted(key)} is a table. Write every key at the top level.")
            parameter = _parameter(key)
            if parameter.name in settings.values:
                first = settings.places[parameter.name]
                raise BadInput(f"{parameter.name} is set twice: also at {first}. Keep one.")
            settings.values[parameter.name] = _value(parameter, value)
            settings.places[parameter.name] = place
        except BadInput as error:
            raise type(error)(f"{place}: {error}") from error
    return settings


def _parameter(key: str) -> Signal:
    """Looks in the blocks that are already loaded first, since loading one takes time."""
    for block in sorted(spec.BLOCKS, key=lambda name: f"machines.{name}" not in sys.modules):
        if found := find(key, spec.interface(block).parameters):
            return found
    return require(key, spec.interface(spec.BLOCKS[-1]).parameters, "a parameter")


def _value(parameter: Signal, value: object) -> int:
    if isinstance(value, list):
        raise BadInput(f"{parameter.name} takes one value. Valid: {describe(parameter.domain)}.")
    try:
        return parse(parameter.domain, text_of(value), exact=True)
    except BadInput as error:
        raise BadInput(f"{parameter.name}: {error}") from error


def text_of(value: object) -> str:
    """A value from TOML or from Python, as a cell of a trace would spell it."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int) and value.bit_length() > 1000:  # Python refuses to print some
        return f"{value:#x}"
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 30:
        return f"{value:f}"
    return str(value)


def config_lines(interface: Interface, values: Mapping[str, int]) -> list[str]:
    """A `key = value` line of TOML for each of the block's parameters in `values`."""
    return [
        f"{p.name} = {_toml(p, values[p.name])}" for p in interface.parameters if p.name in values
    ]


def _toml(parameter: Signal, value: int) -> str:
    domain = parameter.domain
    if domain.is_bool:
        return "true" if value else "false"
    is_text = domain.labels or domain.is_special(value) or domain.unit == CLOCK
    return f'"{show(domain, value)}"' if is_text else show(domain, value)
