"""Turns an invariant into the questions that prove it, by k-induction over several lemmas at once.

Each question says "if these are true, so is this". The solver must show that it never fails. A
lemma of depth k gets these questions:

- **Initiation.** In a run from power-on, it holds in each of the first k cycles.
- **Consecution.** In any k + 1 cycles in a row that start from any state, it holds in the last.
  For the goal, whose depth is 0, this question is called **implication**.

A question may take the lemma itself, its hypotheses and its facts as given in the earlier cycles.
In the cycle that it asks about, it may take only the facts as given. It also takes the rules of a
legal run as given: the assumptions, and the ranges that `System.is_typed` shows to hold.

Why this proves the goal: suppose that a run breaks some lemma, or the goal. Take the first cycle n
in which that happens, and of the lemmas that fail there, the one that is listed first. All lemmas
hold before cycle n. Its facts hold in cycle n too, since they are listed before it. So all that its
questions take as given is true of this run. If n is less than k, the initiation fails on this run.
Otherwise the consecution fails on its cycles n - k to n.

A lemma that skips power-on may be false in cycle 0. A consecution that takes it as given therefore
says nothing about the step from cycle 0. The initiation then covers that step: with depth 1, it
asks about cycle 1 as well.

Two hints make a question smaller. If a term is opaque, an unknown takes its place, and what holds
for every value of the unknown holds for the term. If an equation a = b is given and rewrites, then
b takes the place of a, which changes no value.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from proofs.kernel.proposals import Invariant, Lemma
from proofs.kernel.sorts import Malformed, Sorts
from proofs.model import terms
from proofs.model.model import BEFORE, within
from proofs.model.problem import Problem
from proofs.model.terms import Substitution, Term


@dataclass(frozen=True)
class Question:
    """The claim must be true wherever all that is given is true."""

    kind: str  # initiation, consecution or implication
    subject: Term  # the lemma or the goal that it is about
    given: tuple[Term, ...]
    claim: Term


class Cycles:
    """Some cycles in a row, as terms. The input x of cycle n is the unknown `x@n`."""

    def __init__(self, problem: Problem, from_power_on: bool, opaque: Sequence[Term]) -> None:
        self._problem, self._system = problem, problem.system
        self._from_power_on, self._opaque = from_power_on, opaque
        self._cycles: list[Substitution] = []
        self._ranges: dict[Term, Term] = {}  # for an unknown, that it has a value of its type

    def at(self, term: Term, cycle: int) -> Term:
        """Returns the value of a term in one of the cycles, as a term over the unknowns."""
        while len(self._cycles) <= cycle:
            self._cycles.append(self._cycle(len(self._cycles)))
        return self._cycles[cycle](term)

    def _cycle(self, cycle: int) -> Substitution:
        unknowns = {
            term: terms.var(f"any {'flag' if term.is_bool else 'number'} {n}@{cycle}", term.is_bool)
            for n, term in enumerate(self._opaque)
        }
        return Substitution(lambda name: self._variable(name, cycle), unknowns)

    def _variable(self, name: str, cycle: int) -> Term:
        system = self._system
        if name in system.parameters:
            return self._problem.constants.get(name) or self._unknown(name, 0)
        if name in system.inputs:
            return self._unknown(name, cycle)
        if cycle > 0:
            return self.at(system.state[name].next, cycle - 1)
        return system.state[name].start if self._from_power_on else self._unknown(name, 0)

    def _unknown(self, name: str, cycle: int) -> Term:
        domain = self._system.domain(name)
        unknown = terms.var(f"{name}@{cycle}", domain.is_bool)
        if self._system.is_typed(name):
            self._ranges[unknown] = within(domain, unknown)
        return unknown

    def rules(self, last: int, used: Sequence[Term]) -> list[Term]:
        """Returns the conditions that make the cycles up to `last` legal.

        It lists the range of an unknown only if `used` or another rule reads that unknown.
        """
        system = self._system
        rules = [self.at(assumption, 0) for assumption in system.assumptions]
        for cycle in range(last + 1):
            rules += [self.at(constraint, cycle) for constraint in system.constraints]
            for name in system.rising(system.inputs):
                rises = terms.le(terms.var(BEFORE + name, False), terms.var(name, False))
                rules.append(self.at(rises, cycle))
        ranges = map(self._ranges.get, terms.walk([*used, *rules]))
        return [*rules, *filter(None, ranges)]


class Questioner:
    """It remembers the terms that it has built, since the invariants of a block share lemmas."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._sorts = problem, Sorts(problem.system)
        self._layouts: dict[tuple[bool, tuple[Term, ...]], Cycles] = {}
        self._asked: dict[tuple[Lemma, ...], list[Question]] = {}

    def questions(self, invariant: Invariant) -> Iterator[Question]:
        """Yields all the questions that prove the invariant's goal. Raises Malformed."""
        lemmas = {lemma.term: lemma for lemma in invariant.lemmas}
        listed = (*lemmas.values(), invariant.conclusion)
        self._sorts.check(term for lemma in listed for term in (lemma.term, *lemma.opaque))
        if not all(lemma.term.is_bool for lemma in listed):
            raise Malformed("a lemma is a number, and no condition")
        earlier: set[Term] = set()
        for lemma in listed:
            if lemma.depth < 0:
                raise Malformed("a lemma has a negative depth")
            if not earlier.issuperset(lemma.facts):
                raise Malformed("it takes something as a fact that is not proved before it")
            if not lemmas.keys() >= set(lemma.hypotheses):
                raise Malformed("it leans on a hypothesis that is not one of its lemmas")
            key = (lemma, *(lemmas[term] for term in (*lemma.hypotheses, *lemma.facts)))
            if key not in self._asked:
                self._asked[key] = list(self._of_lemma(lemma, lemmas))
            yield from self._asked[key]
            earlier.add(lemma.term)

    def _of_lemma(self, lemma: Lemma, lemmas: Mapping[Term, Lemma]) -> Iterator[Question]:
        used = (lemma, *(lemmas[term] for term in (*lemma.hypotheses, *lemma.facts)))
        further = any(each.skips_power_on for each in used)
        for cycle in range(1 if lemma.skips_power_on else 0, lemma.depth + (1 if further else 0)):
            yield self._question("initiation", lemma, lemmas, cycle)
        kind = "consecution" if lemma.depth else "implication"
        yield self._question(kind, lemma, lemmas, lemma.depth)

    def _question(
        self, kind: str, lemma: Lemma, lemmas: Mapping[Term, Lemma], last: int
    ) -> Question:
        """Whether the lemma holds in the cycle `last`."""
        from_power_on = kind == "initiation"
        if (layout := (from_power_on, lemma.opaque)) not in self._layouts:
            self._layouts[layout] = Cycles(self._problem, *layout)
        cycles = self._layouts[layout]

        facts = [lemmas[term] for term in lemma.facts]
        hypotheses = [lemma, *(lemmas[term] for term in lemma.hypotheses), *facts]
        given, equations = [], {}
        for cycle in range(last + 1):
            for known in facts if cycle == last else hypotheses:
                if known.skips_power_on and from_power_on and cycle == 0:
                    continue
                for part in known.term.args if known.term.op == "and" else [known.term]:
                    sides = part.args if known.rewrites and part.op == "=" else ()
                    if sides and (left := cycles.at(sides[0], cycle)).op != "const":
                        equations[left] = cycles.at(sides[1], cycle)
                    else:
                        given.append(cycles.at(part, cycle))
        claim = cycles.at(lemma.term, last)
        given += cycles.rules(last, [*given, claim, *equations.values()])
        if equations:
            claim, *given = map(terms.replacing(equations), [claim, *given])
        return Question(kind, lemma.term, tuple(dict.fromkeys(given)), claim)
