"""A state diagram of each chart, with what its guards mean."""

import ast
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pygraphviz
from markupsafe import Markup

from proofs.export.diagrams import Diagram, diagrams
from proofs.export.dot import dot_for_page
from proofs.model import values
from proofs.model.model import CONFIG, Machine, Place
from proofs.model.system import system_of
from proofs.verdicts.setting import fixed_for
from scmt.pages.sources import Sources


@dataclass(frozen=True)
class Drawing:
    """`uses` are those of one chart class that have the same arrows, but their own conditions."""

    block: str
    uses: Sequence[Diagram]
    svg: Markup
    settings: Sequence[str]  # the choices in force that bear on its arrows
    meanings: Sequence[tuple[str, str]]  # of its guards


def drawings(machine: Machine, config: Mapping[str, int], sources: Sources) -> list[Drawing]:
    """Draws a state diagram of each of a machine's own charts, under this configuration.

    Uses of one chart class that have the same arrows share one drawing.
    """
    fixed = fixed_for(machine.interface, config)
    alike: dict[tuple[Place, tuple[tuple[str, str], ...]], list[Diagram]] = {}
    for diagram in diagrams(machine, machine.own_charts, fixed):
        arrows = tuple((str(arrow.transition), arrow.guard) for arrow in diagram.arrows)
        alike.setdefault((diagram.chart.place, arrows), []).append(diagram)
    return [
        Drawing(
            machine.interface.block,
            uses,
            _svg(dot_for_page(uses[0])),
            _settings(machine, uses, fixed),
            _meanings(uses[0], sources),
        )
        for uses in alike.values()
    ]


def _svg(graph: str) -> Markup:
    """Graphviz escapes the labels. Its ids are dropped, since they repeat in every diagram."""
    drawn: str = pygraphviz.AGraph(string=graph).draw(format="svg", prog="dot").decode()
    clutter = r'<!--.*?-->|<title>.*?</title>| id="\w+"| xmlns(:xlink)?="[^"]*"'
    return Markup(re.sub(clutter, "", drawn[drawn.index("<svg") :], flags=re.DOTALL))


def _settings(machine: Machine, uses: Sequence[Diagram], fixed: Mapping[str, int]) -> list[str]:
    read = system_of(machine).support(t.taken for use in uses for t in use.chart.transitions)
    return [
        f"{p.name} = {values.show_with_unit(p.domain, fixed[p.name])}"
        for p in machine.interface.parameters
        if p.name in fixed and CONFIG + p.name in read
    ]


def _meanings(diagram: Diagram, sources: Sources) -> list[tuple[str, str]]:
    named = {word for arrow in diagram.arrows for word in re.findall(r"\w+", arrow.guard)}
    definition = sources.definition(diagram.chart.place)
    return [
        (method.name, meaning)
        for method in (definition.body if definition else ())
        if isinstance(method, ast.FunctionDef) and method.name in named
        if (meaning := ast.get_docstring(method))
    ]
