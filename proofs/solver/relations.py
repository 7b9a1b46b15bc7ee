"""A sliced transition system as SMT-LIB definitions, for Spacer and for export."""

from collections.abc import Iterable, Sequence

from proofs.model import terms
from proofs.model.model import BEFORE, NEXT, within
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.solver import products, smtlib


class Relations:
    """`init`, `env` and `trans`, over the variables that can influence the roots.

    Parameters count as state that never changes. With `linear`, each quotient, and each product
    of two unknowns, becomes one more input, of which only linear facts are known.
    """

    def __init__(self, problem: Problem, roots: Iterable[Term], *, linear: bool = False) -> None:
        self._system = system = problem.system
        self._fold = terms.Substitution(problem.constants.get)
        roots = [*roots, *system.assumptions, *system.constraints]
        support = system.support(roots)
        self._rising = system.rising(support)
        unknowns = [self._var(name) for name in support if name not in problem.constants]
        self.state = [v for v in unknowns if v.value not in system.inputs]
        self.inputs = [v for v in unknowns if v.value in system.inputs]
        self._linear: dict[Term, Term] | None = {} if linear else None
        self._facts: list[Term] = []
        for root in (*roots, *map(self._next, self.state)):
            self.term(root)

    def term(self, condition: Term) -> Term:
        """Returns the condition with the fixed parameters filled in, and linear if so asked."""
        folded = self._fold(condition)
        return folded if self._linear is None else self._linearised(folded, self._linear)

    def definitions(self) -> list[str]:
        """Returns the SMT-LIB definitions of `init`, `env` and `trans`, each with a comment."""
        system = self._system
        starts = [
            terms.eq(v, system.state[v.value].start) for v in self.state if v.value in system.state
        ]
        allowed = [
            self.term(assumption) for assumption in (*system.assumptions, *system.constraints)
        ] + self._facts
        allowed += [
            within(system.domain(v.value), v)
            for v in self.state + self.inputs
            if system.is_typed(v.value)
        ]
        allowed += [terms.le(self._var(BEFORE + name), self._var(name)) for name in self._rising]
        following = [terms.var(NEXT + v.value, v.is_bool) for v in self.state]
        steps = [
            terms.eq(new, self.term(self._next(v)))
            for v, new in zip(self.state, following, strict=True)
        ]
        return [
            "; The state at power-on.",
            define("init", self.state, terms.and_(*starts)),
            "; What is assumed of parameters and inputs, and the ranges that hold by type.",
            define("env", self.state + self.inputs, terms.and_(*allowed)),
            "; One cycle.",
            define("trans", self.state + self.inputs + following, terms.and_(*steps)),
        ]

    def condition(self, name: str, condition: Term) -> str:
        """Defines a condition on one cycle."""
        return define(name, self.state + self.inputs, self.term(condition))

    def call(self, name: str, state: Sequence[int], inputs: int | None = None) -> str:
        """Applies a definition to the state and inputs of the given cycles, the next state last."""
        names = _stamped(self.state, state[0])
        names += [] if inputs is None else _stamped(self.inputs, inputs)
        names += [stamped for cycle in state[1:] for stamped in _stamped(self.state, cycle)]
        return smtlib.applied(name, names)

    def variables(self, cycle: int) -> list[tuple[str, str]]:
        """Returns the SMT-LIB name and sort of each variable of one cycle."""
        both = self.state + self.inputs
        return list(zip(_stamped(both, cycle), (smtlib.sort(v.is_bool) for v in both), strict=True))

    def declarations(self, cycles: int) -> list[str]:
        """Returns the SMT-LIB declarations of all the variables of the first `cycles` cycles."""
        return [
            f"(declare-const {v} {kind})" for n in range(cycles) for v, kind in self.variables(n)
        ]

    def run(self, last: int) -> list[str]:
        """Returns formulas which say that cycles 0 to `last` are legal and follow each other."""
        steps = [self.call("trans", [cycle, cycle + 1], cycle) for cycle in range(last)]
        return steps + [self.call("env", [cycle], cycle) for cycle in range(last + 1)]

    def _var(self, name: str) -> Term:
        return terms.var(name, self._system.domain(name).is_bool)

    def _next(self, v: Term) -> Term:
        return self._system.state[v.value].next if v.value in self._system.state else v

    def _linearised(self, root: Term, done: dict[Term, Term]) -> Term:
        for term in terms.walk([root], done):
            new = terms.BUILD[term.op](*(done[arg] for arg in term.args)) if term.args else term
            if terms.is_nonlinear(new) or new.op == "div":
                result = terms.var(f"result.{len(self._facts)}", False)
                self.inputs.append(result)
                self._facts.append(products.facts(new, result))
                new = result
            done[term] = new
        return done[root]


def _stamped(variables: Sequence[Term], cycle: int) -> list[str]:
    return [smtlib.symbol(f"{v.value}@{cycle}") for v in variables]


def signature(variables: Sequence[Term]) -> str:
    """Returns the variables with their sorts, as the parameter list of an SMT-LIB function."""
    return " ".join(f"({smtlib.symbol(v.value)} {smtlib.sort(v.is_bool)})" for v in variables)


def define(name: str, variables: Sequence[Term], body: Term) -> str:
    """Returns the SMT-LIB definition of a boolean function of these variables."""
    return f"(define-fun {name} ({signature(variables)}) Bool\n  {smtlib.expression(body)})"
