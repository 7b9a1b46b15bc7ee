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
        """Returns the result of each obligation that was given to the prover."""
        return self.proved.results

    @property
    def config(self) -> Mapping[str, int]:
        """Returns the values of the parameters that were fixed for the proofs."""
        return self.proved.config

    @cached_property
    def checks(self) -> Outcome:
        """Returns the gate's further checks: on the register, the findings and the departures."""
        witnessed = [finding.witnessed() for finding in self.findings]
        return Outcome([*as_obligations(self.requirements), *witnessed, *self.as_written])

    def outcome(self) -> Outcome:
        """Returns everything that counts towards the verdict: the proofs and the checks."""
        return replace(self.proved, results=[*self.proofs, *self.checks.results])


def collect(
    pool: Pool, fleet: Fleet, recheck: bool = False, announce: proving.Announce | None = None
) -> Dossier:
    """Runs all the proofs, examines the findings and departures, and returns the evidence.

    A user's own properties count towards the verdict, but are not evidence for any requirement.
    """
    proved = proving.prove_all(pool, fleet, recheck=recheck, announce=announce)
    own = set(left_out([], Request(properties=fleet.files)))
    specified = [
        r for r in proved.results if r.obligation.name not in own and r.obligation.vehicle is None
    ]
    findings, as_written = examine_all(pool), prove_as_written(pool, recheck)
    return Dossier(proved, specified, evidence(specified), findings, fleet, recheck, as_written)
