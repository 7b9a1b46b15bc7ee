"""Finds the terms of a model that a reader knows by name: the landmarks of an explanation.

They are the outputs, the states of the charts, the variables, the transitions, and the results of
the functions in the source. Equal terms are shared, so a table by term finds each wherever it is.
"""

from collections import Counter
from dataclasses import replace
from functools import cache, cached_property

from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import (
    BEFORE,
    NEXT,
    ChartModel,
    Machine,
    Meaning,
    Observer,
    Place,
    Transition,
)
from proofs.model.signals import Domain, Signal
from proofs.model.system import system_of
from proofs.model.terms import Term


class Landmarks:
    """The terms of the observer are kept as they were written, so that they still name outputs."""

    def __init__(self, machine: Machine, observer: Observer | None = None) -> None:
        observer = observer or Observer({}, ())
        self.machine, self.origins = machine, machine.origins | observer.origins
        self.system = system_of(machine).watched_by(observer)
        self.state = {**machine.state, **observer.state}
        self.histories = set(observer.state)
        self._of_histories = observer.properties[-1].place if observer.properties else machine.place
        self.signals = {signal.name: signal for signal in machine.interface.signals}
        named = (*machine.interface.signals, *machine.interface.parameters)
        self.specials = {value for signal in named for value, _ in signal.domain.names}
        self.charts = {chart.variable: chart for chart in machine.charts}
        self.transitions: dict[Term, tuple[ChartModel, Transition]] = {
            term: (chart, each)
            for chart in machine.charts
            for each in chart.transitions
            for term in (each.enabled, each.taken)
            if term.args and terms.unnegated(term).op != "="
        }
        self.outputs = {t: n for n, t in reversed([*machine.outputs.items()]) if t.args}
        self.stored = {v.next: name for name, v in self.state.items() if v.next.args} | self.outputs
        self.domain_of = cache(self._domain_of)
        self.variables = self._variables()
        self.functions = self._functions()
        self.expressions = {clause.term: clause for clause in machine.expressions}
        self.functions_in = cache(self._functions_in)

    @cached_property
    def program(self) -> Program:
        """Steps the block, and gives every variable after each cycle."""
        return Program(self.system, [variable.next for variable in self.system.state.values()])

    def after_cycle(self, name: str) -> str:
        """Returns the variable that a name such as `next.X` stands for, or else the name."""
        return name.removeprefix(NEXT)

    def definition(self, name: str) -> tuple[Term, int] | None:
        """Returns the term behind a variable of a term, and how many cycles earlier it counts."""
        if name in self.machine.outputs:
            return self.machine.outputs[name], 0
        if (own := self.after_cycle(name)) in self.state:
            return self.state[own].next, int(own == name)
        if name.startswith(BEFORE):
            signal = self.signals[name.removeprefix(BEFORE)]
            return terms.var(signal.name, signal.domain.is_bool), 1
        return None

    def is_a_copy(self, name: str) -> bool:
        """Says whether a variable only holds something of the cycle before, and needs no name."""
        if name not in self.state:
            return name.startswith(BEFORE)
        if self.state[name].next.op != "var":
            return self.origins.assignments.get(name) == []
        seen = set()
        while name in self.state and self.state[name].next.op == "var" and name not in seen:
            seen.add(name)
            name = self.state[name].next.value
        return name not in seen  # a variable that only ever holds its own value is no copy

    def is_a_mark(self, name: object) -> bool:
        """Says whether a variable is a place that a hazard entry notes. The table shows that."""
        if not isinstance(name, str) or name not in self.histories:
            return False
        return self.state[name].domain.unit == "m" and " " in self.name_of(name)

    def assignments(self, name: str) -> list[tuple[Term, Meaning]]:
        """Lists the places that set a variable, or the record that holds it."""
        place = self._of_histories if name in self.histories else self.machine.place
        while name and name not in self.origins.assignments:
            name = name.rpartition(".")[0]
        return self.origins.assignments.get(name) or [(terms.TRUE, Meaning("", "", place))]

    def name_of(self, variable: str) -> str:
        """Returns the name by which the reader knows a variable or a chart."""
        if chart := self.charts.get(variable):
            return chart.path or chart.name
        return self.assignments(variable)[0][1].name or self._short(variable)

    def label(self, name: str) -> str:
        """Returns the name by which the reader knows a signal or a variable."""
        return self.name_of(name) if name in self.state else name

    def domain_of_name(self, name: str) -> Domain:
        """Returns the values that a signal, a parameter or a variable may have."""
        return self.signals[name].domain if name in self.signals else self.system.domain(name)

    def place_of(self, signal: Signal) -> Place:
        """Returns the line that works an output out."""
        term = self.machine.outputs[signal.name]
        found = self.origins.fields.get((signal.path[-1], term))
        spelt = self.expressions.get(term)
        return found or (spelt.place if spelt else self.machine.place)

    def _functions_in(self, root: Term) -> list[Term]:
        return [term for term in terms.walk([root]) if term in self.functions]

    def _domain_of(self, term: Term) -> Domain | None:
        """Returns the values that a term is among. A product has lost its unit, and has none."""
        if name := term.value if term.op == "var" else self.stored.get(term):
            return self.domain_of_name(self.after_cycle(name))
        if (known := self.origins.results.get(term)) and known.domain:
            return known.domain
        parts = term.args[term.op == "ite" :] if term.op in ("+", "-", "ite") else ()
        return next(filter(None, map(self.domain_of, parts)), None)

    def _short(self, path: str) -> str:
        for outer in (*(f"{use.path}." for use in self.machine.units), "machine", "history"):
            path = path.removeprefix(outer)
        return path.lstrip(".")

    def _variables(self) -> dict[Term, str]:
        """Finds the terms that speak of a variable as this cycle leaves it, if that has a past."""
        found: dict[Term, str] = {}
        for name, variable in self.state.items():
            if name in self.charts:
                states = map(terms.number, range(len(variable.domain.labels)))
                tests = (terms.unnegated(terms.eq(variable.next, state)) for state in states)
                found |= dict.fromkeys(tests, name)
            if name in terms.variables(variable.next) or name not in self.machine.state:
                found[variable.next] = name
        return {t: name for t, name in found.items() if t.args and not self.is_a_copy(name)}

    def _functions(self) -> dict[Term, Meaning]:
        """Leaves out a number without a unit, and a condition of which the source says nothing."""
        results = self.origins.results
        counts = Counter(meaning.name for meaning in results.values())
        found = {}
        for term, meaning in results.items():
            owner = self._short(meaning.owner) if counts[meaning.name] > 1 else ""
            domain = meaning.domain or self.domain_of(term)
            if domain and (meaning.sentence or not meaning.name.isidentifier() or not term.is_bool):
                name = f"{owner}.{meaning.name}".removeprefix(".")
                found[term] = replace(meaning, name=name, domain=domain)
        return found
