"""Lifts Python expressions."""

import ast
import builtins
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from proofs.lifter import constants, symbols, units
from proofs.lifter.bindings import Scope
from proofs.lifter.source import note
from proofs.lifter.symbols import (
    REFUSED,
    REFUSED_TRUTH,
    Fractional,
    Record,
    Scalar,
    Static,
    Unsupported,
    Value,
    integer,
    truth,
)
from proofs.lifter.units import BARE, Numeral
from proofs.model import spec, terms
from proofs.model.errors import LiftError, report
from proofs.model.model import Clause, Place
from proofs.model.signals import hints_of
from proofs.model.terms import Term

_ARITHMETIC: dict[type, Callable[[Term, Term], Term]] = {
    ast.Add: terms.add,
    ast.Sub: terms.sub,
    ast.Mult: terms.mul,
    ast.FloorDiv: terms.floordiv,
    ast.Mod: terms.mod,
}
_ORDER: dict[type, Callable[[Term, Term], Term]] = {
    ast.Lt: terms.lt,
    ast.LtE: terms.le,
    ast.Gt: lambda a, b: terms.lt(b, a),
    ast.GtE: lambda a, b: terms.le(b, a),
}


@dataclass
class Frame:
    """One call of a function. `seen` keeps the value of each expression, where that is wanted."""

    function: Callable[..., Any]
    names: dict[str, Value]
    seen: dict[ast.expr, Value] | None = None
    returns: list[tuple[ast.expr, Term, dict[ast.expr, Value]]] = field(default_factory=list)
    looped: set[str] = field(default_factory=set)  # the names that a loop has bound

    def place(self, node: ast.expr | ast.stmt | ast.pattern) -> Place:
        """Returns the file and the line of a piece of this function's code."""
        return spec.place(self.function.__code__.co_filename, node.lineno)


class Expressions(ABC):
    """The layer of the lifter that turns expressions into values.

    A refusal is reported and leaves REFUSED as its value, so the lifting goes on.
    """

    def __init__(self) -> None:
        self.path = terms.TRUE  # the condition under which the current code runs
        self.read_only = ""  # why the current code may not change a variable
        self.divisors: list[Clause] = []
        self.is_mutant = False  # then a wrong number or a look-up that misses is meant
        self.at: tuple[Frame, ast.expr | ast.stmt] | None = None  # the latest thing computed
        self._globals: dict[tuple[int, str], Value] = {}

    @abstractmethod
    def attribute(self, owner: Value, name: str) -> Value:
        """Returns the value of `owner.name`. The class `Calls` provides this."""
        ...

    @abstractmethod
    def call_expression(self, node: ast.Call, frame: Frame) -> Value:
        """Returns the value of a written call. The class `Calls` provides this."""
        ...

    @abstractmethod
    def table_expression(self, node: ast.Dict | ast.Subscript, frame: Frame) -> Value:
        """Returns the value of a dict or of a look-up. The class `Tables` provides this."""
        ...

    @abstractmethod
    def items(self, node: ast.expr, frame: Frame) -> list[tuple[Term, Value]]:
        """Returns the items that a loop or `in` goes through. The class `Tables` provides this."""
        ...

    @property
    def place(self) -> Place:
        """Returns the file and the line of the code that is being lifted."""
        return self.at[0].place(self.at[1]) if self.at else Place("", 1)

    @contextmanager
    def under(self, condition: Term, read_only: str = "") -> Iterator[None]:
        """Lifts the code inside the `with` as code that runs only if the condition holds.

        If `read_only` is given, that code may change no variable, and the text says why.
        """
        saved = self.path, self.read_only
        self.path, self.read_only = terms.and_(self.path, condition), read_only or self.read_only
        try:
            yield
        finally:
            self.path, self.read_only = saved

    def evaluate(self, node: ast.expr, frame: Frame) -> Value:
        """Returns the value of an expression. An expression that is not modelled is refused."""
        outer, self.at = self.at, (frame, node)
        try:
            value = self._evaluate(node, frame)
        except Unsupported as error:
            note(frame.place(node), str(error))
            value = REFUSED
        except LiftError as error:
            report(*error.args)
            value = REFUSED
        self.at = outer
        if frame.seen is not None:
            frame.seen[node] = value
        return value

    def condition(self, node: ast.expr, frame: Frame) -> Term:
        """Returns the term for an expression that must be true or false, and refuses any other."""
        try:
            return truth(self.evaluate(node, frame))
        except Unsupported as error:
            note(frame.place(node), str(error))
            return REFUSED_TRUTH

    def only_if(self, condition: Term) -> AbstractContextManager[None]:
        """Works as `under`, for a part of an expression that Python may skip. It may change
        nothing.
        """
        return self.under(condition, "a part of an expression that Python may skip")

    def _evaluate(self, node: ast.expr, frame: Frame) -> Value:
        match node:
            case ast.Attribute():
                return self.attribute(self.evaluate(node.value, frame), node.attr)
            case ast.Name():
                return self._lookup(node.id, frame)
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                return symbols.number(value, (Numeral(value, BARE, self.place),))
            case ast.Constant():
                return constants.written(node.value, None)
            case ast.Call():
                return self.call_expression(node, frame)
            case ast.Compare():
                return self._comparison(node, frame)
            case ast.BoolOp():
                is_and = isinstance(node.op, ast.And)
                join = terms.and_ if is_and else terms.or_
                parts = [self.condition(node.values[0], frame)]
                for operand in node.values[1:]:
                    with self.only_if(join(*parts) if is_and else terms.not_(join(*parts))):
                        parts.append(self.condition(operand, frame))
                return Scalar(join(*parts), bool)
            case ast.UnaryOp(op=ast.Not()):
                return Scalar(terms.not_(self.condition(node.operand, frame)), bool)
            case ast.UnaryOp(op=ast.USub()):
                return _negative(self.evaluate(node.operand, frame))
            case ast.BinOp():
                left = self.evaluate(node.left, frame)
                return self.arithmetic(left, node.op, node.right, frame)
            case ast.IfExp():
                test = self.condition(node.test, frame)
                with self.only_if(test):
                    yes = self.evaluate(node.body, frame)
                with self.only_if(terms.not_(test)):
                    return symbols.merge(test, yes, self.evaluate(node.orelse, frame))
            case ast.Tuple():
                return tuple(self.evaluate(item, frame) for item in node.elts)
            case ast.Dict() | ast.Subscript():
                return self.table_expression(node, frame)
        advice = (
            "Use comparisons, and, or, not, + - * // %, min, max, abs, any, all, tuples, tables, "
            "records and calls to plain functions."
        )
        if isinstance(node, ast.List | ast.Set):
            advice = "Write a tuple, in round brackets."
        elif isinstance(node, ast.ListComp | ast.SetComp | ast.GeneratorExp):
            advice = "Write any(... for ...) or all(... for ...), or a for statement."
        raise Unsupported(f"{ast.unparse(node)} is not modelled. {advice}")

    def _lookup(self, name: str, frame: Frame) -> Value:
        if name in frame.names:
            return frame.names[name]
        code, scope = frame.function.__code__, frame.function.__globals__
        if name in code.co_varnames or name in code.co_cellvars:
            raise Unsupported(f"{name} may have no value here. Assign it in every branch.")
        if name in scope:
            return self.global_value(scope, name, scope[name])
        if hasattr(builtins, name):
            return Static(getattr(builtins, name))
        raise Unsupported(f"{name} is not defined.")

    def global_value(self, scope: Scope, name: str, thing: object) -> Value:
        """Returns the lifted value of a module's global name, such as a constant or a table."""
        if isinstance(thing, int):  # a unit is placed where it is read
            return constants.value_of(scope, name, thing, self.place)
        if (key := (id(scope), name)) not in self._globals:
            self._globals[key] = constants.value_of(scope, name, thing, self.place)
        return self._globals[key]

    def arithmetic(self, left: Value, op: ast.operator, node: ast.expr, frame: Frame) -> Value:
        """Evaluates the right operand `node`, and returns the result of `+`, `-`, `*`, `//` or `%`.

        It also checks the units, and notes each divisor that has to be proved not to be zero.
        """
        right = self.evaluate(node, frame)
        if type(op) not in _ARITHMETIC:
            raise Unsupported("this operator is not modelled. Use + - * // % on integers.")
        if left is REFUSED or right is REFUSED:
            return REFUSED
        x, y = _known(left), _known(right)
        if x is not None and y is not None and isinstance(op, ast.Mult):
            return symbols.number(x * y, self._folded(op, left, right))
        a, b = integer(left), integer(right)
        assert isinstance(left, Scalar) and isinstance(right, Scalar)
        if isinstance(op, ast.FloorDiv | ast.Mod):
            safe = terms.implies(self.path, terms.not_(terms.eq(b, terms.ZERO)))
            if safe is not terms.TRUE:
                self.divisors.append(Clause(f"{ast.unparse(node)} != 0", safe, frame.place(node)))
        term, is_float = _ARITHMETIC[type(op)](a, b), left.is_float or right.is_float
        unit = self.fit(left, right, step=True) if isinstance(op, ast.Add | ast.Sub) else None
        return Scalar(term, int, unit, self._folded(op, left, right), is_float)

    def _folded(self, op: ast.operator, left: Value, right: Value) -> tuple[Numeral, ...]:
        """The constants that a result may be. Of those that are checked alike, one is kept."""
        if isinstance(op, ast.Mult | ast.FloorDiv) and any(
            getattr(v, "unit", None) for v in (left, right)
        ):
            return ()  # a factor may turn a quantity into one of another kind
        found: dict[tuple[units.MeasureUnit, float], Numeral] = {}
        for a, b in product(getattr(left, "numbers", ()), getattr(right, "numbers", ())):
            unit = units.combined(op, (a.value, a.unit), (b.value, b.unit))
            if unit and (b.value or not isinstance(op, ast.FloorDiv | ast.Mod)):
                value = units.OPERATIONS[type(op)](a.value, b.value)
                found.setdefault((unit, min(abs(value), 2)), Numeral(value, unit, self.place))
        return tuple(found.values())

    def _comparison(self, node: ast.Compare, frame: Frame) -> Value:
        left = self.evaluate(node.left, frame)
        parts: list[Term] = []
        for op, operand in zip(node.ops, node.comparators, strict=True):
            with self.only_if(terms.and_(*parts)) if parts else nullcontext():
                if isinstance(op, ast.In | ast.NotIn):
                    if operand is not node.comparators[-1]:
                        raise Unsupported(
                            "in is part of a chain of comparisons. Split it with and."
                        )
                    items = self.items(operand, frame)
                    found = terms.or_(*(terms.and_(on, self.same(left, x)) for on, x in items))
                    parts.append(terms.not_(found) if isinstance(op, ast.NotIn) else found)
                else:
                    right = self.evaluate(operand, frame)
                    parts.append(self._compare(left, op, right))
                    left = right
        return Scalar(terms.and_(*parts), bool)

    def _compare(self, left: Value, op: ast.cmpop, right: Value) -> Term:
        if left is REFUSED or right is REFUSED:
            return REFUSED_TRUTH
        if type(op) in _ORDER:
            self.fit(left, right)
            return _ORDER[type(op)](integer(left), integer(right))
        if isinstance(op, ast.Is | ast.IsNot) and (
            not isinstance(left, Scalar) or left.kind is int
        ):
            raise Unsupported("is does not compare numbers or records by value. Write ==.")
        same = self.same(left, right)
        return terms.not_(same) if isinstance(op, ast.IsNot | ast.NotEq) else same

    def same(self, a: Value, b: Value) -> Term:
        """Returns the condition that two values are equal, and checks their units."""
        term = symbols.equal(a, b)
        if not isinstance(a, Scalar) or a.kind is int:
            for pair in zip(symbols.scalars(a), symbols.scalars(b), strict=False):
                self.fit(*pair)
        return term

    # Units

    def fit(self, *values: Value, step: bool = False) -> units.MeasureUnit | None:
        """Checks that the constants among some values fit the unit of the others, and returns it.

        With `step`, a constant of 1 or -1 needs no unit.
        """
        parts = [value for value in values if isinstance(value, Scalar)]
        unit = next((part.unit for part in parts if part.unit), None)
        if unit and not self.is_mutant:
            numbers = [n for part in parts for n in part.numbers if not step or abs(n.value) != 1]
            if numbers:
                units.check_fit(numbers, unit, self.place)
        return unit

    def declared_as(self, value: Value, hint: Any, name: str) -> Value:
        """Returns a value as a variable of that type holds it, and refuses a wrong type."""
        symbols.leaves(value, hint, (name,))
        if isinstance(value, Record):
            hints = hints_of(value.kind)
            parts = {n: self.declared_as(part, hints[n], n) for n, part in value.fields.items()}
            return Record(value.kind, parts)
        if not isinstance(value, Scalar) or value.kind is not int:
            return value
        unit = units.declared_unit(hint)
        if value.numbers and unit:  # a timer may start from 1
            self.fit(Scalar(value.term, int, unit, value.numbers), step=unit.name == "SECOND")
        numbers = value.numbers if hint is int else ()  # they may yet meet a quantity
        return Scalar(value.term, int, unit, numbers, value.is_float)


def _known(value: Value) -> float | None:
    """A constant number, as Python has it."""
    if isinstance(value, Scalar) and value.kind is int and value.term.op == "const":
        return float(value.term.value) if value.is_float else int(value.term.value)
    return value.value if isinstance(value, Fractional) else None


def _negative(value: Value) -> Value:
    if not isinstance(value, Scalar | Fractional):
        integer(value)
        return REFUSED
    numbers = tuple(replace(number, value=-number.value) for number in value.numbers)
    if isinstance(value, Fractional):
        return Fractional(-value.value, numbers)
    return replace(value, term=terms.sub(terms.ZERO, integer(value)), numbers=numbers)
