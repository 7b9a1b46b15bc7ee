"""Checks that a hazard log's assumptions never leave a run without a legal next input."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from proofs.engine.decide import Proof, decide
from proofs.loading.suite import Suite
from proofs.model import terms
from proofs.model.model import Clause, Property
from proofs.solver.solver import GaveUp
from proofs.solver.stuck import can_go_on
from proofs.solver.unrolling import Problem
from proofs.verdicts.results import Obligation, Status, Verdict
from proofs.verdicts.safety import verdict_of


def never_stuck(
    suite: Suite, fixed: Mapping[str, int], obligation: Obligation, given: Sequence[Clause]
) -> Verdict:
    system = replace(suite.system, constraints=tuple(clause.term for clause in given))
    try:
        legal = can_go_on(system)
    except GaveUp as error:
        return Verdict(Status.UNDECIDED, str(error))
    ids = " and ".join(clause.text for clause in given)
    at_first = terms.Substitution({name: v.start for name, v in system.state.items()}.get)(legal)
    if not isinstance(decide(Problem(suite.system, fixed), at_first, tidy=False), Proof):
        return Verdict(Status.VIOLATED, f"no input meets {ids} in the first cycle")
    later = terms.Substitution({name: v.next for name, v in system.state.items()}.get)(legal)
    clause = Clause(f"some input meets {ids} in the next cycle", later, obligation.place)
    claim = Property(obligation.title, "check", "", (), obligation.place, later, (clause,))
    problem = Problem(system, fixed)
    return verdict_of(suite, problem, claim, decide(problem, later))
