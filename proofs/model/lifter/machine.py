"""Lifts one cycle of a block: its `step`, with every chart and part that it calls."""

import ast
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any

from machines.kit import Chart
from machines.kit.chart import parts_of
from proofs.model import spec, terms
from proofs.model.lifter import symbols
from proofs.model.lifter.calls import Calls, Function, variables_of
from proofs.model.lifter.charts import Arrow, Shape, read_chart
from proofs.model.lifter.classes import check_plain
from proofs.model.lifter.expressions import Frame
from proofs.model.lifter.source import class_tree, function_tree, place_of, refuse, text_of
from proofs.model.lifter.symbols import Instance, Record, Scalar, Unsupported, Value
from proofs.model.model import (
    CONFIG,
    ChartModel,
    Clause,
    Machine,
    Transition,
    Use,
    Variable,
    units_among,
)
from proofs.model.signals import Signal, choice_of, domain_of
from proofs.model.terms import Term

TreeOf = Callable[[Function], ast.FunctionDef]
ShapeOf = Callable[[type[Chart]], Shape]


def record_of(cls: type, signals: Sequence[Signal], prefix: str = "") -> Value:
    """A record whose fields are the variables of the given signals."""
    names = {signal.path: prefix + signal.name for signal in signals}
    return symbols.symbolic(cls, names.__getitem__)


def instances(root: Instance) -> Iterator[Instance]:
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
    """Every variable of a block and its parts, as an unknown."""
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
    return ".".join((stem, *path))


def as_variables(stem: str, hint: Any, initial: object, final: Value) -> dict[str, Variable]:
    """The scalar variables behind one declared value."""
    start = symbols.leaves(symbols.constant(initial), hint)
    return {
        dotted(stem, path): Variable(domain_of(leaf, stem), int(start[path][0].value), term)
        for path, (term, leaf) in symbols.leaves(final, hint).items()
    }


class MachineLifter(Calls):
    def __init__(self, config: Value, tree_of: TreeOf, shape_of: ShapeOf) -> None:
        super().__init__(config, tree_of)
        self.shape_of = shape_of
        self.transitions: dict[str, list[Transition]] = {}
        self.uses: list[Use] = []
        self.expressions: dict[Term, Clause] = {}
        self._running: list[str] = []  # the blocks inside this one whose step is under way
        self._blocks: dict[str, str] = {}  # by the path of their part

    def power_on(self, root: Instance) -> None:
        self.heap = heap_of(root)
        parts = (part for part in instances(root) if part != root)
        self._blocks = {p.path: block for p in parts if (block := spec.block_with(p.kind))}

    def evaluate(self, node: ast.expr, frame: Frame) -> Value:
        value = super().evaluate(node, frame)
        if isinstance(value, Scalar) and value.term.args and value.term not in self.expressions:
            self.expressions[value.term] = Clause(text_of(node), value.term, frame.place(node))
        return value

    def apply(self, thing: Any, args: list[Value], named: dict[str, Value]) -> Value:
        given = [*args, *named.values()]
        if thing is Chart.take_transition:
            if len(given) != 2 or not isinstance(given[0], Instance):
                raise Unsupported("write take_transition(now).")
            self._take_transition(given[0], given[1])
            return None
        match given:
            case [Instance() as part, Record() as now] if part.path in self._blocks and (
                thing is getattr(part.kind, "step", None)
            ):
                self._note_use(part, now)
                self._running.append(part.path)
                result = super().apply(thing, args, named)
                self._running.pop()
                return result
        return super().apply(thing, args, named)

    def _note_use(self, part: Instance, now: Record) -> None:
        block = self._blocks[part.path]
        leaves = symbols.leaves(now, spec.block_module(block).Inputs)
        given = {signal.name: leaves[signal.path][0] for signal in spec.interface(block).inputs}
        origin = part.kind.__module__, part.kind.__name__
        self.uses.append(Use(block, part.path, origin, self.call_place, self.path, given))

    def store(self, owner: Value, name: str, value: Value) -> None:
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
        self._first_of(choices, chart, now)
        self.in_transition.remove(chart.path)

    def _first_of(self, choices: list[tuple[Arrow, Term]], chart: Instance, now: Value) -> None:
        if not choices:
            return
        arrow, enabled = choices[0]

        def take() -> None:
            for action in arrow.actions:
                self._callback(action, chart, now)
            self.heap[f"{chart.path}.state"] = Scalar(terms.number(arrow.target), int)

        self.either(enabled, take, lambda: self._first_of(choices[1:], chart, now))

    def _guard(
        self, node: ast.expr, chart: Instance, now: Value, parts: dict[ast.expr, Term]
    ) -> Term:
        """It notes in `parts` the value of each operand."""
        if isinstance(node, ast.Name):
            try:
                return symbols.truth(self._callback(node.id, chart, now))
            except Unsupported as error:
                refuse(place_of(getattr(chart.kind, node.id)), f"in the guard {node.id}, {error}")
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
        return self.run(self.frame(method, [chart], {"now": now} if wants_now else {}))


def lift_module(
    module: Any, block: str, tree_of: TreeOf = function_tree, shape_of: ShapeOf = read_chart
) -> Machine:
    """`tree_of` and `shape_of` give the code to lift. A mutant has its own."""
    interface = spec.interface_of(module, block)
    root = Instance(module.BLOCK, "machine")
    config = record_of(module.Config, interface.parameters, CONFIG)
    lifter = MachineLifter(config, tree_of, shape_of)
    lifter.power_on(root)
    step = module.BLOCK.step
    try:
        result = lifter.apply(step, [root, record_of(module.Inputs, interface.inputs)], {})
        outputs = symbols.leaves(result, module.Outputs)
    except Unsupported as error:
        refuse(place_of(step), str(error))
    state, charts = _state_and_charts(root, lifter)
    results = {signal.name: outputs[signal.path][0] for signal in interface.outputs}
    return Machine(
        interface=interface,
        place=class_tree(module.BLOCK)[1],
        state=state,
        outputs=results,
        assumptions=_assumptions(module.Config, config),
        charts=charts,
        divisors=tuple(dict.fromkeys(lifter.divisors)),
        uses=tuple(lifter.uses),
        expressions=tuple(lifter.expressions.values()),
    )


@cache
def lift(block: str) -> Machine:
    return lift_module(spec.block_module(block), block)


def _state_and_charts(
    root: Instance, lifter: MachineLifter
) -> tuple[dict[str, Variable], tuple[ChartModel, ...]]:
    state: dict[str, Variable] = {}
    charts = []
    units = [use.path for use in units_among(lifter.uses)]
    for owner in instances(root):
        cls, place = owner.kind, class_tree(owner.kind)[1]
        if issubclass(cls, Chart):
            shape = lifter.shape_of(cls)
            ids, name = tuple(s.id for s in shape.states), f"{owner.path}.state"
            state[name] = Variable(
                choice_of(ids), shape.initial, symbols.integer(lifter.heap[name])
            )
            if owner.path not in lifter.transitions and lifter.tree_of is function_tree:
                refuse(place, f"{owner.path} never moves. Call its take_transition in each cycle.")
            summary = (cls.__doc__ or "").strip().split("\n\n")[0]
            outer = next((u for u in units if owner.path.startswith(f"{u}.")), "machine")
            path = owner.path.removeprefix(outer).lstrip(".")
            arrows = tuple(lifter.transitions.get(owner.path, ()))
            charts.append(ChartModel(cls.__name__, path, summary, place, ids, name, arrows))
        for name, hint in variables_of(cls).items():
            if name in parts_of(cls):
                continue
            if not hasattr(cls, name):
                refuse(place, f"the variable {name} needs its value at power-on, after an = sign.")
            path = f"{owner.path}.{name}"
            try:
                state |= as_variables(path, hint, getattr(cls, name), lifter.heap[path])
            except Unsupported as error:
                refuse(place, f"the variable {name}: {error}")
    return state, tuple(charts)


def _assumptions(cls: type, config: Value) -> Mapping[str, Clause]:
    found = {}
    for base in reversed(cls.__mro__):
        for name, check in vars(base).items():
            if not getattr(check, "is_assumption", False):
                continue
            place = place_of(check)
            if name in found:
                refuse(place, f"two assumptions are named {name}. Rename one.")
            lifter = Calls(config, function_tree)
            try:
                term = symbols.truth(lifter.apply(check, [config], {}))
            except Unsupported as error:
                refuse(place, str(error))
            term = terms.and_(*(clause.term for clause in lifter.divisors), term)
            found[name] = Clause(inspect.getdoc(check) or name.replace("_", " "), term, place)
    return found
