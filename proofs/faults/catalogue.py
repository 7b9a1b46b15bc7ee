"""Every fault that can be seeded in a block, and the machine that results from it."""

import ast
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from machines.kit import Chart
from proofs.faults import edits
from proofs.model import spec, terms
from proofs.model.lifter.calls import Function
from proofs.model.lifter.charts import Arrow, Shape, read_chart
from proofs.model.lifter.machine import lift, lift_module
from proofs.model.lifter.source import function_tree
from proofs.model.model import CONFIG, Machine, Place, cited_in
from proofs.model.terms import Term

# An algorithm of our own has no requirement to be held to, so its faults are counted apart.
OWN_ALGORITHMS = ("machines/odometry/estimator.py",)


@dataclass(frozen=True)
class Fault:
    block: str
    place: Place
    kind: str
    original: str
    mutated: str
    requirements: tuple[str, ...]  # cited where it is seeded

    @property
    def in_own_algorithm(self) -> bool:
        return self.place.file in OWN_ALGORITHMS

    @property
    def change(self) -> str:
        return f"`{self.original}` becomes `{self.mutated}`"

    def __str__(self) -> str:
        return f"{self.place}: {self.kind}: {self.change}"


@dataclass(frozen=True)
class Seed:
    """A fault, with the function or chart that it changes and the changed code."""

    fault: Fault
    victim: object
    old: ast.AST | Arrow
    new: ast.AST | Arrow

    def machine(self) -> Machine:
        def tree_of(function: Function) -> ast.FunctionDef:
            tree = function_tree(function)
            if function is self.victim and isinstance(self.old, ast.AST):
                assert isinstance(self.new, ast.AST)
                tree = edits.replaced(tree, self.old, self.new)
            return tree

        def shape_of(cls: type[Chart]) -> Shape:
            shape = read_chart(cls)
            if cls is not self.victim or not isinstance(self.new, Arrow):
                return shape
            new = self.new
            return replace(shape, arrows=tuple(new if a is self.old else a for a in shape.arrows))

        block = self.fault.block
        return lift_module(spec.block_module(block), block, cache(tree_of), shape_of)


@cache
def seeds(block: str, *, stuck: bool = False) -> list[Seed]:
    """In source order. A unit's faults are in its own code, not in that of the blocks inside it."""
    functions: dict[Function, None] = {}
    charts: dict[type[Chart], None] = {}

    def tree_of(function: Function) -> ast.FunctionDef:
        functions[function] = None
        return function_tree(function)

    def shape_of(cls: type[Chart]) -> Shape:
        charts[cls] = None
        return read_chart(cls)

    def own(thing: object) -> bool:
        home = thing.__module__.split(".")[1]
        return home not in lift(block).blocks

    lift_module(spec.block_module(block), block, tree_of, shape_of)
    found = [s for f in functions if own(f) for s in _in_function(block, f, stuck)]
    found += [s for cls in charts if own(cls) for s in _in_chart(block, cls, stuck)]
    return sorted(found, key=lambda seed: seed.fault.place)


def _in_function(block: str, function: Function, stuck: bool) -> Iterator[Seed]:
    parameters = spec.interface(block).parameters
    cited = cited_in(function.__doc__ or "")
    lines = inspect.getsource(sys.modules[function.__module__]).splitlines()
    for node in (node for part in function_tree(function).body for node in ast.walk(part)):
        changes = [(node, *edit) for edit in edits.edits(node, function.__globals__, parameters)]
        changes += _stuck(edits.conditions(node)) if stuck else []
        for old, kind, new in changes:
            line = old.lineno  # type: ignore[attr-defined]
            for part in ast.walk(new):
                vars(part).setdefault("lineno", line)
            place = spec.place(function.__code__.co_filename, line)
            ids = cited_in(lines[line - 1]) or cited
            fault = Fault(block, place, kind, ast.unparse(old), ast.unparse(new), ids)
            yield Seed(fault, function, old, new)


def _stuck(conditions: list[ast.expr]) -> list[tuple[ast.AST, str, ast.AST]]:
    return [
        (old, edits.STUCK, ast.Constant(value)) for old in conditions for value in (True, False)
    ]


def _in_chart(block: str, cls: type[Chart], stuck: bool) -> Iterator[Seed]:
    shape = read_chart(cls)

    def text(arrow: Arrow) -> str:
        source, target = shape.states[arrow.source].id, shape.states[arrow.target].id
        actions = f" do {', '.join(arrow.actions)}" if arrow.actions else ""
        return f"{source} -> {target} if {arrow.words}{actions}"

    for arrow in shape.arrows:
        others = (n for n in range(len(shape.states)) if n != arrow.target)
        changes = [(edits.TARGET, replace(arrow, target=target)) for target in others]
        changes += [
            (edits.ACTION, replace(arrow, actions=tuple(a for a in arrow.actions if a != action)))
            for action in arrow.actions
        ]
        nodes = list(ast.walk(arrow.guard))
        guards = [(node, *edit) for node in nodes for edit in edits.edits(node, {}, ())]
        if not isinstance(arrow.guard, ast.BoolOp):
            guards.append((arrow.guard, edits.CONJUNCT, ast.Constant(True)))
        guards += _stuck([n for n in nodes if isinstance(n, ast.Name)]) if stuck else []
        changes += [
            (kind, replace(arrow, guard=edits.replaced(arrow.guard, old, new)))
            for old, kind, new in guards
        ]
        for kind, new_arrow in changes:
            fault = Fault(
                block, arrow.place, kind, text(arrow), text(new_arrow), arrow.requirements
            )
            yield Seed(fault, cls, arrow, new_arrow)


def behind_a_switch(block: str, mutant: Machine, fixed: Mapping[str, int]) -> bool:
    """Whether the fault changes only code that the chosen readings never run."""
    original = lift(block)
    switches = [p for p in original.interface.parameters if p.switch]
    fold = terms.Substitution({CONFIG + p.name: terms.number(fixed[p.name]) for p in switches}.get)

    def equations(machine: Machine) -> list[Term]:
        return [*machine.outputs.values(), *(v.next for v in machine.state.values())]

    differing = [
        (a, b) for a, b in zip(equations(original), equations(mutant), strict=True) if a is not b
    ]
    return bool(switches and differing) and all(fold(a) is fold(b) for a, b in differing)
