"""Reads a condition over a block's signals, as `scmt find` takes it. Nothing in it is executed."""

import ast
import re
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from proofs.model import terms, values
from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.model import BEFORE, CONFIG
from proofs.model.signals import Domain, Interface, Signal, find, require
from proofs.model.terms import Term

LONGEST = 2000
_FORM = "Use signals, numbers, names of values, == != < <= > >=, in, + - *, and, or, not."


@dataclass(frozen=True)
class _Amount:
    """`term` / `scale`, in `unit`. It has a value only while `known`: Non Noto is no number."""

    term: Term
    scale: int
    unit: str | None = None
    known: Term = terms.TRUE


def parse_condition(text: str, interface: Interface) -> Term:
    if len(text) > LONGEST:
        raise BadInput(f"the condition is longer than {LONGEST} characters.")
    source = re.sub(r"\b(AND|OR|NOT|IN)\b", lambda word: word[0].lower(), " ".join(text.split()))
    try:
        return _Reader(interface).condition(ast.parse(source, mode="eval").body)
    except SyntaxError as error:
        advice = 'Compare with ==, and put a value such as "120*" or "22:00" in quotes.'
        where = f"column {error.offset}" if error.offset else "its end"
        raise BadInput(
            f"the condition {quoted(text)} cannot be read at {where}. {advice}"
        ) from None
    except (RecursionError, MemoryError, ValueError, OverflowError):
        raise BadInput(f"the condition {quoted(text)} cannot be read. {_FORM}") from None
    except BadInput as error:
        raise BadInput(f"in the condition: {error}") from None


class _Reader:
    def __init__(self, interface: Interface) -> None:
        self._interface = interface

    def condition(self, node: ast.expr) -> Term:
        match node:
            case ast.BoolOp():
                join = terms.and_ if isinstance(node.op, ast.And) else terms.or_
                return join(*map(self.condition, node.values))
            case ast.UnaryOp(op=ast.Not()):
                return terms.not_(self.condition(node.operand))
            case ast.Compare():
                sides = [node.left, *node.comparators]
                return terms.and_(*map(self._compare, sides, node.ops, sides[1:]))
            case ast.Constant(value=bool() as value):
                return terms.constant(value, True)
        signal, term = self._required(node)
        if signal.domain.is_bool:
            return term
        if signal.event:
            return terms.not_(terms.eq(term, terms.number(signal.default)))
        raise BadInput(f"{signal.name} is not true or false. Compare it with a value.")

    def _compare(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> Term:
        if isinstance(op, ast.In | ast.NotIn):
            items = right.elts if isinstance(right, ast.Tuple | ast.List | ast.Set) else [right]
            found = terms.or_(*(self._equal(left, item) for item in items))
            return found if isinstance(op, ast.In) else terms.not_(found)
        if isinstance(op, ast.Eq | ast.Is):
            return self._equal(left, right)
        if isinstance(op, ast.NotEq | ast.IsNot):
            return terms.not_(self._equal(left, right))
        a, b, common = _aligned(self._amount(left), self._amount(right))
        a, b = (a, b) if isinstance(op, ast.Lt | ast.LtE) else (b, a)
        order = terms.lt if isinstance(op, ast.Lt | ast.Gt) else terms.le
        return terms.and_(common.known, order(a, b))

    def _equal(self, left: ast.expr, right: ast.expr) -> Term:
        for one, other in ((left, right), (right, left)):
            found, partner = self._signal(one), self._signal(other)
            if found is None:
                continue
            domain = found[0].domain
            text = str(other.value) if isinstance(other, ast.Constant) else ast.unparse(other)
            names = [*domain.labels, *(name for _, name in domain.names)]
            by_name = simplified(text) in map(simplified, names)
            is_value = one is left or isinstance(other, ast.Constant)
            if by_name or (is_value and not domain.is_number and partner is None):
                return terms.eq(
                    found[1], terms.constant(values.parse(domain, text), domain.is_bool)
                )
            if partner and _kind(partner[0].domain) == _kind(domain):
                return terms.eq(found[1], partner[1])
        a, b, common = _aligned(self._amount(left), self._amount(right))
        return terms.and_(common.known, terms.eq(a, b))

    def _amount(self, node: ast.expr) -> _Amount:
        match node:
            case ast.Constant(value=str() as text):
                clock = Domain(unit=values.CLOCK)
                return _Amount(terms.number(values.parse(clock, text)), 1, values.CLOCK)
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                exact = Fraction(repr(value))
                return _Amount(terms.number(exact.numerator), exact.denominator)
            case ast.UnaryOp(op=ast.USub()):
                return self._amount(ast.BinOp(ast.Constant(0), ast.Sub(), node.operand))
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                a, b, common = _aligned(self._amount(node.left), self._amount(node.right))
                total = terms.add(a, b) if isinstance(node.op, ast.Add) else terms.sub(a, b)
                return _Amount(total, common.scale, common.unit, common.known)
            case ast.BinOp(op=ast.Mult()):
                x, y = self._amount(node.left), self._amount(node.right)
                if x.unit is not None and y.unit is not None:
                    raise BadInput("a signal can be multiplied only by a number.")
                known, unit = terms.and_(x.known, y.known), y.unit if x.unit is None else x.unit
                return _Amount(terms.mul(x.term, y.term), x.scale * y.scale, unit, known)
        signal, term = self._required(node)
        if not signal.domain.is_number:
            raise BadInput(
                f"{signal.name} is not a number. Compare it by == with one of its values."
            )
        special = terms.or_(*(terms.eq(term, terms.number(v)) for v, _ in signal.domain.names))
        return _Amount(term, signal.domain.scale, signal.domain.unit, terms.not_(special))

    def _signal(self, node: ast.expr) -> tuple[Signal, Term] | None:
        """`X` is a signal or parameter, `before.X` the last value, `config.X` a parameter."""
        name, interface = ast.unparse(node), self._interface
        if not isinstance(node, ast.Name | ast.Attribute) or name == "t":
            return None
        prefix = BEFORE if name.startswith(BEFORE) else ""
        signal = find(name.removeprefix(BEFORE), interface.signals)
        if signal is None:
            prefix, signal = CONFIG, find(name.removeprefix(CONFIG), interface.parameters)
        return (signal, terms.var(prefix + signal.name, signal.domain.is_bool)) if signal else None

    def _required(self, node: ast.expr) -> tuple[Signal, Term]:
        if found := self._signal(node):
            return found
        text, interface = ast.unparse(node), self._interface
        if isinstance(node, ast.Tuple):
            raise BadInput("a comma is not allowed here. Write a decimal point, as in 2.5.")
        if text == "t":
            raise BadInput("the time t is not a signal. For a parameter named t, write config.t.")
        if re.fullmatch(r"[\w.]+", text) and not isinstance(node, ast.Constant):
            known = interface.signals + interface.parameters
            require(text.removeprefix(BEFORE), known, f"a signal or parameter of {interface.block}")
        raise BadInput(f"{quoted(text)} is not allowed here. {_FORM}")


def _kind(domain: Domain) -> object:
    return domain.is_bool, domain.labels, domain.unit, domain.scale


def _aligned(a: _Amount, b: _Amount) -> tuple[Term, Term, _Amount]:
    """Both amounts in one scale, and what they have in common."""
    if None not in (a.unit, b.unit) and a.unit != b.unit:
        raise BadInput(f"{a.unit or 'a count'} and {b.unit or 'a count'} do not go together.")
    scale = lcm(a.scale, b.scale)
    x, y = (terms.mul(terms.number(scale // each.scale), each.term) for each in (a, b))
    unit = b.unit if a.unit is None else a.unit
    return x, y, _Amount(x, scale, unit, terms.and_(a.known, b.known))
