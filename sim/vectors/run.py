"""A vector while it is being made."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from proofs.model.trace import Row, Trace
from sim.vectors.model import Model
from sim.vectors.widths import Hold


class Note(NamedTuple):
    """What a vector does, from this cycle until the next note."""

    cycle: int
    kind: str
    applied: str = ""
    setting: str = ""


@dataclass(frozen=True)
class Vector:
    purpose: str
    trace: Trace
    notes: tuple[Note, ...] = ()
    cases: dict[str, tuple[int, int]] = field(default_factory=dict)  # by kind: applied, planned
    holds: tuple[Hold, ...] = ()


class Run:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.state = self.earlier = model.power_on
        self.outputs: Row = tuple(signal.default for signal in model.interface.outputs)
        self.rows: list[Row] = []
        self.notes: list[Note] = []

    def __len__(self) -> int:
        return len(self.rows)

    def note(self, kind: str, applied: str = "", setting: str = "") -> None:
        """Records what the vector does from this cycle on. It replaces a note at this cycle."""
        if self.notes and self.notes[-1].cycle == len(self):
            self.notes.pop()
        if not self.notes or self.notes[-1][1:] != (kind, applied, setting):
            self.notes.append(Note(len(self), kind, applied, setting))

    def apply(self, rows: Iterable[Row]) -> None:
        """Runs the model for one cycle on each row, and appends the rows to the vector."""
        for row in rows:
            self.earlier = self.state
            self.state, self.outputs = self.model.step(self.state, row)
            self.rows.append(row)

    def apply_rounded(self, row: Row) -> None:
        """Applies a row, with each number rounded to the nearest value the bench can set."""
        values = []
        for signal, value in zip(self.model.inputs, row, strict=True):
            step, domain = self.model.bench.step(signal), signal.domain
            near = (value + step // 2) // step * step
            near -= step if domain.high is not None and near > domain.high else 0
            values.append(near if domain.admits(near) and not domain.is_special(value) else value)
        self.apply([tuple(values)])

    def rest(self, cycles: int) -> None:
        """Applies so many quiet cycles, in which no event occurs and no other input changes."""
        self.apply([self.model.quiet(self.state)] * cycles)

    def finished(self, purpose: str) -> Vector:
        """Adds quiet cycles to the end of the run, and returns it as a vector.

        It stops once the outputs have been constant for longer than the lag, so that no verdict
        is left open. If they keep changing, it stops after a fixed number of cycles.
        """
        self.note("quiet end")
        lag, still = self.model.bench.lag, 0
        for _ in range(20 + 5 * lag):  # a filter may never come to rest
            outputs = self.outputs
            self.rest(1)
            still = still + 1 if outputs == self.outputs else 0
            if still > lag:
                break
        return Vector(purpose, Trace(self.model.config, tuple(self.rows)), tuple(self.notes))
