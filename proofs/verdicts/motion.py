"""Prefers a counterexample that a train could drive, and says so where there is none."""

from proofs.engines.acceleration import LoopAcceleration
from proofs.engines.bmc import BoundedModelChecking
from proofs.engines.bounds import Bounds
from proofs.engines.engine import FIRST_BUDGET, Engine
from proofs.engines.simulation import RandomSimulation
from proofs.engines.tools.minimising import LONGEST_SEARCHED
from proofs.engines.tools.motion import at_usual_speeds, following_the_speed, in_real_motion
from proofs.kernel import Kernel, Proof, Refutation
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.model.trace import Trace
from proofs.scheduler import Schedule, decide

_UNREAL = "no train moves like this"
_REAL = "in which s follows v and the speed changes as a train's can"
NONE_EXISTS = (
    f"{_UNREAL}. It is proved that there is no such run {_REAL}, so an assumption may be missing"
)
NONE_FOUND = f"{_UNREAL}. No such run was found {_REAL}, so an assumption may be missing"


def like_a_train(problem: Problem, goal: Term, found: Refutation) -> tuple[Refutation, str]:
    """Returns the refutation to show, and a remark on it if no train could move like that."""
    real = in_real_motion(problem, gentle=False)
    if real is problem:
        return found, ""
    gentle = in_real_motion(problem, gentle=True)
    usual = at_usual_speeds(gentle)

    def shown(trace: Trace) -> tuple[Refutation, str]:
        is_as_short = found.shortest and len(trace.rows) == len(found.trace.rows)
        return Kernel(problem, [goal]).replay(trace, shortest_for=goal if is_as_short else None)[
            goal
        ], ""

    def at_hand(world: Problem) -> Trace | None:
        traces = found.trace, following_the_speed(problem.system, found.trace)
        return next((trace for trace in traces if Kernel(world, [goal]).replay(trace)), None)

    def searched(world: Problem, engines: list[Engine]) -> Trace | None:
        decision = decide(world, goal, effort=FIRST_BUDGET, engines=engines)
        return decision.trace if isinstance(decision, Refutation) else None

    is_short = len(found.trace.rows) <= LONGEST_SEARCHED
    trace = at_hand(usual) or (searched(usual, [BoundedModelChecking()]) if is_short else None)
    trace = trace or (None if is_short else at_hand(real))
    searches: list[Engine] = [Bounds(Schedule), RandomSimulation(), LoopAcceleration()]
    if trace := trace or searched(usual, searches) or at_hand(real):
        return shown(trace)
    decision = decide(real, goal, effort=FIRST_BUDGET)
    if isinstance(decision, Refutation):
        return shown(decision.trace)
    return found, NONE_EXISTS if isinstance(decision, Proof) else NONE_FOUND
