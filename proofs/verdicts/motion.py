"""Prefers a counterexample that a train could drive, and says so where there is none."""

from proofs.engines.acceleration import LoopAcceleration
from proofs.engines.bmc import BoundedModelChecking
from proofs.engines.bounds import Bounds
from proofs.engines.engine import FIRST_BUDGET, Engine
from proofs.engines.simulation import RandomSimulation
from proofs.engines.tools.motion import following_the_speed, in_real_motion
from proofs.kernel import Decision, Kernel, Proof, Refutation
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.scheduler import Schedule, decide

_UNREAL = "no train moves like this"
_REAL = "in which s follows v and the speed changes as a train's can"
NONE_EXISTS = (
    f"{_UNREAL}. It is proved that there is no such run {_REAL}, so an assumption may be missing"
)
NONE_FOUND = f"{_UNREAL}. No such run was found {_REAL}, so an assumption may be missing"


def like_a_train(problem: Problem, goal: Term, found: Refutation) -> tuple[Refutation, str]:
    """The refutation to show, with a remark on it if it is no real motion."""
    real, kernel = in_real_motion(problem, gentle=False), Kernel(problem, [goal])
    for trace in (found.trace, following_the_speed(problem.system, found.trace)):
        if real is problem or goal in Kernel(real, [goal]).replay(trace):
            return kernel.replay(trace, shortest_for=goal if found.shortest else None)[goal], ""
    searches: list[Engine] = [
        Bounds(Schedule),
        BoundedModelChecking(),
        RandomSimulation(),
        LoopAcceleration(),
    ]
    gentle = in_real_motion(problem, gentle=True)
    decision: Decision = decide(gentle, goal, effort=FIRST_BUDGET, engines=searches)
    if not isinstance(decision, Refutation):
        decision = decide(real, goal, effort=FIRST_BUDGET)
    if isinstance(decision, Refutation):
        is_as_short = found.shortest and len(decision.trace.rows) == len(found.trace.rows)
        return kernel.replay(decision.trace, shortest_for=goal if is_as_short else None)[goal], ""
    return found, NONE_EXISTS if isinstance(decision, Proof) else NONE_FOUND
