"""The meaning of a hazard log, written a second time: over a finished trace, with no observer.

It shares only the parsed tree with the observers. It computes in fractions, looks back and ahead
in the trace, and follows each trigger on its own.
"""

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil

from proofs.hazards.conditions import tree
from proofs.hazards.conditions.products import Factor
from proofs.hazards.conditions.tree import CYCLE, Amount, Deadline, Formula, Reading
from proofs.hazards.entries import Entry, Kind
from proofs.hazards.responses import Response
from proofs.model.errors import BadInput
from proofs.model.model import BEFORE, CONFIG
from proofs.model.signals import Interface
from proofs.model.trace import Trace

_ORDER = {"<": operator.lt, "<=": operator.le, "==": operator.eq}
_JOIN: Mapping[str, Callable[[Iterable[Fraction]], Fraction]] = {
    "sum": lambda amounts: sum(amounts, Fraction()),
    "min": min,
    "max": max,
}


@dataclass(frozen=True)
class OpenTrigger:
    """Cycles count from 0. A time's deadline may lie past the trace; a distance's is then None."""

    trigger: int
    deadline: int | None


@dataclass(frozen=True)
class Failure:
    """Of several triggers that fail in one cycle, the earliest. `always` and `never` have none."""

    cycle: int
    trigger: int | None = None
    deadline: int | None = None


@dataclass(frozen=True)
class Judgement:
    """The entry is judged on the whole trace, whether or not its assumptions hold."""

    failure: Failure | None
    witness: int | None  # for `possible`, the first cycle in which the condition is true
    triggers: int  # how many there were
    open: tuple[OpenTrigger, ...]  # after the last cycle, even if they have failed already
    broken: Mapping[str, int]  # the assumptions that the trace breaks, each with its first cycle


def evaluate(entry: Entry, trace: Trace) -> Judgement:
    """Judges an entry and its assumptions on a finished trace.

    A row of `trace` has every signal: the inputs, and then the outputs.
    """
    run = Evaluator(entry.interface, trace)
    failures = {each.id: run.judge(each.rule)[0] for each in entry.given}
    broken = {name: failure.cycle for name, failure in failures.items() if failure}
    rule = entry.rule
    if isinstance(rule, Response) and entry.kind is Kind.WAY_OUT:  # no trace can break it
        still_open = run.judge(Response(rule.when, rule.then, Deadline(tree.Number(CYCLE))))[1]
        return Judgement(None, None, sum(run.truth(rule.when)), still_open, broken)
    if isinstance(rule, Response):
        failure, still_open = run.judge(rule)
        return Judgement(failure, None, sum(run.truth(rule.when)), still_open, broken)
    if entry.kind is Kind.ALWAYS:
        return Judgement(run.judge(rule)[0], None, 0, (), broken)
    first = next(iter(run.cycles(rule)), None)
    if entry.kind is Kind.POSSIBLE:
        return Judgement(None, first, 0, (), broken)
    return Judgement(None if first is None else Failure(first), None, 0, (), broken)


def require_fixed(
    factors: Iterable[Factor], interface: Interface, fixed: Mapping[str, int]
) -> None:
    """Refuses a product that the fixed parameters do not make linear, and a division by zero."""
    run = Evaluator(interface, Trace(fixed, ((),)))
    for factor in factors:  # an inner one comes before the one that holds it
        factor.require_fixed(fixed)
        if factor.divides and run.amounts(factor.choices[0]) == [0]:
            raise BadInput(f"{factor.where}{factor.words} divides by zero in this configuration.")


class Evaluator:
    def __init__(self, interface: Interface, trace: Trace) -> None:
        self._interface = interface
        self._signals = {s.name: (index, s.default) for index, s in enumerate(interface.signals)}
        self._config = interface.defaults() | dict(trace.config)
        self._rows = trace.rows
        self._length = len(trace.rows)

    def judge(self, rule: Formula | Response) -> tuple[Failure | None, tuple[OpenTrigger, ...]]:
        """Returns the rule's first failure, and the triggers that are still open at the end.

        A plain formula has to be true in every cycle.
        """
        if not isinstance(rule, Response):
            return next(map(Failure, self.cycles(tree.Not(rule))), None), ()
        end, triggers = self._length, self.cycles(rule.when)
        met, missed = self.cycles(rule.then), self.cycles(tree.Not(rule.then))
        releases = self.cycles(rule.until) if rule.until else []
        deadlines = self.deadlines(rule.within or rule.lasting, triggers)

        def first(cycles: Sequence[int], start: int) -> int:
            index = bisect_left(cycles, start)
            return cycles[index] if index < len(cycles) else end

        lasts, fresh = dict[int, int](), list[int]()
        if rule.within and rule.lasting:
            # A stretch starts at its trigger, or else as `then` becomes true. `lasts` has the
            # starts of those that are not cut short, each with the cycle in which it is over.
            rises = self.cycles(tree.Rose(rule.then))
            starts = sorted({*triggers, *rises})
            for start, over in zip(starts, self.deadlines(rule.lasting, starts), strict=True):
                over = end + 1 if over is None else over
                if first(missed, start) >= min(over, end):
                    lasts[start] = over
            fresh = [start for start in rises if start in lasts]

        failures, still_open = [], []
        for trigger, deadline in zip(triggers, deadlines, strict=True):
            due = end + 1 if deadline is None else deadline
            if rule.within and rule.lasting:
                start = trigger if trigger in lasts else first(fresh, trigger)
                failed = first(missed, due) if start > due or start == end else end
                is_open = lasts.get(start, end + 1) > end
            elif rule.until:
                release = first(releases, trigger)
                miss = first(missed, due if rule.within else trigger)
                failed, is_open = miss if miss < release else end, release == end
            elif rule.within:
                answer = first(met, trigger)
                failed, is_open = due if due < answer else end, answer == end
            elif rule.lasting:
                miss = first(missed, trigger)
                failed, is_open = miss if miss < due else end, due > end
            else:
                failed, is_open = trigger if first(missed, trigger) == trigger else end, False
            if failed < end:
                failures.append(Failure(failed, trigger, deadline))
            if is_open:
                still_open.append(OpenTrigger(trigger, deadline))
        return min(failures, key=lambda failure: failure.cycle, default=None), tuple(still_open)

    def deadlines(self, deadline: Deadline | None, triggers: Sequence[int]) -> list[int | None]:
        """Returns, for each trigger, the first cycle by which that time or distance has passed.

        It gives None if there is no deadline, or if the trace does not cover the distance.
        """
        if deadline is None or not triggers:
            return [None] * len(triggers)
        amount = self.amounts(deadline.amount)[0]
        if deadline.odometer is None:
            return [trigger + max(0, ceil(amount / CYCLE)) for trigger in triggers]
        s, steps = self._values(deadline.odometer), ceil(amount / deadline.odometer.step)
        falls = [cycle for cycle, (a, b) in enumerate(pairwise(s), 1) if b < a]

        def reached(trigger: int) -> int | None:
            """Searches one after another the stretches in which s does not fall."""
            for start, stop in pairwise([trigger, *falls[bisect_right(falls, trigger) :], len(s)]):
                if (cycle := bisect_left(s, s[trigger] + steps, start, stop)) < stop:
                    return cycle
            return None

        return list(map(reached, triggers))

    def cycles(self, formula: Formula) -> list[int]:
        """Returns the numbers of the cycles in which the formula is true."""
        return [cycle for cycle, is_true in enumerate(self.truth(formula)) if is_true]

    def truth(self, formula: Formula) -> list[bool]:
        """Returns the formula's value in each cycle of the trace."""
        every = range(self._length)
        match formula:
            case tree.Is(reading, Reading() as other):
                return list(map(operator.eq, self._values(reading), self._values(other)))
            case tree.Is(reading, wanted):
                return [value == wanted for value in self._values(reading)]
            case tree.Compare(op, left, right):
                found = list(map(_ORDER[op], self.amounts(left), self.amounts(right)))
                for reading in tree.readings(formula):
                    values = self._values(reading)
                    found = [found[n] and values[n] not in reading.specials for n in every]
                return found
            case tree.Not(operand):
                return [not value for value in self.truth(operand)]
            case tree.All(operands) | tree.Some(operands):
                join = all if isinstance(formula, tree.All) else any
                columns = list(map(self.truth, operands))
                return [join(column[n] for column in columns) for n in every]
            case tree.Alike(one, another):
                return list(map(operator.eq, self.truth(one), self.truth(another)))
            case tree.Rose(operand):
                c = self.truth(operand)
                return [c[n] and (n == 0 or not c[n - 1]) for n in every]
            case tree.Fell(operand):
                c = self.truth(operand)
                return [not c[n] and n > 0 and c[n - 1] for n in every]
            case tree.Held(operand, time):
                gaps, times = self.cycles(tree.Not(operand)), self.amounts(time)
                return [_latest(gaps, n) <= n - ceil(times[n] / CYCLE) for n in every]
            case tree.Was(operand):
                return [*self._on_defaults().truth(operand), *self.truth(operand)][:-1]
            case tree.Once(operand, time) if time is not None:
                hits, times = self.cycles(operand), self.amounts(time)
                return [_latest(hits, n) >= max(0, n - max(0, times[n] // CYCLE)) for n in every]
            case tree.Once(operand):
                hits = self.cycles(operand)
                return [_latest(hits, n) >= 0 for n in every]
            case tree.Since(kept, start):
                starts, gaps = self.cycles(start), self.cycles(tree.Not(kept))
                return [_latest(starts, n) >= max(0, _latest(gaps, n)) for n in every]
        raise AssertionError(formula)

    def _on_defaults(self) -> "Evaluator":
        row = tuple(signal.default for signal in self._interface.signals)
        return Evaluator(self._interface, Trace(self._config, (row,)))

    def amounts(self, amount: Amount) -> list[Fraction]:
        """Returns the amount's exact value in each cycle, in its base unit."""
        match amount:
            case Reading():
                return [value * amount.step for value in self._values(amount)]
            case tree.Number(value):
                return [value] * self._length
            case tree.Time(back):
                return [max(cycle - back, 0) * CYCLE for cycle in range(self._length)]
            case tree.Product(left, right):
                return list(map(operator.mul, self.amounts(left), self.amounts(right)))
            case tree.Inverse(operand):
                return [1 / value for value in self.amounts(operand)]
            case tree.Scaled(factor, operand):
                return [factor * value for value in self.amounts(operand)]
            case tree.Combined(op, operands):
                return list(map(_JOIN[op], zip(*map(self.amounts, operands), strict=True)))

    def _values(self, reading: Reading) -> list[int]:
        if reading.prefix == CONFIG:
            return [self._config[reading.name]] * self._length
        index, default = self._signals[reading.name]
        values = [row[index] for row in self._rows]
        back = reading.further + 1 if reading.prefix == BEFORE else 0
        return [*[default] * back, *values][: self._length]


def _latest(cycles: Sequence[int], now: int) -> int:
    """The last of the cycles up to now, or −1."""
    index = bisect_right(cycles, now)
    return cycles[index - 1] if index else -1
