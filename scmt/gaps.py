"""Has the prover examine each suspected gap in the RFI text."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from proofs.engine.pool import Pool, Stopped, Task
from proofs.proving.questions import Suspicion, examine, finding_suite, suspicions
from proofs.proving.results import Obligation, Result, Status, Verdict
from properties.kit import Gap
from scmt import explain
from scmt.batches import gather
from sim.config import settings_from


@dataclass(frozen=True)
class Finding:
    """`result` is about what a reader would expect. If that is violated, the gap is real."""

    gap: Gap
    result: Result

    @property
    def status(self) -> str:
        return {Status.VIOLATED: "confirmed", Status.PROVED: "refuted"}.get(
            self.result.status, "undecided"
        )

    def witnessed(self) -> Result:
        """The obligation that this finding can still be shown."""
        verdict = {
            "confirmed": Verdict(Status.PROVED, "by a replayed witness"),
            "refuted": Verdict(Status.VIOLATED, "the gap is gone: what was expected is now proved"),
        }.get(self.status, self.result.verdict)
        own = self.result.obligation
        sentence = f"The finding still has a witness: {self.gap.title}."
        title = f"{own.block}.{own.title}"
        return Result(Obligation("findings", title, "check", sentence, (), own.place), verdict)


def examine_all(pool: Pool) -> list[Finding]:
    suspected = suspicions()
    tasks = [
        Task(examine, (s, settings_from(s.gap.config, s.name).for_block(s.block, free=True)))
        for s in suspected
    ]
    found = gather(pool, "Examining findings", [(task, range(1)) for task in tasks])
    verdicts = [Verdict(Status.UNDECIDED, v.cause) if isinstance(v, Stopped) else v for v in found]
    pairs = zip(suspected, verdicts, strict=True)
    return [Finding(s.gap, Result(_obligation(s), verdict)) for s, verdict in pairs]


def _obligation(suspicion: Suspicion) -> Obligation:
    p = finding_suite(suspicion).observer.properties[0]
    return Obligation(suspicion.block, p.name, p.kind, p.sentence, p.requirements, p.place)


def save_witnesses(findings: Sequence[Finding], folder: Path) -> dict[str, Path]:
    saved = {}
    for finding in findings:
        name, example = finding.result.obligation.name, finding.result.verdict.example
        if example:
            path = folder / f"finding.{name}.csv"
            saved[name] = explain.save(example, path, f"Finding: {finding.gap.title}", "shows")
    return saved
