"""Shows that a look-up finds its key, from the conditions under which it is reached.

It reads only comparisons of the key with constants. Whatever else may be true or false, so it
may doubt a look-up that is safe, but never passes one that is not.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from enum import Enum

from proofs.lifter.symbols import Scalar
from proofs.model import terms
from proofs.model.signals import members
from proofs.model.terms import Term

Known = dict[Term, int]
MOST_CASES = 500  # of one key that is chosen among others


def missed(
    key: Sequence[Scalar], present: Collection[tuple[int, ...]], path: Term
) -> list[tuple[int, ...]]:
    """Returns values that the key may have and the table lacks.

    An int also stands for those near it.
    """
    found = []
    order = terms.walk([path, *(part.term for part in key)])
    marks = {0, *(t.value for t in order if t.op == "const" and not t.is_bool)}
    marks |= {value for row in present for value in row}
    options = [_options(part, marks) for part in key]
    for values in itertools.product(*options):
        if values not in present and _may_be(key, values, options, path):
            found.append(values)
    return found


def _options(part: Scalar, marks: set[int]) -> Sequence[int]:
    """One value from each stretch in which no comparison with a constant changes."""
    if part.term.op == "const":
        return [int(part.term.value)]
    if part.kind is int:
        return sorted({mark + step for mark in marks for step in (-1, 0, 1)})
    return range(len(members(part.kind)) if issubclass(part.kind, Enum) else 2)


def _may_be(
    key: Sequence[Scalar], values: Sequence[int], options: Sequence[Sequence[int]], path: Term
) -> bool:
    known: Known = {}
    for part, value, others in zip(key, values, options, strict=True):
        if known.setdefault(part.term, value) != value:
            return False
        for other in others if part.term.op == "ite" and not part.term.is_bool else ():
            known[terms.eq(part.term, terms.number(other))] = other == value
    if _contradicts([path], known):
        return False
    for part, value in zip(key, values, strict=True):
        cases = list(itertools.islice(_cases(part.term, value), MOST_CASES))
        if len(cases) < MOST_CASES and all(
            case is None or _contradicts([path, *case[0]], known | case[1]) for case in cases
        ):
            return False
    return True


def _cases(term: Term, value: int) -> Iterator[tuple[list[Term], Known] | None]:
    """The ways for a term to have a value: what must hold, and which parts then have it too."""
    if term.op == "ite":
        test, yes, no = term.args
        for condition, branch in ((test, yes), (terms.not_(test), no)):
            for case in _cases(branch, value):
                yield case and ([condition, *case[0]], {term: value, **case[1]})
    elif term.op == "const":
        yield ([], {}) if term.value == value else None
    else:
        modulus = _modulus(term)
        yield ([], {term: value}) if modulus is None or 0 <= value < modulus else None


def _modulus(term: Term) -> int | None:
    if term.op == "-" and term.args[1].op == "*":
        n = term.args[1].args[0]
        if n.op == "const" and n.value > 0 and terms.mod(term.args[0], n) is term:
            return int(n.value)
    return None


def _contradicts(conditions: Sequence[Term], known: Known) -> bool:
    facts = dict(fact for condition in conditions for fact in _facts(condition, True))
    truths: dict[Term, bool | None] = {}
    for term in terms.walk(conditions):
        if term.is_bool:
            found = bool(known[term]) if term in known else _truth(term, truths, known)
            if found is not None and facts.get(term, found) != found:
                return True
            truths[term] = facts.get(term, found)
    return any(truths[condition] is False for condition in conditions)


def _facts(term: Term, holds: bool) -> Iterator[tuple[Term, bool]]:
    yield term, holds
    if term.op in ("not", "and" if holds else "or"):
        for part in term.args:
            yield from _facts(part, holds != (term.op == "not"))


def _truth(term: Term, truths: dict[Term, bool | None], known: Known) -> bool | None:
    """None if it may be either."""
    parts = [truths.get(part) for part in term.args]
    match term.op:
        case "const":
            return bool(term.value)
        case "not":
            return None if parts[0] is None else not parts[0]
        case "and" | "or":
            decisive = term.op == "or"
            return decisive if decisive in parts else None if None in parts else not decisive
        case "ite":
            test, yes, no = parts
            return yes if test or yes == no else None if test is None else no
        case "=" | "<=" if any(part.op == "const" for part in term.args):
            a, b = (part.value if part.op == "const" else known.get(part) for part in term.args)
            if a is not None and b is not None:
                return bool(a == b if term.op == "=" else a <= b)
    return None
