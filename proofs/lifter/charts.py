"""Reads a python-statemachine chart, and refuses every feature of it that is not modelled."""

import ast
import inspect
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from statemachine.callbacks import CallbackGroup

from machines.kit import Chart
from proofs.lifter.source import class_tree, statement_of
from proofs.model.model import Place, cited_in

_FORM = "Write cycle = (a.to(b, cond=..., unless=..., on=...) | ...)."
_OF_A_STATE = (CallbackGroup.ENTER, CallbackGroup.EXIT)


@dataclass(frozen=True)
class Arrow:
    """One transition. The guard is made of method names, and, or and not."""

    source: int
    target: int
    guard: ast.expr
    on: tuple[str, ...]
    requirements: tuple[str, ...]
    place: Place
    exits: tuple[str, ...] = ()  # of its source
    entries: tuple[str, ...] = ()  # of its target

    @property
    def actions(self) -> tuple[str, ...]:
        """Returns the exit, transition and entry actions, in the order in which they run."""
        return self.exits + self.on + self.entries

    @property
    def words(self) -> str:
        """Returns the guard as text, without the brackets that `ast` puts around a negation."""
        return re.sub(r"\((not (?:\w+|\([^()]*\)))\)", r"\1", ast.unparse(self.guard))


@dataclass(frozen=True)
class Shape:
    """The states, transitions and entry actions of a chart.

    If there are `refusals`, it holds what could be read, so that the methods are still examined.
    """

    states: tuple[Any, ...]
    initial: int
    arrows: tuple[Arrow, ...]  # in the order in which they are tried
    entries: tuple[tuple[str, ...], ...]  # of each state
    refusals: tuple[str, ...] = ()
    nested: tuple[str, ...] = ()  # the states inside others
    loose: tuple[str, ...] = ()  # the methods that only something refused would call


@cache
def read_chart(cls: type[Chart]) -> Shape:
    """Returns the states and transitions of a chart class, with a refusal for all that is not
    modelled.
    """
    return _Reader(cls).shape()


def callbacks_of(cls: type[Chart]) -> set[str]:
    """Returns every method name that python-statemachine looks for in a chart.

    These are the names that the chart gives, and those that the library calls by convention.
    """
    states = [each for state in cls.states for each in (state, *_inside(state))]
    owners = [cls, *states, *(transition for state in states for transition in state.transitions)]
    return {name for owner in owners for name in _names_in(owner)}


def _names_in(owner: Any) -> list[str]:
    return [name for spec in owner._specs for name in re.findall(r"\w+", str(spec.attr_name))]


class _Reader:
    def __init__(self, cls: type[Chart]) -> None:
        self.cls = cls
        self.tree, self.place = class_tree(cls)
        self.states = tuple(cls.states)
        self.ids = [state.id for state in self.states]
        self.nested = [inner for state in self.states for inner in _inside(state)]
        self.refusals: list[str] = []
        self.loose: list[str] = []

    def refuse(self, place: Place, cause: str) -> None:
        self.refusals.append(f"{place}: {cause}")

    def shape(self) -> Shape:
        cls, place = self.cls, self.place
        if cls.__bases__ != (Chart,):
            self.refuse(
                place, "a chart that extends another class is not modelled. Derive from Chart."
            )
            return Shape(self.states, 0, (), (), tuple(self.refusals))
        if Chart.catch_errors_as_events or not Chart.allow_event_without_transition:
            self.refuse(
                place, "Chart must let errors through, and allow a cycle without a transition."
            )
        if cls._class_listeners or "listeners" in vars(cls):
            cause = "listeners are not modelled. Name each action in a transition's on=."
            self.refuse(statement_of(cls, "listeners")[1], cause)
        if len({state.value for state in self.states}) != len(self.states) or not self.states:
            self.refuse(place, "a chart needs states, each with a value of its own.")
        self._callbacks(cls._specs, (), place)
        entries, exits = [], []
        for state in self.states:
            where = statement_of(cls, state.id)[1]
            if not state.is_atomic or state.parallel or state.history:
                self.refuse(where, _how_to_flatten(state))
            found = self._callbacks(state._specs, _OF_A_STATE, where)
            entries.append(self._actions(found, CallbackGroup.ENTER, where))
            exits.append(self._actions(found, CallbackGroup.EXIT, where))
        initial = next((n for n, state in enumerate(self.states) if state.initial), 0)
        self._check_entry_at_power_on(entries[initial] if entries else ())
        arrows = tuple(self._arrows(entries, exits))
        for state in (*self.states, *self.nested) if self.refusals else ():
            for owner in (state, *state.transitions):
                self.loose += _names_in(owner)
        called = {name for arrow in arrows for name in _methods(arrow.guard, arrow.actions)}
        loose = (n for n in dict.fromkeys(self.loose) if n not in called and self._is_callable(n))
        nested = tuple(state.id for state in self.nested)
        refusals = tuple(self.refusals)
        return Shape(self.states, initial, arrows, tuple(entries), refusals, nested, tuple(loose))

    def _check_entry_at_power_on(self, actions: tuple[str, ...]) -> None:
        for name in actions:
            if "now" in inspect.signature(vars(self.cls)[name]).parameters:
                self.refuse(
                    statement_of(self.cls, name)[1],
                    f"{name} also runs at power-on, when there is no now. Leave now out, or "
                    "rename it and name it in the on= of each transition to the initial state.",
                )

    def _arrows(
        self, entries: list[tuple[str, ...]], exits: list[tuple[str, ...]]
    ) -> Iterator[Arrow]:
        pending = {s.id: [t for t in s.transitions if not t.initial] for s in self.states}
        for each in pending.values():
            for other in [t for t in each if "cycle" not in map(str, t.events)]:
                each.remove(other)
                where = statement_of(self.cls, str(other.event).partition(" ")[0])[1]
                self.refuse(where, f"every transition must belong to the event cycle. {_FORM}")
        before = len(self.refusals)
        written = list(self._written_transitions())
        in_doubt = len(self.refusals) > before
        for source, target, line in written:
            where = Place(self.place.file, line)
            if not pending.get(source):
                if not in_doubt and source.partition(".")[0] not in self._compound():
                    self.refuse(where, f"this is not a transition between two states. {_FORM}")
                continue
            # After a form that was refused, the written ones no longer match by their order.
            alike = (t for t in pending[source] if in_doubt and t.target and t.target.id == target)
            transition = next(alike, pending[source][0])
            pending[source].remove(transition)
            if arrow := self._arrow(transition, where, entries, exits):
                yield arrow
        if any(pending.values()) and not in_doubt:
            self.refuse(self.place, f"every transition must belong to the event cycle. {_FORM}")

    def _compound(self) -> list[str]:
        return [state.id for state in self.states if not state.is_atomic]

    def _written_transitions(self) -> Iterator[tuple[str, str, int]]:
        def alternatives(node: ast.expr) -> Iterator[tuple[str, str, int]]:
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr):
                yield from alternatives(node.left)
                yield from alternatives(node.right)
                return
            if isinstance(node, ast.Call):
                form = re.fullmatch(r"([\w.]+?)\.to(\.itself)?", ast.unparse(node.func))
                if form and len(node.args) == (0 if form[2] else 1):
                    yield form[1], form[1] if form[2] else ast.unparse(node.args[0]), node.lineno
                    return
            where = Place(self.place.file, node.lineno)
            self.refuse(where, f"this form of transition is not modelled. {_FORM}")

        for node in self.tree.body:
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "cycle":
                yield from alternatives(node.value)
                return
        if not any("event cycle" in refusal for refusal in self.refusals):
            self.refuse(self.place, f"the chart has no event named cycle. {_FORM}")

    def _arrow(
        self,
        transition: Any,
        place: Place,
        entries: list[tuple[str, ...]],
        exits: list[tuple[str, ...]],
    ) -> Arrow | None:
        before = len(self.refusals)
        if [str(event) for event in transition.events] != ["cycle"] or len(transition.targets) != 1:
            self.refuse(place, f"a transition has one target, and cycle as its only event. {_FORM}")
        elif transition.target.id not in self.ids and transition.target not in self.nested:
            self.refuse(place, f"this is not a transition between two states. {_FORM}")
        found = self._callbacks(transition._specs, (CallbackGroup.COND, CallbackGroup.ON), place)
        guard = self._guard([c for c in found if c.group is CallbackGroup.COND], place)
        on = self._actions(found, CallbackGroup.ON, place)
        if len(self.refusals) > before or transition.target.id not in self.ids:
            return None
        source, target = self.ids.index(transition.source.id), self.ids.index(transition.target.id)
        leaves = () if transition.internal else exits[source]
        enters = not transition.internal or self.cls.enable_self_transition_entries
        arrives = entries[target] if enters else ()
        names = _methods(guard, leaves + on + arrives)
        cited = cited_in(" ".join(vars(self.cls)[name].__doc__ or "" for name in names))
        return Arrow(source, target, guard, on, cited, place, leaves, arrives)

    def _guard(self, conditions: list[Any], place: Place) -> ast.expr:
        parts = [self._condition(callback.func, place) for callback in conditions]
        if len({callback.expected_value for callback in conditions}) < len(conditions):
            self.refuse(
                place, 'give cond= and unless= one text each, such as "slow and crept_too_far".'
            )
        # python-statemachine would take two texts that differ only in brackets for the same guard.
        elif len(parts) == 2 and not any(isinstance(part, ast.Constant) for part in parts):
            one, other = (re.sub(r"[()]", "", ast.unparse(part)) for part in parts)
            if one == other:
                cause = "cond= and unless= are too alike to be told apart. Join them in cond=."
                self.refuse(place, cause)
        parts = [
            part if callback.expected_value else ast.UnaryOp(ast.Not(), part)
            for part, callback in zip(parts, conditions, strict=True)
        ]
        parts = [
            operand
            for part in parts
            for operand in (
                part.values
                if isinstance(part, ast.BoolOp) and isinstance(part.op, ast.And)
                else [part]
            )
        ]
        guard = ast.BoolOp(ast.And(), parts) if len(parts) > 1 else (*parts, ast.Constant(True))[0]
        for name in _methods(guard, ()):
            self._check_method(name, place)
        return guard

    def _condition(self, text: str, place: Place) -> ast.expr:
        cause = f"the guard {text!r} may hold only method names, and, or, not and brackets."
        allowed = (ast.BoolOp, ast.And, ast.Or, ast.UnaryOp, ast.Not, ast.Name, ast.Load)
        with suppress(SyntaxError):
            tree = ast.parse(text, mode="eval").body
            if all(isinstance(node, allowed) for node in ast.walk(tree)):
                if not re.search(r"\bv\b", text):
                    return tree
                cause = "python-statemachine reads v in a guard as or. Rename that method."
        self.refuse(place, cause)
        return ast.Constant(True)

    def _actions(self, found: list[Any], group: CallbackGroup, place: Place) -> tuple[str, ...]:
        """As python-statemachine runs them: each name once, and by priority."""
        first: dict[str, int] = {}
        for callback in found:
            if callback.group is group:
                if callback.attr_name in first and not callback.is_convention:
                    self.refuse(place, f"{callback.attr_name} is given twice. Keep one.")
                first.setdefault(callback.attr_name, callback.priority)
        return tuple(
            n for n in sorted(first, key=first.__getitem__) if self._check_method(n, place)
        )

    def _is_callable(self, name: str) -> bool:
        method = vars(self.cls).get(name)
        if not inspect.isfunction(method):
            return False
        parameters = list(inspect.signature(method).parameters.values())[1:]
        by_name = all(each.kind is not each.POSITIONAL_ONLY for each in parameters)
        return by_name and [each.name for each in parameters] in ([], ["now"])

    def _check_method(self, name: str, place: Place) -> bool:
        if self._is_callable(name):
            return True
        if inspect.isfunction(vars(self.cls).get(name)):
            cause = f"the guard or action {name} may take only self and now."
            self.refuse(statement_of(self.cls, name)[1], cause)
        else:
            self.refuse(
                place, f"{name} is not a method of {self.cls.__name__}. Define it with def."
            )
        return False

    def _callbacks(self, callbacks: Any, allowed: tuple[Any, ...], place: Place) -> list[Any]:
        """Those that python-statemachine will call, and that are modelled."""
        found = []
        for callback in callbacks:
            name, of_a_state = callback.attr_name, callback.group in _OF_A_STATE
            if callback.is_convention and getattr(self.cls, name, None) is None:
                continue
            if callback.is_convention and not of_a_state:
                self.refuse(
                    statement_of(self.cls, name)[1],
                    f"python-statemachine would call {name} because of its name. "
                    "Rename it, and name it in a transition's on=.",
                )
                self.loose.append(name)
            elif callback.group not in allowed:
                kind = callback.group.name.lower()
                cause = f"{kind} callbacks are not modelled. Use cond=, on=, enter= or exit=."
                self.refuse(place, cause)
            elif isinstance(callback.func, str) or (
                of_a_state and vars(self.cls).get(name) is callback.func
            ):
                found.append(callback)
            else:
                self.refuse(place, 'give guards and actions by name, such as cond="at_rest".')
        return found


def _methods(guard: ast.expr, actions: tuple[str, ...]) -> list[str]:
    return [node.id for node in ast.walk(guard) if isinstance(node, ast.Name)] + list(actions)


def _inside(state: Any) -> Iterator[Any]:
    for inner in (*state.states, *state.history):
        yield inner
        yield from _inside(inner)


def _how_to_flatten(state: Any) -> str:
    if state.parallel:
        way = "Make each region a Chart of its own, and a part of this one"
    else:
        names = ", ".join(f"{state.id}_{inner.id}" for inner in state.states)
        way = (
            f"Write them flat, as {names}: give each the transitions that leave {state.id}, and "
            "move its entry and exit actions to the on= of those that enter and leave it"
        )
    return f"{state.id} has states inside it. {way} (docs/language.md)."
