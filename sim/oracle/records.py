"""Names the types of a block in C: its enumerations, its special values and its records."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from proofs.model.signals import Domain, Signal
from proofs.model.values import CLOCK, describe
from sim.oracle.intervals import INT64
from sim.oracle.spelling import Names, identifier

# The names that the templates declare, each after the block's own.
_DECLARED = """
    status OK BAD_CALL BAD_PARAMETER BAD_INPUT BAD_OUTPUT OVERFLOW TOO_MANY_TRIGGERS status_text
    parameters inputs outputs state environment monitor verdict verdicts triggers trigger
    default_parameters default_inputs default_outputs clear_events
    bad_parameter bad_input bad_output
    init step monitor_init monitor_step property property_id property_block property_text
    HOLDS OPEN NOT_JUDGED ACCEPTED BROKEN PROPERTY_COUNT MOST_TRIGGERS DIGEST H FMI_H
"""


@dataclass(frozen=True)
class Member:
    """One field of a record. `key` is its name in the model."""

    key: str
    name: str
    type: str
    domain: Domain
    default: int
    note: str
    signal: Signal | None = None

    @property
    def meaning(self) -> str:
        """Returns what the specification says of the signal, if the field is one."""
        return self.signal.meaning if self.signal else ""


@dataclass(frozen=True)
class Enumeration:
    name: str
    constants: Mapping[str, str]  # with the label of each


class Types:
    """Every name starts with the block's, so that several blocks can be linked together."""

    def __init__(self, block: str) -> None:
        self.prefix = identifier(block)
        self.names = Names(f"{self.prefix}_{name}" for name in _DECLARED.split())
        self.enumerations: dict[tuple[str, ...], Enumeration] = {}
        self.specials: dict[tuple[int, str], str] = {}

    def new(self, wish: str) -> str:
        """Returns a name for the header, which nothing else has."""
        return self.names.new(f"{self.prefix}_{wish}")

    def declare(self, domain: Domain, owner: str) -> None:
        """Names a domain's constants. An enumeration is named after the first owner that has it."""
        for special in (special for special in domain.names if special not in self.specials):
            self.specials[special] = self.new(special[1].upper())
        if domain.labels and domain.labels not in self.enumerations:
            name = self.new(owner)
            constants = {self.names.new(f"{name}_{label}"): label for label in domain.labels}
            self.enumerations[domain.labels] = Enumeration(name, constants)

    def literal(self, value: int, domain: Domain | None = None) -> str:
        """Spells a number, by its name if it has one in the domain."""
        if domain and domain.labels in self.enumerations and 0 <= value < len(domain.labels):
            return list(self.enumerations[domain.labels].constants)[value]
        for special in domain.names if domain else ():
            if special[0] == value and special in self.specials:
                return self.specials[special]
        if value in (INT64.low, INT64.high):
            return "INT64_MIN" if value < 0 else "INT64_MAX"
        text = str(abs(value)) if abs(value) < 2**15 else f"INT64_C({abs(value)})"
        return text if value >= 0 else f"(-{text})"

    def record(
        self, signals: Iterable[Signal], prefix: str = "", taken: Iterable[str] = ()
    ) -> list[Member]:
        """Makes a record of signals. In the model, each of their names has the `prefix`."""
        names, found = Names(taken), []
        for signal in signals:
            domain, name = signal.domain, self._field(names, signal.name)
            self.declare(domain, name)
            notes = [
                signal.meaning and f"{signal.meaning.rstrip('.')}.",
                "It is an event, and lasts for one cycle." if signal.event else "",
                "It never falls." if signal.never_falls else "",
                _step_of(domain),
                self._valid_in(domain),
            ]
            key, note = prefix + signal.name, " ".join(filter(None, notes))
            found.append(
                Member(key, name, self._type(domain), domain, signal.default, note, signal)
            )
        return found

    def kept(self, names: Names, key: str, wish: str, domain: Domain, initial: int) -> Member:
        """Makes one field of a memory."""
        name = self._field(names, wish)
        self.declare(domain, name)
        return Member(key, name, self._type(domain), domain, int(initial), _step_of(domain))

    def _field(self, names: Names, wish: str) -> str:
        """A macro would replace a field of its name, so no field looks like one of ours."""
        is_macro = re.fullmatch(rf"{self.prefix}_[A-Z0-9_]+", identifier(wish))
        return names.new(f"the {wish}" if is_macro else wish)

    def _type(self, domain: Domain) -> str:
        if domain.labels:
            return self.enumerations[domain.labels].name
        return "uint8_t" if domain.is_bool else "int64_t"

    def _valid_in(self, domain: Domain) -> str:
        """Gives the range as the field holds it, and then as people write it."""
        if not domain.is_number:
            return "Valid: 0 or 1." if domain.is_bool else "Valid: each constant of its type."
        text = _bounds(domain.low, domain.high)
        if (domain.scale != 1 or domain.unit == CLOCK) and (domain.low or domain.high):
            text += f" (that is {describe(replace(domain, names=()))})"
        return f"Valid: {', or '.join([text, *(self.specials[each] for each in domain.names)])}."


def wish_for(key: str) -> str:
    """Returns the best name for a variable of the model. That of a history loses its digest."""
    name = re.sub(r"_[0-9a-f]{24}$", "", key.removeprefix("machine.").split("history.")[-1])
    return "chart state" if name == "state" else name


def _bounds(low: int | None, high: int | None) -> str:
    if low is None:
        return "any number" if high is None else f"{high} or less"
    return f"{low} or more" if high is None else f"{low} to {high}"


def _step_of(domain: Domain) -> str:
    if domain.unit == CLOCK:
        return "It counts the seconds since midnight."
    if not domain.unit and domain.scale == 1:
        return ""
    step = f"{1 / domain.scale:.12f}".rstrip("0").rstrip(".")
    step = step if 10**12 % domain.scale == 0 else f"1/{domain.scale}"
    return f"It counts steps of {step} {domain.unit}".rstrip() + "."
