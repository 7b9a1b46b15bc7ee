"""The unit with what its odometry feeds to the rest taken as free inputs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from proofs.engine.decisions import Decisions, Proof
from proofs.model import terms
from proofs.model.model import BEFORE, within
from proofs.model.signals import Signal
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.solver.filters import filters, speed_filters
from proofs.solver.unrolling import Problem

FEW_CYCLES = 300  # to simulate; the lemmas about the odometry's ranges are plain ones


def _at_the_estimate(system: System, goals: Iterable[Term]) -> dict[str, Signal]:
    cuts = {name: signal for name, signal in system.cuts.items() if not signal.domain.is_number}
    own = (name for name in speed_filters(system, goals) if not name.startswith(BEFORE))
    filtered = {system.state[name].next for name in own}
    for name, term in system.outputs.items():
        if term in filtered and name not in system.cuts:
            cuts[name] = Signal(name, (), system.domain(BEFORE + name), 0)
    return cuts


class Abstraction:
    """It has every run of the unit, as long as those inputs get what is assumed of them."""

    def __init__(self, whole: Problem, goals: Iterable[Term], *, finer: bool = False) -> None:
        """If it is `finer`, the estimate is free, and the speed and the distance follow from it."""
        self.whole, system, goals = whole, whole.system, list(goals)
        self._cuts = cuts = _at_the_estimate(system, goals) if finer else system.cuts
        fed = {name: system.outputs[name] for name in cuts}
        self._done = {term: terms.var(name, term.is_bool) for name, term in fed.items()}
        self._fed: Decisions = {}  # decided once, when the first proof is carried over
        self._back = terms.Substitution(fed.get)
        coarse = replace(
            system,
            inputs={**system.inputs, **cuts},
            state={name: replace(v, next=self.of(v.next)) for name, v in system.state.items()},
            constraints=tuple(map(self.of, system.constraints)),
            cuts={},
        )
        self.problem = Problem(coarse, whole.fixed)
        freed = {self.of(goal): goal for goal in goals}
        slow = speed_filters if finer else filters
        self.goals = {term: goal for term, goal in freed.items() if not slow(coarse, [term])}

    def of(self, root: Term) -> Term:
        for term in terms.walk([root], self._done):
            parts = map(self._done.__getitem__, term.args)
            self._done[term] = terms.BUILD[term.op](*parts) if term.args else term
        return self._done[root]

    def _feeding(self, decide_all: Callable[..., Iterator[Decisions]]) -> Decisions:
        """Whether the unit really gives those inputs what is assumed of them."""
        system, owed = self.whole.system, []
        for name, signal in self._cuts.items():
            owed.append(within(signal.domain, system.outputs[name]))
            if signal.never_falls:
                owed.append(terms.le(terms.var(BEFORE + name, False), system.outputs[name]))
        free = Problem(replace(system, cuts={}, constraints=()), {})
        found = decide_all(free, owed, tidy=False, simulated=FEW_CYCLES)
        return {goal: decision for decisions in found for goal, decision in decisions.items()}

    def carried_over(
        self, proof: Proof, decide_all: Callable[..., Iterator[Decisions]]
    ) -> Proof | None:
        feeding = self._fed = self._fed or self._feeding(decide_all)
        basis: dict[Term, Proof] = {}
        for owed, decision in feeding.items():
            if not isinstance(decision, Proof):
                return None
            basis |= {**decision.basis, owed: replace(decision, basis={})}

        def given(each: Proof) -> Proof:
            return replace(each, facts=(*feeding, *each.facts))

        real = proof.rewritten(self._back)
        above = {term: given(each) for term, each in real.basis.items() if term not in basis}
        return replace(given(real), basis=basis | above)
