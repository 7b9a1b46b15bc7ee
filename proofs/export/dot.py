"""State diagrams in Graphviz's DOT, drawn from the charts."""

import textwrap
from collections.abc import Sequence

from proofs.model.model import ChartModel, Machine, Transition, short_id


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def _label(transition: Transition) -> str:
    lines = textwrap.wrap(f"[{transition.guard}]", 32)
    lines += textwrap.wrap(f"/ {', '.join(transition.actions)}", 32) if transition.actions else []
    return "\n".join(lines + textwrap.wrap(" ".join(map(short_id, transition.requirements)), 32))


def _body(machine: Machine, chart: ChartModel) -> list[str]:
    def node(state: str) -> str:
        return _quoted(f"{chart.variable}.{state}")

    initial = chart.states[machine.state[chart.variable].initial]
    return [
        f'{node("")} [shape=point, width=0.12, label=""];',
        *(f"{node(state)} [label={_quoted(state)}];" for state in chart.states),
        f"{node('')} -> {node(initial)};",
        *(
            f"{node(t.source)} -> {node(t.target)} [label={_quoted(_label(t))}];"
            for t in chart.transitions
        ),
    ]


def dot(machine: Machine, charts: Sequence[ChartModel] | None = None) -> str:
    """One graph, with a box for each chart unless there is only one."""
    charts = machine.charts if charts is None else charts
    lines = [
        'graph [fontname="Helvetica", nodesep=0.45];',
        'node [fontname="Helvetica", shape=box, style=rounded];',
        'edge [fontname="Helvetica", fontsize=10];',
    ]
    for number, chart in enumerate(charts):
        if len(charts) == 1:
            lines += _body(machine, chart)
        else:
            title = f"label={_quoted(f'{chart.path}: {chart.name}')};"
            inside = (f"  {line}" for line in (title, *_body(machine, chart)))
            lines += [f"subgraph cluster_{number} {{", *inside, "}"]
    body = "".join(f"  {line}\n" for line in lines)
    return f"digraph {_quoted(machine.interface.block)} {{\n{body}}}\n"
