"""Reads the text of a condition or a deadline into a typed tree, for one block."""

import ast
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from proofs.hazards.conditions import notation, products, tree, units
from proofs.hazards.conditions.names import FUNCTIONS, Named, Names, dotted
from proofs.hazards.conditions.syntax import FORM, BadCondition, Syntax, split
from proofs.hazards.conditions.tree import Deadline, Formula
from proofs.hazards.conditions.units import DISTANCE, TIME, Measure
from proofs.model import values
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.model import CONFIG
from proofs.model.signals import BOOLEAN, Domain, Interface

DEEPEST = 50
MOST_PARTS = 5000  # names, numbers and operations in one text, with its definitions written out
MOST_PARTS_IN_ALL = 200_000

_Value = Formula | Measure | Named
_OF_ONE: Mapping[str, Callable[[Formula], Formula]] = {
    "rose": tree.Rose,
    "fell": tree.Fell,
    "once": tree.Once,
}
_USAGE = {name: f"{name}(X)" for name in ("abs", "before", "changed")}
_USAGE |= {name: f"{name}(C)" for name in _OF_ONE} | {n: f"{n}(X, Y)" for n in ("min", "max")}
_USAGE |= {"held": "held(C, 1.5 s)", "since": "since(C, D)", "once": "once(C) or once(C, 1.5 s)"}
_COMMA = "a comma is not allowed here. Write a decimal point, as in 2.5."


class BadDefinition(BadInput):
    """The mistake lies in the definition `name`, and not where that is used."""

    def __init__(self, cause: str, name: str = "") -> None:
        super().__init__(cause)
        self.name = name


class _TooLarge(BadInput):
    """No single definition is to blame."""


@dataclass(frozen=True)
class Phrase:
    """A condition in its author's words. `parts` are the operands of its outermost `and`."""

    text: str
    formula: Formula
    parts: tuple["Phrase", ...] = ()


class Reader:
    def __init__(self, interface: Interface, definitions: Mapping[str, str] | None = None) -> None:
        self.interface = interface
        self.names = Names(interface, definitions or {})
        self.atoms: dict[Formula, str] = {}  # the last condition's tests, each as it was written
        self.remarks: list[str] = []  # on the last text's notation
        self.factors: list[products.Factor] = []  # of the last text, which have to be fixed
        self._syntax: Syntax
        self._opened: list[str] = []  # the definitions that are being written out
        self._depth = self._parts = self._parts_in_all = 0

    def condition(self, text: str) -> Phrase:
        """Reads the text of a condition into a formula, and keeps its words. Raises BadInput."""
        root = self._start(text)
        formula, syntax = self._formula(root), self._syntax
        if isinstance(root, ast.BoolOp) and isinstance(formula, tree.All):
            parts = map(Phrase, map(syntax.words, root.values), formula.operands)
            return Phrase(syntax.text, formula, tuple(parts))
        return Phrase(syntax.text, formula)

    def deadline(self, text: str) -> Deadline:
        """Reads a time or a distance that stays the same throughout a run. Raises BadInput."""
        measure = self._fixed(self._start(text))
        if measure.base == TIME:
            return Deadline(measure.amount)
        if measure.base != DISTANCE:
            advice = 'Write one with its unit, such as "0.3 s" or "150 m", or a parameter.'
            raise BadInput(f"{quoted(text)} is neither a time nor a distance. {advice}")
        odometer = self.names.signal("s")
        if odometer is None:
            raise BadInput(f"a distance needs the signal s, which {self.interface.block} lacks.")
        return Deadline(measure.amount, odometer.reading)

    def constant(self, text: str) -> tuple[Fraction, str | None]:
        """Reads a plain number, and returns its value in the base unit, with that unit."""
        measure = self._measure(self._start(text))
        if measure.constant is None:
            raise BadInput(f"{quoted(text)} is no fixed number.")
        return measure.constant, measure.base

    def check_definition(self, name: str) -> None:
        """Checks that a definition, and each one that it uses, can be read. Raises BadInput."""
        self._start(self.names.definitions[name])
        self._expanded(name)

    def _start(self, text: str) -> ast.expr:
        self._syntax, self._opened, self.atoms = split(text), [], {}
        self._depth = self._parts = 0
        self.remarks, self.factors = [], []
        return self._syntax.root

    def _remark(self, remark: str) -> None:
        if remark and remark not in self.remarks:
            self.remarks.append(remark)

    def _together(self, *measures: Measure) -> tuple[Measure, ...]:
        """Amounts that are added or compared, and so lend a number their unit."""
        self._remark(notation.of_neighbours(measures))
        return measures

    def _formula(self, node: ast.expr) -> Formula:
        return self._as_formula(self._value(node), node)

    def _as_formula(self, value: _Value, node: ast.expr) -> Formula:
        if isinstance(value, Formula):
            return value
        if isinstance(value, Named) and value.signal.domain.is_bool:
            return self._atom(tree.Is(value.reading, 1), node)
        if isinstance(value, Named) and value.signal.event:
            return self._atom(tree.Not(tree.Is(value.reading, value.signal.default)), node)
        what = value.signal.name if isinstance(value, Named) else self._quoted(node)
        raise BadInput(f"{what} is not true or false. Compare it with a value.")

    def _atom(self, formula: Formula, node: ast.expr) -> Formula:
        self.atoms.setdefault(formula, self._syntax.words(node))
        return formula

    def _measure(self, node: ast.expr) -> Measure:
        return self._as_measure(self._value(node), node)

    def _as_measure(self, value: _Value, node: ast.expr) -> Measure:
        if isinstance(value, Measure):
            return value
        if not isinstance(value, Named):
            raise BadInput(f"{self._quoted(node)} is a condition, and not a number.")
        name, domain = value.signal.name, value.signal.domain
        if not domain.is_number:
            raise BadInput(f"{name} is not a number. Compare it by == with one of its values.")
        return Measure(value.reading, domain.unit, frozenset({domain.unit}))

    def _value(self, node: ast.expr) -> _Value:
        self._depth += 1
        self._count()
        value = self._read(node)
        self._depth -= 1
        if isinstance(node, ast.Compare | ast.Call) and isinstance(value, Formula):
            return self._atom(value, node)
        return value

    def _count(self) -> None:
        self._parts += 1
        self._parts_in_all += 1
        if self._depth > DEEPEST:
            raise _TooLarge(f"it is nested more than {DEEPEST} deep, definitions included.")
        if self._parts > MOST_PARTS:
            raise _TooLarge(f"it has more than {MOST_PARTS} parts, definitions included.")
        if self._parts_in_all > MOST_PARTS_IN_ALL:
            raise _TooLarge(f"the file has more than {MOST_PARTS_IN_ALL} parts. Split it.")

    def _read(self, node: ast.expr) -> _Value:
        match node:
            case ast.BoolOp():
                join = tree.All if isinstance(node.op, ast.And) else tree.Some
                return join(tuple(map(self._formula, node.values)))
            case ast.UnaryOp(op=ast.Not()):
                return tree.Not(self._formula(node.operand))
            case ast.Compare():
                sides = [node.left, *node.comparators]
                links = tuple(map(self._compare, sides, node.ops, sides[1:]))
                if len(links) == 1:
                    return links[0]
                self._remark(notation.of_chain(self._syntax, node, links))
                return tree.All(links)
            case ast.Constant(value=bool() as truth):
                return tree.TRUE if truth else tree.FALSE
            case ast.Constant(value=str() as text):
                seconds = Fraction(values.parse(Domain(unit=values.CLOCK), text))
                return Measure(tree.Number(seconds), values.CLOCK, frozenset({values.CLOCK}))
            case ast.Constant(value=int() | float() as number):
                if number == math.inf:
                    raise BadCondition(f"{self._quoted(node)} cannot be read: it is too large.")
                self._remark(notation.of_number(self._syntax, node))
                exact = Fraction(number if isinstance(number, int) else repr(number))
                return units.number(units.bounded(exact), self._syntax.unit_of(node))
            case ast.UnaryOp(op=ast.USub()):
                return units.scaled(Fraction(-1), self._measure(node.operand))
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self._sum(node)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return self._product(node)
            case ast.Call(func=ast.Name(id=function), keywords=[]):
                return self._call(function, node.args)
            case ast.Tuple():
                raise BadInput(_COMMA)
        if name := dotted(node):
            return self._named(name)
        raise BadInput(f"{self._quoted(node)} is not allowed here. {FORM}")

    def _named(self, name: str) -> _Value:
        if name == "t":
            return units.NOW
        if defined := self.names.defined(name):
            return self._expanded(defined)
        if name.lower() in ("true", "false"):
            return tree.TRUE if name.lower() == "true" else tree.FALSE
        return self.names.signal(name) or self.names.refuse(name)

    def _expanded(self, name: str) -> _Value:
        if name in self._opened:
            circle = " -> ".join([*self._opened[self._opened.index(name) :], name])
            raise BadDefinition(f"the definition is circular: {circle}.", name)
        outer = self._syntax
        self._opened.append(name)
        try:
            self._syntax = split(self.names.definitions[name])
            return self._value(self._syntax.root)
        except (BadDefinition, _TooLarge):
            raise
        except BadInput as error:
            raise BadDefinition(str(error), name) from None
        finally:
            self._syntax = outer
            self._opened.pop()

    def _sum(self, node: ast.expr) -> Measure:
        """A chain of + and − is one level, however long."""
        added = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            last = self._measure(node.right)
            added.append(last if isinstance(node.op, ast.Add) else units.scaled(Fraction(-1), last))
            node = node.left
        return units.combined("sum", self._together(self._measure(node), *reversed(added)))

    def _product(self, node: ast.BinOp) -> Measure:
        a, b = self._measure(node.left), self._measure(node.right)
        words = self._quoted(node)
        found, factor = (products.quotient if isinstance(node.op, ast.Div) else products.product)(
            a, b, words
        )
        self.factors += [factor] if factor else []
        return found

    def _call(self, function: str, arguments: list[ast.expr]) -> _Value:
        name = function.lower()
        if name not in FUNCTIONS:
            raise BadInput(f"{quoted(function)} is not a function. {suggestion(name, FUNCTIONS)}")
        for a, b in pairwise(arguments):
            if re.fullmatch(rb"\d,\d", self._syntax.blanked[: b.col_offset + 1][-3:]) and (
                re.search(r"(?<![\w.])\d+$", self._syntax.words(a))
            ):
                raise BadInput(f"{_COMMA} Between two numbers, put a space after the comma.")
        match name, arguments:
            case "rose" | "fell" | "once", [operand]:
                return _OF_ONE[name](self._formula(operand))
            case "since", [kept, start]:
                return tree.Since(self._formula(kept), self._formula(start))
            case "held", [operand, time]:
                return tree.Held(self._formula(operand), self._duration(name, time))
            case "once", [operand, time]:
                return tree.Once(self._formula(operand), self._duration(name, time))
            case "before", [operand]:
                return _earlier(self._value(operand))
            case "changed", [operand]:
                return self._changed(self._value(operand))
            case "abs", [operand]:
                measure = self._measure(operand)
                for _ in tree.walk(measure.amount):  # it stands in the tree twice
                    self._count()
                return units.combined("max", [measure, units.scaled(Fraction(-1), measure)])
            case "min" | "max", [_, _, *_]:
                measures = self._together(*map(self._measure, arguments))
                return units.combined("min" if name == "min" else "max", measures)
        raise BadInput(f"{name} has the wrong number of arguments. Write {_USAGE[name]}.")

    def _changed(self, now: _Value) -> Formula:
        """An amount that reads a special value is no number, and is unchanged while it stays so."""
        same: Formula
        if isinstance(now, Named):
            same = tree.Is(now.reading, tree.earlier(now.reading))
        elif isinstance(now, Measure):
            same = tree.Compare("==", now.amount, tree.earlier(now.amount))
            if any(reading.specials for reading in tree.readings(now.amount)):
                is_none = tree.Not(tree.Compare("==", now.amount, now.amount))
                same = tree.Some((same, tree.All((is_none, tree.earlier(is_none)))))
        else:
            same = tree.Alike(now, tree.earlier(now))
        for _ in tree.walk(same):  # the operand stands in the tree more than once
            self._count()
        return tree.Not(tree.Some((tree.FIRST_CYCLE, same)))

    def _duration(self, function: str, node: ast.expr) -> tree.Amount:
        measure = self._fixed(node)
        if measure.base not in (TIME, None):
            raise BadInput(f"{function} needs a time, and {self._quoted(node)} is none.")
        if measure.constant is not None:
            units.require_whole_cycles(measure.constant)
        self._remark(notation.of_duration(function, self._syntax.words(node), measure))
        return measure.amount

    def _fixed(self, node: ast.expr) -> Measure:
        """An amount that stays the same throughout a run."""
        measure = self._measure(node)
        for part in tree.walk(measure.amount):
            if isinstance(part, tree.Time):
                raise BadInput("the time t changes. For a parameter named t, write config.t.")
            if isinstance(part, tree.Reading) and (part.prefix != CONFIG or part.specials):
                cause = "is a signal" if part.prefix != CONFIG else "may be no number"
                raise BadInput(f"{part.name} {cause}. Write a fixed amount, or a parameter.")
            is_plain = measure.own or measure.constant is not None  # and no product of two units
            if isinstance(part, tree.Number) and measure.base == TIME and is_plain:
                units.require_whole_cycles(part.value)
        if measure.constant is not None and measure.constant < 0:
            raise BadInput(f"{self._quoted(node)} is negative.")
        return measure

    def _compare(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> Formula:
        if isinstance(op, ast.In | ast.NotIn):
            items = right.elts if isinstance(right, ast.Tuple | ast.List | ast.Set) else [right]
            found = tree.Some(tuple(self._equal(left, item) for item in items))
            if all(map(self._compares_amounts, found.operands)):
                self._remark(notation.of_values(self._syntax, left, right))
            return found if isinstance(op, ast.In) else tree.Not(found)
        if isinstance(op, ast.Eq | ast.Is):
            return self._equal(left, right)
        if isinstance(op, ast.NotEq | ast.IsNot):
            return tree.Not(self._equal(left, right))
        a, b = units.compared(*self._together(self._measure(left), self._measure(right)))
        a, b = (a, b) if isinstance(op, ast.Lt | ast.LtE) else (b, a)
        return tree.Compare("<" if isinstance(op, ast.Lt | ast.Gt) else "<=", a, b)

    def _compares_amounts(self, test: Formula) -> bool:
        if isinstance(test, tree.Is) and isinstance(test.value, tree.Reading):
            return test.reading.signal.domain.is_number
        return isinstance(test, tree.Compare)

    def _equal(self, left: ast.expr, right: ast.expr) -> Formula:
        self._count()
        for one, other in ((left, right), (right, left)):
            if found := self._has_value(one, other, is_first=one is left):
                return found
        a, b = self._value(left), self._value(right)
        if isinstance(a, Formula) or isinstance(b, Formula):
            return tree.Alike(self._truth(a, left), self._truth(b, right))
        sides = self._together(self._as_measure(a, left), self._as_measure(b, right))
        return tree.Compare("==", *units.compared(*sides))

    def _truth(self, value: _Value, node: ast.expr) -> Formula:
        """A condition may be compared with 0 and 1, as a signal may."""
        if isinstance(value, Measure) and value.unit is None:
            return tree.TRUE if values.parse(BOOLEAN, str(value.constant)) else tree.FALSE
        return self._as_formula(value, node)

    def _has_value(self, one: ast.expr, other: ast.expr, *, is_first: bool) -> Formula | None:
        """If `one` is a signal, and `other` names one of its values or is a signal of its type."""
        found = self.names.aliased(one)
        if found is None or self._syntax.unit_of(other):
            return None
        domain, partner = found.signal.domain, self.names.aliased(other)
        is_literal = isinstance(other, ast.Constant)
        text = dotted(other) or self._syntax.words(other)
        if isinstance(other, ast.Constant):
            text = str(other.value) if len(text) < units.MOST_DIGITS else text
        names = [*domain.labels, *(name for _, name in domain.names)]
        is_condition = domain.is_bool and (
            isinstance(other, ast.Call | ast.Compare | ast.BoolOp | ast.UnaryOp)
            or self.names.defined(dotted(other))
        )
        must_be_value = (is_first or is_literal) and not (domain.is_number or is_condition)
        if simplified(text) in map(simplified, names) or (must_be_value and partner is None):
            return tree.Is(found.reading, values.parse(domain, text))
        if partner and _type(partner.signal.domain) == _type(domain):
            return tree.Is(found.reading, partner.reading)
        if domain.names and is_literal and text[:1].isalpha():
            raise BadInput(f"{quoted(text)} is not a known value. {suggestion(text, names)}")
        return None

    def _quoted(self, node: ast.expr) -> str:
        return quoted(self._syntax.words(node))


def _earlier(value: _Value) -> _Value:
    if isinstance(value, Named):
        return Named(tree.earlier(value.reading))
    if isinstance(value, Measure):
        return replace(value, amount=tree.earlier(value.amount))
    return tree.earlier(value)


def _type(domain: Domain) -> object:
    return domain.is_bool, domain.labels, domain.unit, domain.scale
