"""Turns a condition's tree into a term, with one variable for each look at the past."""

import hashlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import gcd, lcm

from machines.quantities import SECOND
from proofs.hazards.conditions import tree
from proofs.hazards.conditions.tree import CYCLE, Amount, Formula, Reading
from proofs.hazards.conditions.units import bounded
from proofs.model import terms
from proofs.model.model import Variable
from proofs.model.signals import BOOLEAN, Domain
from proofs.model.terms import ZERO, Term, and_, ite, not_, or_

TIMER = Domain(unit="s", scale=SECOND, low=0)
ONE = terms.number(1)

Steps = tuple[Term, Fraction]  # so many steps, of that size in base units

_COMPARE = {"<": terms.lt, "<=": terms.le, "==": terms.eq}
_COMBINE: dict[str, Callable[[Term, Term], Term]] = {
    "sum": terms.add,
    "min": lambda a, b: ite(terms.le(a, b), a, b),
    "max": lambda a, b: ite(terms.le(a, b), b, a),
}


def history(role: str, subject: object, domain: Domain) -> Term:
    """A variable that is named after what it watches, so that equal formulas share it."""
    digest = hashlib.sha256(repr(subject).encode()).hexdigest()[:24]
    return terms.var(f"history.{role}_{digest}", domain.is_bool)


def variable(reading: Reading) -> Term:
    return terms.var(reading.prefix + reading.name, reading.is_bool)


class Observers:
    """`state` collects the variables of all the terms that were made. Each starts at 0."""

    def __init__(self) -> None:
        self.state: dict[str, Variable] = {}

    def keep(self, kept: Term, domain: Domain, following: Term, *, waits: bool = False) -> Term:
        self.state[kept.value] = Variable(domain, 0, following, waits)
        return following

    def term(self, formula: Formula) -> Term:
        match formula:
            case tree.Is(reading, Reading() as other):
                return terms.eq(variable(reading), variable(other))
            case tree.Is(reading, int() as value):
                return terms.eq(variable(reading), terms.constant(value, reading.is_bool))
            case tree.Compare(op, left, right):
                (a, b), _ = _aligned([self._steps(left), self._steps(right)])
                special = (
                    terms.eq(variable(reading), terms.number(value))
                    for reading in tree.readings(formula)
                    for value in reading.specials
                )
                return and_(not_(or_(*special)), _COMPARE[op](a, b))
            case tree.Not(operand):
                return not_(self.term(operand))
            case tree.All(operands):
                return and_(*map(self.term, operands))
            case tree.Some(operands):
                return or_(*map(self.term, operands))
            case tree.Alike(one, other):
                return terms.eq(self.term(one), self.term(other))
            case tree.Rose(operand) | tree.Fell(operand):
                was = history("was", operand, BOOLEAN)
                now = self.keep(was, BOOLEAN, self.term(operand))
                rose = isinstance(formula, tree.Rose)
                return and_(now, not_(was)) if rose else and_(was, not_(now))
            case tree.Held(operand, time):
                now, count = self.term(operand), history("held", operand, TIMER)
                longer = terms.add(count, ONE)
                self.keep(count, TIMER, ite(now, longer, ZERO))
                long_enough = and_(now, self.reaches((longer, CYCLE), time))
                return or_(long_enough, self.reaches((ZERO, CYCLE), time))
            case tree.Once(operand):
                seen = history("once", operand, BOOLEAN)
                return self.keep(seen, BOOLEAN, or_(self.term(operand), seen))
            case tree.Since(kept, start):
                was = history("since", formula, BOOLEAN)
                return self.keep(was, BOOLEAN, or_(self.term(start), and_(self.term(kept), was)))
        raise AssertionError(formula)

    def reaches(self, steps: Steps, amount: Amount) -> Term:
        """So many steps are at least that amount."""
        (a, b), _ = _aligned([self._steps(amount), steps])
        return terms.le(a, b)

    def _steps(self, amount: Amount) -> Steps:
        match amount:
            case Reading():
                return variable(amount), amount.step
            case tree.Number(value):
                return ONE, value
            case tree.Time():
                cycles = terms.var("history.t", False)
                self.keep(cycles, TIMER, terms.add(cycles, ONE))
                return cycles, CYCLE
            case tree.Scaled(factor, operand):
                count, size = self._steps(operand)
                return count, bounded(size * factor)
            case tree.Combined(op, operands):
                counts, size = _aligned(list(map(self._steps, operands)))
                return _folded(_COMBINE[op], counts), size


def _aligned(amounts: Sequence[Steps]) -> tuple[list[Term], Fraction]:
    """The amounts, counted in the largest step that measures them all. That step is positive."""
    sizes = [size for _, size in amounts]
    top, bottom = gcd(*(s.numerator for s in sizes)), lcm(*(s.denominator for s in sizes))
    step = bounded(Fraction(top or 1, bottom))
    return [terms.mul(terms.number(size // step), count) for count, size in amounts], step


def _folded(join: Callable[[Term, Term], Term], items: Sequence[Term]) -> Term:
    """By halves, which keeps the term of a long sum shallow."""
    half = len(items) // 2
    return join(_folded(join, items[:half]), _folded(join, items[half:])) if half else items[0]
