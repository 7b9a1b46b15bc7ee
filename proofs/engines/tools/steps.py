"""Asks for single induction steps: does a condition hold in any state that meets some lemmas?

If it does, the solver's unsat core tells which lemmas were needed. If not, its model is a
counterexample to induction. One incremental solver serves many questions, and each lemma has a
flag of its own, with which a question switches it on.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import lru_cache

from proofs.model import terms
from proofs.model.evaluation import deciding, evaluate
from proofs.model.model import BEFORE, within
from proofs.model.problem import Problem
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.solver.session import GaveUp
from proofs.solver.solver import Solver

EFFORT = 1_500_000  # for one question
SIMPLEX_RATE = 2  # the older arithmetic counts about this many times as much in the same time


@dataclass(frozen=True)
class Cti:
    """A counterexample to induction: a state, perhaps unreachable, and inputs that fail in it."""

    values: dict[Term, int]
    names: list[str]  # the state variables and parameters that decide it


class Steps:
    def __init__(self, problem: Problem) -> None:
        self._system = problem.system
        self.fold = terms.Substitution(problem.constants.get)
        start = {name: v.start for name, v in self._system.state.items()}
        self._first = terms.Substitution(start.get)
        self._following = terms.Substitution({n: v.next for n, v in self._system.state.items()}.get)
        self._rules = self.fold(terms.and_(*self._system.assumptions, *self._system.constraints))
        self._parts = lru_cache(maxsize=64)(self._parts_of)
        self._follows: dict[Term, list[Term]] = {}  # from which lemmas
        self.restart()

    def restart(self) -> None:
        """Starts again with a new solver, and with no limit on the total effort.

        What a solver has learnt on other questions can make it slow on the next.
        """
        self._solvers = [_Asker(self._system, self._rules, simplex=True)]
        self._limit: int | None = None

    def allow(self, effort: int | None) -> None:
        """Limits the total effort of all the questions from now on. None lifts the limit."""
        self._limit = None if effort is None else self._spent() + effort

    def _spent(self) -> int:
        return sum(asker.spent() for asker in self._solvers)

    def after(self, lemma: Term) -> Term:
        """Returns the condition that the lemma holds of the state which this cycle leaves."""
        return self.fold(self._following(lemma))

    def skips_power_on(self, lemma: Term) -> bool:
        """Says whether the lemma is not plainly true of the state at power-on."""
        return self._first(self.fold(lemma)) is not terms.TRUE

    def fails_at_power_on(self, condition: Term) -> dict[Term, int] | None:
        """Returns values with which the condition is false in the first cycle, or None."""
        first = self._first(self.fold(condition))
        if first is terms.TRUE:
            return None
        unknowns = self._parts(condition)[1]
        state = [v for v in unknowns if v.op == "var" and v.value in self._system.state]
        start = [terms.eq(v, self._first(v)) for v in state]
        return self.example(condition, terms.and_(terms.not_(first), *start))

    def needs(self, condition: Term, lemmas: Sequence[Term]) -> list[Term] | Cti:
        """Returns the lemmas from which the condition follows, or else a CTI in which it fails."""
        folded = self.fold(condition)
        if folded is terms.TRUE:
            return []
        if condition in self._follows and set(lemmas).issuperset(self._follows[condition]):
            return self._follows[condition]
        values = self.example(condition, terms.not_(folded), lemmas)
        if values is None:
            self._follows[condition] = self._last.core(lemmas)
            return self._follows[condition]
        return Cti(values, self.reasons(condition, values))

    def reasons(
        self, condition: Term, values: dict[Term, int], opaque: Container[Term] = ()
    ) -> list[str]:
        """Returns the state variables and parameters that make the condition fail."""
        system = self._system
        found = deciding(self.fold(condition), values, system.state, opaque.__contains__)
        names = [term.value for term in found if term.op == "var"]
        names += [BEFORE + name for name in system.rising(names)]
        names += terms.variables(self._rules) if system.constraints else []
        return [name for name in dict.fromkeys(names) if name not in system.inputs]

    def example(
        self, topic: Term, wish: Term, lemmas: Sequence[Term] = ()
    ) -> dict[Term, int] | None:
        """Returns values for all that the `topic` reads, which meet the wish and the lemmas.

        Returns None if there are none. Raises GaveUp.
        """
        if self._limit is not None and self._spent() > self._limit:
            raise GaveUp("resource limit: the solver used up its budget")
        parts, wanted = self._parts(topic)
        try:
            self._last = self._solvers[0]
            values = self._last.ask(wish, lemmas, wanted)
        except GaveUp:
            if len(self._solvers) == 1:
                self._solvers.append(_Asker(self._system, self._rules, simplex=False))
            self._last = self._solvers[1]
            values = self._last.ask(wish, lemmas, wanted)
        return None if values is None else evaluate(parts, dict(zip(wanted, values, strict=True)))

    def _parts_of(self, condition: Term) -> tuple[list[Term], list[Term]]:
        """All its terms, and the unknowns: the variables, and the products that are abstracted."""
        parts = terms.walk([self.fold(condition)])
        found = [t for t in (*parts, *terms.walk([self._rules])) if t.op == "var"]
        rising = self._system.rising(variable.value for variable in found)
        found += [terms.var(BEFORE + name, False) for name in rising]
        return parts, [*dict.fromkeys(found), *filter(terms.is_nonlinear, parts)]


class _Asker:
    """A solver that knows the types and the lemmas. The older arithmetic is mostly the quicker."""

    def __init__(self, system: System, rules: Term, *, simplex: bool) -> None:
        self._system = system
        self._solver = Solver(abstract=True, cores=True, simplex=simplex)
        self._rate = SIMPLEX_RATE if simplex else 1
        self._typed: set[Term] = set()
        self._flags: dict[Term, Term] = {}
        self._add(rules)

    def spent(self) -> int:
        return self._solver.spent() // self._rate

    def ask(self, wish: Term, lemmas: Sequence[Term], wanted: Sequence[Term]) -> list[int] | None:
        for lemma in lemmas:
            if lemma not in self._flags:
                self._flags[lemma] = terms.var(f"lemma.{len(self._flags)}", True)
                self._add(terms.implies(self._flags[lemma], lemma))
        self._introduce([*wanted, wish])
        self._solver.mention(*wanted, facts=False)
        if self._solver.check_apart(wish, *map(self._flags.__getitem__, lemmas), effort=EFFORT):
            return self._solver.values(wanted)
        return None

    def core(self, lemmas: Sequence[Term]) -> list[Term]:
        """Those that the last refusal needed."""
        core = set(self._solver.core([self._flags[lemma] for lemma in lemmas]))
        return [lemma for lemma in lemmas if self._flags[lemma] in core]

    def _add(self, term: Term) -> None:
        self._introduce([term])
        self._solver.add(term)

    def _introduce(self, roots: Sequence[Term]) -> None:
        """Tells the solver the type of each variable that it has not met."""
        new = terms.walk(roots, self._typed)
        self._typed.update(new)
        for variable in (term for term in new if term.op == "var"):
            if self._system.is_typed(variable.value):
                self._solver.add(within(self._system.domain(variable.value), variable))
            if self._system.rising([variable.value]):
                self._add(terms.le(terms.var(BEFORE + variable.value, False), variable))
