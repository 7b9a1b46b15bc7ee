"""What can be said of a condition that should hold in every cycle."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from proofs.model.terms import Term
from proofs.model.trace import Trace


@dataclass(frozen=True)
class Strengthening:
    """An SMT-LIB definition of `found`, a condition on the named state variables."""

    state: tuple[str, ...]
    definition: str


@dataclass(frozen=True)
class Proof:
    """An induction over k cycles. `basis` has the proofs of all that it leans on."""

    k: int = 1
    needs: tuple[Term, ...] = ()  # hypotheses for the earlier cycles, which may lean on it in turn
    facts: tuple[Term, ...] = ()  # proved without it, and so usable in the last cycle too
    basis: Mapping[Term, "Proof"] = field(default_factory=dict)
    strengthening: Strengthening | None = None
    exact: bool = False  # it needs more of products than their signs
    lemma: Term | None = None  # if it is a mined one: what it says of the state
    start: tuple[Term, ...] | None = None  # if mined: what each of `needs` says of the state

    @property
    def lemmas(self) -> list[Term]:
        return [proof.lemma for proof in self.basis.values() if proof.lemma]

    def rewritten(self, change: Callable[[Term], Term]) -> "Proof":
        basis = {change(term): proof.rewritten(change) for term, proof in self.basis.items()}
        needs, facts = (tuple(map(change, each)) for each in (self.needs, self.facts))
        return replace(self, needs=needs, facts=facts, basis=basis)

    def __str__(self) -> str:
        if self.strengthening:
            return "Spacer"
        return "induction" if self.k == 1 else f"{self.k}-induction"


@dataclass(frozen=True)
class Refutation:
    """The condition is false in the trace's last cycle. `shortest` is set only if it is proved."""

    trace: Trace
    shortest: bool


@dataclass(frozen=True)
class Undecided:
    cause: str
    facts: tuple[Term, ...] = ()  # what was proved on the way


Decision = Proof | Refutation | Undecided
Decisions = Mapping[Term, Decision]  # refutations that come together share one run
