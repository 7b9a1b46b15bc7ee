"""Rewrites the parts of the manual that mirror the code: `make docs`.

Each lies between `<!-- generated: NAME -->` and `<!-- end -->`. A test fails if one is out of date.
"""

import argparse
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from proofs.lifter.machine import lift
from proofs.model import spec
from proofs.model.model import short_id
from proofs.verdicts.evidence import departures, register, shortfall, tally
from proofs.verdicts.questions import finding_suite
from properties.register.entry import Requirement
from scmt import cli
from scmt.text import tables
from scmt.work.findings import by_effect, by_origin, gravest_first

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
        if p.switch and not any(d.setting.startswith(f"{p.name} =") for d in departures())
    ]
    yield from table([("Key", "Default", "Second reading", "The question"), *rows])


def departed() -> Iterator[str]:
    rows = [(", ".join(ids), d.what, d.why, f"`{d.setting}`") for d, ids in departures().items()]
    yield from table([("Requirements", "The model", "Why", "To follow the text"), *rows])


def _claim(entry: Requirement) -> tuple[str, str]:
    """The status that the register claims, and why. A test holds it against the proofs."""
    reasons = {"external": entry.external, "tested": entry.unprovable, "partial": shortfall(entry)}
    return next(((status, why) for status, why in reasons.items() if why), ("proved", ""))


def not_proved() -> Iterator[str]:
    rows = [(short_id(e.id), *_claim(e)) for _, e in register() if _claim(e)[0] != "proved"]
    yield from table([("Requirement", "Evidence", "Why"), *sorted(rows, key=lambda row: row[1])])


def counts() -> Iterator[str]:
    found = [finding.gap for finding in gravest_first()]
    yield f"- {tally([_claim(entry)[0] for _, entry in register()])}."
    yield f"- {len(found)} findings, each with a trace: {by_origin(found)}."


def findings() -> Iterator[str]:
    suspected = gravest_first()
    found = [finding.gap for finding in suspected]
    yield from (
        f"There are {by_origin(found)}. Of these, {by_effect(found)}.",
        "",
    )
    for number, finding in enumerate(suspected, 1):
        gap, expected = finding.gap, finding_suite(finding).observer.properties[0]
        ids = ", ".join(map(short_id, expected.requirements))
        yield from (f"### {number}. {gap.title}", "")
        yield from (f"{ids}. It {gap.effect.value}, and comes from {gap.origin.value}.", "")
        yield f"- **Expected:** {expected.sentence}"
        yield f"- **Instead:** {gap.account}"
        yield f"- **Rewording:** {gap.rewording}"
        yield from (f"- **Witness:** `finding.{finding.block}.{finding.name}.csv`", "")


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
    part.__name__: part
    for part in (commands, signals, switches, departed, not_proved, counts, findings, diagram)
}


def updated(page: Path) -> str:
    def fill(found: re.Match[str]) -> str:
        return found[1] + "\n".join(PARTS[found[2]]()).strip() + "\n" + found[3]

    return _PART.sub(fill, page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for each in PAGES:
        each.write_text(updated(each), encoding="utf-8", newline="\n")
