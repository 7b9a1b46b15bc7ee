"""Lifts what reads a table: look-ups, `any`, `all`, and the items that a loop goes through."""

import ast
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from enum import EnumType

from proofs.lifter import symbols, units
from proofs.lifter.expressions import Expressions, Frame
from proofs.lifter.misses import missed
from proofs.lifter.source import bound_by, note
from proofs.lifter.symbols import (
    REFUSED,
    REFUSED_NUMBER,
    REFUSED_TRUTH,
    Choice,
    Scalar,
    Static,
    Table,
    Unsupported,
    Value,
)
from proofs.lifter.units import BARE, MeasureUnit, Numeral
from proofs.model import terms
from proofs.model.model import Place
from proofs.model.signals import members
from proofs.model.terms import Term

Items = list[tuple[Term, Value]]  # each with the condition under which it is one
MOST_ITEMS = 200
_TOO_LONG = f"this has more than {MOST_ITEMS} items. Nest smaller tables, or compute the value."


class Tables(Expressions):
    @abstractmethod
    def assign(self, target: ast.expr, value: Value, frame: Frame) -> None:
        """Binds a value to a target, such as a loop's variable. A subclass provides this."""
        ...

    def in_signals(self, term: Term) -> Term:
        """Returns the term without the stand-ins that a lifter may have put in it."""
        return term

    def table_expression(self, node: ast.Dict | ast.Subscript, frame: Frame) -> Value:
        """Returns the value of a dict that is written out, or of a look-up `table[key]`."""
        if isinstance(node, ast.Dict):
            return self._dict(node, frame)
        table = self.evaluate(node.value, frame)
        if isinstance(node.slice, ast.Slice):
            raise Unsupported("a slice is not modelled. Give that part a name of its own.")
        key = self.evaluate(node.slice, frame)
        return self.each(table, lambda one: self._look_up(one, key, node))

    def each(self, table: Value, read: Callable[[Value], Value]) -> Value:
        """Reads a table that may itself have been looked up."""
        if not isinstance(table, Choice):
            return REFUSED if table is REFUSED else read(table)
        with self.under(table.test):
            yes = self.each(table.yes, read)
        with self.under(terms.not_(table.test)):
            return symbols.merge(table.test, yes, self.each(table.no, read))

    def _dict(self, node: ast.Dict, frame: Frame) -> Value:
        entries: list[tuple[Value, Value]] = []
        for written, value in zip(node.keys, node.values, strict=True):
            if written is None:
                raise Unsupported("** is not modelled. Write each entry out.")
            key = self.evaluate(written, frame)
            if any(part.term.op != "const" for part in symbols.scalars(key)):
                note(frame.place(written), "a table's keys are constants. Use if for this one.")
                key = REFUSED
            if not any(symbols.equal(key, other) is terms.TRUE for other, _ in entries):
                entries.append((key, self.evaluate(value, frame)))
            elif not self.is_mutant:
                note(frame.place(written), "this table has a key twice. Keep one.")
        return Table(tuple(entries))

    def get(self, table: Value, args: Sequence[Value]) -> Value:
        """Returns the value of `table.get(key, default)`. It refuses a call with no default."""
        if not isinstance(table, Table) or len(args) != 2:
            raise Unsupported("write TABLE.get(key, default), with a dict and with the default.")
        return self._first(table.entries, *args)

    def _first(self, entries: Sequence[tuple[Value, Value]], key: Value, result: Value) -> Value:
        if len(entries) > MOST_ITEMS:
            raise Unsupported(_TOO_LONG)
        for own, value in reversed(entries):
            test = self.same(key, own)
            if test is terms.TRUE:
                result = value
            elif test is not terms.FALSE:
                result = symbols.merge(test, value, result)
        return result

    def _look_up(self, table: Value, key: Value, node: ast.Subscript) -> Value:
        if isinstance(table, tuple):
            if key is not REFUSED and not (isinstance(key, Scalar) and key.kind is int):
                raise Unsupported(f"a tuple's index is an int, not {symbols.describe(key)}.")
            if isinstance(key, Scalar) and key.is_float:
                raise Unsupported("Python makes a float of this index. Write round(0.5 * UNIT).")
            indices = range(-len(table), len(table))
            entries = [(symbols.constant(index), table[index]) for index in indices]
            if not self._missing(entries[len(table) :], key):
                entries = entries[len(table) :]
        elif isinstance(table, Table):
            entries = list(table.entries)
        else:
            raise Unsupported(f"{symbols.describe(table)} is no table. Use a dict or a tuple.")
        if not entries:
            raise Unsupported(f"{ast.unparse(node.value)} is empty. Give it entries.")
        self.same(key, entries[-1][0])
        if not self.is_mutant and (missing := self._missing(entries, key)):
            note(self.place, _miss(node, table, symbols.scalars(key), missing))
        return self._first(entries[:-1], key, entries[-1][1])

    def _missing(self, entries: Sequence[tuple[Value, Value]], key: Value) -> list[tuple[int, ...]]:
        path = self.in_signals(self.path)
        parts = [Scalar(self.in_signals(part.term), part.kind) for part in symbols.scalars(key)]
        present = {tuple(int(s.term.value) for s in symbols.scalars(own)) for own, _ in entries}
        found = []
        if parts and all(len(row) == len(parts) for row in present):
            found = missed(parts, present, path)
        read = terms.walk([path, *(part.term for part in parts)]) if found else ()
        return [] if REFUSED_TRUTH in read or REFUSED_NUMBER in read else found

    def items(self, node: ast.expr, frame: Frame) -> Items:
        """Returns the items that a loop goes through, each with the condition that it is one.

        It notes a refusal if they are not modelled, or are more than MOST_ITEMS.
        """
        try:
            found = self._items(node, frame)
            if len(found) > MOST_ITEMS:
                raise Unsupported(_TOO_LONG)
        except Unsupported as error:
            note(frame.place(node), str(error))
            return _listed(REFUSED)
        return found

    def _items(self, node: ast.expr, frame: Frame) -> Items:
        """Python's views and iterators are accepted only here, where each is used once."""
        match node:
            case ast.Call(
                func=ast.Attribute(attr="keys" | "values" | "items" as view, value=owner),
                args=[],
                keywords=[],
            ) if isinstance(table := self._peek(owner, frame), Table | Choice):
                return _listed(table, view)
            case ast.Call(func=ast.Name(), args=[_, *_] as args, keywords=[]):
                callee = self.evaluate(node.func, frame)
                if callee == Static(range):
                    return _range(
                        [self.evaluate(argument, frame) for argument in args], frame.place(node)
                    )
                if callee == Static(zip) or (callee == Static(enumerate) and len(args) == 1):
                    columns = [self.items(argument, frame) for argument in args]
                    if callee == Static(enumerate):
                        count = range(len(columns[0]))
                        columns.insert(0, _counted(count, BARE, frame.place(node)))
                    return _zipped(columns)
        return _listed(self.evaluate(node, frame))

    def _peek(self, node: ast.expr, frame: Frame) -> Value:
        with self.under(terms.TRUE, "the table of a loop"):
            return self.evaluate(node, frame)

    def quantified(self, node: ast.expr, frame: Frame, *, every: bool) -> Value:
        """Returns the value of `all(...)` if `every` is set, and otherwise that of `any(...)`.

        As in Python, an item is looked at only while the answer is open.
        """
        if not isinstance(node, ast.GeneratorExp):
            truths = [(on, symbols.truth(item)) for on, item in self.items(node, frame)]
            if every:
                return Scalar(terms.and_(*(terms.implies(*pair) for pair in truths)), bool)
            return Scalar(terms.or_(*(terms.and_(*pair) for pair in truths)), bool)
        first, outer = self.items(node.generators[0].iter, frame), frame.names
        frame.names = dict(outer)
        frame.looped.update(n for loop in node.generators for n in bound_by(loop.target))
        open_so_far: list[Term] = []
        try:
            for given in self._rounds(node.generators, first, [], open_so_far, frame):
                with self.only_if(terms.and_(*open_so_far, given)):
                    holds = self.condition(node.elt, frame)
                open_so_far.append(terms.implies(given, holds if every else terms.not_(holds)))
        finally:
            frame.names = outer
        if every:
            return Scalar(terms.and_(*open_so_far), bool)
        return Scalar(terms.or_(*map(terms.not_, open_so_far)), bool)

    def _rounds(
        self,
        loops: Sequence[ast.comprehension],
        items: Items,
        given: list[Term],
        open_so_far: list[Term],
        frame: Frame,
    ) -> Iterator[Term]:
        """Binds the names for each round, and gives the condition under which it takes place."""
        for present, item in items:
            tests = [*given, present]
            with self.only_if(present):
                self.assign(loops[0].target, item, frame)
            for test in loops[0].ifs:
                with self.only_if(terms.and_(*open_so_far, *tests)):
                    tests.append(self.condition(test, frame))
            if len(loops) == 1:
                yield terms.and_(*tests)
                continue
            with self.only_if(terms.and_(*open_so_far, *tests)):
                inner = self.items(loops[1].iter, frame)
            yield from self._rounds(loops[1:], inner, tests, open_so_far, frame)


def length(table: Value, place: Place) -> Value:
    """Returns the number of a table's items, as a constant without a unit."""
    count = len(_listed(table))
    return symbols.number(count, (Numeral(count, BARE, place),))


def _listed(table: Value, view: str = "") -> Items:
    if table is REFUSED:
        return [(REFUSED_TRUTH, REFUSED)]
    if isinstance(table, Choice):
        sides = ((table.test, table.yes), (terms.not_(table.test), table.no))
        return [(terms.and_(t, on), x) for t, side in sides for on, x in _listed(side, view)]
    if isinstance(table, Table):
        chosen = ({"values": v, "items": (k, v)}.get(view, k) for k, v in table.entries)
        return [(terms.TRUE, item) for item in chosen]
    if isinstance(table, tuple) and not view:
        return [(terms.TRUE, item) for item in table]
    if isinstance(table, Static) and isinstance(table.thing, EnumType) and not view:
        return [(terms.TRUE, symbols.constant(member)) for member in members(table.thing)]
    needed = f".{view}() needs a dict" if view else "this needs a tuple or a dict"
    raise Unsupported(f"{needed}, not {symbols.describe(table)}.")


def _range(bounds: Sequence[Value], place: Place) -> Items:
    known = [symbols.integer(bound) for bound in bounds]
    if REFUSED_NUMBER in known:
        return _listed(REFUSED)
    if any(term.op != "const" for term in known) or len(known) > 3 or terms.ZERO in known[2:]:
        raise Unsupported("a range needs constant bounds. Go up to the most, and stop with break.")
    if any(part.is_float for part in symbols.scalars(tuple(bounds))):
        raise Unsupported("Python makes a float of this bound. Write round(0.5 * UNIT).")
    numbers = range(*(term.value for term in known))[: MOST_ITEMS + 1]
    written = [
        (b.term.value, b.numbers[0].unit if b.numbers else None)
        for b in symbols.scalars(tuple(bounds))
    ]
    return _counted(numbers, units.of_range(written), place)


def _counted(numbers: range, unit: MeasureUnit | None, place: Place) -> Items:
    return [
        (terms.TRUE, symbols.number(n, (Numeral(n, unit, place),) if unit else ())) for n in numbers
    ]


def _zipped(columns: list[Items]) -> Items:
    conditions = {on for column in columns for on, _ in column}
    if REFUSED_TRUTH in conditions:
        return _listed(REFUSED)
    if conditions - {terms.TRUE}:
        raise Unsupported("zip and enumerate need tables of a fixed length. Loop over it alone.")
    return [(terms.TRUE, tuple(item for _, item in row)) for row in zip(*columns, strict=False)]


def _miss(
    node: ast.Subscript, table: Value, key: Sequence[Scalar], missing: Sequence[tuple[int, ...]]
) -> str:
    name, index = ast.unparse(node.value), ast.unparse(node.slice)
    if isinstance(table, tuple):
        return f"{index} may lie outside {name}. Test 0 <= {index} < {len(table)} first."
    rows = [", ".join(map(symbols.shown, key, values)) for values in missing[:3]]
    rows = [f"({row})" if len(key) > 1 else row for row in rows]
    more = len(missing) > 3 or any(part.kind is int and part.term.op != "const" for part in key)
    return (
        f"{name} has no entry for {', '.join(rows)}{' and others' * more}. Add what is missing, "
        f"test {index} in {name} first, or write {name}.get({index}, default)."
    )
