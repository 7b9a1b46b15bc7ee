"""Puts into words what `check` found in one log."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from proofs.files.text import printable
from scmt.text import causes
from scmt.text.terminal import paragraph, plural, table
from sim.logs.checking.report import Divergence, Report
from sim.logs.reading.log import notices

_MOST_VIOLATIONS = 5
_MOST_FILES = 10


def headline(report: Report) -> str:
    """Returns one line with the most serious finding, or else with how much was compared."""
    if report.error:
        return report.error
    if report.divergences:
        first = report.divergences[0]
        return f"{report.log}:{first.line}: {difference(first)}"
    if report.violations:
        broken = report.violations[0]
        return f"{report.log}:{broken.line}: at t = {broken.t:.1f} s, {broken.name} is violated."
    if report.undecided:
        first = report.undecided[0]
        cause = " ".join(report.doubts) or (
            "That is within the lag, but the log stops or has a gap before it shows the expected"
            " value."
        )
        return f"{report.log}:{first.line}: {difference(first)} {cause}"
    if report.unsettled:
        return f"{report.log}: {report.unsettled[0]}"
    unseen = sum(report.unseen_changes.values())
    gap = f", but no cell saw {plural(unseen, 'specified change')}" if unseen else ""
    doubts = "".join(f" {doubt}" for doubt in report.doubts)
    own = "".join(f" {own}" for own in _own_parameters(report))
    return (
        f"{report.log}: {plural(report.compared, 'recorded value')} in"
        f" {plural(report.cycles, 'cycle')} of {report.block}{gap}.{doubts}{own}"
    )


def _own_parameters(report: Report) -> Iterator[str]:
    """Names the parameters to which the log gives another value than their default."""
    values, defaults = report.own_parameters, report.replaced_defaults
    if changed := [f"{name} = {values[name]} (default {old})" for name, old in defaults.items()]:
        yield f"The file sets for itself: {', '.join(changed)}."


def marks(report: Report) -> list[tuple[int, str]]:
    """Returns the cycle and the text of each finding, in order of time, for a page."""
    found = [(d.t, f"Line {d.line}: {difference(d)}") for d in report.divergences]
    found += [(d.t, f"Undecided, line {d.line}: {difference(d)}") for d in report.undecided]
    found += [(v.t, f"Violated: {v.name}. {v.sentence}") for v in report.violations]
    found += [(v.t, f"Accepted: {v.name}. {v.sentence}") for v in report.accepted]
    return sorted((round(10 * t), text) for t, text in found)


def not_checked(files: Sequence[Path]) -> str:
    """Returns a sentence that lists the files that were skipped because of their names."""
    names = [printable(str(file)) for file in files[:_MOST_FILES]]
    more = f" and {len(files) - len(names)} more" * (len(files) > len(names))
    return f"Not checked, because their names are not those of logs: {', '.join(names)}{more}."


def difference(found: Divergence) -> str:
    """Says when a signal diverges, what was recorded and what was expected."""
    return (
        f"at t = {found.t:.1f} s, {found.signal} is recorded as {found.recorded},"
        f" expected {found.expected}."
    )


def details(report: Report) -> str:
    """Returns the indented lines below the headline. A refused log has none."""
    return "" if report.error else "\n".join(_details(report))


def _details(report: Report) -> Iterator[str]:
    if report.divergences:
        yield from _listed("Requirements behind it", report.divergences[0].requirements)
        yield f"\n{table(report.context, '    ')}\n"
        if report.causes:
            yield f"  Why the specification expects this:\n{causes.lines(report.causes, '    ')}\n"
        counts = [f"{name} {count}" for name, count in report.divergences_by_signal.items()]
        rest = report.divergence_count - 1
        total = f"of {plural(report.compared, 'recorded value')}"
        more = f"{plural(rest, 'further divergence')}, {total}. By signal: {', '.join(counts)}."
        if report.stopped_at is None:
            yield _line(more if rest else f"No further divergence, {total}.")
        else:
            yield _line(
                "No correct unit shows this, whatever the log leaves open about its start and its"
                " rounding. The rest of the log is not judged."
            )
            for first in report.undecided[:1]:
                yield _line(f"Earlier, and undecided: line {first.line}: {difference(first)}")
    elif report.doubts and report.context:
        yield f"\n{table(report.context, '    ')}\n"
    for broken in report.violations[:_MOST_VIOLATIONS]:
        cited = f" ({', '.join(broken.requirements)})" if broken.requirements else ""
        cited += f" [{broken.severity}]" * bool(broken.severity)
        when = f"first at t = {broken.t:.1f} s, in {plural(broken.cycles, 'cycle')}"
        assumed = ", ".join(broken.assumed)
        proviso = f" The log lacks {assumed}, so the specified value is used." if assumed else ""
        yield _line(f"Violated {when}: {broken.name}{cited}. {printable(broken.sentence)}{proviso}")
    yield from _listed("Also violated", [v.name for v in report.violations[_MOST_VIOLATIONS:]])
    for known in report.accepted:
        what = f"{known.name}{f' [{known.severity}]' * bool(known.severity)}"
        yield _line(
            f"Accepted: {what} is broken at t = {known.t:.1f} s. {printable(known.accepted)}"
        )
    headed = not (report.divergences or report.violations or report.undecided)
    yield from map(_line, report.unsettled[headed:])
    yield from _listed(
        "Entries that the log never triggered, and so does not test", report.untriggered
    )
    if not headed or report.unsettled:  # otherwise the headline has them
        yield from map(_line, _own_parameters(report))
    usual = [name for name in report.own_parameters if name not in report.replaced_defaults]
    yield from _listed("The file sets to their defaults", usual)
    yield from map(_line, report.without_effect)
    if counts := [f"{name} {count}" for name, count in report.unseen_changes.items()]:
        yield _line(
            f"Expected changes that fell between the recorded cells: {', '.join(counts)}."
            " If an empty cell means that nothing changed, give --outputs on-change."
        )
    if report.starts_at:
        yield _line(f"Replayed from the first row, at t = {report.starts_at:.1f} s.")
    by_value: dict[str, list[str]] = {}
    for name, value in report.tolerances.items():
        by_value.setdefault(value, []).append(name)
    allowed = [f"a lag of {report.lag:g} s"] if report.lag else []
    allowed += [f"±{value} on {', '.join(names)}" for value, names in by_value.items()]
    if allowed:
        yield _line(f"Allowed: {'; '.join(allowed)}.")
    yield from map(_line, notices(report.ignored_columns, report.defaulted_inputs, report.remarks))
    yield from _listed("Outputs not recorded, so not compared", report.unrecorded_outputs)
    yield _line(
        f"Monitored {plural(report.invariants, 'invariant')}."
        f" Requirements exercised: {', '.join(report.exercised) or 'none'}."
    )


def _listed(title: str, names: Sequence[str]) -> Iterator[str]:
    if names:
        yield _line(f"{title}: {', '.join(names)}.")


def _line(text: str) -> str:
    return paragraph(text, "  ", "    ")
