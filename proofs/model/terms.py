"""Terms over booleans and unbounded integers. Equal terms are built once and shared."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any


class Term:
    """A constant, a variable, or an operation on other terms. Only the functions below make one.

    `value` is a constant's value or a variable's name.
    """

    __slots__ = ("args", "is_bool", "op", "value")

    def __init__(self, op: str, args: tuple["Term", ...], value: Any, is_bool: bool) -> None:
        self.op = op
        self.args = args
        self.value = value
        self.is_bool = is_bool

    def __reduce__(self) -> tuple[Any, ...]:
        return _make, (self.op, self.args, self.value, self.is_bool)

    def __repr__(self) -> str:
        return f"<{self.op} of {len(self.args)}>" if self.args else str(self.value)


_shared: dict[tuple[Any, ...], Term] = {}


def _make(op: str, args: tuple[Term, ...], value: Any, is_bool: bool) -> Term:
    key = (op, args, value, is_bool)
    term = _shared.get(key)
    if term is None:
        term = _shared[key] = Term(op, args, value, is_bool)
    return term


@contextmanager
def scratch() -> Iterator[None]:
    """Forgets the terms that are built inside the `with`, to save memory.

    A term that the caller keeps stays valid, but is no longer shared with equal terms that are
    built later.
    """
    size = len(_shared)
    try:
        yield
    finally:
        while len(_shared) > size:
            _shared.popitem()


TRUE = _make("const", (), True, True)
FALSE = _make("const", (), False, True)


def number(value: int) -> Term:
    """Returns the constant term for a whole number."""
    return _make("const", (), int(value), False)


ZERO = number(0)


def constant(value: int, is_bool: bool) -> Term:
    """Returns the constant term for a value: true or false if `is_bool`, and otherwise a number."""
    return (TRUE if value else FALSE) if is_bool else number(value)


def var(name: str, is_bool: bool) -> Term:
    """Returns the variable with this name, which is a boolean if `is_bool` and else an integer."""
    return _make("var", (), name, is_bool)


def not_(a: Term) -> Term:
    """Returns the term `not a`. Two negations cancel each other, and a constant is worked out."""
    if a.op == "const":
        return FALSE if a.value else TRUE
    return a.args[0] if a.op == "not" else _make("not", (a,), None, True)


def _junction(op: str, neutral: Term, decisive: Term, args: tuple[Term, ...]) -> Term:
    kept = dict.fromkeys(args)
    if decisive in kept or any(a.op == "not" and a.args[0] in kept for a in kept):
        return decisive
    kept.pop(neutral, None)
    return _make(op, tuple(kept), None, True) if len(kept) > 1 else next(iter(kept), neutral)


def unnegated(term: Term) -> Term:
    """Returns a term without its outer `not`, or the term itself if it has none."""
    return term.args[0] if term.op == "not" else term


def and_(*args: Term) -> Term:
    """Returns the term that is true if all the arguments are. With no arguments, it is true."""
    return _junction("and", TRUE, FALSE, args)


def or_(*args: Term) -> Term:
    """Returns the term that is true if at least one argument is. With no arguments, it is false."""
    return _junction("or", FALSE, TRUE, args)


def implies(a: Term, b: Term) -> Term:
    """Returns the term for "if a, then b", which is written as `not a or b`."""
    return or_(not_(a), b)


def ite(test: Term, yes: Term, no: Term) -> Term:
    """Returns the term for if-then-else: it is `yes` if the test holds, and otherwise `no`."""
    if test.op == "const":
        return yes if test.value else no
    if yes is no:
        return yes
    if yes.is_bool and yes.op == "const":
        return or_(test, no) if yes.value else and_(not_(test), no)
    if no.is_bool and no.op == "const":
        return or_(not_(test), yes) if no.value else and_(test, yes)
    return _make("ite", (test, yes, no), None, yes.is_bool)


def eq(a: Term, b: Term) -> Term:
    """Returns the term `a == b`, for two numbers or for two booleans."""
    if a is b:
        return TRUE
    if a.op == "const":
        a, b = b, a
    if b.op == "const":
        if a.op == "const":
            return constant(a.value == b.value, True)
        if b.is_bool:
            return a if b.value else not_(a)
        if a.op == "ite" and (a.args[1].op == "const" or a.args[2].op == "const"):
            return ite(a.args[0], eq(a.args[1], b), eq(a.args[2], b))
    return _make("=", (a, b), None, True)


def le(a: Term, b: Term) -> Term:
    """Returns the term `a <= b`, which is a constant if both sides are, or if they are the same."""
    if a.op == b.op == "const":
        return constant(a.value <= b.value, True)
    return TRUE if a is b else _make("<=", (a, b), None, True)


def lt(a: Term, b: Term) -> Term:
    """Returns the term `a < b`, which is written as `not b <= a`."""
    return not_(le(b, a))


def add(a: Term, b: Term) -> Term:
    """Returns the term `a + b`. Two constants are added at once, and a zero is left out."""
    if a.op == b.op == "const":
        return number(a.value + b.value)
    return b if a is ZERO else a if b is ZERO else _make("+", (a, b), None, False)


def sub(a: Term, b: Term) -> Term:
    """Returns the term `a - b`. It is simplified for two constants, for `a - a` and for `a - 0`."""
    if a.op == b.op == "const":
        return number(a.value - b.value)
    return ZERO if a is b else a if b is ZERO else _make("-", (a, b), None, False)


def mul(a: Term, b: Term) -> Term:
    """Returns the term `a * b`. A constant factor is put first, and 0 and 1 are simplified away."""
    if b.op == "const":
        a, b = b, a
    if a.op == "const":
        if b.op == "const":
            return number(a.value * b.value)
        if a.value in (0, 1):
            return b if a.value else ZERO
    return _make("*", (a, b), None, False)


def _div(a: Term, b: Term) -> Term:
    """Rounds down. It only matters where b > 0, where Python and SMT-LIB agree."""
    if b.op == "const":
        if b.value <= 1:
            return a if b.value == 1 else ZERO
        if a.op == "const":
            return number(a.value // b.value)
    return _make("div", (a, b), None, False)


def floordiv(a: Term, b: Term) -> Term:
    """Returns the term `a // b`, which rounds down as in Python.

    A divisor of zero gives 0 here. A separate obligation proves that no divisor is zero.
    """
    negative = ite(lt(b, ZERO), _div(sub(ZERO, a), sub(ZERO, b)), ZERO)
    return ite(lt(ZERO, b), _div(a, b), negative)


def mod(a: Term, b: Term) -> Term:
    """Returns the term `a % b`, the remainder. As in Python, it takes the sign of the divisor."""
    return sub(a, mul(b, floordiv(a, b)))


BUILD: Mapping[str, Callable[..., Term]] = {
    "not": not_,
    "and": and_,
    "or": or_,
    "ite": ite,
    "=": eq,
    "<=": le,
    "+": add,
    "-": sub,
    "*": mul,
    "div": _div,
}


def is_nonlinear(term: Term) -> bool:
    """Says whether the term itself is a product of two unknowns, or a division by an unknown."""
    if term.op == "*":
        return term.args[0].op != "const"
    return term.op == "div" and term.args[1].op != "const"


def walk(roots: Iterable[Term], skip: Container[Term] = ()) -> list[Term]:
    """Returns the roots and all the terms under them, each once and after its arguments.

    It leaves out the terms in `skip`, and does not look inside them.
    """
    found: dict[Term, None] = {}
    _visit(roots, found, skip)
    return list(found)


def _visit(some: Iterable[Term], found: dict[Term, None], skip: Container[Term]) -> None:
    for term in some:
        if term not in found and term not in skip:
            if term.args:
                _visit(term.args, found, skip)
            found[term] = None


def variables(*roots: Term) -> list[str]:
    """Returns the names of the variables that the terms read, each once."""
    return list(dict.fromkeys(term.value for term in walk(roots) if term.op == "var"))


def shared_terms(roots: Iterable[Term]) -> list[Term]:
    """Returns the compound terms that are worth a name, as they are used twice or nested deeply."""
    roots = list(roots)
    order = walk(roots)
    uses = dict.fromkeys(order, 0)
    for term in (*roots, *(arg for parent in order for arg in parent.args)):
        uses[term] += 1
    depth: dict[Term, int] = {}
    named = []
    for term in order:
        depth[term] = 1 + max((depth[arg] for arg in term.args), default=-1)
        if term.args and (uses[term] > 1 or depth[term] > 30):
            named.append(term)
            depth[term] = 0
    return named


class Substitution:
    """Replaces variables and simplifies. `lookup` gives a variable's replacement, or None.

    The keys of `whole` are terms that are replaced as a whole, wherever they occur.
    """

    def __init__(
        self, lookup: Callable[[str], Term | None], whole: Mapping[Term, Term] | None = None
    ) -> None:
        self._lookup = lookup
        self._done: dict[Term, Term] = dict(whole or {})

    def __call__(self, term: Term) -> Term:
        result = self._done.get(term)
        if result is not None:
            return result
        if term.op == "var":
            result = self._lookup(term.value) or term
        elif term.op == "const":
            result = term
        elif term.op == "ite" and (test := self(term.args[0])).op == "const":
            result = self(term.args[1 if test.value else 2])
        else:
            result = BUILD[term.op](*[self(arg) for arg in term.args])
        self._done[term] = result
        return result


def replacing(whole: Mapping[Term, Term]) -> Substitution:
    """Returns the substitution that replaces these terms wherever they occur, and no others."""
    return Substitution(lambda name: None, whole)
