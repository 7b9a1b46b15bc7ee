"""Looks for a way to go on for ever: one move, under which each variable drifts evenly.

This is the search for a lasso, in a system whose counters never return to an earlier value. The
solver is asked for a few cycles that end in three with the same move and the same drift.
"""

from contextlib import suppress
from dataclasses import replace

from proofs.engines.tools.plausible import grant
from proofs.kernel.proposals import Move
from proofs.model import terms
from proofs.model.codegen import started_after
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
from proofs.model.terms import ZERO, Term, and_, eq, lt, number, sub
from proofs.model.trace import Trace
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

LEAD = 2  # cycles before the even ones


def endless_move(
    problem: Problem, run: Trace, condition: Term, clock: Term
) -> tuple[Trace, Move] | None:
    """Returns a slightly longer run, and a move that seems to keep the condition true from there.

    The clock must grow under that move. Returns None if the solver finds no such move.
    """
    system = started_after(problem.system, run)[0]
    laid = Unrolling(
        replace(problem, system=system, fixed=run.config), [condition, clock], Solver()
    )
    names = [name for name in laid.support if name not in system.parameters]
    variables = {name: terms.var(name, system.domain(name).is_bool) for name in names}

    def step(term: Term, cycle: int) -> Term:
        return sub(laid.at(term, cycle + 1), laid.at(term, cycle))

    required = [laid.at(condition, cycle) for cycle in range(LEAD + 3)]
    required.append(lt(ZERO, step(clock, LEAD)))
    for name, x in variables.items():
        is_level = name in system.inputs and not system.inputs[name].never_falls
        if is_level or not system.domain(name).is_number:
            required += [eq(laid.at(x, LEAD), laid.at(x, cycle)) for cycle in (LEAD + 1, LEAD + 2)]
        else:
            required.append(eq(step(x, LEAD), step(x, LEAD + 1)))
    numbers = {n: step(x, LEAD) for n, x in variables.items() if system.domain(n).is_number}
    inputs = {name: laid.at(x, LEAD) for name, x in variables.items() if name in system.inputs}
    solver = laid.solver
    solver.add(and_(*required))
    solver.mention(*numbers.values(), *inputs.values())
    with suppress(GaveUp):
        if solver.check(effort=LIGHT_EFFORT):
            grant(solver, [eq(drift, ZERO) for drift in numbers.values()])
            drifts = dict(zip(numbers, solver.values(list(numbers.values())), strict=True))
            values = dict(zip(inputs, solver.values(list(inputs.values())), strict=True))
            move = [
                (name, terms.add(terms.var(BEFORE + name, False), number(drifts[name])))
                if system.inputs[name].never_falls
                else (name, terms.constant(value, variables[name].is_bool))
                for name, value in values.items()
            ]
            drift = tuple((name, d) for name, d in drifts.items() if d and name in system.state)
            return Trace(run.config, run.rows + laid.trace(LEAD - 1).rows), Move(
                tuple(move), drift=drift
            )
    return None
