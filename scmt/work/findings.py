"""Has the prover examine each suspected gap in the RFI text."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from proofs.files.config import settings_from
from proofs.verdicts.questions import StatedFinding, examine, finding_suite, stated_findings
from proofs.verdicts.results import Obligation, Result, Status, Verdict
from proofs.workers.pool import Pool, Stopped, Task
from properties.kit import Effect, Gap, Origin
from scmt.text.terminal import plural
from scmt.work.progress import gather


@dataclass(frozen=True)
class Finding:
    """`result` is about what a reader would expect. If that is violated, the gap is real."""

    gap: Gap
    result: Result

    @property
    def status(self) -> str:
        """Returns "confirmed" if the gap is real, "refuted" if it is not, or else "undecided"."""
        return {Status.VIOLATED: "confirmed", Status.PROVED: "refuted"}.get(
            self.result.status, "undecided"
        )

    def witnessed(self) -> Result:
        """Returns the result of the check that this finding still has a witness run."""
        verdict = {
            "confirmed": Verdict(Status.PROVED, "by a replayed witness"),
            "refuted": Verdict(Status.VIOLATED, "the gap is gone: what was expected is now proved"),
        }.get(self.status, self.result.verdict)
        own = self.result.obligation
        sentence = f"The finding still has a witness: {self.gap.title}."
        title = f"{own.block}.{own.title}"
        return Result(Obligation("findings", title, "check", sentence, (), own.place), verdict)


def gravest_first() -> list[StatedFinding]:
    """Returns the suspected gaps in the order of their numbers: by effect, then by origin."""
    effects, origins = list(Effect), list(Origin)
    return sorted(
        stated_findings(), key=lambda s: (effects.index(s.gap.effect), origins.index(s.gap.origin))
    )


def by_origin(gaps: Iterable[Gap]) -> str:
    """Returns a phrase that counts the gaps of each origin.

    The three origins are counted separately, because only the first is certainly a fault of the
    text.
    """
    counts = Counter(gap.origin for gap in gaps)
    ambiguous = counts[Origin.READING]
    return (
        f"{plural(counts[Origin.TEXT], 'gap')} in the text, "
        f"{ambiguous} {'ambiguity' if ambiguous == 1 else 'ambiguities'}, "
        f"and {counts[Origin.MISSING_BLOCK]} that a missing document may cover"
    )


def by_effect(gaps: Iterable[Gap]) -> str:
    """Returns a phrase that counts the gaps by their effect on the braking of a train."""
    counts = Counter(gap.effect for gap in gaps)
    return (
        f"{counts[Effect.UNBRAKED]} can leave a train unbraked, "
        f"{counts[Effect.NEEDLESS_BRAKING]} can brake one needlessly, "
        f"and {counts[Effect.WORDING]} can do neither"
    )


def summary(findings: Sequence[Finding]) -> list[str]:
    """Returns the lines that count the findings, as every command and page shows them."""
    counts = Counter(finding.status for finding in findings)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    lines = [f"{plural(len(findings), 'finding')}: {tally or 'none'}"]
    if confirmed := [finding.gap for finding in findings if finding.status == "confirmed"]:
        lines += [f"Confirmed: {by_origin(confirmed)}", f"Of these, {by_effect(confirmed)}"]
    return lines


def examine_all(pool: Pool) -> list[Finding]:
    """Has the workers examine each suspected gap, and returns the findings, gravest first."""
    suspected = gravest_first()
    tasks = [
        Task(examine, (s, settings_from(s.gap.config, s.name).for_block(s.block, free=True)))
        for s in suspected
    ]
    found = gather(pool, "Examining findings", [(task, range(1)) for task in tasks])
    verdicts = [Verdict(Status.UNDECIDED, v.cause) if isinstance(v, Stopped) else v for v in found]
    pairs = zip(suspected, verdicts, strict=True)
    return [Finding(s.gap, Result(_obligation(s), verdict)) for s, verdict in pairs]


def _obligation(finding: StatedFinding) -> Obligation:
    p = finding_suite(finding).observer.properties[0]
    return Obligation(finding.block, p.name, p.kind, p.sentence, p.requirements, p.place)
