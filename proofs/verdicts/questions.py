"""Single questions to the prover: can this condition occur, and is this suspected gap real?"""

from collections.abc import Mapping
from dataclasses import dataclass

from proofs.hazards import require_fixed
from proofs.hazards.conditions import parse_condition
from proofs.kernel import Proof, Undecided
from proofs.lifter.machine import lift
from proofs.loading.inventory import FINDINGS, block_of
from proofs.loading.suite import Suite, suite_of
from proofs.model import spec, terms
from proofs.model.errors import BadInput
from proofs.model.model import Clause, Observer, Place, Property
from proofs.model.problem import Problem
from proofs.scheduler import decide
from proofs.verdicts.results import Status, Verdict
from proofs.verdicts.safety import verdict_of
from proofs.verdicts.setting import fixed_for
from properties.kit import Gap


def never(block: str, text: str, config: Mapping[str, int]) -> Verdict:
    """Asks whether a condition can occur. If it can, the verdict is violated, with an example."""
    machine, place = lift(block), Place("the condition", 1)
    condition = parse_condition(text, machine.interface)
    term = terms.not_(condition.term)
    claim = Property(
        "the condition", "question", text, (), place, term, (Clause(text, term, place),)
    )
    suite = Suite(machine, Observer(condition.state, (claim,)))
    fixed = fixed_for(machine.interface, config)
    require_fixed(condition.factors, machine.interface, fixed)
    problem = Problem(suite.system, fixed)
    asked = suite.properties[claim.name]
    decision = decide(problem, asked.term)
    if isinstance(decision, Proof):  # that says nothing unless there is some run
        any_run = decide(problem, terms.FALSE, tidy=False)
        if isinstance(any_run, Proof):
            raise BadInput(
                f"no configuration of {block} meets its assumptions, so nothing can occur."
            )
        if isinstance(any_run, Undecided):
            return Verdict(Status.UNDECIDED, f"no run at all was found: {any_run.cause}")
    return verdict_of(suite, problem, asked, decision)


@dataclass(frozen=True)
class StatedFinding:
    block: str
    name: str
    gap: Gap


def _findings() -> dict[str, spec.Check]:
    checks = spec.checks_of(FINDINGS)
    return {check.__name__: check for check in checks if vars(check)["mark"].gap}


def stated_findings() -> list[StatedFinding]:
    """Returns the findings, which are the suspected gaps in the specification.

    They are ordered by block, and those that rest on a second reading come last.
    """
    found = [
        StatedFinding(block_of(c), name, vars(c)["mark"].gap) for name, c in _findings().items()
    ]
    return sorted(found, key=lambda s: (s.gap.second_reading, spec.BLOCKS.index(s.block)))


def finding_suite(finding: StatedFinding) -> Suite:
    """Returns the suite of the finding's block, with the finding as its only written property."""
    return suite_of(finding.block, (_findings()[finding.name],), alone=True)


def examine(finding: StatedFinding, config: Mapping[str, int]) -> Verdict:
    """Decides a finding under a configuration. Violated means that the gap is real."""
    suite = finding_suite(finding)
    claim = suite.properties[finding.name]
    problem = Problem(suite.system, fixed_for(suite.machine.interface, config))
    return verdict_of(suite, problem, claim, decide(problem, claim.term))
