"""The gate's verdict in Markdown, for a pull request."""

import re
from collections.abc import Sequence

from proofs.model import spec
from proofs.proving.results import Status
from scmt import exits, explain
from scmt.outcome import Outcome
from sim.text import printable

MOST_PROBLEMS = 15


def escaped(text: str) -> str:
    """Text that renders as itself: no markup, link, mention or HTML."""
    text = re.sub(r"[\\`*_{}\[\]()<>#+!|~&$:]", lambda m: "\\" + m[0], printable(text))
    return text.replace("@", "@\u200b")


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    lines = ["| " + " | ".join(map(escaped, row)) + " |" for row in rows]
    return [lines[0], "|" + " --- |" * len(rows[0]), *lines[1:]]


def summary(outcome: Outcome, base: str | None) -> str:
    word = {exits.HOLDS: "passed", exits.FAILED: "FAILED"}.get(outcome.exit_code, "UNDECIDED")
    against = f", against {escaped(base)}" if base else ""
    lines = [f"## scmt gate: {word}", "", f"{outcome.tally()}.", ""]
    lines.append(f"Specification `{spec.digest()[:16]}`{against}.")
    for result in outcome.results:
        if result.status is Status.NOT_APPLICABLE:
            lines += ["", f"- {escaped(result.obligation.name)}: {escaped(result.verdict.detail)}"]
    problems = sorted(outcome.problems, key=lambda result: result.obligation.kind != "invariant")
    for result in problems[:MOST_PROBLEMS]:
        lines += ["", f"### {result.status.value}: {escaped(result.obligation.name)}", ""]
        lines += [escaped(result.obligation.sentence), ""]
        if example := result.verdict.example:
            lines += [*_table(explain.table_of(example, "fails here")), ""]
        lines += [f"- **{label}:** {escaped(text)}" for label, text in explain.facts_of(result)]
    if len(problems) > MOST_PROBLEMS:
        lines += ["", f"{len(problems) - MOST_PROBLEMS} more are in the gate's own output."]
    return "\n".join(lines) + "\n"
