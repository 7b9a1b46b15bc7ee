"""Turns a condition's tree into a term, with one variable for each look at the past."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from math import gcd, lcm
from typing import NamedTuple

from machines.quantities import SECOND
from proofs.hazards.conditions import tree
from proofs.hazards.conditions.tree import CYCLE, Amount, Formula, Reading
from proofs.hazards.conditions.units import bounded
from proofs.model import terms
from proofs.model.model import CONFIG, Variable
from proofs.model.signals import BOOLEAN, Domain
from proofs.model.terms import ZERO, Term, and_, ite, not_, or_

TIMER = Domain(unit="s", scale=SECOND, low=0)
ONE = terms.number(1)

Steps = tuple[Term, Fraction]  # so many steps, of that size in base units


class Exact(NamedTuple):
    """An amount with no rounding: steps × size ÷ divisor. The divisor is made of parameters."""

    steps: Term
    size: Fraction
    divisor: Term = ONE  # it is positive


_COMPARE = {"<": terms.lt, "<=": terms.le, "==": terms.eq}
_COMBINE: dict[str, Callable[[Term, Term], Term]] = {
    "sum": terms.add,
    "min": lambda a, b: ite(terms.le(a, b), a, b),
    "max": lambda a, b: ite(terms.le(a, b), b, a),
}


def history(role: str, subject: object, domain: Domain) -> Term:
    """Returns a variable that is named after what it watches, so that equal formulas share it."""
    digest = hashlib.sha256(repr(subject).encode()).hexdigest()[:24]
    return terms.var(f"history.{role}_{digest}", domain.is_bool)


def variable(reading: Reading) -> Term:
    """Returns the variable for a signal, for its value in the cycle before, or for a parameter."""
    return terms.var(reading.prefix + reading.name, reading.is_bool)


class Observers:
    """Turns formulas into terms. `state` collects the variables that they need. Most start at 0."""

    def __init__(self) -> None:
        self.state: dict[str, Variable] = {}

    def keep(self, kept: Term, domain: Domain, following: Term, *, is_age: bool = False) -> Term:
        """Adds `kept` to the state, with 0 at power-on, and returns its next value `following`."""
        self.state[kept.value] = Variable(domain, 0, following, True, is_age)
        return following

    def term(self, formula: Formula) -> Term:
        """Returns the term for a formula, and adds to `state` what it must remember of the past."""
        match formula:
            case tree.Is(reading, Reading() as other):
                return terms.eq(self._read(reading), self._read(other))
            case tree.Is(reading, int() as value):
                return terms.eq(self._read(reading), terms.constant(value, reading.is_bool))
            case tree.Compare(op, left, right):
                special = (
                    terms.eq(self._read(reading), terms.number(value))
                    for reading in tree.readings(formula)
                    for value in reading.specials
                )
                return and_(not_(or_(*special)), self._compare(op, left, right))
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
            case tree.Was(operand):
                return self._was(operand)
            case tree.Once(operand, time) if time is not None:
                now, ago = self.term(operand), history("ago", formula, TIMER)  # 0 if too long ago
                recent = and_(terms.lt(ZERO, ago), self._compare("<=", Exact(ago, CYCLE), time))
                self.keep(ago, TIMER, ite(now, ONE, ite(recent, terms.add(ago, ONE), ZERO)))
                return or_(now, recent)
            case tree.Once(operand):
                seen = history("once", operand, BOOLEAN)
                return self.keep(seen, BOOLEAN, or_(self.term(operand), seen))
            case tree.Since(kept, start):
                was = history("since", formula, BOOLEAN)
                return self.keep(was, BOOLEAN, or_(self.term(start), and_(self.term(kept), was)))
        raise AssertionError(formula)

    def _was(self, operand: Formula) -> Term:
        """In the first cycle it is the operand on the defaults, which may read parameters."""
        was = history("was", operand, BOOLEAN)
        now = self.keep(was, BOOLEAN, self.term(operand))
        defaults = {name: v.start for name, v in self.state.items()}
        for each in (each for each in tree.readings(operand) if each.prefix != CONFIG):
            defaults[each.prefix + each.name] = terms.constant(each.signal.default, each.is_bool)
        at_first = terms.Substitution(defaults.get)(now)
        if at_first is terms.FALSE:
            return was
        return or_(was, and_(self.term(tree.FIRST_CYCLE), at_first))

    def _read(self, reading: Reading) -> Term:
        if not reading.further:
            return variable(reading)
        domain, later = reading.signal.domain, replace(reading, further=reading.further - 1)
        kept = history("earlier", reading, domain)
        self.state[kept.value] = Variable(domain, reading.signal.default, self._read(later))
        return kept

    def reaches(self, steps: Steps, amount: Amount) -> Term:
        """Returns the condition that so many steps of the given size are at least the amount."""
        return self._compare("<=", amount, Exact(*steps))

    def in_steps(self, amount: Amount, size: Fraction) -> Term:
        """Returns the least number of steps of this size that reaches the amount, as a term."""
        (whole, step), *_ = _aligned([self._exact(amount), Exact(ONE, size)])
        return terms.sub(ZERO, terms.floordiv(terms.sub(ZERO, whole), step))

    def _compare(self, op: str, left: Amount | Exact, right: Amount | Exact) -> Term:
        (a, b), *_ = _aligned([self._exact(left), self._exact(right)])
        return _COMPARE[op](a, b)

    def _exact(self, amount: Amount | Exact) -> Exact:
        match amount:
            case Exact():
                return amount
            case Reading():
                return Exact(self._read(amount), amount.step)
            case tree.Number(value):
                return Exact(ONE, value)
            case tree.Time(back):
                cycles = terms.var("history.t", False)
                self.keep(cycles, TIMER, terms.add(cycles, ONE))
                past = _COMBINE["max"](terms.sub(cycles, terms.number(back)), ZERO)
                return Exact(past if back else cycles, CYCLE)
            case tree.Scaled(factor, operand):
                found = self._exact(operand)
                return found._replace(size=bounded(found.size * factor))
            case tree.Combined(op, operands):
                counts, size, divisor = _aligned(list(map(self._exact, operands)))
                return Exact(_folded(_COMBINE[op], counts), size, divisor)
            case tree.Product(left, right):
                a, b = self._exact(left), self._exact(right)
                count, divisor = terms.mul(a.steps, b.steps), terms.mul(a.divisor, b.divisor)
                return Exact(count, bounded(a.size * b.size), divisor)
            case tree.Inverse(operand):
                count, size, divisor = self._exact(operand)
                sign = ite(terms.lt(count, ZERO), terms.number(-1), ONE)
                return Exact(
                    terms.mul(sign, divisor), 1 / (size or Fraction(1)), terms.mul(sign, count)
                )


def _aligned(amounts: Sequence[Exact]) -> tuple[list[Term], Fraction, Term]:
    """The amounts over one divisor, and in the largest positive step that measures them all."""
    sizes = [each.size for each in amounts]
    top, bottom = gcd(*(s.numerator for s in sizes)), lcm(*(s.denominator for s in sizes))
    step = bounded(Fraction(top or 1, bottom))
    divisors = list(dict.fromkeys(each.divisor for each in amounts))

    def counted(own: Exact) -> Term:
        others = (divisor for divisor in divisors if divisor is not own.divisor)
        return reduce(terms.mul, others, terms.mul(terms.number(own.size // step), own.steps))

    return list(map(counted, amounts)), step, reduce(terms.mul, divisors)


def _folded(join: Callable[[Term, Term], Term], items: Sequence[Term]) -> Term:
    """By halves, which keeps the term of a long sum shallow."""
    half = len(items) // 2
    return join(_folded(join, items[:half]), _folded(join, items[half:])) if half else items[0]
