"""The results of one run of the prover, and how they are printed."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from proofs.model import spec, values
from proofs.model.model import Place, short_id
from proofs.verdicts.results import AT_BASE, IN_PART, Result, Status, worst
from scmt import exits
from scmt.text import explain, terminal

COLOURS = {
    Status.PROVED: "green",
    Status.VIOLATED: "red",
    Status.VACUOUS: "red",
    Status.UNDECIDED: "yellow",
    Status.NOT_APPLICABLE: "dim",
}
FAILURES = (Status.VIOLATED, Status.VACUOUS)
# What the gate checks beyond the obligations.
FURTHER = ("requirements", "findings", "departures", AT_BASE)
OF_FURTHER = {Status.PROVED: "passed", Status.VIOLATED: "failed", Status.NOT_APPLICABLE: "waived"}


def exit_code(statuses: Sequence[Status]) -> int:
    if any(status in FAILURES for status in statuses):
        return exits.FAILED
    return exits.UNDECIDED if Status.UNDECIDED in statuses or not statuses else exits.HOLDS


def label(status: Status) -> str:
    word = {Status.PROVED: "proved", Status.NOT_APPLICABLE: "n/a"}.get(status, status.name)
    return terminal.paint(word.ljust(9), COLOURS[status])


def loaded() -> str:
    return f"Specification: {spec.ROOT} (digest {spec.digest()[:16]})"


@dataclass
class Outcome:
    results: list[Result]
    config: Mapping[str, int] = field(default_factory=dict)
    traces: dict[str, Path] = field(default_factory=dict)  # by obligation, once saved
    changed_lines: dict[str, list[Place]] = field(default_factory=dict)  # since a base revision
    left_out: Sequence[str] = ()  # the user's own properties that were not selected
    printed: set[str] = field(default_factory=set)  # the obligations whose trace has been shown

    @property
    def exit_code(self) -> int:
        return exit_code([result.status for result in self.results])

    @property
    def problems(self) -> list[Result]:
        return [r for r in self.results if r.status not in (Status.PROVED, Status.NOT_APPLICABLE)]

    def print_run(self, broken: Sequence[Result]) -> None:
        """One trace, and each obligation that it breaks."""
        self.printed.update(result.obligation.name for result in broken)
        headings = [
            f"{label(r.status)} {terminal.paint(r.obligation.name, 'bold')}" for r in broken
        ]
        print(explain.one_run(broken, headings, self.traces), end="\n\n", flush=True)

    def print_lemmas(self) -> None:
        for block in dict.fromkeys(result.obligation.block for result in self.results):
            own = (r.verdict.lemmas for r in self.results if r.obligation.block == block)
            lemmas = dict.fromkeys(lemma for found in own for lemma in found)
            print(
                f"\n{terminal.plural(len(lemmas), 'lemma')} found for {block}. After every cycle:"
            )
            for lemma in lemmas:
                print(terminal.paragraph(lemma, "  ", "      "))

    def settings(self) -> dict[str, str]:
        """What the configuration fixed, as it would be typed."""
        groups = {result.obligation.block for result in self.results}
        blocks = [block for block in spec.BLOCKS if block in groups]
        return {
            p.name: values.show_with_unit(p.domain, self.config[p.name])
            for block in blocks
            for p in spec.interface(block).parameters
            if p.name in self.config
        }

    def not_selected(self) -> str:
        names = ", ".join(self.left_out[:10]) + ", ..." * (len(self.left_out) > 10)
        return f"Not selected, and so not proved: {names}" if self.left_out else ""

    def tally(self) -> str:
        """A further check is never called proved: that of a finding passes as the gap is real."""
        order = (Status.PROVED, *(status for status in Status if status is not Status.PROVED))
        parts = []
        for noun, special in (("obligation", {}), ("further check", OF_FURTHER)):
            own = (r for r in self.results if (r.obligation.block in FURTHER) == bool(special))
            counts = Counter(result.status for result in own)
            words = {status: status.value for status in order} | special
            found = ", ".join(f"{counts[s]} {words[s]}" for s in order if counts[s])
            parts += [f"{terminal.plural(counts.total(), noun)}: {found}"] * bool(counts)
        return "; ".join(parts)

    def print_lines(self) -> None:
        """On a terminal, the proved ones are left out if they would push a trace off the screen."""
        if len(self.results) == len(self.problems) == 1:
            return  # its explanation has the same heading
        if self.printed and sys.stdout.isatty():
            self.print_groups()
            Outcome(self.problems).print_lines()
            return
        for result in self.results:
            obligation = result.obligation
            note = " ".join(short_id(i) for i in obligation.requirements if i != obligation.title)
            if obligation.kind == "lemma":
                note = "lemma"
            line = f"{label(result.status)} {obligation.name}"
            remarks = result.verdict.remarks
            detail = result.verdict.detail.removesuffix("".join(f"; {each}" for each in remarks))
            if result.status is Status.NOT_APPLICABLE:
                line += f"  {detail}"
            elif IN_PART in detail:
                line += f"  {IN_PART}{detail.partition(IN_PART)[2]}"
            elif obligation.rests_on and result.status is Status.PROVED:
                line += f"  given {detail.partition(', given ')[2]}"
            elif note and 12 + len(obligation.name) + len(note) <= terminal.width():
                line += "  " + terminal.paint(note, "dim")
            print(line)
            for remark in remarks if result not in self.problems else ():
                print(terminal.paragraph(remark, " " * 10, " " * 12))
            for text in explain.ways_out(result.verdict):
                print(
                    terminal.paragraph(text.lstrip(), " " * (10 + 2 * (text[0] == " ")), " " * 12)
                )

    def print_groups(self) -> None:
        """A line for each block, and one for each obligation that was set aside or has a remark."""
        for group in dict.fromkeys(result.obligation.block for result in self.results):
            own = Outcome([result for result in self.results if result.obligation.block == group])
            status = worst(result.status for result in own.results)
            passed = status is Status.PROVED and group in FURTHER
            print(f"{'passed   ' if passed else label(status)} {group:<13} {own.tally()}")
        remarked = [r for r in self.results if r.verdict.remarks and r.status is Status.PROVED]
        aside = [r for r in self.results if r.status is Status.NOT_APPLICABLE]
        Outcome([*remarked, *aside]).print_lines()

    def print_problems(self) -> None:
        """Requirements come last, nearest to the summary. Undecided ones share their cause."""
        rest = [r for r in self.problems if r.obligation.name not in self.printed]
        bare = [r for r in rest if r.status is Status.UNDECIDED and not r.verdict.failed_step]
        undecided = Counter(result.verdict.detail for result in bare)
        for result in sorted(rest, key=lambda r: r.obligation.kind in ("invariant", "hazard")):
            name = result.obligation.name
            if result not in bare or undecided[result.verdict.detail] == 1:
                print(f"\n{label(result.status)} {terminal.paint(name, 'bold')}")
                print(explain.explanation(result, self.traces.get(name)))
        for cause, count in undecided.items():
            if count > 1:
                print(f"\n{label(Status.UNDECIDED)} {count} obligations. Cause: {cause}")

    def print_setting(self) -> None:
        """Prints which specification was judged, and with which parameters."""
        settings = self.settings()
        shown = ", ".join(f"{name} = {value}" for name, value in settings.items())
        if len(settings) > 8:
            shown = f"{len(settings)} fixed by the configuration"
        print(loaded())
        print(terminal.paragraph(f"Parameters: {shown + '; any others' if shown else 'all'} free"))

    def print_summary(self, seconds: float) -> None:
        print()
        self.print_setting()
        if self.left_out:
            print(terminal.paragraph(self.not_selected()))
        colour = {exits.HOLDS: "green", exits.FAILED: "red"}.get(self.exit_code, "yellow")
        print(terminal.paint(f"{self.tally()}, in {seconds:.1f} s", colour))
