"""What an engine may propose. None of it is believed: every field is a claim or a hint.

A *condition* is a term that is true or false in one cycle. It reads the inputs of that cycle, the
state as the cycle begins, and the parameters. A *goal* is a condition that should be true in every
cycle of every run. Cycles count from 0, which is power-on.
"""

from dataclasses import dataclass

from proofs.model.terms import Term
from proofs.model.trace import Trace


@dataclass(frozen=True)
class Lemma:
    """A condition that is claimed to hold in every cycle, with hints on how to check that."""

    term: Term

    # It follows from this many earlier cycles. That is 1 in an ordinary induction, k in a
    # k-induction, and 0 for a condition that follows from its `facts` alone.
    depth: int = 1

    # The lemmas that it needs in those earlier cycles. They may need this one in turn.
    hypotheses: tuple[Term, ...] = ()

    # The lemmas that it needs in its own cycle as well. They must be listed before it.
    facts: tuple[Term, ...] = ()

    # It is not claimed of cycle 0, which begins with defaults that no cycle has computed.
    skips_power_on: bool = False

    # It holds whatever values these terms have, so the solver need not look inside them.
    opaque: tuple[Term, ...] = ()

    # It consists of equations a = b. A question that takes it as given may use b in place of a.
    rewrites: bool = False


@dataclass(frozen=True)
class Invariant:
    """Lemmas that are claimed to keep each other true, and to imply a goal."""

    goal: Term
    lemmas: tuple[Lemma, ...] = ()
    facts: tuple[Term, ...] = ()  # the lemmas from which the goal follows
    opaque: tuple[Term, ...] = ()  # as in a lemma
    method: str = "induction"  # only for the report

    @property
    def conclusion(self) -> Lemma:
        """Returns the goal as one more lemma, which is claimed of every cycle and has depth 0."""
        return Lemma(self.goal, depth=0, facts=self.facts, opaque=self.opaque)


@dataclass(frozen=True)
class Counterexample:
    """A run that is claimed to break some goal."""

    trace: Trace
    polished: bool = False  # it is already as short and as plain as its engine can make it


@dataclass(frozen=True)
class Move:
    """The inputs of one cycle on a way out. Each may read the state as that cycle begins."""

    inputs: tuple[tuple[str, Term], ...]

    # With this, it is a stretch of that many cycles, or of none if the number is negative.
    repeats: Term | None = None

    # What each cycle of a stretch is claimed to add to some variables. All others stay the same.
    drift: tuple[tuple[str, int], ...] = ()


Way = tuple[Move, ...]


@dataclass(frozen=True)
class Descent:
    """Moves of which one is claimed to lower the rank, wherever no way out works yet."""

    moves: tuple[Move, ...]
    rank: Term  # a number that is worked out from the state
