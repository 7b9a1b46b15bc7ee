"""Rewrites the parts of the manual that mirror the code: `make docs`.

Each lies between `<!-- generated: NAME -->` and `<!-- end -->`. A test fails if one is out of date.
"""

import argparse
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from proofs.model import spec
from proofs.model.lifter.machine import lift
from proofs.model.model import short_id
from proofs.proving.evidence import register
from proofs.proving.questions import finding_suite, suspicions
from scmt import cli
from sim import tables

PAGES = [spec.ROOT / "README.md", *sorted((spec.ROOT / "docs").glob("*.md"))]
_PART = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.S)


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    for number, row in enumerate(rows):
        cells = [re.sub(r"([|*])", r"\\\1", cell) for cell in row]
        yield "| " + " | ".join(cells) + " |"
        if number == 0:
            yield "|" + " --- |" * len(row)
    yield ""


def commands() -> Iterator[str]:
    for name, summary in cli.COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        cli.command_module(name).add_arguments(parser)
        rows = [("Argument", "Meaning")]
        for action in parser._actions:
            shown = "|".join(action.choices or ()) or str(action.metavar or "")
            more = "…" if action.nargs in ("*", "+") else ""
            words = " ".join([*action.option_strings, shown + more]).strip()
            rows.append((f"`{words}`", action.help or "required"))
        yield from (f"### `scmt {name}`", "", summary, "", *table(rows))


def signals() -> Iterator[str]:
    for block in spec.BLOCKS:
        if not lift(block).blocks:
            yield from (f"## {block}", "")
            for rows in (tables.input_table, tables.output_table, tables.parameter_table):
                yield from table(rows(block))


def switches() -> Iterator[str]:
    rows = [
        (f"`{p.name}`", *(f"`{label}`" for label in p.domain.labels), p.meaning)
        for p in spec.interface("onboard").parameters
        if p.switch
    ]
    yield from table([("Key", "Default", "Second reading", "The question"), *rows])


def not_proved() -> Iterator[str]:
    rows = [
        (e.id, "external" if e.external else "tested", e.external or e.unprovable)
        for _, e in register()
        if e.external or e.tests
    ]
    yield from table([("Requirement", "Evidence", "Why"), *rows])


def findings() -> Iterator[str]:
    for number, suspicion in enumerate(suspicions(), 1):
        gap, expected = suspicion.gap, finding_suite(suspicion).observer.properties[0]
        ids = ", ".join(map(short_id, expected.requirements))
        yield from (
            f"### {number}. {gap.title}",
            "",
            f"{ids}. It comes from {gap.origin.value}.",
            "",
        )
        yield f"- **Expected:** {expected.sentence}"
        yield f"- **Instead:** {gap.account}"
        yield f"- **Rewording:** {gap.rewording}"
        yield from (f"- **Witness:** `finding.{suspicion.block}.{suspicion.name}.csv`", "")


def diagram() -> Iterator[str]:
    (chart,) = lift("roll_away").charts
    yield from (
        "```mermaid",
        "stateDiagram-v2",
        "    direction LR",
        f"    [*] --> {chart.states[0]}",
    )
    for t in chart.transitions:
        actions = f" / {', '.join(t.actions)}" if t.actions else ""
        yield f"    {t.source} --> {t.target}: {t.guard}{actions}"
    yield "```"


PARTS: dict[str, Callable[[], Iterator[str]]] = {
    part.__name__: part for part in (commands, signals, switches, not_proved, findings, diagram)
}


def updated(page: Path) -> str:
    def fill(found: re.Match[str]) -> str:
        return found[1] + "\n".join(PARTS[found[2]]()).strip() + "\n" + found[3]

    return _PART.sub(fill, page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for each in PAGES:
        each.write_text(updated(each), encoding="utf-8", newline="\n")
