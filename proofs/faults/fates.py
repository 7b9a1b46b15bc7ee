"""What became of each mutant, and whether that is good enough."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from proofs.faults.catalogue import CORE_BLOCKS, Fault
from proofs.model.trace import Trace

LEAST_PERCENT = 95  # in a core block, no mutant may survive


class Fate(Enum):
    KILLED = "killed"
    EQUIVALENT = "equivalent"
    SURVIVED = "survived"
    UNDECIDED = "undecided"
    LEFT_OUT = "left out"


@dataclass(frozen=True)
class Mutant:
    fault: Fault
    fate: Fate
    detail: str = ""  # the property that killed it, the outputs that differ, or a cause
    trace: Trace | None = None  # tells a survivor from the original


@dataclass(frozen=True)
class Score:
    """A mutant that is neither killed nor proved equivalent counts against it."""

    counts: Counter[Fate]
    needed: int

    @property
    def possible(self) -> int:
        """Returns the number of mutants that count: those killed, surviving or undecided."""
        return sum(self.counts[fate] for fate in (Fate.KILLED, Fate.SURVIVED, Fate.UNDECIDED))

    @property
    def percent(self) -> float:
        """Returns the percentage killed of the mutants that count, or 0 if none counts."""
        return 100 * self.counts[Fate.KILLED] / self.possible if self.possible else 0.0

    @property
    def enough(self) -> bool:
        """Says whether the percentage killed reaches the one that is needed."""
        return self.percent >= self.needed

    @property
    def hopeless(self) -> bool:
        """Says whether it falls short even if every undecided mutant could be killed."""
        return 100 * (self.possible - self.counts[Fate.SURVIVED]) < self.needed * self.possible


def score(block: str, fates: Sequence[Fate]) -> Score:
    """Counts the fates of a block's mutants. A core block needs all of them killed."""
    return Score(Counter(fates), 100 if block in CORE_BLOCKS else LEAST_PERCENT)
