"""Fits a hazard log to one vehicle: its own definitions, and the entries that apply to it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from proofs.files.config import Definition, Vehicle, all_parameters
from proofs.hazards.log import Field, HazardLog
from proofs.hazards.reading import LONGEST_TEXT, check
from proofs.model.errors import BadInput, quoted, simplified, suggestion


@cache
def for_vehicle(log: HazardLog, vehicle: Vehicle) -> HazardLog:
    """Returns the log as it is asked of the vehicle. It may have no requirement left."""
    own = {simplified(definition.key): definition for definition in vehicle.definitions}
    definitions = tuple(_replaced(d, own.get(simplified(d.key))) for d in log.definitions)
    entries = tuple(entry for entry in log.requirements if entry.applies_to(vehicle.name))
    fitted = replace(log, definitions=definitions, requirements=entries)
    if replaced := [definition for definition in definitions if definition.origin]:
        try:
            check(fitted)
        except BadInput as error:
            raise _blamed(log, replaced, error) from None
    return replace(fitted, blocks=tuple(dict.fromkeys(entry.block for entry in entries)))


def _replaced(old: Field, new: Definition | None) -> Field:
    if new and len(new.text) > LONGEST_TEXT:
        raise BadInput(f"{_place(new)}: it is longer than {LONGEST_TEXT} characters.")
    return Field(old.key, new.text, new.line, new.origin) if new else old


def _blamed(log: HazardLog, replaced: Sequence[Field], error: BadInput) -> BadInput:
    """The log is sound by itself, so the message starts with the definition that spoils it."""
    culprit = replaced[0]
    for culprit in replaced:
        alone = tuple(culprit if d.key == culprit.key else d for d in log.definitions)
        try:
            check(replace(log, definitions=alone))
        except BadInput:
            break
    if str(error).startswith(culprit.origin):
        return error
    return BadInput(log.blamed(culprit, "[define]", f"the hazard log cannot use it. {error}"))


def _place(definition: Definition) -> str:
    return f"{definition.origin}:{definition.line}: {quoted(definition.key)} in [define]"


def require_defined(vehicle: Vehicle, logs: Sequence[HazardLog]) -> None:
    """Refuses a definition of the vehicle that replaces none in the logs."""
    names = {simplified(d.key): d.key for log in logs for d in log.definitions}
    for definition in vehicle.definitions:
        if (key := simplified(definition.key)) in names:
            continue
        hint = suggestion(definition.key, names.values())
        if key in ("unset", *(simplified(parameter.name) for parameter in all_parameters())):
            hint = "It is a key of the configuration, so move it above the line [define]."
        raise BadInput(f"{_place(definition)}: no hazard log defines this name. {hint}".strip())


def require_vehicles(logs: Sequence[HazardLog], vehicles: Sequence[str]) -> None:
    """Refuses a name under `only` that is none of the vehicles, as the entry would be lost."""
    known = set(map(simplified, vehicles))
    for log, entry in ((each, entry) for each in logs for entry in each.requirements):
        for name in (name for name in entry.only if simplified(name.text) not in known):
            none = "There is none: list the vehicles in scmt.toml, or give each with --config."
            hint = suggestion(name.text, vehicles) if vehicles else none
            cause = f"{quoted(name.text)} is not a vehicle. {hint}"
            raise BadInput(log.blamed(name, entry.id, cause))
