"""The gate's verdict in Markdown, for a pull request."""

import re
from collections.abc import Iterator, Mapping, Sequence

from proofs.causes import Cause
from proofs.comparing.behaviour import Comparison
from proofs.files.text import printable
from proofs.model import spec
from proofs.verdicts.results import Status
from scmt import exits
from scmt.text import causes, explain, fleet
from scmt.text.margins import in_short
from scmt.text.verdicts import Outcome, alike, title_of
from scmt.work import comparisons
from scmt.work.basis import Basis
from scmt.work.fleet_changes import FleetChanges
from scmt.work.review import Differences, Review

MOST_PROBLEMS = 15


def escaped(text: str) -> str:
    """Escapes a text so that Markdown shows it as it is: no markup, link, mention or HTML."""
    text = re.sub(r"[\\`*_{}\[\]()<>#+!|~&$:]", lambda m: "\\" + m[0], printable(text))
    return text.replace("@", "@\u200b")


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    lines = ["| " + " | ".join(map(escaped, row)) + " |" for row in rows]
    return [lines[0], "|" + " --- |" * len(rows[0]), *lines[1:]]


def _facts(facts: Sequence[tuple[str, str]]) -> list[str]:
    return [f"- **{label}:** {escaped(text)}" for label, text in facts]


def _causes(title: str, found: Sequence[Cause]) -> Iterator[str]:
    if found:
        yield from (f"**{title}:**", "")
        for cause in found:
            text = f"{causes.timed(cause)} {causes.meaning(cause)} {cause.place}"
            yield f"{'  ' * cause.depth}- {escaped(text)}"
        yield ""


def _behaviour(found: Mapping[str, Comparison]) -> Iterator[str]:
    yield from ("", "### What behaves differently", "")
    if not any(each.differing_runs or each.cause for each in found.values()):
        yield "Nothing: the outputs that both versions have are proved equal."
    for block, comparison in found.items():
        if comparison.cause:
            yield from (f"**{escaped(block)}** is undecided: {escaped(comparison.cause)}.", "")
        for differing_run in comparison.differing_runs:
            yield from (
                f"**{escaped(block)}** differs in {escaped(', '.join(differing_run.outputs))}:",
                "",
            )
            for table in comparisons.tables_of(differing_run):
                yield from (*_table(table), "")
            yield from (*_facts(comparisons.facts_of(differing_run)), "")
            yield from _causes("Why, at the base", differing_run.base_causes)
            yield from _causes("Why, in the new version", differing_run.new.causes)


def _signals(found: Mapping[str, Comparison]) -> Iterator[str]:
    listed = [f"- {escaped(f'{b}: {text}')}" for b, each in found.items() for text in each.changes]
    is_open = any(each.cause for each in found.values())
    none = "None was found to be new or changed so far." if is_open else "None is new or changed."
    yield from ("", "### Signals and parameters", "", *(listed or [none]))


def _vehicles(changes: FleetChanges) -> Iterator[str]:
    rows = [
        [c.vehicle, c.key, c.before, c.now, ", ".join(c.entries)] for c in changes.changed_keys()
    ]
    yield from ("", "### Vehicles that changed", "")
    if rows:
        yield from _table(
            [["Vehicle", "Parameter", "At the base", "Now", "Entries that name it"], *rows]
        )
    others = [*changes.new_vehicles(), *(f"Gone: {own.vehicle.name}." for own in changes.dropped)]
    yield from (line for text in others for line in ("", escaped(text)))
    if not (rows or others):
        yield "No vehicle has another parameter or definition."


def _log_edits(changes: FleetChanges) -> Iterator[str]:
    rows = [
        [edit.item, edit.key or ("new" if edit.now else "gone"), edit.before, edit.now]
        for edit in changes.log_edits
    ]
    if rows:
        yield from ("", "### Edits of the hazard logs", "")
        yield from _table([["Item", "Key", "At the base", "Now"], *rows])


def _margins(found: Differences) -> Iterator[str]:
    rows = [
        [m.entry, m.vehicle or fleet.ANY, in_short(m.before), in_short(m.now)]
        for m in found.margins
    ]
    moved = [row for row in rows if row[2] != row[3] or not row[2][0].isdigit()]
    same = found.same_margins + len(rows) - len(moved)
    yield from ("", "### Margins", "")
    if moved:
        yield from ("Each figure is the tightest `within` or `for` that is proved.", "")
        yield from (*_table([["Entry", "Vehicle", "At the base", "Now"], *moved]), "")
    yield f"Margins that have not moved: {same}."


def _entries(outcome: Outcome) -> Iterator[str]:
    if rows := fleet.table_of(outcome.own, outcome.vehicles):
        yield from ("", "### Entries by vehicles", "", *_table(rows))
    if outcome.accepted:
        yield from ("", "### Accepted hazards", "")
    for group in alike(outcome.accepted):
        own = group[0].obligation
        grade = f" [{own.severity}]" * bool(own.severity)
        yield f"- **{escaped(title_of(group) + grade)}:** {escaped(own.accepted)}"


def _waivers(review: Review) -> Iterator[str]:
    rows = [["Waiver", "Excuses", "Reason", "Result"]]
    for waiver in review.waivers:
        own = [r for r in review.results if waiver.covers(r.obligation.title)]
        own.sort(key=lambda r: list(Status).index(r.status))
        result = own[0].status.value if own else "undecided"
        if review.is_needless(waiver):
            result = "not needed"
        elif own and own[0].status is Status.NOT_APPLICABLE:
            result = "accepted" + own[0].verdict.detail.rpartition(str(waiver))[2]
        scope = f"the runs in which this has been true: {waiver.when}"
        rows.append([waiver.name, scope if waiver.when else "unconditional", waiver.reason, result])
    yield from ("", "### Waivers", "", *(_table(rows) if review.waivers else ["None is new."]))


def summary(
    outcome: Outcome, review: Review | None, differences: Differences | None, basis: Basis
) -> str:
    """Returns the gate's report in Markdown: the verdict, the changes and the problems."""
    word = {exits.HOLDS: "passed", exits.FAILED: "FAILED"}.get(outcome.exit_code, "UNDECIDED")
    against = f", against {escaped(str(review.base))}" if review else ""
    lines = [f"## scmt gate: {word}", "", f"{outcome.tally()}.", ""]
    lines.append(f"Specification `{spec.digest()[:16]}`{against}.")
    problems = alike(sorted(outcome.problems, key=lambda r: r.obligation.kind != "invariant"))
    lines += [""] * bool(problems)
    lines += [
        f"- **{g[0].status.value}:** {escaped(title_of(g))}" for g in problems[:MOST_PROBLEMS]
    ]
    lines += _entries(outcome)
    if review and differences:
        lines += [line for note in review.notes for line in ("", escaped(note))]
        lines += _vehicles(review.fleet.changes) if review.fleet else ()
        lines += _log_edits(review.fleet.changes) if review.fleet else ()
        lines += _behaviour(differences.behaviour)
        lines += _signals(differences.behaviour) if review.base.has_specification else ()
        lines += _margins(differences) if review.fleet else ()
        lines += _waivers(review)
    for result, *others in problems[:MOST_PROBLEMS]:
        lines += ["", f"### {result.status.value}: {escaped(title_of([result, *others]))}", ""]
        lines += [escaped(result.obligation.sentence), ""]
        if example := result.verdict.example:
            lines += [*_table(explain.table_of(example, "fails here")), ""]
        lines += _facts(explain.facts_of(result))
        lines += ["", *_causes("Why", example.causes if example else ())]
    if len(problems) > MOST_PROBLEMS:
        lines += ["", f"{len(problems) - MOST_PROBLEMS} more are in the gate's own output."]
    judged = {result.obligation.name for result in outcome.results}
    lines += ["", "### What was judged", "", "<details><summary>Show</summary>", ""]
    lines += [f"- {escaped(label)}: {escaped(text)}" for label, text in basis.facts(judged)]
    return "\n".join([*lines, "", "</details>"]) + "\n"
