"""Gathers the proofs, requirements and findings that the gate and the evidence page judge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from proofs.verdicts.evidence import Evidence, as_obligations, evidence
from proofs.verdicts.results import Request, Result
from proofs.verdicts.selection import left_out
from proofs.workers.pool import Pool
from scmt.text.verdicts import Outcome
from scmt.work import proving
from scmt.work.departures import prove_as_written
from scmt.work.findings import Finding, examine_all
from scmt.work.fleet import Fleet


@dataclass(frozen=True)
class Dossier:
    proved: Outcome
    specified: Sequence[Result]  # those of its results that are the specification's own
    requirements: Sequence[Evidence]
    findings: Sequence[Finding]
    fleet: Fleet | None = None
    recheck: bool = False
    as_written: Sequence[Result] = ()  # the proofs under the switches that follow the text

    @property
    def proofs(self) -> Sequence[Result]:
        return self.proved.results

    @property
    def config(self) -> Mapping[str, int]:
        """The parameters that were fixed."""
        return self.proved.config

    @cached_property
    def checks(self) -> Outcome:
        """What the gate asks beyond the obligations: of the register, findings and departures."""
        witnessed = [finding.witnessed() for finding in self.findings]
        return Outcome([*as_obligations(self.requirements), *witnessed, *self.as_written])

    def outcome(self) -> Outcome:
        """Everything that counts towards the verdict."""
        return replace(self.proved, results=[*self.proofs, *self.checks.results])


def collect(
    pool: Pool, fleet: Fleet, recheck: bool = False, announce: proving.Announce | None = None
) -> Dossier:
    """A user's own properties count towards the verdict, but are no requirement's evidence."""
    proved = proving.prove_all(pool, fleet, recheck=recheck, announce=announce)
    own = set(left_out([], Request(properties=fleet.files)))
    specified = [
        r for r in proved.results if r.obligation.name not in own and r.obligation.vehicle is None
    ]
    findings, as_written = examine_all(pool), prove_as_written(pool, recheck)
    return Dossier(proved, specified, evidence(specified), findings, fleet, recheck, as_written)
