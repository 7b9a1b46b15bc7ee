"""Obligations and their verdicts, as plain data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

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
    PROVED = "proved"
    NOT_APPLICABLE = "not applicable"  # no verdict: a choice in the configuration rules it out


def worst(statuses: Iterable[Status]) -> Status:
    return min(statuses, key=list(Status).index)


@dataclass(frozen=True)
class Request:
    """What one run of the prover is asked to do."""

    config: Mapping[str, int] = field(default_factory=dict)
    properties: tuple[Path, ...] = ()  # a user's own files
    recheck: bool = False


@dataclass(frozen=True)
class Obligation:
    block: str
    title: str
    kind: str  # that of a Property
    sentence: str
    requirements: tuple[str, ...]
    place: Place
    rests_on: str = ""  # the title of the check on its assumptions

    @property
    def name(self) -> str:
        return f"{self.block}.{self.title}"


@dataclass(frozen=True)
class Step:
    """What a chart did in the failing cycle: a transition that it took, or one that it did not."""

    chart: str
    transition: str
    guard: str
    taken: bool
    place: Place
    because: str = ""  # the conditions that kept it from being taken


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
    steps: tuple[Step, ...] = ()
    marks: tuple[tuple[int, str], ...] = ()  # the cycles of a trigger and of its deadline
    remark: str = ""  # what the reader should know of the run as a whole

    def cycles(self) -> list[tuple[Row, Row]]:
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
        return self.verdict.status

    @property
    def has_counterexample(self) -> bool:
        return self.status is Status.VIOLATED and self.verdict.example is not None
