"""Interval analysis, which proves that some operations cannot overflow 64 bits.

Each variable has a range that the generated code checks, or that it plainly keeps: see
`System.is_typed`. Any other variable may have any value of 64 bits, whatever its declared range.
Each operation gets the range of all its results on those. If that range fits, the operation needs
no check. If it does not, the code checks it and fails the cycle, and later operations get a 0.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from proofs.model import terms
from proofs.model.signals import Domain
from proofs.model.terms import Term


class Range(NamedTuple):
    low: int
    high: int

    def includes(self, other: "Range") -> bool:
        """Says whether every value of the other range is in this one."""
        return self.low <= other.low and other.high <= self.high


INT64 = Range(-(2**63), 2**63 - 1)


def range_of(domain: Domain, *, with_specials: bool = True) -> Range:
    """Returns the least range that holds all the values of a domain that fit 64 bits."""
    low = INT64.low if domain.low is None else max(domain.low, INT64.low)
    high = INT64.high if domain.high is None else min(domain.high, INT64.high)
    values = [low, high, *(value for value, _ in domain.names if with_specials)]
    return Range(min(values), max(values))


class Intervals:
    """The range of each number under the roots, and the operations that need a check."""

    def __init__(self, roots: Iterable[Term], of_variable: Callable[[str], Range]) -> None:
        self.ranges: dict[Term, Range] = {}
        self.may_overflow: set[Term] = set()
        for term in (term for term in terms.walk(roots) if not term.is_bool):
            exact = of_variable(term.value) if term.op == "var" else self._exact(term)
            if not INT64.includes(exact):
                self.may_overflow.add(term)
                # After an overflow the result is 0, and that too must do no harm.
                exact = Range(
                    min(max(exact.low, INT64.low), 0), max(min(exact.high, INT64.high), 0)
                )
            self.ranges[term] = exact

    def _exact(self, term: Term) -> Range:
        if term.op == "const":
            return Range(term.value, term.value)
        a, b = (self.ranges[arg] for arg in term.args[-2:])
        match term.op:
            case "+":
                values = [a.low + b.low, a.high + b.high]
            case "-":
                values = [a.low - b.high, a.high - b.low]
            case "*":
                values = [x * y for x in a for y in b]
            case "div":  # a divisor below 1 gives 0
                values = [x // max(y, 1) for x in a for y in b] + [0] * (b.low < 1)
            case _:
                values = [*a, *b]
        return Range(min(values), max(values))
