"""Explains a result as text, with its replayed trace as a small table."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

from proofs.causes import Cause
from proofs.files.text import printable
from proofs.model import values
from proofs.model.model import short_id
from proofs.model.signals import Signal
from proofs.verdicts.results import AT_BASE, Example, Result, Status, Verdict
from scmt.text import causes, terminal
from sim.logs.reading.times import seconds

Column = tuple[str, list[str]]
FOLD_FROM = 3  # this many cycles that change nothing are shown as one line
MOST_COLUMNS = 10  # beyond those that the first of several failures needs
_OWN_FACTS = ("Severity", "Requirements", "Given", "False clause", "Trigger", "Deadline")


def heading(signal: Signal) -> str:
    """Returns the heading of a signal's column: its name, and its unit if it has one."""
    unit = signal.domain.unit
    return signal.name if unit in ("", values.CLOCK) else f"{signal.name} [{unit}]"


def cell(signal: Signal, value: int) -> str:
    """Returns a value as the text of a cell. An event that is absent shows as a dash."""
    return "-" if signal.event and value == signal.default else values.show(signal.domain, value)


def columns_of(example: Example) -> list[Column]:
    """Returns the heading and the cells of each signal that matters to the example."""
    rows = [inputs + outputs for inputs, outputs in example.cycles()]
    return [
        (heading(signal), [cell(signal, row[n]) for row in rows])
        for n, signal in enumerate(example.interface.signals)
        if signal.name in example.signals
    ]


def folded(
    columns: Sequence[Column], idle: Sequence[bool], marks: Mapping[int, str]
) -> list[list[str]]:
    """Returns a header and a row for each cycle, but one row for a stretch of `idle` cycles."""
    last = len(idle) - 1
    rows = [["t [s]", *(name for name, _ in columns), ""]]
    cycle = 0
    while cycle <= last:
        end = cycle
        while end < last - 1 and idle[end] and idle[end + 1] and end not in marks:
            end += 1
        if end - cycle >= FOLD_FROM:
            rows.append(
                ["...", *("" for _ in columns), f"{end - cycle} cycles that go on like this"]
            )
            cycle = end
        note = f"<- {marks[cycle]}" if cycle in marks else ""
        rows.append([seconds(cycle), *(cells[cycle] for _, cells in columns), note])
        cycle += 1
    return rows


def idle_cycles(example: Example) -> list[bool]:
    """Tells, for each cycle, whether nothing new happens in the signals that matter.

    In such a cycle no flag, state or event changes, and each numeric input keeps its trend.
    """
    interface = example.interface
    idle = [cycle > 0 for cycle in range(len(example.trace.rows))]
    columns = zip(*(inputs + outputs for inputs, outputs in example.cycles()), strict=True)
    for signal, column in zip(interface.signals, columns, strict=True):
        steps = [0, *(b - a for a, b in pairwise(column))]
        if signal.name in example.signals and (not signal.domain.is_number or signal.event):
            idle = [was and step == 0 for was, step in zip(idle, steps, strict=True)]
        elif signal.name in example.signals and signal in interface.inputs:
            if signal.never_falls:  # a distance follows a speed, so it may grow ever faster
                bends = [0, *(b - a for a, b in pairwise(steps))]
                is_even = [abs(bends[n] - bends[n - 1]) <= 2 for n in range(len(idle))]
                idle = [
                    was and (even or abs(bend) <= 1)
                    for was, even, bend in zip(idle, is_even, bends, strict=True)
                ]
                continue
            idle = [was and abs(steps[n] - steps[n - 1]) <= 1 for n, was in enumerate(idle)]
    return idle


def marks_of(example: Example, mark: str) -> dict[int, str]:
    """Returns the notes of an example by cycle, with `mark` added to the last cycle."""
    last = len(example.trace.rows) - 1
    found: dict[int, str] = {}
    for cycle, text in (*example.marks, (last, mark)):
        if cycle <= last:
            found[cycle] = f"{found[cycle]}, {text}" if cycle in found else text
    return found


def table_of(example: Example, mark: str) -> list[list[str]]:
    """Returns the trace as a table, with idle cycles folded and `mark` on the last row."""
    return folded(columns_of(example), idle_cycles(example), marks_of(example, mark))


def settings_of(example: Example) -> str:
    """Lists the parameters that matter, with their values, as one line.

    A parameter at its default is left out if it is a switch, or if more than eight matter.
    """
    config = example.trace.config
    return ", ".join(
        f"{p.name} = {values.show_with_unit(p.domain, config[p.name])}"
        for p in example.interface.parameters
        if p.name in example.parameters
        and (config[p.name] != p.default or (len(example.parameters) <= 8 and not p.switch))
    )


def length_of(example: Example) -> str:
    """Says how many cycles a trace has, and whether it is known to be the shortest."""
    cycles = terminal.plural(len(example.trace.rows), "cycle")
    return f"{cycles}, {'the shortest there is' if example.shortest else 'the shortest found'}"


def facts_of(result: Result) -> list[tuple[str, str]]:
    """Returns the label and the text of each line about a failure, other than its table."""
    obligation, example = result.obligation, result.verdict.example
    facts = [("Property", str(obligation.place))]
    if cited := [name for name in obligation.requirements if name != obligation.title]:
        facts.insert(0, ("Requirements", ", ".join(map(short_id, cited))))
    if result.status is Status.ACCEPTED:
        if obligation.accepted_when:
            facts.insert(
                0, ("Only when", f"{printable(obligation.accepted_when)}; all else is proved")
            )
        facts.insert(0, ("Accepted", printable(obligation.accepted)))
        facts += [("Note", _as_sentence(remark)) for remark in result.verdict.remarks]
    if obligation.severity:
        facts.insert(0, ("Severity", obligation.severity))
    if example is None:
        return [*facts, ("Cause", result.verdict.detail)]
    if result.verdict.detail.startswith("given "):
        facts.append(("Given", result.verdict.detail.removeprefix("given ")))
    revision = " at the base" * (obligation.block == AT_BASE)
    facts.append(("False clause", f"{example.clause}  ({example.clause_place}{revision})"))
    return facts + facts_of_example(example)


def why(found: Sequence[Cause], title: str = "Why") -> str:
    """Returns a chain of causes below a title, or nothing if there is none."""
    return f"  {title}:\n{causes.lines(found, '    ')}" if found else ""


def facts_of_example(example: Example) -> list[tuple[str, str]]:
    """Returns labelled lines on an example's marked times, parameters, length and remarks."""
    facts = [(text.title(), f"t = {seconds(cycle)} s") for cycle, text in example.marks]
    if settings := settings_of(example):
        facts.append(("Parameters", settings))
    facts.append(("Trace", f"{length_of(example)}; replayed on the charts"))
    if example.remark:
        facts.append(("Note", _as_sentence(example.remark)))
    if example.leans_on:
        facts.append(("Not set", on_free_parameters(example)))
    return facts


def _as_sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def on_free_parameters(example: Example) -> str:
    """Says which free parameters a counterexample needs, and what the user can do about that."""
    own = [p for p in example.interface.parameters if p.name in example.leans_on]
    needed = " and ".join(
        f"{p.name} = {values.show_with_unit(p.domain, example.trace.config[p.name])}"
        f" (the default is {values.show_with_unit(p.domain, p.default)})"
        for p in own
    )
    proved = (
        " With the defaults it is proved that there is no such run." * example.holds_on_defaults
    )
    return (
        f"This run needs {needed}, which the configuration leaves free.{proved} Set"
        f' {" and ".join(p.name for p in own)} in it, or write unset = "default" there to fix'
        " every parameter that it leaves out."
    )


def labelled(facts: Sequence[tuple[str, str]], indent: str = "  ") -> str:
    """Formats (label, text) pairs as paragraphs, with the texts aligned beside the labels."""
    return "\n".join(
        terminal.paragraph(text, f"{indent}{label + ':':<14}", indent + " " * 14)
        for label, text in facts
    )


def headline(result: Result) -> str:
    """Returns one line with an obligation's label, its status and the cause of that status."""
    example = result.verdict.example
    cause = f"{example.clause} is false" if example else result.verdict.detail
    return f"{result.obligation.label} is {result.status.value}: {cause}"


def explanation(result: Result, saved: Path | None = None) -> str:
    """Returns the full text that says why an obligation was not proved.

    If the trace is `saved`, the text has the command that replays it.
    """
    parts = [_sentence(result)]
    if example := result.verdict.example:
        parts.append(terminal.table(table_of(example, "fails here"), "    "))
        parts.append(why(example.causes))
    parts += [labelled(facts_of(result) + _replay(saved)), failed_step(result.verdict)]
    return "\n\n".join(filter(None, parts))


def one_run(broken: Sequence[Result], headings: Sequence[str], saved: Mapping[str, Path]) -> str:
    """Explains several obligations that fail on one run.

    The first to fail is shown with the whole run, and the others follow in short.
    """
    examples = [result.verdict.example for result in broken if result.verdict.example]
    first, whole = broken[0], max(examples, key=lambda example: len(example.trace.rows))
    failing = len(examples[0].trace.rows) - 1
    names = dict.fromkeys(name for example in examples for name in example.signals)
    shown = (*examples[0].signals, *islice(names, MOST_COLUMNS))
    marks = (*examples[0].marks, *[(failing, "fails here")] * (whole is not examples[0]))
    run = replace(whole, signals=shown, marks=marks)
    last = "fails here" if whole is examples[0] else "others fail here"
    facts = facts_of(first) + _replay(saved.get(first.obligation.label))
    parts = [f"{headings[0]}\n{_sentence(first)}", terminal.table(table_of(run, last), "    ")]
    parts += filter(None, [why(examples[0].causes), labelled(facts)])
    for heading, result, example in zip(headings[1:], broken[1:], examples[1:], strict=True):
        when = seconds(len(example.trace.rows) - 1)
        facts = [fact for fact in facts_of(result) if fact[0] in _OWN_FACTS]
        title = f"{heading}  by the same run, at t = {when} s"
        parts.append(f"{title}\n{_sentence(result)}\n{labelled(facts)}")
    return "\n\n".join(parts)


def ways_out(verdict: Verdict) -> list[str]:
    """Returns the lines that list, cycle by cycle, each way out that a proof has found."""
    lines = []
    for number, way in enumerate(verdict.ways, 1):
        which = f"Way out {number} of {len(verdict.ways)}" if verdict.ways[1:] else "The way out"
        lines.append(
            f"{which}, cycle by cycle. Other inputs have their defaults, and s stays as it is."
        )
        lines += [f"  {step}. {text}" for step, text in enumerate(way, 1)]
    return lines


def failed_step(verdict: Verdict) -> str:
    """Describes the step on which the induction fails, or returns "" if there is none."""
    if (step := verdict.failed_step) is None:
        return ""
    caution = (
        "The induction fails on the step below. This state may be unreachable, so it is no "
        "counterexample. If it is unreachable, say why in a lemma."
    )
    table = terminal.table([("After", "one cycle", "the next"), *step.rows], "    ")
    moves = (f"{s.chart}: {s.transition}, if {s.guard}  ({s.place})" for s in step.steps)
    facts = [("False clause", step.clause), *(("Transition", text) for text in moves)]
    facts = [fact for fact in (*facts, ("Parameters", step.parameters)) if fact[1]]
    return "\n\n".join([terminal.paragraph(caution, "  "), table, labelled(facts)])


def _sentence(result: Result) -> str:
    return terminal.paragraph(printable(result.obligation.sentence), "  ")


def _replay(saved: Path | None) -> list[tuple[str, str]]:
    return [("Replay", f"scmt run {shlex.quote(saved.as_posix())}")] if saved else []
