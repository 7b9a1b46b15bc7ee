"""A state diagram of each chart class, with what its guards mean."""

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass

import pygraphviz
from markupsafe import Markup

from proofs.export.dot import dot
from proofs.model.model import ChartModel, Machine, Place
from scmt.pages.sources import Sources


@dataclass(frozen=True)
class Guard:
    name: str
    meaning: str
    condition: str  # if it is a single expression


@dataclass(frozen=True)
class Drawing:
    block: str
    chart: ChartModel
    uses: tuple[str, ...]
    svg: Markup
    guards: Sequence[Guard]


def drawings(machine: Machine, sources: Sources) -> list[Drawing]:
    by_class: dict[Place, list[ChartModel]] = {}
    for chart in machine.own_charts:
        by_class.setdefault(chart.place, []).append(chart)
    return [
        Drawing(
            machine.interface.block,
            uses[0],
            tuple(chart.path for chart in uses),
            _svg(dot(machine, uses[:1])),
            _guards(uses[0], sources),
        )
        for uses in by_class.values()
    ]


def _svg(graph: str) -> Markup:
    """Graphviz escapes the labels. Its ids are dropped, since they repeat in every diagram."""
    drawn: str = pygraphviz.AGraph(string=graph).draw(format="svg", prog="dot").decode()
    clutter = r'<!--.*?-->|<title>.*?</title>| id="\w+"| xmlns(:xlink)?="[^"]*"'
    return Markup(re.sub(clutter, "", drawn[drawn.index("<svg") :], flags=re.DOTALL))


def _guards(chart: ChartModel, sources: Sources) -> list[Guard]:
    named = {word for arrow in chart.transitions for word in re.findall(r"\w+", arrow.guard)}
    definition = sources.definition(chart.place)
    return [
        Guard(method.name, ast.get_docstring(method) or "", _condition(method))
        for method in (definition.body if definition else ())
        if isinstance(method, ast.FunctionDef) and method.name in named
    ]


def _condition(method: ast.FunctionDef) -> str:
    match method.body[1:] if ast.get_docstring(method) else method.body:
        case [ast.Return(value=ast.expr() as value)]:
            return ast.unparse(value)
        case _:
            return ""
