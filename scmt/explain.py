"""Shows a replayed trace as a small table, and saves it."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from proofs.model import values
from proofs.model.model import short_id
from proofs.model.signals import Signal
from proofs.proving.results import Example, Result
from scmt import terminal
from scmt.saving import save_trace
from sim.reading.times import seconds

Column = tuple[str, list[str]]
FOLD_FROM = 3  # this many cycles that change nothing are shown as one line


def heading(signal: Signal) -> str:
    unit = signal.domain.unit
    return signal.name if unit in ("", values.CLOCK) else f"{signal.name} [{unit}]"


def cell(signal: Signal, value: int) -> str:
    return "-" if signal.event and value == signal.default else values.show(signal.domain, value)


def columns_of(example: Example) -> list[Column]:
    rows = [inputs + outputs for inputs, outputs in example.cycles()]
    return [
        (heading(signal), [cell(signal, row[n]) for row in rows])
        for n, signal in enumerate(example.interface.signals)
        if signal.name in example.signals
    ]


def folded(columns: Sequence[Column], idle: Sequence[bool], mark: str) -> list[list[str]]:
    """A header and a row for each cycle, but one line for a stretch of `idle` cycles."""
    last = len(idle) - 1
    rows = [["t [s]", *(name for name, _ in columns), ""]]
    cycle = 0
    while cycle <= last:
        end = cycle
        while end < last - 1 and idle[end]:
            end += 1
        if end - cycle >= FOLD_FROM:
            rows.append(["...", *("" for _ in columns), f"{end - cycle} cycles with inputs held"])
            cycle = end
        note = f"<- {mark}" if cycle == last else ""
        rows.append([seconds(cycle), *(cells[cycle] for _, cells in columns), note])
        cycle += 1
    return rows


def idle_cycles(example: Example) -> list[bool]:
    """Cycles with the inputs of the one before, in which at most a measured value moves on."""
    watched = [
        n
        for n, signal in enumerate(example.interface.outputs)
        if signal.name in example.signals and not signal.domain.is_number
    ]
    keys = [(inputs, [outputs[n] for n in watched]) for inputs, outputs in example.cycles()]
    return [cycle > 0 and key == keys[cycle - 1] for cycle, key in enumerate(keys)]


def table_of(example: Example, mark: str) -> list[list[str]]:
    return folded(columns_of(example), idle_cycles(example), mark)


def settings_of(example: Example) -> str:
    """The parameters that matter, without the switches that have their default."""
    config = example.trace.config
    return ", ".join(
        f"{p.name} = {values.show_with_unit(p.domain, config[p.name])}"
        for p in example.interface.parameters
        if p.name in example.parameters
        and (config[p.name] != p.default or (len(example.parameters) <= 8 and not p.switch))
    )


def length_of(example: Example) -> str:
    cycles = terminal.plural(len(example.trace.rows), "cycle")
    return f"{cycles}, {'the shortest there is' if example.shortest else 'the shortest found'}"


def facts_of(result: Result) -> list[tuple[str, str]]:
    """Labelled lines about a failure, other than its table."""
    obligation, example = result.obligation, result.verdict.example
    facts = [("Property", str(obligation.place))]
    if obligation.requirements:
        facts.insert(0, ("Requirements", ", ".join(map(short_id, obligation.requirements))))
    if example is None:
        return [*facts, ("Cause", result.verdict.detail)]
    facts.append(("False clause", f"{example.clause}  ({example.clause_place})"))
    return facts + facts_of_example(example)


def facts_of_example(example: Example) -> list[tuple[str, str]]:
    facts = []
    for step in example.steps:
        label = "Transition" if step.taken else "Not taken"
        facts.append((label, f"{step.chart}: {step.transition}, if {step.guard}  ({step.place})"))
    if settings := settings_of(example):
        facts.append(("Parameters", settings))
    facts.append(("Trace", f"{length_of(example)}; replayed on the charts"))
    return facts


def labelled(facts: Sequence[tuple[str, str]], indent: str = "  ") -> str:
    return "\n".join(
        terminal.paragraph(text, f"{indent}{label + ':':<14}", indent + " " * 14)
        for label, text in facts
    )


def headline(result: Result) -> str:
    example = result.verdict.example
    cause = f"{example.clause} is false" if example else result.verdict.detail
    return f"{result.obligation.name} is {result.status.value}: {cause}"


def explanation(result: Result, saved: Path | None = None) -> str:
    """Why an obligation did not come out proved."""
    parts = [terminal.paragraph(result.obligation.sentence, "  ")]
    if example := result.verdict.example:
        parts.append(terminal.table(table_of(example, "fails here"), "    "))
    facts = facts_of(result)
    if saved:
        facts.append(("Replay", f"scmt run {shlex.quote(saved.as_posix())}"))
    return "\n\n".join([*parts, labelled(facts)])


def save(example: Example, path: Path, title: str, mark: str = "fails") -> Path:
    last = len(example.trace.rows) - 1
    notes = [title, f"It {mark} in the last cycle, t = {seconds(last)}"]
    interface, config = example.interface, example.trace.config
    save_trace(path, interface, config, example.cycles(), notes, title, [(last, mark)])
    return path
