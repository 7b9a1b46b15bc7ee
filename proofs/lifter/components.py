"""Runs components and charts on unknowns: their power-on, their steps and their transitions."""

import ast
import inspect
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from machines.kit import Chart
from machines.kit.chart import parts_of
from proofs.lifter import symbols
from proofs.lifter.calls import Calls, Function, variables_of
from proofs.lifter.charts import Arrow, Shape
from proofs.lifter.classes import check_plain
from proofs.lifter.defaults import start_of
from proofs.lifter.expressions import Frame
from proofs.lifter.source import (
    class_tree,
    function_tree,
    note,
    place_of,
    refuse,
    statement_of,
    text_of,
)
from proofs.lifter.symbols import (
    REFUSED,
    REFUSED_TRUTH,
    Instance,
    Record,
    Refused,
    Scalar,
    Unsupported,
    Value,
)
from proofs.model import spec, terms
from proofs.model.errors import going_on, refusals_so_far, report
from proofs.model.model import (
    CONFIG,
    Clause,
    Transition,
    Use,
)
from proofs.model.terms import Term

TreeOf = Callable[[Function], ast.FunctionDef]
ShapeOf = Callable[[type[Chart]], Shape]


def instances(root: Instance) -> Iterator[Instance]:
    """Yields a component and then all its parts, at any depth. It refuses one that holds itself."""
    check_plain(root.kind)
    place = class_tree(root.kind)[1]
    with spec.loading(f"the annotations of {root.kind.__name__}", place):
        parts = parts_of(root.kind)
    if root.path.count(".") > 20:
        refuse(place, f"{root.kind.__name__} is a part of itself.")
    yield root
    for name, part in parts.items():
        yield from instances(Instance(part, f"{root.path}.{name}"))


def heap_of(root: Instance, prefix: str = "") -> dict[str, Value]:
    """Returns every variable of a block and its parts as an unknown, by its path."""
    heap: dict[str, Value] = {}
    for owner in instances(root):
        if issubclass(owner.kind, Chart):
            heap[f"{owner.path}.state"] = Scalar(
                terms.var(f"{prefix}{owner.path}.state", False), int
            )
        for name, hint in variables_of(owner.kind).items():
            if name not in parts_of(owner.kind):
                path = f"{owner.path}.{name}"
                heap[path] = symbols.symbolic(hint, partial(dotted, prefix + path))
    return heap


def dotted(stem: str, path: tuple[str, ...]) -> str:
    """Returns the stem and the names of the path, joined by dots into one variable name."""
    return ".".join((stem, *path))


class MachineLifter(Calls):
    """The lifter for a block's own code. It adds charts, power-on and the blocks inside a unit."""

    def __init__(self, config: Value, tree_of: TreeOf, shape_of: ShapeOf) -> None:
        super().__init__(config, tree_of)
        self.shape_of = shape_of
        self.is_mutant = tree_of is not function_tree
        self.is_starting = False
        self.transitions: dict[str, list[Transition]] = {}
        self.uses: list[Use] = []
        self.expressions: dict[Term, Clause] = {}
        self._running: list[str] = []  # the blocks inside this one whose step is under way
        self._blocks: dict[str, str] = {}  # by the path of their part

    def power_on(self, root: Instance) -> None:
        """Makes every variable an unknown and finds the inner blocks, before a cycle is lifted."""
        self.heap = heap_of(root)
        parts = (part for part in instances(root) if part != root)
        self._blocks = {p.path: block for p in parts if (block := spec.block_with(p.kind))}

    def evaluate(self, node: ast.expr, frame: Frame) -> Value:
        """Returns the value of an expression, and remembers the text and line of each new term."""
        value = super().evaluate(node, frame)
        if isinstance(value, Scalar) and value.term.args and value.term not in self.expressions:
            self.expressions[value.term] = Clause(text_of(node), value.term, frame.place(node))
        return value

    def apply(self, thing: Any, args: list[Value], named: dict[str, Value]) -> Value:
        """Returns the value of a call, which may also be `take_transition` or an inner block's
        step.
        """
        given = [*args, *named.values()]
        if thing is Chart.take_transition:
            if self.is_starting:
                raise Unsupported("this would take a transition at power-on. Take it in step.")
            if len(given) != 2 or not isinstance(given[0], Instance):
                raise Unsupported("write take_transition(now).")
            self._take_transition(given[0], given[1])
            return None
        match given:
            case [Instance() as part, Record() | Refused() as now] if (
                part.path in self._blocks and (thing is getattr(part.kind, "step", None))
            ):
                if self.is_starting:
                    raise Unsupported("this would step a block at power-on. Call it in step.")
                if not refusals_so_far():
                    self._note_use(part, now)
                self._running.append(part.path)
                try:
                    return super().apply(thing, args, named)
                finally:
                    self._running.pop()
        return super().apply(thing, args, named)

    def _note_use(self, part: Instance, now: Value) -> None:
        block = self._blocks[part.path]
        leaves = symbols.leaves(now, spec.block_module(block).Inputs)
        given = {signal.name: leaves[signal.path][0] for signal in spec.interface(block).inputs}
        origin = part.kind.__module__, part.kind.__name__
        self.uses.append(Use(block, part.path, origin, self.call_place, self.path, given))

    def store(self, owner: Value, name: str, value: Value) -> None:
        """Assigns a value to a variable. An inner block may be changed only by its own step."""
        if isinstance(owner, Instance):
            self._check_is_ours(owner)
        super().store(owner, name, value)

    def _check_is_ours(self, owner: Instance) -> None:
        """What is proved of a block holds in the unit only if nothing else touches its state."""
        for path in self._blocks:
            if spec.lies_in(owner.path, path) and path not in self._running:
                raise Unsupported(f"only the step of {path} may change it. Give it an input.")

    def _take_transition(self, chart: Instance, now: Value) -> None:
        if self.read_only:
            raise Unsupported(f"a transition is taken in {self.read_only}. Take it in a statement.")
        if chart.path in self.transitions:
            raise Unsupported("a chart takes one transition in a cycle. Call take_transition once.")
        self._check_is_ours(chart)
        found = self.transitions[chart.path] = []
        shape = self.shape_of(chart.kind)
        state = self._state(chart)
        self.in_transition.add(chart.path)
        choices: list[tuple[Arrow, Term]] = []
        for arrow in shape.arrows:
            here = terms.eq(state, terms.number(arrow.source))
            with self.under(here, "a guard"):
                parts: dict[ast.expr, Term] = {}
                enabled = terms.and_(here, self._guard(arrow.guard, chart, now, parts))
            is_and = isinstance(arrow.guard, ast.BoolOp) and isinstance(arrow.guard.op, ast.And)
            each = parts.items() if is_and else [(arrow.guard, enabled)]
            conditions = tuple(Clause(text_of(node), term, arrow.place) for node, term in each)
            earlier = (terms.not_(other) for a, other in choices if a.source == arrow.source)
            taken = terms.and_(self.path, enabled, *earlier)
            choices.append((arrow, enabled))
            source, target = shape.states[arrow.source].id, shape.states[arrow.target].id
            guard, actions = arrow.words, arrow.actions
            enabled = terms.and_(self.path, enabled)
            found.append(
                Transition(
                    source,
                    target,
                    guard,
                    actions,
                    arrow.requirements,
                    arrow.place,
                    enabled,
                    taken,
                    conditions,
                )
            )
        self.in_transition.remove(chart.path)
        self._first_of(choices, chart, now)
        for name in shape.loose:
            with self.under(REFUSED_TRUTH):
                self._callback(name, chart, now)

    def examine(self, chart: Instance, now: Value) -> None:
        """Looks for further mistakes in a chart that no code has moved."""
        self._running = [path for path in self._blocks if spec.lies_in(chart.path, path)]
        self._take_transition(chart, now)

    def _first_of(self, choices: list[tuple[Arrow, Term]], chart: Instance, now: Value) -> None:
        if not choices:
            return
        (arrow, enabled), start = choices[0], self.heap
        self.heap = dict(start)
        with self.under(enabled):
            self._follow(arrow, chart, now)
        taken, self.heap = self.heap, dict(start)
        with self.under(terms.not_(enabled)):
            self._first_of(choices[1:], chart, now)
        self.merge_heap(enabled, taken)

    def _follow(self, arrow: Arrow, chart: Instance, now: Value) -> None:
        """The source is active in its exit actions and the target in its entry actions."""
        for action in arrow.exits:
            self._callback(action, chart, now)
        self.in_transition.add(chart.path)
        for action in arrow.on:
            self._callback(action, chart, now)
        self.in_transition.remove(chart.path)
        self.heap[f"{chart.path}.state"] = Scalar(terms.number(arrow.target), int)
        for action in arrow.entries:
            self._callback(action, chart, now)

    def start(self, root: Instance) -> dict[str, Value]:
        """Returns the value of every variable at power-on.

        Each starts as it is declared, and the entry actions of the initial states may then change
        it.
        """
        self.power_on(root)
        self.heap, self.is_starting = {}, True
        self._start(root)
        return self.heap

    def _start(self, owner: Instance) -> None:
        cls = owner.kind
        for name, hint in variables_of(cls).items():
            path = f"{owner.path}.{name}"
            if name not in parts_of(cls):
                self.heap[path] = start_of(cls, name, hint, with_units=not self.is_mutant)
                continue
            self._running.append(path)
            self._start(Instance(parts_of(cls)[name], path))
            self._running.pop()
        if issubclass(cls, Chart):
            shape = self.shape_of(cls)
            report(*shape.refusals)
            self.heap[f"{owner.path}.state"] = Scalar(terms.number(shape.initial), int)
            for action in shape.entries[shape.initial] if shape.entries else ():
                self._enter_at_power_on(action, owner)

    def _enter_at_power_on(self, action: str, chart: Instance) -> None:
        before, self.divisors = dict(self.heap), []
        self._callback(action, chart, REFUSED)
        read = [scalar.term for value in self.heap.values() for scalar in symbols.scalars(value)]
        read += [clause.term for clause in self.divisors]
        parameters = [name for name in terms.variables(*read) if name.startswith(CONFIG)]
        if parameters or terms.FALSE in (clause.term for clause in self.divisors):
            self.heap = before
            if not self.is_mutant:
                does = (
                    f"reads {parameters[0].removeprefix(CONFIG)}" if parameters else "divides by 0"
                )
                note(
                    statement_of(chart.kind, action)[1],
                    f"{action} also runs at power-on, where every value must be a constant, but it "
                    f"{does}. Count up from 0, and compare with the parameter in a guard.",
                )

    def _guard(
        self, node: ast.expr, chart: Instance, now: Value, parts: dict[ast.expr, Term]
    ) -> Term:
        """It notes in `parts` the value of each operand."""
        if isinstance(node, ast.Name):
            try:
                return symbols.truth(self._callback(node.id, chart, now))
            except Unsupported as error:
                note(place_of(getattr(chart.kind, node.id)), f"in the guard {node.id}, {error}")
                return REFUSED_TRUTH
        if isinstance(node, ast.UnaryOp):
            return terms.not_(self._guard(node.operand, chart, now, {}))
        if not isinstance(node, ast.BoolOp):
            return terms.constant(bool(ast.literal_eval(node)), True)
        is_and = isinstance(node.op, ast.And)
        result = terms.constant(is_and, True)
        for operand in node.values:
            with self.under(result if is_and else terms.not_(result)):
                value = parts[operand] = self._guard(operand, chart, now, {})
            result = terms.and_(result, value) if is_and else terms.or_(result, value)
        return result

    def _callback(self, name: str, chart: Instance, now: Value) -> Value:
        method = getattr(chart.kind, name)
        wants_now = "now" in inspect.signature(method).parameters
        with going_on():
            try:
                return self.run(self.frame(method, [chart], {"now": now} if wants_now else {}))
            except Unsupported as error:
                note(place_of(method), str(error))
        return REFUSED
