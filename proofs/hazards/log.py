"""A hazard log as it was written: plain text, with the line of every key."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from proofs.hazards.conditions.reader import BadDefinition
from proofs.model.errors import BadInput
from proofs.model.model import Place
from proofs.model.signals import Signal


@dataclass(frozen=True)
class Field:
    key: str
    text: str
    line: int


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

    @property
    def wording(self) -> str:
        return " ".join(f"{field.key} {field.text}" for field in self.fields)


@dataclass(frozen=True)
class HazardLog:
    origin: str  # the file, as its user named it
    blocks: tuple[str, ...]  # those that have a requirement
    definitions: tuple[Field, ...]
    assumptions: tuple[Statement, ...]
    requirements: tuple[Statement, ...]
    environment: tuple[Signal, ...] = ()

    @property
    def unused_assumptions(self) -> list[Statement]:
        listed = {name for requirement in self.requirements for name in requirement.given}
        return [assumption for assumption in self.assumptions if assumption.id not in listed]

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
        return f"{self.origin}:{field.line}: {field.key} in {owner}: {message}"
