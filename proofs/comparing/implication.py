"""Decides whether the new properties still state what a property of the base stated.

The question is one of implication, and is asked of a recording: a system with no behaviour, whose
outputs are free. If every run of it that keeps to the new properties keeps to the old one, then no
later change of the block can break the old one unnoticed. Whatever is not proved counts as a loss.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from proofs.engines.engine import FIRST_BUDGET, Engine
from proofs.engines.invariants import InvariantGeneration
from proofs.engines.simulation import RandomSimulation
from proofs.kernel import Proof
from proofs.model import terms
from proofs.model.model import SINCE_TRIGGER, Property
from proofs.model.problem import Problem
from proofs.model.signals import Domain, Signal
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.scheduler import decide, inductive


@dataclass(frozen=True)
class Successors:
    """The new version's properties, each with its assumptions built in."""

    properties: Sequence[Property]
    fresh: Collection[str]  # the names that the base did not have
    given: Collection[str]  # the names of those from the user's own files
    recheck: bool = False  # cvc5 has to accept each proof too
    fixed: Mapping[str, int] = field(default_factory=dict)  # the parameters of one vehicle

    def of(self, old: Property, *, was_given: bool) -> list[Property]:
        """Returns the new properties that may stand in for an old one.

        The specification's invariants imply nearly all that is true of a block. If they counted
        for a hazard log or for a user's own file, then that could be weakened at will. An entry
        that is accepted need not hold, so it stands in only for one that was accepted too.
        """
        if old.kind != "invariant":
            alike = (p for p in self.properties if p.kind == old.kind)
            return [p for p in alike if old.is_accepted or not p.is_accepted]
        asked = [p for p in self.properties if p.is_requirement]
        if was_given:
            moved = [p for p in asked if p.name == old.name or p.term is old.term]
            return [p for p in asked if p.name in self.given or p in moved]
        return [p for p in asked if p.name not in self.given]

    def still_state(self, log: System, old: Property, replacements: Sequence[Property]) -> bool:
        """Says whether the `replacements` are shown to state all that the old one did.

        Renaming is no loss. Nor is rewriting or splitting, if the result implies the old property.
        """
        if old.kind == "way out":
            return any(self._leads_out_too(log, old, new) for new in replacements)
        if any(old.term is p.term for p in replacements):
            return True
        own = [p for p in replacements if p.whole == old.whole]
        fresh = [p for p in replacements if p.name in self.fresh]
        if old.kind == "possibility":
            return self.imply_unless(log, old, own or fresh, terms.FALSE)
        groups = (own, replacements) if own else (fresh,)
        if any(g and self._follows(log, [p.term for p in g], old.term) for g in groups):
            return True
        # A weaker assumption is broken no sooner than the old one, which takes a lemma to see.
        engines: list[Engine] = [RandomSimulation(), InvariantGeneration()]
        is_entry, kept = old.kind == "hazard" and bool(own), [p.term for p in own]
        return is_entry and self._proved(log, kept, old.term, effort=FIRST_BUDGET, engines=engines)

    def imply_unless(
        self, log: System, old: Property, replacements: Sequence[Property], excuse: Term
    ) -> bool:
        """Says whether the `replacements` imply the old property until the excuse holds."""
        unexcused = terms.not_(excuse)
        if old.kind == "possibility":  # a witness for a new one must be one for the old
            return any(self._follows(log, [old.term, unexcused], p.term) for p in replacements)
        kept = (*(p.term for p in replacements), unexcused)
        return self._follows(log, kept, old.term) or self._proved(log, kept, old.term)

    def _proved(self, log: System, kept: Sequence[Term], goal: Term, **options: Any) -> bool:
        """Induction alone is not always enough, as the two may remember the past in other ways."""
        problem = Problem(replace(log, constraints=tuple(kept)), self.fixed)
        decision = decide(problem, goal, tidy=False, recheck=self.recheck, **options)
        return isinstance(decision, Proof)

    def _leads_out_too(self, log: System, old: Property, new: Property) -> bool:
        """Whether every way out for the new entry is one for the old, from each old trigger.

        The assumptions must mean the same. More of them hide triggers, and fewer open other ways.
        """
        counts = {v.value: Signal(v.value, (), Domain(), 0) for v in SINCE_TRIGGER}
        log = replace(log, inputs={**log.inputs, **counts})
        was, now = (terms.and_(*(clause.term for clause in p.given)) for p in (old, new))
        claims = (
            terms.implies(old.premises[0].term, new.premises[0].term),
            terms.implies(new.clauses[0].term, old.clauses[0].term),
            terms.implies(old.due, new.due),
        )
        return self._follows(log, [], terms.eq(was, now)) and self._follows(
            log, [was], terms.and_(*claims)
        )

    def _follows(self, log: System, kept: Sequence[Term], goal: Term) -> bool:
        """Whether induction shows that the goal holds on each run that keeps to the conditions."""
        problem = Problem(replace(log, constraints=tuple(kept)), self.fixed)
        return bool(inductive(problem, [goal], recheck=self.recheck))
