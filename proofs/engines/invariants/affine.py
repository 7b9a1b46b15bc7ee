"""Guesses linear equations from samples, by working out the affine hull of the sampled points.

This finds timers that run in step, such as one that starts again at each stage and is behind
another by the stages so far. It also finds conservation laws, in which some amounts have a fixed
sum. It is the dynamic form of Karr's analysis.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from math import gcd
from operator import mul as times

from proofs.model.terms import ZERO, Term, add, eq, mul, number

LARGEST_FACTOR = 4  # an equation with a larger one is most likely a coincidence


def equations(variables: Sequence[Term], points: Iterable[Sequence[int]]) -> Iterator[Term]:
    """Yields equations between two or more of the variables that hold at every point.

    It starts from the equations which say that each variable is 0, and that 1 is 0. A point that
    breaks some of them costs one, and that one is used to mend the others: Gaussian elimination.
    """
    size = 1 + len(variables)
    basis = [[int(row == column) for column in range(size)] for row in range(size)]
    for point in points:
        errors = [row[0] + sum(map(times, row[1:], point)) for row in basis]
        if (first := next((n for n, error in enumerate(errors) if error), None)) is not None:
            pivot, off = basis.pop(first), errors.pop(first)
            basis = [
                _reduced([off * a - error * b for a, b in zip(row, pivot, strict=True)])
                for row, error in zip(basis, errors, strict=True)
            ]
    for constant, *factors in basis:
        if sum(map(bool, factors)) > 1 and max(map(abs, factors)) <= LARGEST_FACTOR:
            parts = [*zip(factors, variables, strict=True), (constant, number(1))]
            yield eq(_side(parts, 1), _side(parts, -1))


def _reduced(row: list[int]) -> list[int]:
    """The same equation with the smallest factors, the last of which is positive."""
    divisor = gcd(*row) * (1 if next(filter(None, reversed(row))) > 0 else -1)
    return [factor // divisor for factor in row]


def _side(parts: Sequence[tuple[int, Term]], sign: int) -> Term:
    return reduce(add, (mul(number(sign * k), term) for k, term in parts if sign * k > 0), ZERO)
