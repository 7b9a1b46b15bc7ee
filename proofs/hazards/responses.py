"""Observers for `when` and `then`, of one size whatever the deadline.

Triggers may overlap, but one of them always decides. Under `within` all are answered or ended
together, so the earliest deadline counts. Under `for` it is the latest.

Under both keys together, any of the triggers may decide, and no observer of one size can remember
them all. That observer follows one trigger at a time. It has one more input, `PASSED_OVER`, which
makes it ignore a trigger. A proof holds for every value of that input, and so for every trigger.
"""

from dataclasses import dataclass

from machines.quantities import METRE
from proofs.hazards.conditions.observers import ONE, TIMER, Observers, history, variable
from proofs.hazards.conditions.tree import CYCLE, Deadline, Formula
from proofs.model import terms
from proofs.model.signals import BOOLEAN, Domain, Interface, Signal
from proofs.model.terms import ZERO, Term, and_, ite, not_, or_

_POSITION = Domain(unit="m", scale=METRE, low=0)
PASSED_OVER = Signal("history.passed_over", (), BOOLEAN, 0, outside=True)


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

    # Of a `within`: whether a trigger is open as this cycle is judged, and how far back it lies.
    is_open: Term = terms.FALSE
    elapsed: Term = ZERO  # in cycles, or in steps of the odometer


def duty_of(response: Response, observers: Observers, interface: Interface) -> Duty:
    """Builds the observer of a response, and returns the terms that say when `then` is owed.

    Only an input is trusted never to fall. The s of a faulty block, or of its log, might fall.
    """
    rises = any(signal.name == "s" and signal.never_falls for signal in interface.inputs)
    if response.lasting and not response.within:
        return _lasting(response.when, response.lasting, observers, rises)
    trigger = observers.term(response.when)
    if response.within and response.lasting:
        trigger = and_(trigger, not_(terms.var(PASSED_OVER.name, True)))
        return _stretch(trigger, response, observers, rises)
    if response.within:
        end = response.until or response.then
        subject, goes_on = (response.when, end), not_(observers.term(end))
        return _waiting(trigger, goes_on, subject, response.within, observers, rises)
    if response.until is None:
        return Duty(trigger, terms.FALSE)
    was_open = history("open", (response.when, response.until), BOOLEAN)
    owed = and_(or_(trigger, was_open), not_(observers.term(response.until)))
    return Duty(owed, observers.keep(was_open, BOOLEAN, owed))


def _waiting(
    trigger: Term,
    goes_on: Term,
    subject: object,
    deadline: Deadline,
    observers: Observers,
    rises: bool,
) -> Duty:
    """A trigger waits for as long as `goes_on` is true. From its deadline on, `then` is owed."""
    if deadline.odometer is None:
        age = history("waited", subject, TIMER)  # of the oldest trigger; 0 while none is open
        is_open = or_(trigger, terms.lt(ZERO, age))
        waiting = and_(is_open, goes_on)
        observers.keep(age, TIMER, ite(waiting, terms.add(age, ONE), ZERO), is_age=True)
        due = observers.reaches((age, CYCLE), deadline.amount)
        return Duty(and_(waiting, due), waiting, is_open, age)

    s, was_open = variable(deadline.odometer), history("open", subject, BOOLEAN)
    mark = history("first_at", subject, _POSITION)
    waiting = observers.keep(was_open, BOOLEAN, and_(or_(trigger, was_open), goes_on))
    _count_age(subject, waiting, observers)
    nearer = terms.FALSE if rises else and_(trigger, terms.lt(s, mark))
    origin = ite(and_(was_open, not_(nearer)), mark, s)
    observers.keep(mark, _POSITION, ite(waiting, origin, ZERO))
    due = observers.reaches((terms.sub(s, origin), deadline.odometer.step), deadline.amount)
    if not rises:  # a deadline stays passed, even if a faulty s falls back
        was_due = history("due", (subject, deadline), BOOLEAN)
        due = observers.keep(was_due, BOOLEAN, and_(waiting, or_(due, was_due)))
    return Duty(and_(waiting, due), waiting, or_(trigger, was_open), terms.sub(s, origin))


def _stretch(trigger: Term, response: Response, observers: Observers, rises: bool) -> Duty:
    """The trigger waits until a stretch of `then` is over."""
    then, within, lasting = observers.term(response.then), response.within, response.lasting
    assert within and lasting
    subject = response.when, response.then, lasting
    if lasting.odometer is None:
        count = history("stretch", subject, TIMER)  # the cycles of the stretch so far
        longer = terms.add(count, ONE)
        was_over = observers.reaches((ZERO, CYCLE), lasting.amount)
        is_over = or_(was_over, and_(then, observers.reaches((longer, CYCLE), lasting.amount)))
        duty = _waiting(trigger, not_(is_over), subject, within, observers, rises)
        observers.keep(count, TIMER, ite(and_(duty.pending, then), longer, ZERO))
    else:
        s, has_begun = variable(lasting.odometer), history("stretch", subject, BOOLEAN)
        mark = history("stretch_at", subject, _POSITION)
        origin = ite(has_begun, mark, s)
        is_over = observers.reaches((terms.sub(s, origin), lasting.odometer.step), lasting.amount)
        duty = _waiting(trigger, not_(is_over), subject, within, observers, rises)
        goes_on = observers.keep(has_begun, BOOLEAN, and_(duty.pending, then))
        observers.keep(mark, _POSITION, ite(goes_on, origin, ZERO))
    return duty


def _lasting(when: Formula, deadline: Deadline, observers: Observers, rises: bool) -> Duty:
    trigger, amount = observers.term(when), deadline.amount
    if deadline.odometer is None:
        count = history("lasted", (when, deadline), TIMER)  # 0 while no trigger is open
        age = ite(trigger, ZERO, count)
        older = terms.add(age, ONE)
        is_open = or_(trigger, terms.lt(ZERO, count))
        owed = and_(is_open, not_(observers.reaches((age, CYCLE), amount)))
        observers.keep(count, TIMER, ite(owed, older, ZERO), is_age=True)
        return Duty(owed, and_(owed, not_(observers.reaches((older, CYCLE), amount))))

    s, was_open = variable(deadline.odometer), history("lasting", (when, deadline), BOOLEAN)
    mark = history("last_at", (when, deadline), _POSITION)
    further = terms.TRUE if rises else or_(not_(was_open), terms.lt(mark, s))
    origin = ite(and_(trigger, further), s, mark)
    over = observers.reaches((terms.sub(s, origin), deadline.odometer.step), amount)
    owed = observers.keep(was_open, BOOLEAN, and_(or_(trigger, was_open), not_(over)))
    observers.keep(mark, _POSITION, ite(owed, origin, ZERO))
    _count_age((when, deadline), owed, observers, anew=trigger)
    return Duty(owed, owed)


def _count_age(
    subject: object, is_open: Term, observers: Observers, anew: Term = terms.FALSE
) -> None:
    """No verdict depends on this counter. A proof uses it to say what holds in each cycle."""
    age = history("age", subject, TIMER)
    older = ite(anew, ONE, terms.add(age, ONE))
    observers.keep(age, TIMER, ite(is_open, older, ZERO), is_age=True)
