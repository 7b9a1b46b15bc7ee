"""Watches an entry that has both `within` and `for`, with every one of its triggers.

Any of the open triggers may be the one that fails, so they are kept in a queue. Under one stretch
of `then`, each is answered in its turn. Once `then` is false again, all that are left need the
same new stretch, and only the oldest still matters, as its deadline comes first.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from proofs.hazards.conditions.observers import Observers, variable
from proofs.hazards.conditions.tree import CYCLE, Deadline
from proofs.hazards.entries import Entry
from proofs.hazards.responses import Response
from proofs.model import terms
from proofs.model.model import Variable
from proofs.model.signals import BOOLEAN, Domain
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.model.trace import Row

_MARK = "stretches "  # in the name of a variable, between the group and what it holds
_READINGS = ("when", "then", "is judged", "within clock", "within", "for clock", "for", "is timed")


def readings_of(entry: Entry, is_judged: Term) -> dict[str, Variable]:
    """Returns the variables that hold what `Stretches` has to know of each cycle."""
    rule, observers = entry.rule, Observers()
    assert isinstance(rule, Response) and rule.within and rule.lasting
    cycles = terms.var(f"cycles {entry.id}", False)

    def measured(deadline: Deadline) -> tuple[Term, Term]:
        """The clock that the deadline goes by, and the deadline in whole steps of that clock."""
        clock = variable(deadline.odometer) if deadline.odometer else cycles
        step = deadline.odometer.step if deadline.odometer else CYCLE
        return clock, observers.in_steps(deadline.amount, step)

    values = [observers.term(rule.when), observers.term(rule.then), is_judged]
    values += [*measured(rule.within), *measured(rule.lasting)]
    values.append(terms.number(rule.lasting.odometer is None))
    state = {cycles.value: Variable(Domain(), 0, terms.add(cycles, terms.number(1)))}
    for name, value in zip(_READINGS, values, strict=True):
        domain = BOOLEAN if value.is_bool else Domain(low=None)
        state[f"{_MARK}{name}:{entry.id}"] = Variable(domain, 0, value)
    return state


def readings_in(system: System, group: str, entry: str) -> list[Term]:
    """Returns the terms of those variables in a system, or none if the entry has none."""
    names = [f"{group}.{_MARK}{name}:{entry}" for name in _READINGS]
    return [system.state[name].next for name in names if name in system.state]


@dataclass
class _Trigger:
    cycle: int
    due_at: int  # on the clock of `within`
    over_at: int | None = None  # on the clock of `for`, while its stretch lasts
    is_due: bool = False


class Stretches:
    def __init__(self, first: int) -> None:
        """The variables of `readings_of` start at the position `first` among all the histories."""
        self._own = slice(first, first + len(_READINGS))
        self._open: deque[_Trigger] = deque()
        self._cycle = 0

    @property
    def open_for(self) -> int:
        """Returns for how many cycles the oldest open trigger has been open, or 0 if none is."""
        return self._cycle - self._open[0].cycle if self._open else 0

    def is_broken_by(self, histories: Row) -> bool:
        """Takes one more cycle, and tells whether the entry is broken in it."""
        when, then, is_judged, clock, within, for_clock, lasting, is_timed = histories[self._own]
        waiting = self._open
        if when and lasting > 0:
            waiting.append(_Trigger(self._cycle, clock + within, for_clock + lasting))
        self._cycle += 1
        if then and waiting and waiting[0].over_at is None:
            waiting[0].over_at = for_clock + lasting
        reached = for_clock + (is_timed and then)  # a time is sure to pass, once this cycle is good
        while waiting and waiting[0].over_at is not None and waiting[0].over_at <= reached:
            waiting.popleft()
        if not waiting:
            return False
        oldest = waiting[0]
        oldest.is_due = oldest.is_due or clock >= oldest.due_at
        if not then:
            waiting.clear()
            waiting.append(oldest)
            oldest.over_at = None
        return bool(is_judged and oldest.is_due and not then)


def stretches_among(names: Sequence[str]) -> dict[str, Stretches]:
    """Returns a monitor for each entry whose readings are among `names`, by group and id."""
    start = f"{_MARK}{_READINGS[0]}:"
    found = enumerate(name.partition(".") for name in names)
    return {
        f"{group}.{rest.removeprefix(start)}": Stretches(position)
        for position, (group, _, rest) in found
        if rest.startswith(start)
    }
