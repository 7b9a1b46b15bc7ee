"""Finds what the specification calls a term, so that the C can use the same names.

A label changes only names and comments. If a term has several, the first one counts.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from proofs.model import terms
from proofs.model.model import ChartModel, Clause, Machine, short_id
from proofs.model.signals import Domain
from proofs.model.terms import Term
from sim.oracle.records import Member, wish_for
from sim.oracle.watching import Judged

_NAMED = re.compile(r"(?:(?:self|now)\.)?(\w+)|self\.([\w.]+)\([\w., ]*\)")  # a value, or a method


@dataclass(frozen=True)
class Label:
    """A term with a `name` gets a constant. The `hint` names one that needs a constant anyway."""

    name: str = ""
    note: str = ""
    domain: Domain | None = None
    hint: str = ""


def of_block(machine: Machine, outputs: Sequence[Member]) -> dict[Term, Label]:
    """Labels the transitions, outputs, next values, guards and other expressions of a block."""
    found = [pair for chart in machine.charts for pair in _of_transitions(chart)]
    found += [(machine.outputs[m.key], Label(m.name, m.meaning, m.domain)) for m in outputs]
    found += [
        (variable.next, Label(f"next {wish_for(key)}", "", variable.domain))
        for key, variable in machine.state.items()
    ]
    found += [pair for chart in machine.charts for pair in _of_guards(chart)]
    labels = _first_of(found)
    for clause in machine.expressions:
        known = labels.get(clause.term, Label())
        note = known.note or f"{clause.text} ({clause.place})"
        labels[clause.term] = replace(known, note=note, hint=known.hint or _hint(clause))
    return labels


def of_monitor(properties: Iterable[Judged]) -> dict[Term, Label]:
    """Labels what each property asks, with its sentence and the requirements that it cites."""
    found = []
    for each in properties:
        name = each.written.name
        cited = _cited(other for other in each.written.requirements if other != name)
        whole, *unexcused = each.parts
        found += [
            (whole.holds, Label(f"holds {name}", f"{name}: {each.written.sentence}{cited}")),
            *((part.holds, Label(f"holds or is excused {name}")) for part in unexcused),
            *((part.is_open, Label(f"is open {name}")) for part in each.parts),
            (each.is_judged, Label(f"assumptions kept {name}")),
        ]
    return _first_of(found)


def _first_of(pairs: Iterable[tuple[Term, Label]]) -> dict[Term, Label]:
    return dict(reversed(list(pairs)))


def _cited(requirements: Iterable[str]) -> str:
    text = ", ".join(map(short_id, requirements))
    return f" ({text})" if text else ""


def _path(chart: ChartModel) -> str:
    return chart.variable.removeprefix("machine.").removesuffix("state")


def _of_transitions(chart: ChartModel) -> Iterator[tuple[Term, Label]]:
    """The code takes the first transition that is enabled, as the chart does."""
    for each in chart.transitions:
        guard = f", if {each.guard}" if each.guard else ""
        note = f"{chart.name}: {each}{guard}{_cited(each.requirements)}. {each.place}"
        label = Label(f"{_path(chart)}{each.source} to {each.target}", note)
        yield from ((each.enabled, label), (each.taken, label))


def _of_guards(chart: ChartModel) -> Iterator[tuple[Term, Label]]:
    for clause in (clause for each in chart.transitions for clause in each.conditions):
        name = clause.text.removeprefix("not ")
        if name.isidentifier():
            term = clause.term if name == clause.text else terms.not_(clause.term)
            yield term, Label(_path(chart) + name)


def _hint(clause: Clause) -> str:
    found = _NAMED.fullmatch(clause.text)
    return found[1] or found[2] if found else ""
