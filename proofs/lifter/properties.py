"""Lifts properties and their histories, over a block's signals."""

import ast
import inspect
import re
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import cache, partial
from typing import Any, get_type_hints

from proofs.lifter import origins, symbols
from proofs.lifter.calls import Calls, Function
from proofs.lifter.components import dotted, heap_of
from proofs.lifter.constants import check_tables
from proofs.lifter.defaults import start_of
from proofs.lifter.expressions import Frame
from proofs.lifter.leftovers import refuse_leftovers
from proofs.lifter.machine import as_variables, declarations_of, record_of
from proofs.lifter.source import class_tree, function_tree, note, place_of, refuse, text_of
from proofs.lifter.symbols import REFUSED, Instance, Record, Scalar, Static, Unsupported, Value
from proofs.model import spec, terms
from proofs.model.errors import gathering, going_on, refusals_so_far
from proofs.model.model import BEFORE, CONFIG, NEXT, Clause, Observer, Property, Variable, full_id
from proofs.model.premises import NOTHING_ASKED, Formula, Needs, implication
from proofs.model.signals import Interface, hints_of
from proofs.model.terms import Term
from properties.kit import History, Mark, implies

Seen = dict[ast.expr, Value]


@cache
def annotations(function: Function) -> dict[str, Any]:
    """Returns the declared types of a function's arguments and result. It must be plain."""
    function_tree(function)
    with spec.loading(function.__name__, place_of(function)):
        return get_type_hints(function)


@cache
def wants(function: Function) -> dict[str, Any]:
    """Returns the arguments that a property asks for, each with its History class or else None."""
    found: dict[str, Any] = {}
    hints = annotations(function)
    for name in inspect.signature(function).parameters:
        hint = hints.get(name)
        if name in ("before", "now", "config", "machine"):
            found[name] = None
        elif inspect.isclass(hint) and issubclass(hint, History):
            found[name] = hint
        elif name != "self":
            found[name] = None  # the lifter refuses it
    return found


def view_of(hint: Any, host: Interface) -> Interface | None:
    """Returns the interface of the inner block whose Signals a property asks for, or None.

    The unit `host` must show all the signals of that block under the same names.
    """
    names = {signal.name for signal in host.signals}
    block = getattr(hint, "__module__", "").removeprefix("machines.").partition(".")[0]
    if block == host.block or block not in spec.BLOCKS:
        return None
    inner = spec.interface(block)
    shown = hint is spec.block_module(block).Signals and names >= {s.name for s in inner.signals}
    return inner if shown else None


def _in_this_round(node: ast.expr, frame: Frame) -> str:
    """Its text, with the constants in place of the names that a loop has bound."""
    text = text_of(node)
    for name in frame.looped:
        if isinstance(value := frame.names.get(name), Scalar) and value.term.op == "const":
            text = re.sub(rf"(?<![.\w]){name}\b", symbols.shown(value, value.term.value), text)
    return text


class PropertyLifter(Calls):
    """The lifter for properties. They read signals and histories, and may change nothing."""

    def __init__(self, module: Any, block: str) -> None:
        interface = declarations_of(module, block)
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
        self._interface = interface
        self._outputs = {signal.name for signal in interface.outputs}
        self._formula: Formula | None = None  # of the property under way, outside its histories
        self._past: dict[type, Value] = {}
        self._present: dict[type, tuple[Value, list[Clause]]] = {}

    def evaluate(self, node: ast.expr, frame: Frame) -> Value:
        """Returns the value of an expression. In a property, each single test becomes an atom.

        `proofs/model/premises.py` needs the atoms to find the property's premises.
        """
        value = super().evaluate(node, frame)
        is_named = isinstance(node, ast.Attribute | ast.Compare | ast.Subscript)
        is_condition = is_named and isinstance(value, Scalar) and value.kind is bool
        if is_condition and self._formula and not self._formula.owns(term := symbols.truth(value)):
            return Scalar(self._formula.atom(term, _in_this_round(node, frame)), bool)
        return value

    def in_signals(self, term: Term) -> Term:
        """Returns a term with each atom replaced by the test on signals that it stands for."""
        return self._formula.meaning(term) if self._formula else term

    def run(self, frame: Frame) -> Value:
        """Lifts a called function, and keeps the premise of `implies` apart from its conclusion.

        It refuses a condition that has no part in the function's result.
        """
        refuse_leftovers(frame.function)
        arguments = list(frame.names.values())
        value = super().run(frame)
        is_open = isinstance(value, Scalar) and value.term.op != "const"
        if self._formula and frame.function is implies and is_open:
            return Scalar(implication(*map(symbols.truth, arguments)), bool)
        return value

    def note_result(self, function: Function, owner: Value, result: Scalar) -> None:
        """Remembers which helper function gave a term. `implies` and properties do not count."""
        if function is not implies and "mark" not in vars(function):
            super().note_result(function, owner, result)

    def _return(self, node: ast.Return, frame: Frame) -> Value:
        """In the property's own body, the tests that lead past a `return True` are premises."""
        value = super()._return(node, frame)
        is_excused = frame.seen is not None and value == Scalar(terms.TRUE, bool)
        return Scalar(NOTHING_ASKED, bool) if is_excused else value

    def lift(self, check: spec.Check) -> Property | None:
        """Translates one property, with its premises. It returns None once anything has been
        refused.
        """
        mark: Mark = vars(check)["mark"]
        place, so_far = place_of(check), refusals_so_far()
        if "machine" in wants(check) and mark.kind != "lemma":
            note(place, "only a lemma may read the machine. State this over the block's signals.")
        self.divisors, self._formula = [], None
        arguments = self._arguments(check)
        formula = self._formula = Formula(self._outputs)
        try:
            frame = self.frame(check, [], arguments)
            frame.seen = {}
            skeleton = symbols.truth(self.run(frame))
        except Unsupported as error:
            refuse(place, f"in {check.__name__}, {error}")
        is_constant = formula.meaning(skeleton).op == "const"
        if mark.kind == "finding" and is_constant and refusals_so_far() == so_far:
            refuse(place, "this finding's statement does not depend on any signal.")
        if refusals_so_far():
            return None
        clauses = list(self.divisors)
        for node, path, seen in frame.returns:
            clauses += self._clauses(node, path, seen, frame)
        needs = formula.needs(skeleton, place) if mark.kind != "lemma" else Needs()
        return Property(
            name=check.__name__,
            kind=mark.kind,
            sentence=" ".join((inspect.getdoc(check) or check.__name__.replace("_", " ")).split()),
            requirements=tuple(map(full_id, mark.requirements)),
            place=place,
            term=formula.meaning(terms.and_(*(c.term for c in self.divisors), skeleton)),
            clauses=tuple(replace(c, term=formula.meaning(c.term)) for c in clauses),
            premises=needs.premises,
            gap=mark.gap,
            cases=needs.cases,
            optional=needs.optional,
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
        yield Clause(text_of(node), term, frame.place(node))

    def _arguments(self, function: Function) -> dict[str, Value]:
        arguments = {}
        for name, cls in wants(function).items():
            if cls is None:
                arguments[name] = self._given(name, function)
                continue
            if cls not in self._past:
                with going_on():
                    self._lift_history(cls)
                self._past.setdefault(cls, REFUSED)
                self._present.setdefault(cls, (self._past[cls], []))
            if cls not in self._present:
                note(place_of(function), f"{cls.__name__} depends on itself. Merge the histories.")
            present, divisors = self._present.get(cls, (self._past[cls], []))
            self.divisors += divisors
            arguments[name] = self._past[cls] if name.startswith("past") else present
        return arguments

    def _given(self, name: str, function: Function) -> Value:
        if name not in self.known:
            cause = f"{name} is unknown. A property takes before, now, config, and histories."
            note(place_of(function), cause)
            return REFUSED
        hint: Any = annotations(function).get(name)
        if (
            not self._interface.signals and isinstance(hint, type) and is_dataclass(hint)
        ):  # its declarations are refused
            return record_of(hint, (), name)
        inner = view_of(hint, self._interface) if name in ("before", "now") else None
        if inner is None:
            given = self.known[name]
            if (
                isinstance(hint, type)
                and isinstance(given, Record)
                and not issubclass(given.kind, hint)
            ):
                about = f"is used for {self._interface.block}, but its {name} is another block's"
                note(place_of(function), f"{function.__qualname__} {about}. Mend the annotation.")
                return REFUSED
            return given
        return record_of(hint, inner.signals, BEFORE if name == "before" else "")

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
        start = {f.name: start_of(cls, f.name, hints_of(cls)[f.name]) for f in fields(cls)}
        try:
            present = self.apply(after, [self._past[cls]], self._arguments(after))
            symbols.leaves(present, cls)
            if not refusals_so_far():
                self.state |= as_variables(stem, cls, Record(cls, start), present)
                meaning = origins.of_assignment(after, cls, place_of(after))
                self.origins.assignments[stem] = [(terms.TRUE, meaning)]
        except Unsupported as error:
            refuse(place_of(after), str(error))
        self._present[cls] = present, self.divisors
        self.divisors = outer


def lift_properties(module: Any, block: str, checks: Sequence[spec.Check]) -> Observer:
    """Translates properties and their histories into one Observer of the block, or raises
    LiftError.
    """
    names: set[str] = set()
    properties = []
    with gathering():
        lifter = PropertyLifter(module, block)
        for check in checks:
            with going_on():
                function_tree(check)
                if check.__name__ in names:
                    note(place_of(check), f"two properties are named {check.__name__}. Rename one.")
                names.add(check.__name__)
                properties.append(lifter.lift(check))
        check_tables()
    return Observer(lifter.state, tuple(filter(None, properties)), lifter.origins)
