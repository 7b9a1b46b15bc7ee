"""Reads a python-statemachine chart, and refuses every feature of it that is not modelled."""

import ast
import inspect
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from statemachine.callbacks import CallbackGroup

from machines.kit import Chart
from proofs.model.lifter.classes import check_plain
from proofs.model.lifter.source import class_tree, refuse
from proofs.model.model import Place, cited_in

_FORM = "Write cycle = (a.to(b, cond=..., unless=..., on=...) | ...)."


@dataclass(frozen=True)
class Arrow:
    """One transition. The guard is made of method names, and, or and not."""

    source: int
    target: int
    guard: ast.expr
    actions: tuple[str, ...]
    requirements: tuple[str, ...]
    place: Place

    @property
    def words(self) -> str:
        """The guard, without the brackets that `ast` puts around a plain negation."""
        return re.sub(r"\((not (?:\w+|\([^()]*\)))\)", r"\1", ast.unparse(self.guard))


@dataclass(frozen=True)
class Shape:
    states: tuple[Any, ...]
    initial: int
    arrows: tuple[Arrow, ...]  # in the order in which they are tried


@cache
def read_chart(cls: type[Chart]) -> Shape:
    check_plain(cls)
    tree, place = class_tree(cls)
    if cls.__bases__ != (Chart,):
        refuse(place, "a chart that extends another class is not modelled. Derive from Chart.")
    if cls.catch_errors_as_events or not cls.allow_event_without_transition:
        refuse(place, "Chart must let errors through, and allow a cycle without a transition.")
    if cls._class_listeners or "listeners" in vars(cls):
        refuse(place, "listeners are not modelled. Name each action in a transition's on=.")
    states = tuple(cls.states)
    ids = [state.id for state in states]
    if len({state.value for state in states}) != len(states) or not states:
        refuse(place, "a chart needs states, each with a value of its own.")
    _check_callbacks(cls, cls._specs, (), place)
    for state in states:
        if not state.is_atomic or state.parallel or state.history:
            refuse(place, f"{state.id} has states inside it. Write these as a chart of their own.")
        _check_callbacks(cls, state._specs, (), place)

    pending = {state.id: list(state.transitions) for state in states}
    arrows = []
    for source, line in _written_transitions(tree, place):
        where = Place(place.file, line)
        if not pending.get(source):
            refuse(where, f"this is not a transition between two states of the chart. {_FORM}")
        arrows.append(_arrow(cls, ids, pending[source].pop(0), where))
    if any(pending.values()):
        refuse(place, f"every transition must belong to the event cycle. {_FORM}")
    return Shape(states, next(n for n, s in enumerate(states) if s.initial), tuple(arrows))


def _written_transitions(tree: ast.ClassDef, place: Place) -> list[tuple[str, int]]:
    def alternatives(node: ast.expr) -> list[tuple[str, int]]:
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr):
            return alternatives(node.left) + alternatives(node.right)
        if isinstance(node, ast.Call):
            form = re.fullmatch(r"(\w+)\.to(\.itself)?", ast.unparse(node.func))
            if form and len(node.args) == (0 if form[2] else 1):
                return [(form[1], node.lineno)]
        refuse(Place(place.file, node.lineno), f"this form of transition is not modelled. {_FORM}")

    for node in tree.body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "cycle":
            return alternatives(node.value)
    refuse(place, f"the chart has no event named cycle. {_FORM}")


def _arrow(cls: type[Chart], ids: list[str], transition: Any, place: Place) -> Arrow:
    if [str(event) for event in transition.events] != ["cycle"] or len(transition.targets) != 1:
        refuse(place, f"a transition has one target, and cycle as its only event. {_FORM}")
    if transition.internal:
        refuse(place, "internal transitions are not modelled. Leave internal= out.")
    _check_callbacks(cls, transition._specs, (CallbackGroup.COND, CallbackGroup.ON), place)
    written = [callback for callback in transition._specs if not callback.is_convention]
    conditions = [callback for callback in written if callback.group is CallbackGroup.COND]
    parts = [_guard(callback.func, place) for callback in conditions]
    if len({callback.expected_value for callback in conditions}) < len(conditions):
        refuse(place, 'give cond= and unless= one text each, such as "slow and crept_too_far".')
    # python-statemachine would take two texts that differ only in brackets for the same guard.
    if len({re.sub(r"[()]", "", ast.unparse(part)) for part in parts}) < len(parts):
        refuse(place, "cond= and unless= are too alike to be told apart. Join them in cond=.")
    parts = [
        part if callback.expected_value else ast.UnaryOp(ast.Not(), part)
        for part, callback in zip(parts, conditions, strict=True)
    ]
    parts = [
        operand
        for part in parts
        for operand in (
            part.values if isinstance(part, ast.BoolOp) and isinstance(part.op, ast.And) else [part]
        )
    ]
    guard = ast.BoolOp(ast.And(), parts) if len(parts) > 1 else (*parts, ast.Constant(True))[0]
    actions = tuple(callback.func for callback in written if callback.group is CallbackGroup.ON)
    names = [node.id for node in ast.walk(guard) if isinstance(node, ast.Name)] + list(actions)
    for name in names:
        method = vars(cls).get(name)
        if not inspect.isfunction(method):
            refuse(place, f"{name} is not a method of {cls.__name__}. Define it with def.")
        if list(inspect.signature(method).parameters)[1:] not in ([], ["now"]):
            refuse(place, f"the guard or action {name} may take only self and now.")
    cited = cited_in(" ".join(vars(cls)[name].__doc__ or "" for name in names))
    source, target = ids.index(transition.source.id), ids.index(transition.target.id)
    return Arrow(source, target, guard, actions, cited, place)


def _guard(text: str, place: Place) -> ast.expr:
    advice = f"the guard {text!r} may hold only method names, and, or, not and brackets."
    try:
        tree = ast.parse(text, mode="eval").body
    except SyntaxError:
        refuse(place, advice)
    allowed = (ast.BoolOp, ast.And, ast.Or, ast.UnaryOp, ast.Not, ast.Name, ast.Load)
    if re.search(r"\bv\b", text):
        refuse(place, "python-statemachine reads v in a guard as or. Rename that method.")
    if not all(isinstance(node, allowed) for node in ast.walk(tree)):
        refuse(place, advice)
    return tree


def _check_callbacks(cls: type, callbacks: Any, allowed: tuple[Any, ...], place: Place) -> None:
    for callback in callbacks:
        if callback.is_convention:
            found = getattr(cls, callback.func, None)
            if found is not None:
                line = found.__code__.co_firstlineno if inspect.isfunction(found) else place.line
                refuse(
                    Place(place.file, line),
                    f"python-statemachine would call {callback.func} because of its name. "
                    "Rename it, and name it in a transition's on=.",
                )
        elif callback.group not in allowed:
            kind = callback.group.name.lower()
            refuse(place, f"{kind} callbacks are not modelled. Use a transition's cond= or on=.")
        elif not isinstance(callback.func, str):
            refuse(place, 'give guards and actions by name, such as cond="at_rest".')
