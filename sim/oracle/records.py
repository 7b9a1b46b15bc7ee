"""Names the types of a block in C: its enumerations, its special values and its records."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from proofs.model.model import Variable
from proofs.model.signals import Domain, Signal
from proofs.model.values import CLOCK, describe
from sim.oracle.intervals import INT64
from sim.oracle.spelling import Names

# The names that the templates declare, each after the block's own.
_DECLARED = """
    status OK BAD_CALL BAD_PARAMETER BAD_INPUT BAD_OUTPUT OVERFLOW TOO_MANY_TRIGGERS status_text
    parameters inputs outputs state environment monitor verdict verdicts triggers trigger
    default_parameters default_inputs default_outputs clear_events
    bad_parameter bad_input bad_output
    init step monitor_init monitor_step property property_id property_block property_text
    HOLDS OPEN NOT_JUDGED ACCEPTED BROKEN PROPERTY_COUNT MOST_TRIGGERS DIGEST H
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


@dataclass(frozen=True)
class Enumeration:
    name: str
    constants: Mapping[str, str]  # with the label of each


class Types:
    """Every name starts with the block's, so that several blocks can be linked together."""

    def __init__(self, block: str) -> None:
        self.prefix = Names().new(block)
        self.names = Names(f"{self.prefix}_{name}" for name in _DECLARED.split())
        self.enumerations: dict[tuple[str, ...], Enumeration] = {}
        self.specials: dict[tuple[int, str], str] = {}

    def new(self, wish: str) -> str:
        return self.names.new(f"{self.prefix}_{wish}")

    def of(self, domain: Domain, owner: str) -> str:
        """Returns the type of a domain. An enumeration is named after the first that has it."""
        for special in (special for special in domain.names if special not in self.specials):
            self.specials[special] = self.new(special[1].upper())
        if domain.labels and domain.labels not in self.enumerations:
            name = self.new(owner)
            constants = {self.names.new(f"{name}_{label}"): label for label in domain.labels}
            self.enumerations[domain.labels] = Enumeration(name, constants)
        if domain.labels:
            return self.enumerations[domain.labels].name
        return "uint8_t" if domain.is_bool else "int64_t"

    def literal(self, value: int, domain: Domain | None = None) -> str:
        """Spells a number, by its name if it has one in the domain."""
        if domain and domain.labels in self.enumerations and 0 <= value < len(domain.labels):
            return list(self.enumerations[domain.labels].constants)[value]
        for special in (
            special for special in (domain.names if domain else ()) if special[0] == value
        ):
            return self.specials.get(special, str(value))
        if value in INT64:  # one of its two ends
            return "INT64_MIN" if value < 0 else "INT64_MAX"
        text = str(abs(value)) if abs(value) < 2**15 else f"INT64_C({abs(value)})"
        return text if value >= 0 else f"(-{text})"

    def signals(self, signals: Iterable[Signal], prefix: str = "", start: str = "") -> list[Member]:
        """Makes a record. In the model each name has the `prefix`, and in C the `start`."""
        names, found = Names(), []
        for s in signals:
            kind = "An event, for one cycle. " * s.event + "It never falls. " * s.never_falls
            note = f"{s.meaning.rstrip('.')}. " * bool(s.meaning) + kind + _values(s.domain)
            name = names.new(start + s.name)
            found.append(
                Member(prefix + s.name, name, self.of(s.domain, name), s.domain, s.default, note, s)
            )
        return found

    def variables(self, state: Mapping[str, Variable], taken: Iterable[str]) -> list[Member]:
        """Makes the record of a memory. A history is named by its role and a number."""
        names, found = Names(taken), []
        for key, v in state.items():
            group, _, own = key.partition(".")
            wish = own if group == "machine" else key
            name = names.new(_without_digest(wish.split("history.")[-1]))
            type_ = (
                self.of(v.domain, name) if group == "machine" or not v.domain.labels else "int64_t"
            )
            found.append(Member(key, name, type_, v.domain, int(v.initial), _unit(v.domain)))
        return found


def _without_digest(name: str) -> str:
    role, _, digest = name.rpartition("_")
    return role if len(digest) >= 24 else name[-60:]


def _unit(domain: Domain) -> str:
    if domain.unit == CLOCK:
        return "In seconds since midnight."
    step = f"{1 / domain.scale:.12f}".rstrip("0").rstrip(".")
    step = step if 10**12 % domain.scale == 0 else f"1/{domain.scale}"
    return (
        f"In steps of {step} {domain.unit}".strip() + "."
        if domain.unit or domain.scale != 1
        else ""
    )


def _values(domain: Domain) -> str:
    return "" if domain.labels else f"{_unit(domain)} Valid: {describe(domain)}.".strip()
