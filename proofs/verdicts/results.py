"""Obligations and their verdicts, as plain data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from proofs.causes import Cause
from proofs.files.config import ANY_VEHICLE, Vehicle
from proofs.model.model import Place
from proofs.model.signals import Interface
from proofs.model.trace import Row, Trace

AT_BASE = "base"  # stands for the block, in the names of the checks against a base
IN_PART = "in part n/a: its premise"


class Status(Enum):
    """From worst to best."""

    VIOLATED = "violated"
    VACUOUS = "vacuous"
    UNDECIDED = "undecided"
    ACCEPTED = "accepted"  # violated, but the hazard log tolerates that
    PROVED = "proved"
    NOT_APPLICABLE = "not applicable"  # no verdict: a choice in the configuration rules it out


def worst(statuses: Iterable[Status]) -> Status:
    """Returns the worst of the statuses, in the order in which `Status` lists them."""
    return min(statuses, key=list(Status).index)


@dataclass(frozen=True)
class Request:
    """What one run of the prover is asked to do."""

    config: Mapping[str, int] = field(default_factory=dict)
    properties: tuple[Path, ...] = ()  # a user's own files
    recheck: bool = False
    vehicle: Vehicle = ANY_VEHICLE  # to which the hazard logs among those files are fitted
    # Only these of the user's properties are loaded, and none of the specification's.
    alone: frozenset[str] | None = None


@dataclass(frozen=True)
class Obligation:
    block: str
    title: str
    kind: str  # that of a Property
    sentence: str
    requirements: tuple[str, ...]
    place: Place
    rests_on: str = ""  # the title of the check on its assumptions
    severity: str = ""
    accepted: str = ""  # the reason why a violation is tolerated
    accepted_when: str = ""  # the condition that narrows that
    part_of: str = ""  # as that of a Property
    vehicle: str | None = None  # in a fleet, for the user's own; "" stands for any vehicle
    switches: str = ""  # in a fleet, those that differ from their default

    @property
    def name(self) -> str:
        """Returns the full name, which is the block and the title joined by a dot."""
        return f"{self.block}.{self.title}"

    @property
    def scope(self) -> str:
        """Returns the words that tell the results for one name apart, with a space before them."""
        return f" for {self.vehicle}" * bool(self.vehicle) + f" with {self.switches}" * bool(
            self.switches
        )

    @property
    def label(self) -> str:
        """Returns the name, followed by the vehicle and the switches if there are any."""
        return self.name + self.scope


@dataclass(frozen=True)
class Step:
    """A transition that a chart takes in the cycle in which an induction fails."""

    chart: str
    transition: str
    guard: str
    place: Place


@dataclass(frozen=True)
class Example:
    """A run that was replayed on the charts. Its last cycle is the one that matters."""

    interface: Interface
    trace: Trace
    outputs: tuple[Row, ...]
    shortest: bool
    signals: tuple[str, ...]  # those that matter
    parameters: tuple[str, ...]
    clause: str = ""
    clause_place: Place | None = None
    causes: tuple[Cause, ...] = ()  # of what happens in the last cycle
    marks: tuple[tuple[int, str], ...] = ()  # the cycles of a trigger and of its deadline
    remark: str = ""  # what the reader should know of the run as a whole
    leans_on: tuple[str, ...] = ()  # the free parameters that it needs away from their default
    holds_on_defaults: bool = False  # it is proved that no such run exists with their defaults

    def cycles(self) -> list[tuple[Row, Row]]:
        """Returns the inputs and the outputs of each cycle, as pairs."""
        return list(zip(self.trace.rows, self.outputs, strict=True))


@dataclass(frozen=True)
class FailedStep:
    """Two cycles on which an induction fails. No run is known to lead there."""

    rows: tuple[tuple[str, str, str], ...]  # each variable that matters, after either cycle
    clause: str
    steps: tuple[Step, ...]
    parameters: str


@dataclass(frozen=True)
class Verdict:
    status: Status
    detail: str = ""
    example: Example | None = None
    certificate: str = ""
    lemmas: tuple[str, ...] = ()  # the mined ones that the proof needs, in words
    failed_step: FailedStep | None = None
    remarks: tuple[str, ...] = ()  # what narrows its meaning; a result's detail ends with them
    ways: tuple[tuple[str, ...], ...] = ()  # the ways out that prove it, each as lines of words


@dataclass(frozen=True)
class Result:
    obligation: Obligation
    verdict: Verdict

    @property
    def status(self) -> Status:
        """Returns the status of the verdict on this obligation."""
        return self.verdict.status

    @property
    def has_counterexample(self) -> bool:
        """Says whether it is violated or accepted, and has a run that shows the violation."""
        is_broken = self.status in (Status.VIOLATED, Status.ACCEPTED)
        return is_broken and self.verdict.example is not None
