"""What a state diagram shows of a chart: the arrows that the settings in force leave possible."""

import ast
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from proofs.export.guards import Guards
from proofs.model import terms
from proofs.model.model import CONFIG, ChartModel, Machine, Transition, within
from proofs.model.system import system_of
from proofs.model.terms import Substitution, Term
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver


@dataclass(frozen=True)
class DrawnArrow:
    number: int
    transition: Transition
    guard: str  # by name, without the guards that the settings decide
    condition: Sequence[str]  # all of it in signal names, line by line


@dataclass(frozen=True)
class Diagram:
    chart: ChartModel
    initial: str
    arrows: Sequence[DrawnArrow]
    left_out: Sequence[Transition]  # no run takes these
    definitions: Sequence[tuple[str, Sequence[str]]]  # of the names that are no signal's
    steps: Mapping[str, Sequence[str]]  # as `Guards.steps`

    @property
    def unreached(self) -> list[str]:
        """Returns the states that are not initial, and that no drawn arrow enters."""
        entered = {self.initial, *(arrow.transition.target for arrow in self.arrows)}
        return [state for state in self.chart.states if state not in entered]


def diagrams(
    machine: Machine, charts: Sequence[ChartModel], fixed: Mapping[str, int]
) -> list[Diagram]:
    """Returns a diagram of each chart, without the arrows that are proved never to be taken.

    A parameter that is not `fixed` is free. One that is a number keeps its name in a guard.
    """
    parameters = [p for p in machine.interface.parameters if p.name in fixed]
    given = {CONFIG + p.name: terms.constant(fixed[p.name], p.domain.is_bool) for p in parameters}
    choices = {CONFIG + p.name for p in parameters if not p.domain.is_number}
    chosen = Substitution({name: given[name] for name in choices}.get)
    arrows = [transition.taken for chart in charts for transition in chart.transitions]
    impossible = _impossible(machine, arrows, Substitution(given.get))
    return [_diagram(machine, chart, chosen, impossible) for chart in charts]


def _diagram(
    machine: Machine, chart: ChartModel, chosen: Substitution, impossible: set[Term]
) -> Diagram:
    possible = [t for t in chart.transitions if t.taken not in impossible]
    conditions = [_leaving(chart, t, chosen(t.enabled)) for t in possible]
    clauses = ((t, c) for t in possible for c in t.conditions if c.text.isidentifier())
    titles = {_leaving(chart, t, chosen(clause.term)): clause.text for t, clause in clauses}
    guards = Guards(machine, chart, chosen, conditions, titles)
    decided = _decided(chart, chosen)
    arrows = [
        DrawnArrow(number, t, _without(decided, t.guard), guards.lines(condition))
        for number, (t, condition) in enumerate(zip(possible, conditions, strict=True), 1)
    ]
    initial = chart.states[machine.state[chart.variable].initial]
    left_out = [t for t in chart.transitions if t.taken in impossible]
    return Diagram(chart, initial, arrows, left_out, guards.definitions(), guards.steps())


def _leaving(chart: ChartModel, transition: Transition, term: Term) -> Term:
    """A conjunction, less the part that says that the chart is where the arrow starts."""
    source = terms.number(chart.states.index(transition.source))
    if term is terms.eq(terms.var(chart.variable, False), source):
        return terms.TRUE
    if term.op != "and":
        return term
    return terms.and_(*(_leaving(chart, transition, part) for part in term.args))


def _decided(chart: ChartModel, chosen: Substitution) -> dict[str, bool]:
    """The guards that the settings make always true or always false."""
    found = {}
    for transition in chart.transitions:
        for clause in transition.conditions:
            name, term = clause.text.removeprefix("not "), chosen(clause.term)
            if name.isidentifier() and term.op == "const":
                found[name] = term.value == (name == clause.text)
    return found


def _without(decided: Mapping[str, bool], guard: str) -> str:
    def reduced(node: ast.expr) -> Term:
        match node:
            case ast.Name(name) if name not in decided:
                return terms.var(name, True)
            case ast.Name(name):
                return terms.constant(decided[name], True)
            case ast.UnaryOp(_, operand):
                return terms.not_(reduced(operand))
            case ast.BoolOp(op, parts):
                return (terms.and_ if isinstance(op, ast.And) else terms.or_)(*map(reduced, parts))
        return terms.constant(bool(ast.literal_eval(node)), True)

    def words(term: Term, inner: bool = True) -> str:
        if term.op == "not":
            return f"not {words(term.args[0])}"
        text = f" {term.op} ".join(map(words, term.args))
        return str(term.value) if not text else f"({text})" if inner else text

    return words(reduced(ast.parse(guard, mode="eval").body), inner=False)


def _impossible(machine: Machine, arrows: Sequence[Term], given: Substitution) -> set[Term]:
    """The arrows that are proved never to be taken. Where the solver gives up, an arrow stays.

    It is an induction, over the states that are never entered and the variables that never change.
    """
    system, solver = system_of(machine), Solver(abstract=True)
    after = Substitution(lambda name: system.state[name].next if name in system.state else None)
    facts = []
    for name in system.support(arrows):
        domain = system.domain(name)
        value = terms.var(name, domain.is_bool)
        if system.is_typed(name):
            solver.add(given(within(domain, value)))
        if variable := machine.state.get(name):
            others = (n for n in range(len(domain.labels)) if n != variable.initial)
            facts += [terms.not_(terms.eq(value, terms.number(n))) for n in others]
            facts += [] if domain.labels else [terms.eq(value, variable.start)]
    for assumption in system.assumptions:
        solver.add(given(assumption))

    def never(term: Term) -> bool:
        with suppress(GaveUp):
            return not solver.check(given(term), *facts, effort=LIGHT_EFFORT)
        return False

    count = None
    while count != len(facts):
        count = len(facts)
        for fact in list(facts):
            if not never(terms.not_(after(fact))):
                facts.remove(fact)
    return {arrow for arrow in arrows if never(arrow)}
