"""Observers for `when` and `then`, of one size whatever the deadline.

Triggers may overlap, but one of them always decides. Under `within` all are answered or ended
together, so the earliest deadline counts. Under `for` it is the latest.
"""

from dataclasses import dataclass

from machines.quantities import METRE
from proofs.hazards.conditions.observers import ONE, TIMER, Observers, history, variable
from proofs.hazards.conditions.tree import CYCLE, Deadline, Formula
from proofs.model import terms
from proofs.model.signals import BOOLEAN, Domain, Interface
from proofs.model.terms import ZERO, Term, and_, ite, not_, or_

_POSITION = Domain(unit="m", scale=METRE, low=0)


@dataclass(frozen=True)
class Response:
    when: Formula
    then: Formula
    within: Deadline | None = None
    lasting: Deadline | None = None  # the key `for`
    until: Formula | None = None


@dataclass(frozen=True)
class Duty:
    owed: Term  # `then` has to be true in this cycle
    pending: Term  # an obligation is open after this cycle


def duty_of(response: Response, observers: Observers, interface: Interface) -> Duty:
    """Only an input is trusted never to fall. The s of a faulty block, or of its log, might."""
    rises = any(signal.name == "s" and signal.never_falls for signal in interface.inputs)
    if response.lasting:
        return _lasting(response.when, response.lasting, observers, rises)
    if response.within:
        end = response.until or response.then
        waiting, due = _waiting(response.when, end, response.within, observers, rises)
        return Duty(and_(waiting, due), waiting)
    trigger = observers.term(response.when)
    if response.until is None:
        return Duty(trigger, terms.FALSE)
    was_open = history("open", (response.when, response.until), BOOLEAN)
    owed = and_(or_(trigger, was_open), not_(observers.term(response.until)))
    return Duty(owed, observers.keep(was_open, BOOLEAN, owed, waits=True))


def _waiting(
    when: Formula, end: Formula, deadline: Deadline, observers: Observers, rises: bool
) -> tuple[Term, Term]:
    """Whether a trigger has not seen `end` yet, and whether such a one has had its deadline."""
    trigger, goes_on = observers.term(when), not_(observers.term(end))
    if deadline.odometer is None:
        age = history("waited", (when, end), TIMER)  # of the oldest trigger; 0 while none is open
        waiting = and_(or_(trigger, terms.lt(ZERO, age)), goes_on)
        observers.keep(age, TIMER, ite(waiting, terms.add(age, ONE), ZERO), waits=True)
        return waiting, observers.reaches((age, CYCLE), deadline.amount)

    s, was_open = variable(deadline.odometer), history("open", (when, end), BOOLEAN)
    mark = history("first_at", (when, end), _POSITION)
    waiting = observers.keep(was_open, BOOLEAN, and_(or_(trigger, was_open), goes_on), waits=True)
    nearer = terms.FALSE if rises else and_(trigger, terms.lt(s, mark))
    origin = ite(and_(was_open, not_(nearer)), mark, s)
    observers.keep(mark, _POSITION, ite(waiting, origin, ZERO))
    due = observers.reaches((terms.sub(s, origin), deadline.odometer.step), deadline.amount)
    if not rises:  # a deadline stays passed, even if a faulty s falls back
        was_due = history("due", (when, end, deadline), BOOLEAN)
        due = observers.keep(was_due, BOOLEAN, and_(waiting, or_(due, was_due)))
    return waiting, due


def _lasting(when: Formula, deadline: Deadline, observers: Observers, rises: bool) -> Duty:
    trigger, amount = observers.term(when), deadline.amount
    if deadline.odometer is None:
        count = history("lasted", (when, deadline), TIMER)  # 0 while no trigger is open
        age = ite(trigger, ZERO, count)
        older = terms.add(age, ONE)
        is_open = or_(trigger, terms.lt(ZERO, count))
        owed = and_(is_open, not_(observers.reaches((age, CYCLE), amount)))
        observers.keep(count, TIMER, ite(owed, older, ZERO), waits=True)
        return Duty(owed, and_(owed, not_(observers.reaches((older, CYCLE), amount))))

    s, was_open = variable(deadline.odometer), history("lasting", (when, deadline), BOOLEAN)
    mark = history("last_at", (when, deadline), _POSITION)
    further = terms.TRUE if rises else or_(not_(was_open), terms.lt(mark, s))
    origin = ite(and_(trigger, further), s, mark)
    over = observers.reaches((terms.sub(s, origin), deadline.odometer.step), amount)
    owed = observers.keep(was_open, BOOLEAN, and_(or_(trigger, was_open), not_(over)), waits=True)
    observers.keep(mark, _POSITION, ite(owed, origin, ZERO))
    return Duty(owed, owed)
