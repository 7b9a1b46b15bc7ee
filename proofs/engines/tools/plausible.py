"""Steers a trace towards values that an engineer would have chosen.

The wishes stand in order of importance. Each is granted if the solver can still meet it together
with those granted before, which is a greedy form of MaxSAT.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress

from proofs.model import roles, terms
from proofs.model.model import BEFORE
from proofs.model.signals import Signal
from proofs.model.terms import Term, eq, le, number
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling


def polish(run: Unrolling, last: int, required: Sequence[Term]) -> None:
    """Leaves the solver with a model of `required` that meets the wishes, first things first.

    What is required and what is granted stay in the solver, which serves no other question after.
    """
    wishes = list(_wishes(run, last))
    run.solver.add(terms.and_(*required))
    grant(run.solver, wishes)


def grant(solver: Solver, wishes: Sequence[Term]) -> None:
    """Adds to the solver each wish that it can still meet, and leaves it with a model."""
    wishes = [wish for wish in dict.fromkeys(wishes) if wish.op != "const"]
    solver.mention(*wishes)
    met: set[Term] = set()  # by the last model

    def can_grant(some: list[Term]) -> bool:
        with suppress(GaveUp):
            if solver.check(*some, effort=LIGHT_EFFORT):
                met.clear()
                met.update(compress(wishes, solver.values(wishes)))
                return True
        return False

    pending = [list(wishes)]
    while pending:
        some = pending.pop()
        if met.issuperset(some) or can_grant(some):
            solver.add(terms.and_(*some))
        elif len(some) > 1:
            pending += [some[len(some) // 2 :], some[: len(some) // 2]]
    if not solver.check():
        raise GaveUp("the solver's answer is unknown: it contradicted itself")


def modest(run: Unrolling) -> Iterator[Term]:
    """Keeps numbers within what is usual, and counts to a few values, which is quick to solve."""
    for signal, term in _numbers(run, len(run.frames) - 1):
        usual = signal.domain.usual
        if usual is not None and signal.domain.unit:
            yield le(term, number(usual))
        elif usual is not None:
            yield terms.or_(*(eq(term, number(n)) for n in (signal.default, 0, 1, 2, usual // 5)))


def _numbers(run: Unrolling, last: int) -> list[tuple[Signal, Term]]:
    inputs = [signal for name, signal in run.system.inputs.items() if name in run.frames[0]]
    found = [(run.system.parameters[name], term) for name, term in run.parameters.items()]
    found += [(signal, frame[signal.name]) for frame in run.frames[: last + 1] for signal in inputs]
    return [(s, term) for s, term in found if s.domain.is_number and term.op != "const"]


def _wishes(run: Unrolling, last: int) -> Iterator[Term]:
    system, frames = run.system, run.frames[: last + 1]
    inputs = [signal for name, signal in system.inputs.items() if name in frames[0]]
    parameters = [(system.parameters[name], term) for name, term in run.parameters.items()]
    numbers = _numbers(run, last)

    for signal, term in numbers:
        if signal.domain.usual is not None:
            yield le(term, number(signal.domain.usual))
    strides = [
        (signal.role, frame, terms.sub(frame[signal.name], frame[BEFORE + signal.name]))
        for signal in inputs
        for frame in frames
        if signal.role.kind == roles.DISTANCE and signal.never_falls
    ]
    for speed in (signal.name for signal in inputs if signal.role.kind == roles.SPEED):
        for role, frame, stride in strides:  # the distance should fit the speed
            yield eq(le(stride, terms.ZERO), le(frame[speed], terms.ZERO))
            yield eq(terms.mul(number(role.speed_per_step), stride), frame[speed])
    for signal, term in parameters:
        yield eq(term, _default(signal))
    for signal in reversed(inputs):
        yield terms.and_(*(eq(frame[signal.name], _default(signal)) for frame in frames))
    for signal in inputs:
        for cycle, frame in enumerate(frames):
            steady = cycle > 0 and not signal.event
            yield eq(
                frame[signal.name], frames[cycle - 1][signal.name] if steady else _default(signal)
            )
    for role, _, stride in strides:
        yield le(stride, number(role.most))
    for fraction in (100, 10, 1):
        for signal, term in numbers:
            yield _multiple(signal, term, signal.domain.scale // fraction)
    for signal, term in numbers:
        yield _multiple(signal, term, signal.domain.scale * 10)


def _default(signal: Signal) -> Term:
    return terms.constant(signal.default, signal.domain.is_bool)


def _multiple(signal: Signal, term: Term, step: int) -> Term:
    if step <= 1:
        return terms.TRUE
    special = (eq(term, number(value)) for value, _ in signal.domain.names)
    return terms.or_(eq(terms.mod(term, number(step)), terms.ZERO), *special)
