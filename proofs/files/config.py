"""Configuration: parameter values from TOML, checked against the machines' assumptions."""

import difflib
import sys
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from proofs.files.text import printable
from proofs.files.tomlfile import TomlFile, known_key, read_toml, toml_from
from proofs.lifter.machine import lift
from proofs.model import spec, terms
from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.model import CONFIG, Clause
from proofs.model.signals import Interface, Signal, find, require
from proofs.model.values import CLOCK, describe, parse, show, show_with_unit

UNSET, DEFINE = "unset", "define"


@dataclass(frozen=True)
class Definition:
    """A vehicle's own text for a name that the hazard logs define."""

    key: str
    text: str
    origin: str
    line: int


@dataclass(frozen=True)
class Vehicle:
    """What a configuration means to a hazard log. Without a name, it stands for any vehicle."""

    name: str = ""
    definitions: tuple[Definition, ...] = ()


ANY_VEHICLE = Vehicle()


@dataclass(frozen=True)
class Settings:
    """The parameters that are set, of any block, and the `file:line` at which each was set.

    A value that has no place was fixed by `unset = "default"`.
    """

    values: dict[str, int] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    vehicle: Vehicle = ANY_VEHICLE
    file: Path | None = None
    is_whole: bool = False  # it describes a whole vehicle, so one block needs only some keys

    def overridden_by(self, other: "Settings") -> "Settings":
        """Returns the values of both, where `other` wins. The vehicle and file are `other`'s."""
        kept = {name: place for name, place in self.places.items() if name not in other.values}
        return replace(other, values=self.values | other.values, places=kept | other.places)

    def needless_for(self, parameters: Container[str]) -> list[str]:
        """Lists the keys that are none of these parameters, unless that is to be expected."""
        return [] if self.is_whole else [key for key in self.values if key not in parameters]

    def for_block(self, block: str, *, free: bool = False) -> dict[str, int]:
        """Returns the block's parameters, or raises BadInput if they break an assumption.

        One that is not set has its default, or is left out if `free`.
        """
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
            + ("" if p.name in self.places else " (the default)")
            for p in involved
        )
        places = [self.places[p.name] for p in involved if p.name in self.places]
        return BadInput(
            f"{places[0] if places else clause.place}: an assumption is broken by {stated}:"
            f" {clause.text} ({clause.place})"
        )


def read_config(path: Path | None) -> Settings:
    """Reads a configuration. It describes the vehicle that has the name of the file's stem."""
    if path is None:
        return Settings()
    file = read_toml(path)
    tables = [key for key in file.data if simplified(key) == DEFINE]
    rest = {key: value for key, value in file.data.items() if key not in tables[:1]}
    vehicle = Vehicle(printable(path.stem), _definitions(file, tables[0]) if tables else ())
    return replace(_from_toml(replace(file, data=rest)), vehicle=vehicle, file=path)


def _definitions(file: TomlFile, table: str) -> tuple[Definition, ...]:
    if not isinstance(file.data[table], dict):
        cause = "define must be one table. Write [define] on a line of its own."
        raise BadInput(f"{file.where(table)}: {cause}")
    found: dict[str, Definition] = {}
    for key, value in file.data[table].items():
        where = f"{file.where(table, key)}: {quoted(key)} in [define]"
        if not isinstance(value, str | int | Decimal):
            raise BadInput(f"{where}: this must be one text, in quotes.")
        if first := found.get(simplified(key)):
            raise BadInput(f"{where}: it is set twice, also as {quoted(first.key)}. Keep one.")
        line = file.line_of(table, key) or 1
        found[simplified(key)] = Definition(key, text_of(value), file.origin, line)
    return tuple(found.values())


def settings_from(text: str, origin: str) -> Settings:
    """Reads settings from TOML text. `origin` stands for the file's name in messages."""
    return _from_toml(toml_from(text, origin))


def _from_toml(file: TomlFile) -> Settings:
    return settings_of((key, value, file.where(key)) for key, value in file.data.items())


def settings_of(entries: Iterable[tuple[str, object, str]]) -> Settings:
    """Builds settings from (key, value in human units, place) triples. Raises BadInput."""
    settings, rest = Settings(), None
    for key, value, place in entries:
        try:
            if isinstance(value, dict):
                advice = "Write every parameter at the top level. The only table is [define]."
                raise BadInput(f"{quoted(key)} is a table. {advice}")
            if simplified(key) == UNSET:
                if rest:
                    raise BadInput("unset is set twice. Keep one.")
                text = text_of(value)
                rest = known_key(text, ("default", "free"), f"unset cannot be {quoted(text)}.")
                continue
            parameter = _parameter(key)
            if parameter.name in settings.values:
                first = settings.places[parameter.name]
                raise BadInput(f"{parameter.name} is set twice: also at {first}. Keep one.")
            settings.values[parameter.name] = _value(parameter, value)
            settings.places[parameter.name] = place
        except BadInput as error:
            raise type(error)(f"{place}: {error}") from error
    if rest == "default":
        defaults = {p.name: p.default for p in all_parameters()}
        return replace(settings, values=defaults | settings.values, is_whole=True)
    return settings


def all_parameters() -> list[Signal]:
    """Lists the parameters of all the blocks, each once."""
    own = (spec.interface(block).parameters for block in spec.BLOCKS)
    return list({p.name: p for parameters in own for p in parameters}.values())


def _parameter(key: str) -> Signal:
    """Looks in the blocks that are already loaded first, since loading one takes time."""
    for block in sorted(spec.BLOCKS, key=lambda name: f"machines.{name}" not in sys.modules):
        if found := find(key, spec.interface(block).parameters):
            return found
    if difflib.get_close_matches(simplified(key), [UNSET], cutoff=0.75):
        raise BadInput(f"{quoted(key)} is not a parameter. The nearest valid name is {UNSET}.")
    return require(key, spec.interface(spec.BLOCKS[-1]).parameters, "a parameter")


def _value(parameter: Signal, value: object) -> int:
    if isinstance(value, list):
        raise BadInput(f"{parameter.name} takes one value. Valid: {describe(parameter.domain)}.")
    try:
        return parse(parameter.domain, text_of(value), exact=True)
    except BadInput as error:
        raise BadInput(f"{parameter.name}: {error}") from error


def text_of(value: object) -> str:
    """Returns a value from TOML or from Python as a cell of a trace would spell it."""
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
    """Returns a `key = value` line of TOML for each of the block's parameters in `values`."""
    return [
        f"{p.name} = {_toml(p, values[p.name])}" for p in interface.parameters if p.name in values
    ]


def _toml(parameter: Signal, value: int) -> str:
    domain = parameter.domain
    if domain.is_bool:
        return "true" if value else "false"
    is_text = domain.labels or domain.is_special(value) or domain.unit == CLOCK
    return f'"{show(domain, value)}"' if is_text else show(domain, value)
