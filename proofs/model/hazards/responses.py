"""Observers for `when` and `then`, of one size whatever the deadline.

Triggers may overlap, but one of them always decides. Under `within` all are answered or ended
together, so the earliest deadline counts. Under `for` it is the latest.
"""

from dataclasses import dataclass

from proofs.model import terms
from proofs.model.conditions.observers import ONE, TIMER, Observers, history, variable
from proofs.model.conditions.tree import CYCLE, Deadline, Formula
from proofs.model.signals import BOOLEAN, Signal
from proofs.model.terms import ZERO, Term, and_, ite, not_, or_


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


def duty_of(response: Response, observers: Observers, odometer: Signal | None) -> Duty:
    """`odometer` is the block's signal s, if it has one."""
    if response.lasting:
        return _lasting(response.when, response.lasting, observers, odometer)
    if response.within:
        end = response.until or response.then
        waiting, due = _waiting(response.when, end, response.within, observers, odometer)
        return Duty(and_(waiting, due), waiting)
    trigger = observers.term(response.when)
    if response.until is None:
        return Duty(trigger, terms.FALSE)
    was_open = history("open", (response.when, response.until), BOOLEAN)
    owed = and_(or_(trigger, was_open), not_(observers.term(response.until)))
    return Duty(owed, observers.keep(was_open, BOOLEAN, owed))


def _waiting(
    when: Formula, end: Formula, deadline: Deadline, observers: Observers, odometer: Signal | None
) -> tuple[Term, Term]:
    """Whether a trigger has not seen `end` yet, and whether such a one has had its deadline."""
    trigger, goes_on = observers.term(when), not_(observers.term(end))
    if deadline.odometer is None:
        age = history("waited", (when, end), TIMER)  # of the oldest trigger; 0 while none is open
        waiting = and_(or_(trigger, terms.lt(ZERO, age)), goes_on)
        observers.keep(age, TIMER, ite(waiting, terms.add(age, ONE), ZERO))
        return waiting, observers.reaches((age, CYCLE), deadline.amount)

    assert odometer is not None
    s, was_open = variable(deadline.odometer), history("open", (when, end), BOOLEAN)
    mark = history("first_at", (when, end), odometer.domain)
    waiting = observers.keep(was_open, BOOLEAN, and_(or_(trigger, was_open), goes_on))
    nearer = terms.FALSE if odometer.never_falls else and_(trigger, terms.lt(s, mark))
    origin = ite(and_(was_open, not_(nearer)), mark, s)
    observers.keep(mark, odometer.domain, ite(waiting, origin, ZERO))
    due = observers.reaches((terms.sub(s, origin), deadline.odometer.step), deadline.amount)
    if not odometer.never_falls:  # a deadline stays passed, even if a faulty s falls back
        was_due = history("due", (when, end, deadline), BOOLEAN)
        due = observers.keep(was_due, BOOLEAN, and_(waiting, or_(due, was_due)))
    return waiting, due


def _lasting(
    when: Formula, deadline: Deadline, observers: Observers, odometer: Signal | None
) -> Duty:
    trigger, amount = observers.term(when), deadline.amount
    if deadline.odometer is None:
        count = history("lasted", (when, deadline), TIMER)  # 0 while no trigger is open
        age = ite(trigger, ZERO, count)
        older = terms.add(age, ONE)
        is_open = or_(trigger, terms.lt(ZERO, count))
        owed = and_(is_open, not_(observers.reaches((age, CYCLE), amount)))
        observers.keep(count, TIMER, ite(owed, older, ZERO))
        return Duty(owed, and_(owed, not_(observers.reaches((older, CYCLE), amount))))

    assert odometer is not None
    s, was_open = variable(deadline.odometer), history("lasting", (when, deadline), BOOLEAN)
    mark = history("last_at", (when, deadline), odometer.domain)
    further = terms.TRUE if odometer.never_falls else or_(not_(was_open), terms.lt(mark, s))
    origin = ite(and_(trigger, further), s, mark)
    over = observers.reaches((terms.sub(s, origin), deadline.odometer.step), amount)
    owed = observers.keep(was_open, BOOLEAN, and_(or_(trigger, was_open), not_(over)))
    observers.keep(mark, odometer.domain, ite(owed, origin, ZERO))
    return Duty(owed, owed)
