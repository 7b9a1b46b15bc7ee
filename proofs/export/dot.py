"""State diagrams in Graphviz's DOT, drawn from the charts."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence

from proofs.export.diagrams import Diagram, DrawnArrow, diagrams
from proofs.model.model import Machine, short_id

MARGIN = " " * 6  # keeps an edge's label clear of the curves on either side
LABEL_STYLE = 'style=filled, fillcolor="#f3f5f8", penwidth=0, fontsize=11'


def _quoted(*lines: str, end: str = "\\n") -> str:
    """With `end` as \\l, the lines are set flush left."""
    escaped = [line.replace("\\", "\\\\").replace('"', '\\"') for line in lines]
    return f'"{end.join(escaped)}{end * (len(lines) > 1)}"'


def _label(arrow: DrawnArrow, width: int, margin: str = "") -> str:
    actions, cited = arrow.transition.actions, arrow.transition.requirements
    parts = (
        f"{arrow.number} [{arrow.guard}]",
        f"/ {', '.join(actions)}" * bool(actions),
        " ".join(map(short_id, cited)),
    )
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    return _quoted(*(margin + line + margin for part in parts for line in wrapper.wrap(part)))


def _legend(diagram: Diagram) -> Iterator[str]:
    entries = [(f"{a.number} {a.transition}, when", a.condition) for a in diagram.arrows]
    for heading, lines in (*entries, *((f"{n} is", own) for n, own in diagram.definitions)):
        yield from (heading, *(f"    {line}" for line in lines))
    for step, names in diagram.steps.items():
        yield from textwrap.wrap(f"Counted in steps of {step}: {', '.join(names)}", 80)
    for t in diagram.left_out:
        yield f"Never taken under these settings: {t} [{t.guard}]"


def _body(diagram: Diagram, for_page: bool) -> Iterator[str]:
    def node(name: str) -> str:
        return _quoted(f"{diagram.chart.variable}.{name}")

    yield f'{node("")} [shape=point, width=0.12, label=""];'
    for state in diagram.chart.states:
        unreached = ', style="rounded,dashed"' * (state in diagram.unreached)
        yield f"{node(state)} [label={_quoted(state)}{unreached}];"
    yield f"{node('')} -> {node(diagram.initial)};"
    for arrow in diagram.arrows:
        source, target = node(arrow.transition.source), node(arrow.transition.target)
        if for_page:  # arrows go round a node, but may cut through the label of an edge
            label = node(f"#{arrow.number}")
            yield f"{label} [{LABEL_STYLE}, label={_label(arrow, 20)}];"
            yield f"{source} -> {label} [arrowhead=none];"
            yield f"{label} -> {target};"
        else:
            yield f"{source} -> {target} [label={_label(arrow, 32, MARGIN)}];"
    if not for_page:
        legend = _quoted(*_legend(diagram), end="\\l")
        style = 'shape=note, style=solid, fontname="Courier", fontsize=10'
        yield f"{node('#guards')} [{style}, label={legend}];"


def _graph(name: str, body: Sequence[str]) -> str:
    lines = (
        'graph [fontname="Helvetica", nodesep=0.6, ranksep=1.5];',
        'node [fontname="Helvetica", shape=box, style=rounded];',
        'edge [fontname="Helvetica", fontsize=10];',
        *body,
    )
    text = "".join(f"  {line}\n" for line in lines)
    return f"digraph {_quoted(name)} {{\n{text}}}\n"


def dot_for_page(diagram: Diagram) -> str:
    """Returns one diagram in DOT, for a page that lists the conditions itself.

    Each label is a node in the middle of its arrow.
    """
    layout = ("graph [nodesep=0.25, ranksep=0.4];", 'node [margin="0.1,0.05", penwidth=2];')
    return _graph(diagram.chart.name, [*layout, *_body(diagram, for_page=True)])


def dot(machine: Machine, fixed: Mapping[str, int] | None = None) -> str:
    """Returns the machine as one DOT graph, with a box for each chart unless there is only one.

    It has the arrows that are possible with the `fixed` parameters, and a note with their guards.
    """
    drawn, lines = diagrams(machine, machine.charts, fixed or {}), list[str]()
    for number, diagram in enumerate(drawn):
        if len(drawn) == 1:
            lines += _body(diagram, for_page=False)
        else:
            title = f"label={_quoted(f'{diagram.chart.path}: {diagram.chart.name}')};"
            inside = (f"  {line}" for line in (title, *_body(diagram, for_page=False)))
            lines += [f"subgraph cluster_{number} {{", *inside, "}"]
    return _graph(machine.interface.block, lines)
