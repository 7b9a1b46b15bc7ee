"""Sets of integers, as a few intervals, and arithmetic on them."""

from collections.abc import Iterable
from itertools import product

from proofs.model.signals import Domain

Spans = tuple[tuple[int, int], ...]  # closed intervals, in order and apart

FAR = 10**60  # stands for no bound
TRUE: Spans = ((1, 1),)
FALSE: Spans = ((0, 0),)
EITHER: Spans = ((0, 1),)
_MOST = 12


def exactly(value: int) -> Spans:
    """Returns the set that holds only this value."""
    return ((value, value),)


def only(spans: Spans) -> int | None:
    """Returns the value of a set that holds exactly one, and otherwise None."""
    return spans[0][0] if len(spans) == 1 and spans[0][0] == spans[0][1] else None


def tidy(spans: Iterable[tuple[int, int]]) -> Spans:
    """Sorts intervals, and merges those that overlap or touch.

    If too many remain, the last ones are merged as well, so the set may grow.
    """
    joined: list[tuple[int, int]] = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1] + 1:
            joined[-1] = (joined[-1][0], max(joined[-1][1], high))
        else:
            joined.append((low, high))
    if len(joined) > _MOST:
        joined[_MOST - 1 :] = [(joined[_MOST - 1][0], joined[-1][1])]
    return tuple(joined)


def union(a: Spans, b: Spans) -> Spans:
    """Returns a set that holds every value of both sets."""
    return a if a == b else tidy(a + b)


def common(a: Spans, b: Spans) -> Spans:
    """Returns the intersection of two sets."""
    if a == b:
        return a
    return tuple([(max(p, r), min(q, s)) for p, q in a for r, s in b if p <= s and r <= q])


def without(spans: Spans, value: int) -> Spans:
    """Returns the set with one value removed."""
    return common(spans, ((-FAR, value - 1), (value + 1, FAR)))


def values_of(domain: Domain) -> Spans:
    """Returns the set of all values of a domain, including its special values."""
    low = -FAR if domain.low is None else domain.low
    high = FAR if domain.high is None else domain.high
    return tidy([(low, high), *((special, special) for special, _ in domain.names)])


def negated(a: Spans) -> Spans:
    """Returns the set with the sign of each value reversed."""
    return tuple([(-high, -low) for low, high in reversed(a)])


def plus(a: Spans, b: Spans) -> Spans:
    """Returns a set that holds every sum of a value of `a` and a value of `b`."""
    if len(a) == len(b) == 1:
        return (_bounded(a[0][0] + b[0][0], a[0][1] + b[0][1]),)
    return tidy([_bounded(p + r, q + s) for p, q in a for r, s in b])


def times(a: Spans, b: Spans) -> Spans:
    """Returns a set that holds every product of a value of `a` and a value of `b`."""
    corners = ([x * y for x, y in product(*pair)] for pair in product(a, b))
    return tidy(_bounded(min(own), max(own)) for own in corners)


def divided(a: Spans, b: Spans) -> Spans:
    """Returns a set that holds every quotient of a value of `a` by one of `b`, rounded down.

    As in the model, only a positive divisor matters.
    """
    b = common(b, ((1, FAR),)) or TRUE
    corners = ([x if abs(x) == FAR else x // y for x, y in product(*p)] for p in product(a, b))
    spans = tidy((min(own), max(own)) for own in corners)
    return union(spans, ((-1, 0),)) if b[-1][1] == FAR else spans


def _bounded(low: int, high: int) -> tuple[int, int]:
    """Treats a huge bound as infinite (FAR), so that an unbounded interval stays unbounded."""
    near = FAR >> 64
    return -FAR if low < -near else min(low, near), FAR if high > near else max(high, -near)
