"""Abstracts a unit by making some computed values free inputs, and maps answers back to it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from proofs.engines.tools.filters import recursive_filters
from proofs.kernel.proposals import Invariant, Lemma
from proofs.model import terms
from proofs.model.model import BEFORE, within
from proofs.model.problem import Problem
from proofs.model.signals import Signal
from proofs.model.system import Feed, System
from proofs.model.terms import Term


def fed_values(system: System) -> list[Feed]:
    """Returns what the unit feeds to the unit inside it, each named after the output showing it."""
    found = []
    for feed in system.feeds:
        names = [name for name, term in system.outputs.items() if term is feed.term]
        name = feed.signal.name
        name = name if name in names else next(iter(names), f"fed.{name}")
        rises = feed.signal.never_falls and bool(names)
        found.append(Feed(replace(feed.signal, name=name, never_falls=rises), feed.term))
    return found


def filtered_values(system: System, goals: Iterable[Term]) -> list[Feed]:
    """Returns a cut further inside the part: its filters' outputs, and the flags that it feeds."""
    fed = fed_values(system)
    own = (name for name in recursive_filters(system, goals) if not name.startswith(BEFORE))
    filtered = {system.state[name].next for name in own}
    return [feed for feed in fed if not feed.signal.domain.is_number] + [
        Feed(Signal(name, (), system.domain(BEFORE + name), 0), term)
        for name, term in system.outputs.items()
        if term in filtered and not any(term is feed.term for feed in fed)
    ]


class Abstraction:
    """It has every run of the whole unit, as long as the values that are cut keep the contract."""

    def __init__(self, whole: Problem, cuts: Sequence[Feed]) -> None:
        self.whole, self.cuts, system = whole, cuts, whole.system
        unknowns = {cut.term: terms.var(cut.signal.name, cut.term.is_bool) for cut in cuts}
        self.coarse = terms.replacing(unknowns)
        self._real = terms.replacing({unknown: term for term, unknown in unknowns.items()})
        self._goals: dict[Term, Term] = {}
        smaller = replace(
            system,
            inputs={**system.inputs, **{cut.signal.name: cut.signal for cut in cuts}},
            state={name: replace(v, next=self.coarse(v.next)) for name, v in system.state.items()},
            constraints=tuple(map(self.coarse, system.constraints)),
            feeds=(),
        )
        self.problem = Problem(smaller, whole.fixed)
        self.part = Problem(replace(system, feeds=(), constraints=()), {})

        self.contract = [
            within(cut.signal.domain, cut.term) for cut in cuts if not cut.term.is_bool
        ]
        self.contract += [
            terms.le(terms.var(BEFORE + cut.signal.name, False), cut.term)
            for cut in cuts
            if cut.signal.never_falls
        ]

    def goals_without(
        self, hard: Callable[[System, Iterable[Term]], list[str]], goals: Iterable[Term]
    ) -> list[Term]:
        """Returns the goals that depend on no `hard` variable in the smaller system."""
        easy = [goal for goal in goals if not hard(self.problem.system, [self.coarse(goal)])]
        self._goals |= {self.coarse(goal): goal for goal in easy}
        return easy

    def real(self, term: Term) -> Term:
        """Translates a condition on the smaller system into one on the whole unit."""
        return self._goals.get(term) or self._real(term)

    def carried_over(self, found: Invariant, guarantee: Sequence[Lemma]) -> Invariant:
        """Translates an invariant to the whole unit, and puts the contract's proof before it."""
        whole, opaque = self.whole.system, tuple(cut.term for cut in self.cuts)
        # In the smaller system a stored copy of a value that is cut is plainly in range.
        copies = (
            n for n in whole.state if self.problem.system.is_typed(n) and not whole.is_typed(n)
        )
        stored = terms.and_(*(within(whole.domain(n), terms.var(n, False)) for n in copies))
        contract = (*self.contract, stored)
        lemmas = {lemma.term: lemma for lemma in guarantee}
        lemmas.setdefault(stored, Lemma(stored, hypotheses=tuple(self.contract), opaque=opaque))
        for lemma in found.lemmas:
            hypotheses = tuple(map(self.real, lemma.hypotheses))
            facts = (*contract, *map(self.real, lemma.facts))
            moved = replace(lemma, term=self.real(lemma.term), hypotheses=hypotheses, facts=facts)
            lemmas.setdefault(moved.term, replace(moved, opaque=opaque))
        facts = (*contract, *map(self.real, found.facts))
        return Invariant(self.real(found.goal), (*lemmas.values(),), facts, opaque, found.method)
