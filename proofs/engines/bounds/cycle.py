"""Questions about one cycle that starts in any state: is there an example, and what is the most?"""

from collections.abc import Sequence

from proofs.model import terms
from proofs.model.problem import Problem
from proofs.model.terms import Term, and_, le, number
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

FAR = 2**40  # an amount that can be this large counts as having no bound


class OneCycle:
    """Every term that it is given is one of the system. It lays out the cone of the `roots`."""

    def __init__(self, problem: Problem, roots: Sequence[Term], facts: Term = terms.TRUE) -> None:
        self._solver = Solver()
        self._run = Unrolling(problem, [*roots, facts], self._solver, from_start=False)
        self._solver.add(self._run.at(facts, 0))
        self.after = terms.Substitution({n: v.next for n, v in problem.system.state.items()}.get)
        self.support = self._run.support
        self.questions = 0  # that it may still be asked

    def example(self, wish: Term, wanted: Sequence[Term] = ()) -> list[int] | None:
        """Returns the `wanted` values in some cycle that meets the wish, or None if none does."""
        self.questions -= 1
        if self.questions < 0:
            raise GaveUp("resource limit: the solver used up its budget")
        laid_out = [self._run.at(term, 0) for term in wanted]
        self._solver.mention(*laid_out)
        if self._solver.check_apart(self._run.at(wish, 0), effort=LIGHT_EFFORT):
            return self._solver.values(laid_out)
        return None

    def greatest(self, amount: Term, given: Term, low: int, high: int | None = None) -> int | None:
        """Returns the most that the amount can be where `given` holds, or None if it has no bound.

        It is known to reach `low`, and not to pass `high`. The answer often lies close to one of
        these, so the search starts with small steps from there, and then goes on by bisection.
        """

        def reached(least: int) -> int | None:
            found = self.example(and_(given, le(number(least), amount)), [amount])
            return found[0] if found else None

        stride, from_above = 1, high is not None
        while high is None or low < high:
            if high is None:
                wanted = low + stride if stride <= 2**8 else FAR
            else:
                wanted = max(high + 1 - stride, (low + high + 1) // 2) if from_above else 0
                wanted = wanted if from_above else min(low + stride, (low + high + 1) // 2)
            if (found := reached(wanted)) is None:
                high = wanted - 1
            elif found >= FAR:
                return None
            else:
                low = found
            stride *= 16
        return low
