"""Lifts calls and attributes: functions, records, and the variables and parts of components."""

import ast
import inspect
from collections.abc import Callable
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from enum import Enum
from functools import cache, reduce
from typing import Any

from machines.kit import Chart, wire
from machines.kit.chart import declared, parts_of
from proofs.lifter import constants, origins, symbols, tables, units
from proofs.lifter.charts import read_chart
from proofs.lifter.classes import check_plain
from proofs.lifter.expressions import Frame
from proofs.lifter.source import function_tree, note, place_of
from proofs.lifter.statements import Statements
from proofs.lifter.symbols import (
    REFUSED,
    Choice,
    Fractional,
    Instance,
    Record,
    Scalar,
    Static,
    Table,
    Unsupported,
    Value,
)
from proofs.model import terms
from proofs.model.errors import refusals_so_far, suggestion
from proofs.model.model import Origins, Place
from proofs.model.signals import hints_of

Function = Callable[..., Any]
_signature = cache(inspect.signature)
variables_of = cache(declared)
_BUILT_IN = (dict.get, len, round, abs, min, max)


class Calls(Statements):
    """The layer of the lifter that handles calls and attributes."""

    def __init__(self, config: Value, tree_of: Callable[[Function], ast.FunctionDef]) -> None:
        super().__init__()
        self.config = config
        self.tree_of = tree_of
        self.in_transition: set[str] = set()  # charts whose state is changing
        self.call_place = Place("", 1)  # of the latest call
        self.origins = Origins()
        self._stack: list[Function] = []
        self._undeclared: set[tuple[type, str]] = set()  # each is refused once

    # Attributes

    def attribute(self, owner: Value, name: str) -> Value:
        """Returns the value of `owner.name`: a field, variable, part, method or constant."""
        if isinstance(owner, Record):
            return owner.fields[name] if name in owner.fields else _method(owner, name)
        if isinstance(owner, Instance):
            return self._member(owner, name)
        if isinstance(owner, Static):
            thing = owner.thing
            if isinstance(owner.owner, Instance) and isinstance(thing, int) and name == "is_active":
                return Scalar(terms.eq(self._state(owner.owner), terms.number(thing)), bool)
            if inspect.ismodule(thing) or (inspect.isclass(thing) and issubclass(thing, Enum)):
                if not hasattr(thing, name):
                    known = (n for n in dir(thing) if not n.startswith("_"))
                    raise Unsupported(f"{thing.__name__} has no {name}. {suggestion(name, known)}")
                if inspect.ismodule(thing):
                    return self.global_value(vars(thing), name, getattr(thing, name))
                return symbols.constant(getattr(thing, name))
        if isinstance(owner, Table | Choice):
            if name == "get":
                return Static(dict.get, owner)
            raise Unsupported(
                f".{name} of a table is not modelled here. A table is a constant: use [key], "
                ".get(key, default), or .items(), .keys() and .values() after in."
            )
        if owner is REFUSED:
            return REFUSED
        raise Unsupported(f".{name} of {symbols.describe(owner)} is not modelled.")

    def _member(self, owner: Instance, name: str) -> Value:
        path = f"{owner.path}.{name}"
        if name == "config":
            return self.config
        if name in parts_of(owner.kind):
            return Instance(parts_of(owner.kind)[name], path)
        if name in variables_of(owner.kind):
            return self.heap[path]
        if issubclass(owner.kind, Chart):
            shape = read_chart(owner.kind)
            states = shape.states
            if name in shape.nested:
                return REFUSED
            for index, state in enumerate(states):
                if state.id == name:
                    return Static(index, owner)
            if name == "current_state_value":
                return self._state_value(owner, [state.value for state in states])
            if name == "cycle" or (name != "take_transition" and hasattr(Chart, name)):
                raise Unsupported(
                    f"{name} is not modelled. Use take_transition, current_state_value "
                    "or a state's is_active."
                )
        if not hasattr(owner.kind, name) and not self._is_news(owner, name):
            return REFUSED
        return _method(owner, name)

    def _is_news(self, owner: Instance, name: str) -> bool:
        is_news = (owner.kind, name) not in self._undeclared
        self._undeclared.add((owner.kind, name))
        return is_news

    def _state(self, chart: Instance) -> terms.Term:
        if chart.path in self.in_transition:
            raise Unsupported(
                "a guard or a transition's action may not ask for its chart's state. "
                "Use a variable, or an entry or exit action."
            )
        return symbols.integer(self.heap[f"{chart.path}.state"])

    def _state_value(self, chart: Instance, values: list[Any]) -> Value:
        if not all(isinstance(value, Enum) for value in values):
            raise Unsupported("current_state_value needs an Enum member as every state's value=.")
        state = self._state(chart)
        named = [symbols.constant(value) for value in values]
        result = named[-1]
        for index in reversed(range(len(values) - 1)):
            result = symbols.merge(terms.eq(state, terms.number(index)), named[index], result)
        return result

    def store(self, owner: Value, name: str, value: Value) -> None:
        """Assigns a value to a component's variable, if a change is allowed in this place."""
        if self.read_only:
            raise Unsupported(f"{name} is changed in {self.read_only}. Change it in an action.")
        if not isinstance(owner, Instance):
            raise Unsupported("records are frozen. Build a new one.")
        if name not in variables_of(owner.kind) or name in parts_of(owner.kind):
            if not self._is_news(owner, name):
                return
            raise Unsupported(
                f"{name} is not a variable of {owner.kind.__name__}. "
                f"Declare it in the class, such as {name}: bool = False."
            )
        hint = variables_of(owner.kind)[name]
        if symbols.is_modelled(hint):
            self.heap[f"{owner.path}.{name}"] = self.declared_as(value, hint, name)
            if self.at and not self.is_mutant:
                meaning = origins.of_assignment(self.at[0].function, owner.kind, self.place)
                own = self.origins.assignments.setdefault(f"{owner.path}.{name}", [])
                own.append((self.path, meaning))

    # Calls

    def call_expression(self, node: ast.Call, frame: Frame) -> Value:
        """Evaluates the function and the arguments of a written call, and returns its value."""
        callee = self.evaluate(node.func, frame)
        if callee in (Static(any), Static(all)) and len(node.args) == 1 and not node.keywords:
            return self.quantified(node.args[0], frame, every=callee == Static(all))
        listed = node.args
        if not _is_modelled(callee):  # its refusal says enough about a text or a generator
            mute = ast.Constant | ast.JoinedStr | ast.GeneratorExp
            listed = [argument for argument in listed if not isinstance(argument, mute)]
        args = [self.evaluate(argument, frame) for argument in listed]
        named = {}
        for keyword in node.keywords:
            if keyword.arg is None:
                raise Unsupported("** is not modelled. Name each argument.")
            named[keyword.arg] = self.evaluate(keyword.value, frame)
        if callee is REFUSED or any(isinstance(a, ast.Starred) for a in node.args):
            return REFUSED
        if not isinstance(callee, Static):
            raise Unsupported(f"{ast.unparse(node.func)} is a value, and cannot be called.")
        if callee.owner is not None:
            args.insert(0, callee.owner)
        self.call_place = frame.place(node)
        result = self.apply(callee.thing, args, named)
        if isinstance(result, Record) and not self.is_mutant:
            for keyword in node.keywords:
                if isinstance(value := named[name := str(keyword.arg)], Scalar):
                    self.origins.fields.setdefault((name, value.term), frame.place(keyword.value))
        return result

    def apply(self, thing: Any, args: list[Value], named: dict[str, Value]) -> Value:
        """Returns the value of calling a function, record class or built-in on lifted values."""
        if thing is wire:
            return self._declared(_wired(args, named))
        if inspect.isfunction(thing):
            return self.run(self.frame(thing, args, named))
        if inspect.isclass(thing) and is_dataclass(thing):
            return self._declared(_record(thing, args, named))
        if thing in _BUILT_IN and not named:
            if REFUSED in args:
                return REFUSED
            if (result := self._built_in(thing, args)) is not None:
                return result
        raise Unsupported(
            f"this call of {getattr(thing, '__name__', 'a state')} is not modelled. Of Python's "
            "own functions, use min(a, b), max(a, b), abs, len, any and all, and in a loop "
            "range, enumerate and zip."
        )

    def _built_in(self, thing: Any, args: list[Value]) -> Value:
        match args:
            case [table, *given] if thing is dict.get:
                return self.each(table, lambda one: self.get(one, given))
            case [table] if thing is len:
                return self.each(table, lambda one: tables.length(one, self.place))
            case [Fractional() as x] if thing is round:
                if not units.is_nearly_whole(x.value):
                    raise x.refusal
                return symbols.number(
                    round(x.value), tuple(replace(n, value=round(n.value)) for n in x.numbers)
                )
            case [Scalar() as x] if thing is round and x.kind is int:
                return replace(x, is_float=False)
            case [Scalar() as x] if thing is abs:
                n = symbols.integer(x)
                return replace(
                    x, term=terms.ite(terms.le(terms.ZERO, n), n, terms.sub(terms.ZERO, n))
                )
            case [_, _, *_] if thing in (min, max):

                def pick(a: Value, b: Value) -> Value:
                    test = terms.le(symbols.integer(a), symbols.integer(b))
                    return symbols.merge(test, *((a, b) if thing is min else (b, a)))

                self.fit(*args)
                return reduce(pick, args)
        return None

    def _declared(self, record: Value) -> Value:
        if not isinstance(record, Record):
            return record
        hints, values = hints_of(record.kind), {}
        for name, value in record.fields.items():
            try:
                values[name] = self.declared_as(value, hints[name], name)
            except Unsupported as error:
                note(self.place, str(error))
                values[name] = REFUSED
        return Record(record.kind, values)

    def frame(self, function: Function, args: list[Value], named: dict[str, Value]) -> Frame:
        """Returns the local names with which a call starts: its arguments, or their defaults."""
        listed = function_tree(function).args
        signature = _signature(function)
        try:
            names = dict(signature.bind(*args, **named).arguments)
        except TypeError as error:
            raise Unsupported(f"{function.__name__}(): {error}.") from error
        for name, parameter in signature.parameters.items():
            if name not in names:
                symbols.constant(parameter.default)  # which refuses a table
                source = constants.Source(_defaults_in(listed)[name], function.__globals__)
                names[name] = constants.written(parameter.default, source)
        return Frame(function, names)

    def run(self, frame: Frame) -> Value:
        """Lifts the body of a called function, and returns its result. It refuses recursion."""
        function = frame.function
        if function in self._stack:
            raise Unsupported(f"{function.__name__} calls itself. Recursion is not modelled.")
        if inspect.isgeneratorfunction(function):
            raise Unsupported(f"{function.__name__} holds a yield. Return a value instead.")
        self._stack.append(function)
        owner = frame.names.get("self")
        try:
            result = self.result_of(self.tree_of(function).body, frame)
        finally:
            self._stack.pop()
        if isinstance(result, Scalar) and result.term.args and not self.is_mutant:
            self.note_result(function, owner, result)
        return result

    def note_result(self, function: Function, owner: Value, result: Scalar) -> None:
        """Remembers which function gave a term. If several did, the innermost one counts."""
        if (term := self.in_signals(result.term)) not in self.origins.results:
            self.origins.results[term] = origins.of_result(function, owner, result)
        if self._stack:
            self.origins.calls.add((place_of(self._stack[-1]), term))


def _defaults_in(listed: ast.arguments) -> dict[str, ast.expr]:
    last = zip(reversed([*listed.posonlyargs, *listed.args]), listed.defaults[::-1], strict=False)
    pairs = (*last, *zip(listed.kwonlyargs, listed.kw_defaults, strict=True))
    return {argument.arg: default for argument, default in pairs if default}


def _is_modelled(callee: Value) -> bool:
    thing = callee.thing if isinstance(callee, Static) else None
    return inspect.isfunction(thing) or is_dataclass(thing) or thing in _BUILT_IN


def _method(owner: Record | Instance, name: str) -> Value:
    found = inspect.getattr_static(owner.kind, name, None)
    if inspect.isfunction(found):
        return Static(found, owner)
    if found is not None:
        raise Unsupported(
            f"{name} is not a plain method or an annotated variable. Make it one, "
            "or if it is a constant, move it to the top of the module."
        )
    known = owner.fields if isinstance(owner, Record) else variables_of(owner.kind)
    raise Unsupported(f"{owner.kind.__name__} has no {name}. {suggestion(name, known)}")


def _record(cls: type, args: list[Value], named: dict[str, Value]) -> Value:
    check_plain(cls)
    try:
        given = _signature(cls).bind(*args, **named).arguments
    except TypeError as error:
        raise Unsupported(f"{cls.__name__}(): {error}.") from error
    values: dict[str, Value] = {}
    for field in fields(cls):
        if field.name not in given and field.default is MISSING:
            raise Unsupported(f"{field.name} needs a plain default, not a factory.")
        values[field.name] = given[field.name] if field.name in given else _default(cls, field)
    return Record(cls, values)


def _default(cls: type, field: Field[Any]) -> Value:
    """A wrong default of a signal or a parameter is refused where it is declared."""
    try:
        value = symbols.constant(field.default)
        symbols.leaves(value, hints_of(cls)[field.name], (field.name,))
    except Unsupported:
        if "name" not in field.metadata or not refusals_so_far():
            raise
        return REFUSED
    if "name" in field.metadata and units.declared_unit(hints_of(cls)[field.name]):
        return value
    return constants.written(field.default, constants.default_source(cls, field.name))


def _offered(name: str, sources: list[Record]) -> Value:
    found = [source.fields[name] for source in sources if name in source.fields]
    if len(found) > 1:
        raise Unsupported(f"wire() has several values for {name}. Give it by name.")
    if not found:
        raise Unsupported(
            f"wire() has no value for {name}. Add the outputs of the block that computes it, or "
            f"write {name}=... If that block runs later, keep its last value in a variable."
        )
    return found[0]


def _wired(args: list[Value], named: dict[str, Value]) -> Value:
    if REFUSED in args:
        return REFUSED
    match args:
        case [Static(thing=type() as cls), *rest] if is_dataclass(cls):
            sources = [source for source in rest if isinstance(source, Record)]
            if len(sources) == len(rest):
                wanted = (f.name for f in fields(cls) if f.name not in named)
                return _record(cls, [], {name: _offered(name, sources) for name in wanted} | named)
    raise Unsupported("write wire(RecordClass, source_record, ..., field=value, ...).")
