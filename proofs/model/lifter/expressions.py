"""Lifts Python expressions."""

import ast
import builtins
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from proofs.model import spec, terms
from proofs.model.lifter import symbols
from proofs.model.lifter.source import refuse
from proofs.model.lifter.symbols import Scalar, Static, Unsupported, Value, integer, truth
from proofs.model.model import Clause, Place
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

    def place(self, node: ast.expr | ast.stmt) -> Place:
        return spec.place(self.function.__code__.co_filename, node.lineno)


class Expressions(ABC):
    def __init__(self) -> None:
        self.path = terms.TRUE  # the condition under which the current code runs
        self.read_only = ""  # why the current code may not change a variable
        self.divisors: list[Clause] = []

    @abstractmethod
    def attribute(self, owner: Value, name: str) -> Value: ...

    @abstractmethod
    def call_expression(self, node: ast.Call, frame: Frame) -> Value: ...

    @contextmanager
    def under(self, condition: Term, read_only: str = "") -> Iterator[None]:
        saved = self.path, self.read_only
        self.path, self.read_only = terms.and_(self.path, condition), read_only or self.read_only
        try:
            yield
        finally:
            self.path, self.read_only = saved

    def evaluate(self, node: ast.expr, frame: Frame) -> Value:
        try:
            value = self._evaluate(node, frame)
        except Unsupported as error:
            refuse(frame.place(node), str(error))
        if frame.seen is not None:
            frame.seen[node] = value
        return value

    def _only_if(self, condition: Term, node: ast.expr, frame: Frame) -> Value:
        with self.under(condition, "a part of an expression that Python may skip"):
            return self.evaluate(node, frame)

    def _evaluate(self, node: ast.expr, frame: Frame) -> Value:
        match node:
            case ast.Attribute():
                return self.attribute(self.evaluate(node.value, frame), node.attr)
            case ast.Name():
                return _lookup(node.id, frame)
            case ast.Constant():
                return symbols.constant(node.value)
            case ast.Call():
                return self.call_expression(node, frame)
            case ast.Compare():
                return self._comparison(node, frame)
            case ast.BoolOp():
                is_and = isinstance(node.op, ast.And)
                join = terms.and_ if is_and else terms.or_
                parts = [truth(self.evaluate(node.values[0], frame))]
                for operand in node.values[1:]:
                    undecided = join(*parts) if is_and else terms.not_(join(*parts))
                    parts.append(truth(self._only_if(undecided, operand, frame)))
                return Scalar(join(*parts), bool)
            case ast.UnaryOp(op=ast.Not()):
                return Scalar(terms.not_(truth(self.evaluate(node.operand, frame))), bool)
            case ast.UnaryOp(op=ast.USub()):
                operand_term = integer(self.evaluate(node.operand, frame))
                return Scalar(terms.sub(terms.ZERO, operand_term), int)
            case ast.BinOp():
                left = self.evaluate(node.left, frame)
                return self.arithmetic(left, node.op, node.right, frame)
            case ast.IfExp():
                test = truth(self.evaluate(node.test, frame))
                yes = self._only_if(test, node.body, frame)
                return symbols.merge(test, yes, self._only_if(terms.not_(test), node.orelse, frame))
            case ast.Tuple():
                return tuple(self.evaluate(item, frame) for item in node.elts)
        raise Unsupported(
            f"{ast.unparse(node)} is not modelled. Use comparisons, and, or, not, + - * // %, "
            "min, max, abs, tuples, records and calls to plain functions."
        )

    def arithmetic(self, left: Value, op: ast.operator, right: ast.expr, frame: Frame) -> Value:
        if type(op) not in _ARITHMETIC:
            raise Unsupported("this operator is not modelled. Use + - * // % on integers.")
        a, b = integer(left), integer(self.evaluate(right, frame))
        if isinstance(op, ast.FloorDiv | ast.Mod):
            safe = terms.implies(self.path, terms.not_(terms.eq(b, terms.ZERO)))
            if safe is not terms.TRUE:
                self.divisors.append(Clause(f"{ast.unparse(right)} != 0", safe, frame.place(right)))
        return Scalar(_ARITHMETIC[type(op)](a, b), int)

    def _comparison(self, node: ast.Compare, frame: Frame) -> Value:
        left = self.evaluate(node.left, frame)
        parts: list[Term] = []
        for op, operand in zip(node.ops, node.comparators, strict=True):
            if parts:
                right = self._only_if(terms.and_(*parts), operand, frame)
            else:
                right = self.evaluate(operand, frame)
            parts.append(_compare(left, op, right))
            left = right
        return Scalar(terms.and_(*parts), bool)


def _compare(left: Value, op: ast.cmpop, right: Value) -> Term:
    if type(op) in _ORDER:
        return _ORDER[type(op)](integer(left), integer(right))
    if isinstance(op, ast.In | ast.NotIn):
        if not isinstance(right, tuple):
            raise Unsupported("in needs a tuple, such as (Modo.CMT, Modo.RSC).")
        same = terms.or_(*(symbols.equal(left, item) for item in right))
    elif isinstance(op, ast.Is | ast.IsNot) and (not isinstance(left, Scalar) or left.kind is int):
        raise Unsupported("is does not compare numbers or records by value. Write ==.")
    else:
        same = symbols.equal(left, right)
    return terms.not_(same) if isinstance(op, ast.NotIn | ast.IsNot | ast.NotEq) else same


def _lookup(name: str, frame: Frame) -> Value:
    if name in frame.names:
        return frame.names[name]
    if name in frame.function.__code__.co_varnames:
        raise Unsupported(f"{name} may have no value here. Assign it in every branch.")
    if name in frame.function.__globals__:
        return symbols.constant(frame.function.__globals__[name])
    if hasattr(builtins, name):
        return Static(getattr(builtins, name))
    raise Unsupported(f"{name} is not defined.")
