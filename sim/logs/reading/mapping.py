"""The mapping file: a supplier's own names for columns and values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from proofs.files.config import text_of
from proofs.files.tomlfile import TomlFile, known_key, read_toml
from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.signals import Signal
from proofs.model.values import parse
from sim.logs.reading.manner import CHOICES, RecordingOptions, manner_of
from sim.logs.reading.names import TIME, of_any_block, spellings
from sim.logs.reading.units import same_unit, split_unit

_KEYS = ("columns", "values", "ignore", "decimal", "sheet", *CHOICES)


@dataclass(frozen=True)
class NameMap:
    """Every key is a simplified name."""

    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    ignored: frozenset[str] = frozenset()
    decimal: str = ""
    sheet: str | None = None
    manner: RecordingOptions = field(default_factory=RecordingOptions)
    places: dict[tuple[str, ...], str] = field(default_factory=dict)  # of each key, for messages

    def ignores(self, heading: str) -> bool:
        """Tells whether the mapping lists a heading under `ignore`, with or without its unit."""
        return bool({simplified(heading), simplified(split_unit(heading)[0])} & self.ignored)

    def translated(self, heading: str) -> tuple[str, str]:
        """Returns our name for a column, and its unit. An unmapped column keeps its own name."""
        name, unit = split_unit(heading)
        target = self.columns.get(simplified(heading)) or self.columns.get(simplified(name))
        if target is None:
            return name, unit
        name, stated = split_unit(target)
        if (
            stated
            and unit
            and simplified(heading) not in self.columns
            and not same_unit(stated, unit)
        ):
            raise BadInput(
                f"the header says {quoted(unit)}, but the mapping file {quoted(stated)}."
            )
        return name, stated or unit

    def values_of(self, signal: Signal, block: str) -> dict[str, str]:
        """Returns our text for each value of a signal that the supplier names in another way."""
        known = {simplified(signal.name): (signal,)} if signal.outside else spellings(block)
        tables = [own for name, own in self.values.items() if signal in known.get(name, ())]
        return {theirs: ours for table in tables for theirs, ours in table.items()}


def read_mapping(path: Path | None, outside: Sequence[Signal] = ()) -> NameMap:
    """Reads and checks a mapping file. Without a path, it returns an empty mapping.

    Our names are those of the signals, and of the variables of the environment `outside`.
    """
    if path is None:
        return NameMap()
    file = read_toml(path)
    keys = _by_name(file, file.data)
    for key in file.data:
        known_key(key, _KEYS, f"{file.where(key)}: {quoted(key)} is not a key of a mapping.")
    columns, values, ignore, decimal, sheet, *_ = (keys.get(name, name) for name in _KEYS)
    ignored = file.data.get(ignore, [])
    if not isinstance(ignored, list) or not all(isinstance(name, str) for name in ignored):
        raise BadInput(f'{file.where(ignore)}: write ignore = ["a column", "another"].')
    if file.data.get(decimal, ".") not in (".", ","):
        raise BadInput(f'{file.where(decimal)}: write decimal = "," or decimal = ".".')
    tables = _columns(file, columns, outside), _values(file, values, outside)
    places: dict[tuple[str, ...], str] = {
        (name,): f"{file.where(key)}: {name}" for name, key in keys.items()
    }
    for name, key in (("columns", columns), ("values", values), ("ignore", ignore)):
        for own in file.data.get(key, ()):
            where = file.where(key) if name == "ignore" else file.where(key, own)
            places[name, simplified(own)] = f"{where}: {quoted(own)} in {name}"
    return NameMap(
        *tables,
        frozenset(map(simplified, ignored)),
        file.data.get(decimal, ""),
        text_of(file.data[sheet]) if sheet in file.data else None,
        manner_of(
            (name, text_of(file.data[key]), file.where(key))
            for name, key in keys.items()
            if name in CHOICES
        ),
        places,
    )


def to_paste(columns: Mapping[str, str]) -> str:
    """Returns a `[columns]` table from their names to ours, to put at the end of a message."""
    entries = (f"{_string(theirs)} = {_string(ours)}" for theirs, ours in columns.items())
    return "\n".join(["", "[columns]", *entries])


def _string(text: str) -> str:
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in text)
    return f'"{"".join(escaped)}"'


def _columns(file: TomlFile, key: str, outside: Sequence[Signal]) -> dict[str, str]:
    table = file.data.get(key, {})
    found = {}
    for name, theirs in _by_name(file, table, key).items():
        where, ours = file.where(key, theirs), table[theirs]
        if not isinstance(ours, str) or (name in _KEYS and not of_any_block(ours) and ours != TIME):
            raise BadInput(
                f'{where}: write "their name" = "our name". Other keys go above [columns].'
            )
        if simplified(split_unit(ours)[0]) != TIME:
            _signal(split_unit(ours)[0], where, outside)
        found[name] = ours
    return found


def _values(file: TomlFile, key: str, outside: Sequence[Signal]) -> dict[str, dict[str, str]]:
    tables = file.data.get(key, {})
    found: dict[str, dict[str, str]] = {}
    for name, written in _by_name(file, tables, key).items():
        signal, table = _signal(written, file.where(key, written), outside), tables[written]
        found[name] = {}
        for value, theirs in _by_name(file, table, key, written).items():
            found[name][value] = ours = text_of(table[theirs])
            try:
                if ours:
                    parse(signal.domain, ours)
            except BadInput as error:
                where = file.where(key, written, theirs)
                raise BadInput(f"{where}: {signal.name}: {error}") from error
    return found


def _by_name(file: TomlFile, table: Any, *path: str) -> dict[str, str]:
    """The keys of a table by their simplified names."""
    if not isinstance(table, dict):
        raise BadInput(f"{file.where(*path)}: {quoted('.'.join(path))} must be a [table].")
    keys: dict[str, str] = {}
    for key in table:
        if keys.setdefault(simplified(key), key) != key:
            raise BadInput(f"{file.where(*path, key)}: {quoted(key)} is set twice. Keep one.")
    return keys


def _signal(name: str, where: str, outside: Sequence[Signal]) -> Signal:
    for signal in outside:
        if simplified(signal.name) == simplified(name):
            return signal
    if not of_any_block(name):
        valid = (signal.name for block in spec.BLOCKS for signal in spec.interface(block).signals)
        raise BadInput(f"{where}: {quoted(name)} is not a signal. {suggestion(name, valid)}")
    key = simplified(name)
    return next(spellings(block)[key][0] for block in spec.BLOCKS if key in spellings(block))
