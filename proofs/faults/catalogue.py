"""Every fault that can be seeded in a block, and the machine that results from it."""

import ast
import inspect
import linecache
import re
import sys
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from machines.kit import Chart
from proofs.faults import additions, edits, entries
from proofs.lifter.calls import Function
from proofs.lifter.charts import Arrow, Shape, read_chart
from proofs.lifter.constants import Source, tables_in
from proofs.lifter.machine import lift, lift_module
from proofs.lifter.source import function_tree
from proofs.model import spec, terms
from proofs.model.errors import LiftError
from proofs.model.model import CONFIG, Machine, Place, Variable, cited_in
from proofs.model.signals import Signal
from proofs.model.terms import Term

# An algorithm of our own has no requirement to be held to, so its faults are counted apart.
OWN_ALGORITHMS = ("machines/odometry/estimator.py", "machines/odometry/plausibility.py")
CORE_BLOCKS = ("train_trip", "roll_away", "appointment")
# Of each kind of fault that is sampled: in a core block, in another, and in our own algorithm.
CORE_SAMPLE, SAMPLE, OWN_SAMPLE = 30, 8, 2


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
        """Says whether it lies in an algorithm of our own, which no requirement prescribes."""
        return self.place.file in OWN_ALGORITHMS

    @property
    def change(self) -> str:
        """Returns the edit in words: the original code, and what it becomes."""
        return f"`{self.original}` becomes `{self.mutated}`"

    def __str__(self) -> str:
        return f"{self.place}: {self.kind}: {self.change}"


@dataclass(frozen=True)
class Seed:
    """A fault, with each node or transition that it changes, and what takes its place."""

    fault: Fault
    nodes: tuple[tuple[Function, ast.AST, ast.AST], ...] = ()
    arrow: tuple[Arrow, Arrow] | None = None

    def machine(self) -> Machine:
        """Lifts the block with this fault in it, and returns the mutant."""

        def tree_of(function: Function) -> ast.FunctionDef:
            tree = function_tree(function)
            for victim, old, new in self.nodes:
                tree = edits.replaced(tree, old, new) if function is victim else tree
            return tree

        def shape_of(cls: type[Chart]) -> Shape:
            shape = read_chart(cls)
            if self.arrow is None:
                return shape
            old, new = self.arrow
            return replace(shape, arrows=tuple(new if a is old else a for a in shape.arrows))

        block = self.fault.block
        return lift_module(spec.block_module(block), block, cache(tree_of), shape_of)

    def is_sound(self) -> bool:
        """Says whether the mutant can be lifted.

        Another index or a shorter table may give a value of another type, or none.
        """
        try:
            with terms.scratch():
                self.machine()
        except LiftError:
            return False
        return True


@dataclass(frozen=True)
class StaleSeed:
    """A fault by which the block reads an input, or gives an output, from the cycle before."""

    fault: Fault
    signal: Signal

    def machine(self) -> Machine:
        """Returns the mutant in which the signal is delayed by one cycle."""
        original, signal = lift(self.fault.block), self.signal
        name, is_bool = f"machine.stale_{signal.name}", signal.domain.is_bool
        stale = terms.var(name, is_bool)
        read = terms.Substitution({signal.name: stale}.get)
        fresh = original.outputs.get(signal.name) or terms.var(signal.name, is_bool)
        state = {n: replace(v, next=read(v.next)) for n, v in original.state.items()}
        state[name] = Variable(signal.domain, signal.default, fresh)
        outputs = {n: stale if n == signal.name else read(t) for n, t in original.outputs.items()}
        return replace(original, state=state, outputs=outputs)


@cache
def seeds(block: str, *, stuck: bool = False, every: bool = False) -> list[Seed | StaleSeed]:
    """Returns a block's faults in source order.

    Unless `every` is asked for, the numerous kinds are sampled.
    So is every kind in a block with an algorithm of ours, whose filters make each mutant slow.
    The sample goes by a checksum of each fault's text, so an edit elsewhere hardly changes it.
    """
    found = _all_seeds(block, stuck)
    slow = any(seed.fault.in_own_algorithm for seed in found)
    groups: dict[tuple[str, bool], list[Fault]] = {}
    for fault in sorted((seed.fault for seed in found), key=_checksum):
        if not every and (slow or fault.kind in additions.NUMEROUS):
            groups.setdefault((fault.kind, fault.in_own_algorithm), []).append(fault)
    size = CORE_SAMPLE if block in CORE_BLOCKS else SAMPLE
    left_out = {
        f for (_, own), faults in groups.items() for f in faults[OWN_SAMPLE if own else size :]
    }
    return [seed for seed in found if seed.fault not in left_out]


def _checksum(fault: Fault) -> int:
    return zlib.crc32(fault.change.encode())


@cache
def _all_seeds(block: str, stuck: bool) -> list[Seed | StaleSeed]:
    """A unit's faults are in its own code, not in that of the blocks and units inside it."""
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
        return all(home != use.block for use in lift(block).uses)

    lift_module(spec.block_module(block), block, tree_of, shape_of)
    found: list[Seed | StaleSeed] = [] if lift(block).uses else [*_stale(block)]
    found += [s for f in functions if own(f) for s in _in_function(block, f, stuck)]
    found += _in_tables(block, [f for f in functions if own(f)])
    found += [s for cls in charts if own(cls) for s in _in_chart(block, cls, stuck)]
    return sorted(found, key=lambda seed: seed.fault.place)


def _stale(block: str) -> Iterator[StaleSeed]:
    machine = lift(block)
    for signal in machine.interface.signals:
        late, cited = f"{signal.name} of the cycle before", cited_in(signal.meaning)
        yield StaleSeed(
            Fault(block, machine.place, additions.STALE, signal.name, late, cited), signal
        )


def _in_function(block: str, function: Function, stuck: bool) -> Iterator[Seed]:
    parameters = spec.interface(block).parameters
    cited = cited_in(function.__doc__ or "")
    lines = inspect.getsource(sys.modules[function.__module__]).splitlines()
    nearby, delicate = additions.Nearby(function), edits.delicate(function_tree(function))
    for node in (node for part in function_tree(function).body for node in ast.walk(part)):
        changes = [
            (node, edits.RESET if nearby.resets(node) else kind, new)
            for kind, new in edits.edits(node, function.__globals__, parameters)
        ]
        changes += nearby.edits(node)
        changes += _stuck(edits.conditions(node)) if stuck else []
        for old, kind, new in changes:
            line = old.lineno  # type: ignore[attr-defined]
            for part in ast.walk(new):
                vars(part).setdefault("lineno", line)
            place = spec.place(function.__code__.co_filename, line)
            ids = cited_in(lines[line - 1]) or cited
            fault = Fault(block, place, kind, ast.unparse(old), ast.unparse(new), ids)
            seed = Seed(fault, ((function, old, new),))
            if old not in delicate or seed.is_sound():
                yield seed


def _in_tables(block: str, functions: list[Function]) -> Iterator[Seed]:
    """A mistake in a table shows wherever the block reads that table."""
    tables: dict[int, tuple[str, object, Source]] = {}
    readers: dict[int, list[tuple[Function, ast.expr]]] = {}
    listed: set[ast.AST] = set()  # `in` has faults of its own for a list of enum values
    indexed: set[ast.AST] = set()
    for function in functions:
        scope = function.__globals__
        for part in function_tree(function).body:
            for node, name, table, source in tables_in(part, scope):
                if name not in function.__code__.co_varnames:
                    tables[id(table)] = name, table, source
                    readers.setdefault(id(table), []).append((function, node))
            for each in ast.walk(part):
                if isinstance(each, ast.Subscript):
                    indexed.add(each.value)
                elif isinstance(each, ast.Compare):
                    listed.update(n for n in each.comparators if edits.members_of(n, scope))
    for key, (name, table, source) in tables.items():
        nodes = {node for _, node in readers[key]}
        variants = [] if nodes <= listed else [*entries.wrong(name, table, source, source.place)]
        if variants and nodes.isdisjoint(indexed):
            variants += entries.dropped(name, table, source)
        lines = linecache.getlines(source.scope["__file__"])
        above = cited_in(" ".join(lines[max(source.node.lineno - 2, 0) : source.node.lineno]))
        cited = above or cited_in(" ".join(f.__doc__ or "" for f, _ in readers[key]))
        for each_one in variants:
            place, kind = each_one.place, each_one.kind
            fault = Fault(block, place, kind, each_one.original, each_one.mutated, cited)
            constant = ast.Constant(each_one.table, lineno=place.line)
            seed = Seed(fault, tuple((f, node, constant) for f, node in readers[key]))
            if not isinstance(table, tuple) or seed.is_sound():
                yield seed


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

    words = (node for arrow in shape.arrows for node in ast.walk(arrow.guard))
    names = dict.fromkeys(node.id for node in words if isinstance(node, ast.Name))
    for arrow in shape.arrows:
        others = (n for n in range(len(shape.states)) if n != arrow.target)
        changes = [
            (edits.TARGET, replace(arrow, target=target, entries=shape.entries[target]))
            for target in others
        ]
        changes += [(edits.ACTION, _without(arrow, name)) for name in dict.fromkeys(arrow.actions)]
        nodes = list(ast.walk(arrow.guard))
        guards = [(node, *edit) for node in nodes for edit in edits.edits(node, {}, ())]
        if not isinstance(arrow.guard, ast.BoolOp):
            guards.append((arrow.guard, edits.CONJUNCT, ast.Constant(True)))
        unused = (name for name in names if name not in re.findall(r"\w+", arrow.words))
        guards += [(arrow.guard, *edit) for edit in additions.joined(arrow.guard, unused)]
        guards += _stuck([n for n in nodes if isinstance(n, ast.Name)]) if stuck else []
        changes += [
            (kind, replace(arrow, guard=edits.replaced(arrow.guard, old, new)))
            for old, kind, new in guards
        ]
        for kind, new_arrow in changes:
            fault = Fault(
                block, arrow.place, kind, text(arrow), text(new_arrow), arrow.requirements
            )
            yield Seed(fault, arrow=(arrow, new_arrow))


def _without(arrow: Arrow, action: str) -> Arrow:
    groups = (arrow.exits, arrow.on, arrow.entries)
    exits, on, entering = (tuple(name for name in group if name != action) for group in groups)
    return replace(arrow, exits=exits, on=on, entries=entering)


def behind_a_switch(block: str, mutant: Machine, fixed: Mapping[str, int]) -> bool:
    """Says whether the fault changes only code that never runs with the switches as `fixed`."""
    original = lift(block)
    switches = [p for p in original.interface.parameters if p.switch]
    fold = terms.Substitution({CONFIG + p.name: terms.number(fixed[p.name]) for p in switches}.get)

    def equations(machine: Machine) -> list[Term]:
        return [*machine.outputs.values(), *(machine.state[name].next for name in original.state)]

    differing = [
        (a, b) for a, b in zip(equations(original), equations(mutant), strict=True) if a is not b
    ]
    return bool(switches and differing) and all(fold(a) is fold(b) for a, b in differing)
