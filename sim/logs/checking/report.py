"""What checking one log found, in human units. The fields are those of `check --json`."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:  # it loads the specification, and a refusal is also written when that is broken
    from proofs.causes import Cause

Status = Literal["conforms", "differs", "undecided", "refused"]


@dataclass
class Divergence:
    line: int
    t: float
    signal: str
    expected: str
    recorded: str
    requirements: list[str]


@dataclass
class Violation:
    """An invariant that the recorded values break, first at `t`, in or after the row at `line`."""

    name: str
    block: str
    sentence: str
    requirements: list[str]
    line: int
    t: float
    assumed: list[str]  # the outputs that it reads, but for which the log has no column
    cycles: int = 0
    severity: str = ""
    accepted: str = ""  # the reason why its hazard log tolerates it


@dataclass
class Report:
    log: str
    status: Status = "refused"
    error: str | None = None
    block: str | None = None
    cycles: int = 0
    compared: int = 0
    invariants: int = 0
    lag: float = 0.0
    tolerances: dict[str, str] = field(default_factory=dict)
    divergence_count: int = 0
    divergences_by_signal: dict[str, int] = field(default_factory=dict)
    divergences: list[Divergence] = field(default_factory=list)  # the first ones
    context: list[list[str]] = field(default_factory=list)  # a table that leads to the first
    causes: list["Cause"] = field(default_factory=list)  # of the value that is expected there
    violations: list[Violation] = field(default_factory=list)
    accepted: list[Violation] = field(default_factory=list)  # these do not fail the log
    undecided: list[Divergence] = field(default_factory=list)  # the first ones
    doubts: list[str] = field(default_factory=list)  # our assumptions that may explain those
    unsettled: list[str] = field(default_factory=list)  # what stays open of a hazard log
    untriggered: list[str] = field(default_factory=list)  # its entries that asked for nothing
    unseen_changes: dict[str, int] = field(default_factory=dict)  # that no cell saw, by output
    starts_at: float = 0.0  # the time at which the specification is powered on
    stopped_at: float | None = None  # the time after which nothing is compared
    exercised: list[str] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    defaulted_inputs: list[str] = field(default_factory=list)
    unrecorded_outputs: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    own_parameters: dict[str, str] = field(default_factory=dict)  # that the log sets, and that hold
    replaced_defaults: dict[str, str] = field(default_factory=dict)  # their defaults, if other
    without_effect: list[str] = field(default_factory=list)  # options, and keys of the mapping

    def undecided_by(self, doubts: list[str]) -> "Report":
        """Returns a copy in which the divergences are undecided, because of these doubts.

        The copy claims nothing that rests on the divergences, so it has no violations.
        """
        return replace(
            self,
            status="undecided",
            divergence_count=0,
            divergences_by_signal={},
            divergences=[],
            violations=[],
            accepted=[],
            undecided=self.divergences,
            doubts=doubts,
        )
