"""A hazard log as it was written: plain text, with the line of every key."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from proofs.hazards.conditions.reader import BadDefinition
from proofs.model.errors import BadInput, simplified
from proofs.model.model import Place
from proofs.model.signals import Signal


@dataclass(frozen=True)
class Field:
    key: str
    text: str
    line: int
    origin: str = ""  # the vehicle's file, if that has replaced the log's own definition


@dataclass(frozen=True)
class Statement:
    """A requirement or an assumption. `fields` are its conditions and deadlines, in order."""

    id: str
    text: str
    place: Place
    fields: tuple[Field, ...]
    cites: tuple[Field, ...] = ()
    block: str = ""  # an assumption has the block of each entry that lists it
    given: tuple[str, ...] = ()
    severity: str = ""
    only: tuple[Field, ...] = ()  # the vehicles to which it applies; without any, to all
    accepted: Field | None = None  # the reason why a violation is tolerated
    accepted_when: Field | None = None

    def applies_to(self, vehicle: str) -> bool:
        """Says whether the entry is asked of this vehicle. Of one without a name, all are."""
        names = {simplified(name.text) for name in self.only}
        return not names or not vehicle or simplified(vehicle) in names

    @property
    def wording(self) -> str:
        """Returns its conditions and deadlines as one text, each after its key."""
        return " ".join(f"{field.key} {field.text}" for field in self.fields)


@dataclass(frozen=True)
class HazardLog:
    origin: str  # the file, as its user named it
    blocks: tuple[str, ...]  # those that have a requirement
    definitions: tuple[Field, ...]
    assumptions: tuple[Statement, ...]
    requirements: tuple[Statement, ...]
    environment: tuple[Signal, ...] = ()
    default_block: str | None = None

    @property
    def unused_assumptions(self) -> list[Statement]:
        """Returns the assumptions that no requirement lists under `given`."""
        listed = {name for requirement in self.requirements for name in requirement.given}
        return [assumption for assumption in self.assumptions if assumption.id not in listed]

    def assumed_by(self, entry: Statement) -> list[Statement]:
        """Returns the assumptions that an entry lists under `given`, in the order of the file."""
        return [assumption for assumption in self.assumptions if assumption.id in entry.given]

    def fields_of(self, entry: Statement) -> list[Field]:
        """Lists all that gives an entry its meaning: its keys, assumptions and definitions."""
        own = [*entry.fields, *filter(None, [entry.accepted_when])]
        found = own + [field for each in self.assumed_by(entry) for field in each.fields]
        unused = list(self.definitions)
        while used := [d for d in unused if any(mentions(field, d.key) for field in found)]:
            found, unused = found + used, [d for d in unused if d not in used]
        return found

    @contextmanager
    def blaming(self, field: Field, owner: str) -> Iterator[None]:
        """Gives a mistake its file, line and key: the field's, or those of a definition."""
        try:
            yield
        except BadInput as error:
            if isinstance(error, BadDefinition):
                field, owner = next(d for d in self.definitions if d.key == error.name), "[define]"
            raise BadInput(self.blamed(field, owner, str(error))) from None

    def blamed(self, field: Field, owner: str, message: str) -> str:
        """Returns the message with the field's file, line, key and owner in front of it."""
        return f"{field.origin or self.origin}:{field.line}: {field.key} in {owner}: {message}"


def mentions(field: Field, name: str) -> bool:
    """Says whether a name is one of the words of a field, in any spelling."""
    return simplified(name) in _words(field.text)


@cache
def _words(text: str) -> frozenset[str]:
    return frozenset(map(simplified, re.findall(r"\w+", text)))
