"""The unit with what its odometry feeds to the rest taken as free inputs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from proofs.engine.decisions import Decisions, Proof
from proofs.engine.filters import filters
from proofs.engine.unrolling import Problem
from proofs.model import terms
from proofs.model.model import BEFORE, within
from proofs.model.terms import Term


class Abstraction:
    """It has every run of the unit, as long as those inputs get what is assumed of them."""

    def __init__(self, whole: Problem, goals: Iterable[Term]) -> None:
        self.whole, system = whole, whole.system
        fed = {name: system.outputs[name] for name in system.cuts}
        self._done = {term: terms.var(name, term.is_bool) for name, term in fed.items()}
        self._back = terms.Substitution(fed.get)
        coarse = replace(
            system,
            inputs={**system.inputs, **system.cuts},
            state={name: replace(v, next=self.of(v.next)) for name, v in system.state.items()},
            constraints=tuple(map(self.of, system.constraints)),
            cuts={},
        )
        self.problem = Problem(coarse, whole.fixed)
        freed = {self.of(goal): goal for goal in goals}
        self.goals = {term: goal for term, goal in freed.items() if not filters(coarse, [term])}

    def of(self, root: Term) -> Term:
        for term in terms.walk([root], self._done):
            parts = map(self._done.__getitem__, term.args)
            self._done[term] = terms.BUILD[term.op](*parts) if term.args else term
        return self._done[root]

    def feeding(self, decide_all: Callable[..., Iterator[Decisions]]) -> Decisions:
        """Whether the unit really gives those inputs what is assumed of them."""
        system, owed = self.whole.system, []
        for name, signal in system.cuts.items():
            owed.append(within(signal.domain, system.outputs[name]))
            if signal.never_falls:
                owed.append(terms.le(terms.var(BEFORE + name, False), system.outputs[name]))
        free = Problem(replace(system, cuts={}, constraints=()), {})
        found = decide_all(free, owed, tidy=False)
        return {goal: decision for decisions in found for goal, decision in decisions.items()}

    def carried_over(self, proof: Proof, feeding: Decisions) -> Proof | None:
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
