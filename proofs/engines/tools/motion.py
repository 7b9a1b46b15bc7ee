"""The runs that look like a real motion: the distance follows the speed, which changes gradually.

The figures come from the roles that the block gives to its inputs. The first cycle may have any
speed, as a unit can be powered on while it moves.
"""

from dataclasses import replace

from proofs.engines.tools.rates import rates_of
from proofs.model import roles, terms
from proofs.model.model import BEFORE, Variable
from proofs.model.problem import Problem
from proofs.model.signals import BOOLEAN
from proofs.model.system import System
from proofs.model.terms import Term, add, le, number, or_, sub
from proofs.model.trace import Trace

_HAS_STARTED = terms.var("history.has_started", True)


def in_real_motion(problem: Problem, *, gentle: bool) -> Problem:
    """Returns the problem with only the runs that look like a real motion.

    A change of speed that the problem's constraints name is allowed too.
    """
    system, rules = problem.system, []
    speeds = system.inputs_in_role(roles.SPEED)[:1]
    for speed in speeds:
        now, last = _with_last(speed.name)
        limit = speed.role.gentle if gentle else speed.role.steepest
        rates = (limit, -limit, *rates_of(system).get(speed.name, ()))
        change = terms.and_(
            le(now, add(last, number(max(rates)))), le(add(last, number(min(rates))), now)
        )
        rules += [terms.implies(_HAS_STARTED, change), le(now, number(speed.role.top))]
    for distance in (s for s in system.inputs_in_role(roles.DISTANCE)[:1] if s.never_falls):
        stride, per_step = sub(*_with_last(distance.name)), distance.role.speed_per_step
        as_speed, slack = terms.mul(number(per_step), stride), number(per_step - 1)
        for ends in (_with_last(speed.name) for speed in speeds):
            rules.append(or_(*(le(as_speed, add(end, slack)) for end in ends)))
            rules.append(or_(*(le(end, add(as_speed, slack)) for end in ends)))
            rules.append(or_(_HAS_STARTED, le(ends[0], add(as_speed, slack))))
        rules += [] if speeds else [le(stride, number(distance.role.most))]
    if not rules:
        return problem
    state = {**system.state, _HAS_STARTED.value: Variable(BOOLEAN, 0, terms.TRUE)}
    system = replace(system, state=state, constraints=(*system.constraints, *rules))
    return replace(problem, system=system)


def at_usual_speeds(problem: Problem) -> Problem:
    """Returns the problem with only those runs in which no speed is above its usual range."""
    system = problem.system
    speeds = (signal for signal in system.inputs_in_role(roles.SPEED) if signal.domain.usual)
    rules = (le(terms.var(s.name, False), number(s.domain.usual or 0)) for s in speeds)
    return replace(problem, system=replace(system, constraints=(*system.constraints, *rules)))


def _with_last(name: str) -> tuple[Term, Term]:
    return terms.var(name, False), terms.var(BEFORE + name, False)


def following_the_speed(system: System, trace: Trace) -> Trace:
    """Returns the same run, but with the distance that its speed gives."""
    speeds, distances = map(system.inputs_in_role, (roles.SPEED, roles.DISTANCE))
    if not speeds or not distances:
        return trace
    v, s = (list(system.inputs).index(own[0].name) for own in (speeds, distances))
    rows, total = [], distances[0].default
    for row in trace.rows:
        total += row[v] // distances[0].role.speed_per_step
        rows.append((*row[:s], total, *row[s + 1 :]))
    return Trace(trace.config, tuple(rows))
