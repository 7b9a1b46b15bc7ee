"""The results of one run of the prover, and how they are printed."""

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from proofs.files.config import Settings
from proofs.files.text import printable
from proofs.model import spec, values
from proofs.model.model import Place, short_id
from proofs.verdicts.results import AT_BASE, IN_PART, Result, Status, worst
from scmt import exits
from scmt.text import explain, fleet, terminal

COLOURS = {
    Status.PROVED: "green",
    Status.VIOLATED: "red",
    Status.VACUOUS: "red",
    Status.UNDECIDED: "yellow",
    Status.ACCEPTED: "yellow",
    Status.NOT_APPLICABLE: "dim",
}
PASSES = (Status.PROVED, Status.ACCEPTED, Status.NOT_APPLICABLE)
FAILURES = (Status.VIOLATED, Status.VACUOUS)
# What the gate checks beyond the obligations.
FURTHER = ("requirements", "findings", "departures", AT_BASE)
OF_FURTHER = {Status.PROVED: "passed", Status.VIOLATED: "failed", Status.NOT_APPLICABLE: "waived"}


def exit_code(statuses: Sequence[Status]) -> int:
    """Returns the exit code for these statuses: failed, or else undecided, or else holds.

    A run in which nothing applies counts as undecided.
    """
    if any(status in FAILURES for status in statuses):
        return exits.FAILED
    is_empty = all(status is Status.NOT_APPLICABLE for status in statuses)
    return exits.UNDECIDED if Status.UNDECIDED in statuses or is_empty else exits.HOLDS


def label(status: Status) -> str:
    """Returns the word for a status, in its colour and padded to a fixed width."""
    return terminal.paint(fleet.word(status).ljust(9), COLOURS[status])


def alike(results: Iterable[Result]) -> list[list[Result]]:
    """Groups the results that differ only in their vehicle, so that each is explained once."""
    groups: dict[object, list[Result]] = {}
    for result in results:
        o, verdict, example = result.obligation, result.verdict, result.verdict.example
        run = example and (example.trace.rows, explain.settings_of(example), example.leans_on)
        key = (o.name, o.switches, o.sentence, result.status, verdict.detail, run)
        groups.setdefault(key, []).append(result)
    return list(groups.values())


def title_of(group: Sequence[Result]) -> str:
    """Names an obligation, with all the vehicles that have this result."""
    first = group[0].obligation
    vehicles = ", ".join(result.obligation.vehicle or "" for result in group)
    return replace(first, vehicle=vehicles).label if first.vehicle else first.label


def loaded() -> str:
    """Returns a line that names the folder and the digest of the loaded specification."""
    return f"Specification: {spec.ROOT} (digest {spec.digest()[:16]})"


@dataclass
class Outcome:
    """The results of one run. Its traces, changed lines and `printed` go by obligation label."""

    results: list[Result]
    config: Mapping[str, int] = field(default_factory=dict)
    traces: dict[str, Path] = field(default_factory=dict)  # once they are saved
    changed_lines: dict[str, list[Place]] = field(default_factory=dict)  # since a base revision
    left_out: Sequence[str] = ()  # the user's own properties that were not selected
    printed: set[str] = field(default_factory=set)  # the obligations whose trace has been shown
    vehicles: Sequence[Settings] = ()  # of a fleet
    vehicle: str = ""  # the name of the one configuration, where there is no fleet

    @property
    def exit_code(self) -> int:
        """Returns the exit code that all the results together call for."""
        return exit_code([result.status for result in self.results])

    @property
    def problems(self) -> list[Result]:
        """Returns the results that do not pass: the violated, vacuous and undecided ones."""
        return [r for r in self.results if r.status not in PASSES]

    @property
    def own(self) -> list[Result]:
        """Returns the results of the user's own properties, for the vehicles of a fleet."""
        per_vehicle = (r for r in self.results if r.obligation.vehicle is not None)
        return [result for result in per_vehicle if result.obligation.block not in FURTHER]

    @property
    def accepted(self) -> list[Result]:
        """Returns the results whose violation is an accepted hazard."""
        return [result for result in self.results if result.status is Status.ACCEPTED]

    def print_run(self, broken: Sequence[Result]) -> None:
        """Prints one trace and each obligation that it breaks, and notes them as printed."""
        self.printed.update(result.obligation.label for result in broken)
        headings = [
            f"{label(r.status)} {terminal.paint(r.obligation.name, 'bold')}" for r in broken
        ]
        print(explain.one_run(broken, headings, self.traces), end="\n\n", flush=True)

    def print_lemmas(self) -> None:
        """Prints, block by block, the lemmas that the proofs have found, each once."""
        for block in dict.fromkeys(result.obligation.block for result in self.results):
            own = (r.verdict.lemmas for r in self.results if r.obligation.block == block)
            lemmas = dict.fromkeys(lemma for found in own for lemma in found)
            print(
                f"\n{terminal.plural(len(lemmas), 'lemma')} found for {block}. After every cycle:"
            )
            for lemma in lemmas:
                print(terminal.paragraph(lemma, "  ", "      "))

    def settings(self) -> dict[str, str]:
        """Returns the parameters that the configuration fixes, with values as a user types them."""
        groups = {result.obligation.block for result in self.results}
        blocks = [block for block in spec.BLOCKS if block in groups]
        return {
            p.name: values.show_with_unit(p.domain, self.config[p.name])
            for block in blocks
            for p in spec.interface(block).parameters
            if p.name in self.config
        }

    def not_selected(self) -> str:
        """Returns a line on the user's properties that were not selected, or "" if all were."""
        names = ", ".join(self.left_out[:10]) + ", ..." * (len(self.left_out) > 10)
        return f"Not selected, and so not proved: {names}" if self.left_out else ""

    def tally(self) -> str:
        """Returns a line that counts the obligations and the further checks by their status.

        A further check is called passed, and never proved: the check of a finding passes because
        the gap is real.
        """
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
        """Prints a line with the status of each obligation, followed by its remarks.

        On a terminal, the proved ones are summarised by block if a trace has been printed, since
        they would push it off the screen. Nothing is printed if the only result is a problem.
        """
        if len(self.results) == len(self.problems) == 1:
            return  # its explanation has the same heading
        if self.printed and sys.stdout.isatty():
            self.print_groups()
            Outcome(self.problems).print_lines()
            return
        for result, *others in alike(self.results):
            obligation = result.obligation
            note = " ".join(short_id(i) for i in obligation.requirements if i != obligation.title)
            if obligation.kind == "lemma":
                note = "lemma"
            line = f"{label(result.status)} {title_of([result, *others])}"
            line += f" [{obligation.severity}]" * bool(obligation.severity)
            remarks = result.verdict.remarks
            detail = result.verdict.detail.removesuffix("".join(f"; {each}" for each in remarks))
            if result.status is Status.NOT_APPLICABLE:
                line += f"  {detail}"
            elif result.status is Status.ACCEPTED:
                line += f"  {printable(obligation.accepted)}"
            elif IN_PART in detail:
                line += f"  {IN_PART}{detail.partition(IN_PART)[2]}"
            elif obligation.rests_on and result.status is Status.PROVED:
                line += f"  given {detail.partition(', given ')[2]}"
            elif note and 12 + len(obligation.name) + len(note) <= terminal.width():
                line += "  " + terminal.paint(note, "dim")
            print(line)
            for remark in remarks if result.status in PASSES else ():
                print(terminal.paragraph(remark, " " * 10, " " * 12))
            for text in explain.ways_out(result.verdict):
                print(
                    terminal.paragraph(text.lstrip(), " " * (10 + 2 * (text[0] == " ")), " " * 12)
                )

    def print_groups(self) -> None:
        """Prints a line for each block, and for each obligation that is set aside or has a remark.

        In a fleet, the user's own results are left to the table.
        """
        groups: dict[str, list[Result]] = {}
        for result in self.results:
            if (o := result.obligation).vehicle is None or o.block in FURTHER:
                groups.setdefault(o.block + o.scope * (o.vehicle is None), []).append(result)
        for group, own in groups.items():
            status = worst(result.status for result in own)
            passed = status is Status.PROVED and group in FURTHER
            print(f"{'passed   ' if passed else label(status)} {group:<13} {Outcome(own).tally()}")
        remarked = [r for r in self.results if r.verdict.remarks and r.status is Status.PROVED]
        aside = [r for own in groups.values() for r in own if r.status is Status.NOT_APPLICABLE]
        Outcome([*remarked, *aside]).print_lines()

    def print_problems(self) -> None:
        """Explains each accepted hazard and each problem. Undecided ones share their cause."""
        rest = [r for r in self.problems if r.obligation.label not in self.printed]
        groups = alike(sorted(rest, key=lambda r: r.obligation.kind in ("invariant", "hazard")))
        bare = [
            g for g in groups if g[0].status is Status.UNDECIDED and not g[0].verdict.failed_step
        ]
        causes = Counter(group[0].verdict.detail for group in bare)
        self._print_accepted()
        for group in groups:
            if group not in bare or causes[group[0].verdict.detail] == 1:
                self._print_explained(group)
        for cause in (cause for cause, count in causes.items() if count > 1):
            count = sum(len(group) for group in bare if group[0].verdict.detail == cause)
            print(f"\n{label(Status.UNDECIDED)} {count} obligations. Cause: {cause}")

    def _print_accepted(self) -> None:
        """One trace is enough for a known hazard, so the other vehicles are only named."""
        by_entry: dict[str, list[list[Result]]] = {}
        for group in alike(self.accepted):
            by_entry.setdefault(group[0].obligation.name, []).append(group)
        for first, *others in by_entry.values():
            self._print_explained(first)
            for group in others:
                print(f"\n{label(Status.ACCEPTED)} {title_of(group)}, with a trace of its own")

    def _print_explained(self, group: Sequence[Result]) -> None:
        print(f"\n{label(group[0].status)} {terminal.paint(title_of(group), 'bold')}")
        print(explain.explanation(group[0], self.traces.get(group[0].obligation.label)))

    def print_table(self) -> None:
        """Prints the user's entries by vehicles."""
        if rows := fleet.table_of(self.own, self.vehicles):
            colours = {fleet.word(status): colour for status, colour in COLOURS.items()}
            print(f"\n{terminal.table(rows, colours=colours)}")

    def print_setting(self) -> None:
        """Prints which specification was judged, and with which parameters."""
        settings = self.settings()
        shown = ", ".join(f"{name} = {value}" for name, value in settings.items())
        if len(settings) > 8:
            shown = f"{len(settings)} fixed by the configuration"
        text = f"Parameters: {shown + '; any others' if shown else 'all'} free"
        print(loaded())
        print(
            terminal.paragraph(
                f"Vehicles: {fleet.described(self.vehicles)}" if self.vehicles else text
            )
        )

    def print_summary(self, seconds: float) -> None:
        """Prints the end of a run: the fleet's table, the settings, the counts and the time."""
        self.print_table()
        print()
        self.print_setting()
        if self.left_out:
            print(terminal.paragraph(self.not_selected()))
        if all(result.status is Status.NOT_APPLICABLE for result in self.results):
            print("Nothing that is selected applies, so nothing is proved.")
        colour = {exits.HOLDS: "green", exits.FAILED: "red"}.get(self.exit_code, "yellow")
        print(terminal.paint(f"{self.tally()}, in {seconds:.1f} s", colour))
