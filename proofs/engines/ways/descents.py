"""A descent: moves that lower a speed, for a way out that first has to bring it down.

If the constraints let an input fall only step by step, no list of inputs serves every start. The
input itself is then the rank of a descent. The moves lower it by each step that the constraints
name, and let the distance stay, or follow it with either rounding.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from proofs.engines.tools.rates import rates_of
from proofs.kernel.proposals import Descent, Move
from proofs.kernel.ways import Escape
from proofs.model import roles, terms
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
from proofs.model.signals import Signal
from proofs.model.terms import Term, add, le, number
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

MANY_STEPS = 10


def descent_for(problem: Problem, claim: Escape) -> Descent | None:
    """Returns a descent for the first input that cannot drop at once, if there is no deadline."""
    system = problem.system
    for name, rates in rates_of(system).items() if claim.due is terms.FALSE else ():
        signal, falls = system.inputs[name], [rate for rate in rates if rate < 0]
        if falls and not signal.never_falls and _is_gradual(problem, signal, min(falls)):
            steps = dict.fromkeys([*sorted(falls), *(rate - 1 for rate in falls), -1])
            last, low = terms.var(BEFORE + name, False), number(signal.domain.low or 0)
            lowered = (add(last, number(step)) for step in steps)
            values = [terms.ite(le(low, value), value, low) for value in lowered]
            moves = (move for value in values for move in _moves(problem, claim, signal, value))
            return Descent(tuple(moves), terms.sub(last, low))
    return None


def _is_gradual(problem: Problem, signal: Signal, rate: int) -> bool:
    now, last = (terms.var(prefix + signal.name, False) for prefix in ("", BEFORE))
    drops = le(now, add(last, number(MANY_STEPS * rate)))
    run = Unrolling(problem, [drops], Solver(), from_start=False)
    with suppress(GaveUp):
        return not run.solver.check(run.at(drops, 0), effort=LIGHT_EFFORT)
    return False


def _moves(problem: Problem, claim: Escape, lowered: Signal, value: Term) -> Iterator[Move]:
    """Each other input has its default, or else stays as it is."""
    system, cone = problem.system, claim.cone(problem.system)
    signals = [signal for name, signal in system.inputs.items() if name in cone]
    for stays, stride in product((False, True), _strides(problem, lowered, value)):
        inputs = {}
        for signal in signals:
            last = terms.var(BEFORE + signal.name, signal.domain.is_bool)
            inputs[signal.name] = terms.constant(signal.default, signal.domain.is_bool)
            if signal.never_falls:
                inputs[signal.name] = add(last, stride)
            elif stays and last.value in cone and not signal.event:
                inputs[signal.name] = last
        yield Move(tuple((inputs | {lowered.name: value}).items()))


def _strides(problem: Problem, speed: Signal, value: Term) -> Iterator[Term]:
    yield terms.ZERO
    for distance in problem.system.inputs_in_role(roles.DISTANCE)[:1]:
        per_step = distance.role.speed_per_step
        if distance.name in terms.variables(*problem.system.constraints):
            for end, up in product((value, terms.var(BEFORE + speed.name, False)), (0, 1)):
                yield terms.floordiv(add(end, number(up * (per_step - 1))), number(per_step))
