"""Lifts properties and their histories, over a block's signals."""

import ast
import inspect
from collections.abc import Iterator, Sequence
from dataclasses import is_dataclass
from functools import cache, partial
from typing import Any, get_type_hints

from proofs.model import spec, terms
from proofs.model.lifter import symbols
from proofs.model.lifter.calls import Calls, Function
from proofs.model.lifter.expressions import Frame
from proofs.model.lifter.machine import as_variables, dotted, heap_of, record_of
from proofs.model.lifter.source import (
    class_tree,
    function_tree,
    names_defined_twice,
    place_of,
    refuse,
)
from proofs.model.lifter.symbols import Instance, Static, Unsupported, Value
from proofs.model.model import BEFORE, CONFIG, NEXT, Clause, Observer, Property, Variable, full_id
from proofs.model.terms import Term
from properties.kit import History, Mark, implies

Seen = dict[ast.expr, Value]


def annotations(function: Function) -> dict[str, Any]:
    function_tree(function)
    with spec.loading(function.__name__, place_of(function)):
        return get_type_hints(function)


@cache
def wants(function: Function) -> dict[str, Any]:
    """What a property asks for: for each parameter its History class, or else None."""
    found: dict[str, Any] = {}
    hints = annotations(function)
    for name in inspect.signature(function).parameters:
        hint = hints.get(name)
        if name in ("before", "now", "config", "machine"):
            found[name] = None
        elif inspect.isclass(hint) and issubclass(hint, History):
            found[name] = hint
        elif name != "self":
            refuse(
                place_of(function),
                f"{name} is unknown. A property takes before, now, config, and histories.",
            )
    return found


class PropertyLifter(Calls):
    def __init__(self, module: Any, block: str) -> None:
        interface = spec.interface_of(module, block)
        super().__init__(record_of(module.Config, interface.parameters, CONFIG), function_tree)
        root = Instance(module.BLOCK, "machine")
        self.heap = heap_of(root, NEXT)
        self.read_only = "a property"
        self.known = {
            "before": record_of(module.Signals, interface.signals, BEFORE),
            "now": record_of(module.Signals, interface.signals),
            "config": self.config,
            "machine": root,
        }
        self.state: dict[str, Variable] = {}
        self.premises: list[Clause] = []
        self._context = terms.TRUE  # the premises of the enclosing implications
        self._past: dict[type, Value] = {}
        self._present: dict[type, tuple[Value, list[Clause]]] = {}

    def call_expression(self, node: ast.Call, frame: Frame) -> Value:
        if self.evaluate(node.func, frame) != Static(implies):
            return super().call_expression(node, frame)
        if len(node.args) != 2 or node.keywords:
            raise Unsupported("write implies(premise, conclusion).")
        premise, outer = self.evaluate(node.args[0], frame), self._context
        self._context = terms.and_(outer, symbols.truth(premise))
        self._premise(ast.unparse(node.args[0]), terms.and_(self.path, self._context), node, frame)
        conclusion = self.evaluate(node.args[1], frame)
        self._context = outer
        return self.apply(implies, [premise, conclusion], {})

    def _premise(self, text: str, term: Term, node: ast.expr, frame: Frame) -> None:
        self.premises.append(Clause(text, term, frame.place(node)))

    def lift(self, check: spec.Check) -> Property:
        mark: Mark = vars(check)["mark"]
        place = place_of(check)
        if "machine" in wants(check) and mark.kind != "lemma":
            refuse(place, "only a lemma may read the machine. State this over the block's signals.")
        self.divisors = []
        arguments = self._arguments(check)
        self.premises = []
        try:
            frame = self.frame(check, [], arguments)
            frame.seen = {}
            term = symbols.truth(self.run(frame))
        except Unsupported as error:
            refuse(place, f"in {check.__name__}, {error}")
        clauses = list(self.divisors)
        for node, path, seen in frame.returns:
            clauses += self._clauses(node, path, seen, frame)
            # `if p: return q` is an implication too. A branch that returns False should never run.
            if path is not terms.TRUE and symbols.truth(seen[node]).op != "const":
                self._premise(f"the branch that returns {ast.unparse(node)}", path, node, frame)
        if not self.premises:
            self.premises = [Clause("the case that it is about", t, place) for t in _cases(term)]
        return Property(
            name=check.__name__,
            kind=mark.kind,
            sentence=" ".join((inspect.getdoc(check) or check.__name__.replace("_", " ")).split()),
            requirements=tuple(map(full_id, mark.requirements)),
            place=place,
            term=terms.and_(*(clause.term for clause in self.divisors), term),
            clauses=tuple(clauses),
            premises=() if mark.kind == "lemma" else tuple(dict.fromkeys(self.premises)),
            gap=mark.gap,
        )

    def _clauses(self, node: ast.expr, given: Term, seen: Seen, frame: Frame) -> Iterator[Clause]:
        match node:
            case ast.BoolOp(op=ast.And()):
                for part in node.values:
                    yield from self._clauses(part, given, seen, frame)
                return
            case ast.Call(args=[premise, conclusion]) if seen[node.func] == Static(implies):
                given = terms.and_(given, symbols.truth(seen[premise]))
                yield from self._clauses(conclusion, given, seen, frame)
                return
        term = terms.implies(given, symbols.truth(seen[node]))
        yield Clause(ast.unparse(node), term, frame.place(node))

    def _arguments(self, function: Function) -> dict[str, Value]:
        arguments = {}
        for name, cls in wants(function).items():
            if cls is None:
                arguments[name] = self.known[name]
                continue
            if cls not in self._past:
                self._lift_history(cls)
            if cls not in self._present:
                refuse(
                    place_of(function), f"{cls.__name__} depends on itself. Merge the histories."
                )
            present, divisors = self._present[cls]
            self.divisors += divisors
            arguments[name] = self._past[cls] if name.startswith("past") else present
        return arguments

    def _lift_history(self, cls: type) -> None:
        place = class_tree(cls)[1]
        after = getattr(cls, "after", None)
        if not is_dataclass(cls) or not inspect.isfunction(after) or "machine" in wants(after):
            refuse(place, "a History is a @record with a method after(), which reads only signals.")
        stem = f"history.{cls.__name__}"
        if any(other.__name__ == cls.__name__ for other in self._past):
            stem += f"_{len(self._past)}"
        self._past[cls] = symbols.symbolic(cls, partial(dotted, stem))
        outer, self.divisors = self.divisors, []
        with spec.loading(f"the defaults of {cls.__name__}"):
            initial = cls()
        try:
            present = self.apply(after, [self._past[cls]], self._arguments(after))
            self.state |= as_variables(stem, cls, initial, present)
        except Unsupported as error:
            refuse(place_of(after), str(error))
        self._present[cls] = present, self.divisors
        self.divisors = outer


def _cases(term: Term) -> list[Term]:
    """However an implication is spelled, it ends up as an `or`. No side of it may always hold."""
    if term.op == "and":
        return [case for part in term.args for case in _cases(part)]
    return [terms.not_(side) for side in term.args] if term.op == "or" else []


def lift_properties(module: Any, block: str, checks: Sequence[spec.Check]) -> Observer:
    names: set[str] = set()
    for check in checks:
        function_tree(check)
        if check.__name__ in names:
            refuse(place_of(check), f"two properties are named {check.__name__}. Rename one.")
        names.add(check.__name__)
    for filename in dict.fromkeys(check.__code__.co_filename for check in checks):
        for place in names_defined_twice(filename):
            refuse(place, "this name is already taken, so the first would be lost. Rename one.")
    lifter = PropertyLifter(module, block)
    properties = tuple(lifter.lift(check) for check in checks)
    return Observer(lifter.state, properties)
