"""One table of a scenario file, read key by key. Every refusal names its line."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from proofs.files.config import text_of
from proofs.files.tomlfile import Key, TomlFile, known_key
from proofs.model import spec
from proofs.model.computed import not_an_input
from proofs.model.errors import BadInput, quoted
from proofs.model.signals import Domain, find
from proofs.model.values import describe, parse
from sim.train.train import BLOCK

COUNTED = ("Impulsi_1", "Impulsi_2")


class Table:
    """Besides its own `keys`, a table may take the unit's inputs under their RFI names."""

    def __init__(
        self, file: TomlFile, path: Key, data: object, keys: Sequence[str], inputs: bool = False
    ) -> None:
        self.file, self.path = file, path
        self.place = file.where(*path)
        self.name = f"[{path[0]}]" if len(path) == 1 else f"[[{path[0]}]]" if path else "a scenario"
        if not isinstance(data, dict):
            raise BadInput(f"{self.place}: write {self.name} on a line, and key = value below it.")
        self._inputs = {s.name: s for s in spec.interface(BLOCK).inputs if inputs}
        valid = (*keys, *self._inputs)
        self._data: dict[str, object] = {}
        self._spelled: dict[str, str] = {}
        for key, value in data.items():
            place = file.where(*path, key)
            try:
                name = known_key(key, valid, f"{place}: {quoted(key)} is not a key of {self.name}.")
            except BadInput:
                if inputs and (output := find(key, spec.interface(BLOCK).outputs)):
                    raise BadInput(f"{place}: {not_an_input(output, BLOCK)}") from None
                raise
            if name in self._data:
                raise BadInput(f"{place}: {name} is set twice. Keep one.")
            self._data[name], self._spelled[name] = value, key

    def __contains__(self, key: str) -> bool:
        return key in self._data

    def key(self, name: str) -> Key:
        """Returns the full path of a key, spelled as in the file."""
        return (*self.path, self._spelled.get(name, name))

    def error(self, key: str, cause: str) -> BadInput:
        """Returns an error that points to the line of a key."""
        return BadInput(f"{self.file.where(*self.key(key))}: {cause}")

    @contextmanager
    def reading(self, key: str) -> Iterator[str]:
        """Yields the text of a value, and adds its key and line to any BadInput that follows."""
        try:
            if isinstance(self._data[key], list | dict):
                raise BadInput("give a single value.")
            yield text_of(self._data[key])
        except BadInput as error:
            raise self.error(key, f"{key}: {error}") from error

    def steps(self, key: str, domain: Domain, default: int | None = None) -> int:
        """Returns a value in the domain's steps. Without a default, the key must be there."""
        if key not in self and default is not None:
            return default
        if key not in self:
            raise self.error(key, f"{self.name} needs {key}: {describe(domain)}.")
        with self.reading(key) as text:
            return parse(domain, text, exact=True)

    def number(self, key: str, domain: Domain) -> float:
        """Returns a value in the domain's unit, such as metres. The key must be there."""
        return self.steps(key, domain) / domain.scale

    def inputs(self) -> dict[str, int]:
        """Returns the unit's inputs that the table sets. Refuses the pulses of the wheels."""
        given = [name for name in self._data if name in self._inputs]
        for name in given:
            if name in COUNTED:
                raise self.error(name, f"{name} comes from the wheels. Use slide or slip.")
        return {name: self.steps(name, self._inputs[name].domain) for name in given}

    def raw(self, key: str) -> object:
        """Returns a value as TOML gave it, or an empty table if the key is missing."""
        return self._data.get(key, {})

    def table(self, key: str, keys: Sequence[str], inputs: bool = False) -> "Table":
        """Returns the table [key], which may have these `keys`. A missing one is empty."""
        return Table(self.file, self.key(key), self.raw(key), keys, inputs)

    def tables(self, key: str, keys: Sequence[str], inputs: bool = False) -> list["Table"]:
        """Returns the entries of [[key]]. A single [key] counts as one entry."""
        entries = self._data.get(key, [])
        if isinstance(entries, dict):
            return [self.table(key, keys, inputs)]
        listed = enumerate(entries if isinstance(entries, list) else [entries])
        return [Table(self.file, (*self.key(key), n), entry, keys, inputs) for n, entry in listed]
