"""Gathers the proofs, requirements and findings that the gate and the evidence page judge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from proofs.engine.pool import Pool
from proofs.proving.evidence import Evidence, as_obligations, evidence
from proofs.proving.results import Result
from scmt import proving
from scmt.gaps import Finding, examine_all
from scmt.outcome import Outcome
from sim.config import Settings


@dataclass(frozen=True)
class Dossier:
    proofs: Sequence[Result]
    config: Mapping[str, int]  # the parameters that were fixed
    requirements: Sequence[Evidence]
    findings: Sequence[Finding]
    recheck: bool = False

    def outcome(self) -> Outcome:
        """Everything that counts towards the verdict."""
        witnessed = [finding.witnessed() for finding in self.findings]
        return Outcome([*self.proofs, *as_obligations(self.requirements), *witnessed], self.config)


def collect(pool: Pool, settings: Settings, recheck: bool = False) -> Dossier:
    proved = proving.prove(pool, settings, recheck=recheck)
    requirements = evidence(proved.results)
    return Dossier(proved.results, proved.config, requirements, examine_all(pool), recheck)
