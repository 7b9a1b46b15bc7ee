"""Saves counterexamples and witnesses."""

import re
from collections.abc import Sequence
from pathlib import Path

from proofs.verdicts.results import Example, Obligation, Result
from scmt.results.earlier import remove_examples
from scmt.results.traces import save_trace
from scmt.text.explain import marks_of
from scmt.text.verdicts import Outcome
from scmt.work.findings import Finding
from sim.logs.reading.times import seconds


def file_name(name: str) -> str:
    """Turns an obligation's name into a file name, by escaping its special characters.

    An id may hold any character, and different ids get different names.
    """
    return re.sub(r"[^\w.-]", lambda found: f"%{ord(found[0]):02X}", name)


def save_example(
    example: Example, path: Path, title: str, mark: str = "fails", sentence: str = ""
) -> Path:
    """Saves a run. Its notes say what it is about, in words that `saved_story` reads back."""
    about = [f"The property: {sentence}"] * bool(sentence)
    about += [f"The false clause: {example.clause}"] * bool(example.clause and mark == "fails")
    times = [f"The {text} is at t = {seconds(cycle)}" for cycle, text in example.marks]
    times.append(f"It {mark} in the last cycle, t = {seconds(len(example.trace.rows) - 1)}")
    run = example.interface, example.trace.config, example.cycles()
    marks = list(marks_of(example, mark).items())
    save_trace(path, *run, [title, *about, *times], title, marks, about=about)
    return path


def stem_of(obligation: Obligation) -> str:
    """Names the file of an obligation's trace. After an @ comes its vehicle, or its switches."""
    scope = obligation.vehicle or obligation.switches.replace(" = ", "-").replace(", ", ".")
    return file_name(obligation.name) + f"@{file_name(scope)[:100]}" * bool(scope)


def save_examples(outcome: Outcome, folder: Path, results: Sequence[Result] | None = None) -> None:
    """Saves each counterexample and witness as a CSV file, and records it in the outcome.

    With `results`, it saves only theirs. Without, the run is over, and the earlier traces of the
    obligations that it judged are removed.
    """
    if results is None:
        stale = (r.obligation for r in outcome.results if r.obligation.label not in outcome.traces)
        remove_examples(folder, set(map(stem_of, stale)).__contains__)
    for result in outcome.results if results is None else results:
        name = result.obligation.label
        # A green run of the specification writes no file, although its ways out have witnesses.
        is_routine = result.verdict.ways and result.obligation.place.file.startswith("properties/")
        if result.verdict.example and name not in outcome.traces and not is_routine:
            words = ("Counterexample to", "fails")
            words = words if result.has_counterexample else ("Witness for", "holds")
            path = folder / f"{stem_of(result.obligation)}.csv"
            outcome.traces[name] = save_example(
                result.verdict.example,
                path,
                f"{words[0]} {name}",
                words[1],
                result.obligation.sentence,
            )


def announce(folder: Path, outcome: Outcome, broken: Sequence[Result]) -> None:
    """Saves and prints a run that breaks some obligations, while the others are being proved."""
    save_examples(outcome, folder, broken)
    outcome.print_run(broken)


def save_witnesses(findings: Sequence[Finding], folder: Path) -> dict[str, Path]:
    """Saves each finding's witness in place of the earlier ones, and returns the files by name."""
    remove_examples(folder, lambda stem: stem.startswith("finding."))
    saved = {}
    for finding in findings:
        name, example = finding.result.obligation.name, finding.result.verdict.example
        if example:
            path = folder / f"finding.{name}.csv"
            saved[name] = save_example(
                example,
                path,
                f"Finding: {finding.gap.title}",
                "shows",
                finding.result.obligation.sentence,
            )
    return saved
