"""Evaluates terms on sets of values, and narrows those sets by what is known of the results."""

from collections.abc import Mapping
from typing import NamedTuple

from proofs.model.terms import Term
from sim.logs.checking.possible import ranges
from sim.logs.checking.possible.ranges import EITHER, FALSE, FAR, TRUE, Spans, common, only

_ROUNDS = 3


class Value(NamedTuple):
    """One of `spans`, plus so many times the last and the present rounding error of the distance.

    The errors are kept apart so that they cancel: a distance that is counted down cycle by cycle
    is then as uncertain as two readings, and not as all of them.
    """

    spans: Spans
    last: int = 0
    present: int = 0


_TRUE, _FALSE, _EITHER = Value(TRUE), Value(FALSE), Value(EITHER)


class Contradiction(Exception):
    """No values fit what has been assumed."""


def error_of(value: Value, most: int) -> Spans:
    """Returns the interval that the rounding errors, each from 0 to `most`, can add to a value."""
    _, last, present = value
    return (((min(last, 0) + min(present, 0)) * most, (max(last, 0) + max(present, 0)) * most),)


def flat(value: Value, most: int) -> Spans:
    """Returns all the numbers that a value may be, with its rounding errors added in."""
    return ranges.plus(value[0], error_of(value, most)) if value[1] or value[2] else value[0]


def joined(a: Value, b: Value, most: int) -> Value:
    """Returns a value that covers both. Rounding errors stay separate only if they are equal."""
    if a[1:] == b[1:]:
        return Value(ranges.union(a.spans, b.spans), a.last, a.present)
    return Value(ranges.union(flat(a, most), flat(b, most)))


class Evaluation:
    """One cycle, under some assumptions. `work` counts the terms evaluated by it and its forks."""

    def __init__(self, variables: Mapping[str, Value], most: int, work: list[int]) -> None:
        self._variables, self._most, self._work = variables, most, work
        self._assumed: list[tuple[Term, Spans]] = []
        self._facts: dict[Term, Spans] = {}
        self._cache: dict[Term, Value] = {}

    def fork(self, narrower: Mapping[str, Value], *assumed: tuple[Term, Spans]) -> "Evaluation":
        """Returns a copy in which some variables are `narrower`, and more is assumed.

        Raises Contradiction if it finds that no values fit the assumptions.
        """
        variables = {**self._variables, **narrower} if narrower else self._variables
        other = Evaluation(variables, self._most, self._work)
        other._assumed, other._facts = [*self._assumed, *assumed], dict(self._facts)
        for _ in range(_ROUNDS):
            done: set[tuple[Term, Spans]] = set()
            if not sum(other._narrow(term, spans, done) for term, spans in other._assumed):
                break
            other._cache.clear()
        return other

    def spans(self, term: Term) -> Spans:
        """Returns all the numbers that a term may be, with the rounding errors added in."""
        return flat(self.value(term), self._most)

    def value(self, term: Term) -> Value:
        """Evaluates a term under the assumptions, and keeps its rounding errors separate."""
        value = self._cache.get(term)
        if value is None:
            self._work[0] += 1
            value = self._computed(term)
            if term in self._facts:
                value = self._within(value, self._facts[term])
            self._cache[term] = value
        return value

    def _computed(self, term: Term) -> Value:
        op, args, value = term.op, term.args, self.value
        if op == "var":
            return self._variables[term.value]
        if op == "const":
            return Value(ranges.exactly(int(term.value)))
        if op == "and" or op == "or":
            result, decisive = (_TRUE, _FALSE) if op == "and" else (_FALSE, _TRUE)
            for arg in args:
                if (own := value(arg)) == decisive:
                    return decisive
                result = _EITHER if own == _EITHER else result
            return result
        a = value(args[0])
        if op == "not":
            return a if a == _EITHER else _FALSE if a == _TRUE else _TRUE
        if op == "ite":
            if a == _EITHER:
                return joined(value(args[1]), value(args[2]), self._most)
            return value(args[1 if a == _TRUE else 2])
        return self._binary(op, a, value(args[1]))

    def _binary(self, op: str, a: Value, b: Value) -> Value:
        if op == "+":
            return Value(ranges.plus(a.spans, b.spans), a.last + b.last, a.present + b.present)
        if op == "*" or op == "div":
            operation = ranges.times if op == "*" else ranges.divided
            return Value(operation(flat(a, self._most), flat(b, self._most)))
        spans = ranges.plus(a.spans, ranges.negated(b.spans))
        difference = Value(spans, a.last - b.last, a.present - b.present)
        if op == "-":
            return difference
        spans = flat(difference, self._most)
        if op == "<=":
            return _TRUE if spans[-1][1] <= 0 else _FALSE if spans[0][0] > 0 else _EITHER
        return _TRUE if spans == FALSE else _EITHER if common(spans, FALSE) else _FALSE

    def _within(self, value: Value, allowed: Spans) -> Value:
        if value.last or value.present:
            allowed = ranges.plus(allowed, ranges.negated(error_of(value, self._most)))
        if spans := common(value.spans, allowed):
            return value._replace(spans=spans)
        raise Contradiction

    def _narrow(self, term: Term, allowed: Spans, done: set[tuple[Term, Spans]]) -> bool:
        """Makes the term's value one of `allowed`, as far as that shows. True if that is news."""
        now, known = self.spans(term), self._facts.get(term)
        spans = common(now, allowed if known is None else common(known, allowed))
        if not spans:
            raise Contradiction
        if (spans == now and known is None) or (term, spans) in done:
            return False
        done.add((term, spans))
        self._facts[term] = spans
        deeper = [self._narrow(arg, own, done) for arg, own in self._implied(term, spans)]
        return spans != known or any(deeper)

    def _implied(self, term: Term, result: Spans) -> list[tuple[Term, Spans]]:
        """What the arguments must be, for the term to be one of `result`."""
        op, args = term.op, term.args
        if not args or (result == EITHER and term.is_bool):
            return []
        if op == "not":
            return [(args[0], FALSE if result == TRUE else TRUE)]
        own = [self.spans(arg) for arg in (args[:1] if op == "ite" else args)]
        if op in ("and", "or"):
            if (result == TRUE) == (op == "and"):
                return [(arg, result) for arg in args]
            able = [arg for arg, spans in zip(args, own, strict=True) if common(spans, result)]
            return [(able[0], result)] if len(able) == 1 else []
        if op == "ite":
            ways = [(TRUE, args[1]), (FALSE, args[2])]
            ways = [(c, b) for c, b in ways if common(c, own[0]) and common(self.spans(b), result)]
            return [(args[0], ways[0][0]), (ways[0][1], result)] if len(ways) == 1 else []
        return list(zip(args, _operands(op, own[0], own[1], result), strict=False))


def _operands(op: str, a: Spans, b: Spans, result: Spans) -> tuple[Spans, ...]:
    if op == "+":
        return ranges.plus(result, ranges.negated(b)), ranges.plus(result, ranges.negated(a))
    if op == "-":
        return ranges.plus(result, b), ranges.plus(a, ranges.negated(result))
    if op == "<=" and result == TRUE:
        return ((-FAR, b[-1][1]),), ((a[0][0], FAR),)
    if op == "<=":
        return ((min(b[0][0] + 1, FAR), FAR),), ((-FAR, max(a[-1][1] - 1, -FAR)),)
    if op == "=" and result == TRUE:
        return b, a
    if op == "=":
        x, y = only(a), only(b)
        return a if y is None else ranges.without(a, y), b if x is None else ranges.without(b, x)
    return ()
