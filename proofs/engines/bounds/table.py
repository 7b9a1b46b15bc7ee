"""The table of bounds: for each age of a trigger, the most that each amount can be.

This is interval analysis, with the solver as its transfer function and one box for each cycle.
Row 1 bounds the state after any trigger. Each further row is the least box that holds every
successor of the row before. The table ends where the trigger cannot be open any longer, or where a
widened row holds all later ones.

A row takes many questions, so rows are guessed from those before, in strides that double. A stride
is kept if each of its rows follows from the one before, and is as tight as can be.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, compress, pairwise

from proofs.engines.bounds.courses import MEMORY, continued
from proofs.engines.bounds.cycle import FAR, OneCycle
from proofs.engines.invariants.atoms import MOST_VALUES
from proofs.kernel.proposals import Invariant, Lemma
from proofs.model import terms
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
from proofs.model.system import System
from proofs.model.terms import ZERO, Term, and_, eq, implies, le, not_, number, sub

CHUNK = 32  # rows in one lemma and in the longest stride, unless every bound changes evenly
TRUSTED = 5 * CHUNK  # rows guessed right, after which only a stride's last row is seen to be tight
ONE = number(1)

Row = tuple[int | None, ...]  # the most that each amount can be; None if it has no bound


def amounts_of(system: System, names: Sequence[str]) -> list[Term]:
    """Returns the amounts that the table bounds for these variables, each with its negative.

    The least of an amount is the most of its negative, and a flag counts as 0 or 1.
    A position may be anywhere, so only its distances from the totals and from the
    observers' marks are bounded.
    """
    found, positions = [], []
    for name in names:
        domain = system.domain(name)
        variable = terms.var(name, domain.is_bool)
        if system.total_like(name):
            positions.append(variable)
        elif domain.is_bool:
            found.append(terms.ite(variable, ONE, ZERO))
        elif 2 < len(domain.labels) <= MOST_VALUES:
            values = map(number, range(len(domain.labels)))
            found += [terms.ite(eq(variable, value), ONE, ZERO) for value in values]
        else:
            found.append(variable)
    own = [x for x in positions if x.value.startswith(("history.", BEFORE))]
    found += [sub(a, b) for a, b in combinations(positions, 2) if a in own or b in own]
    return [each for amount in found for each in (amount, sub(ZERO, amount))]


class Table:
    def __init__(self, problem: Problem, age: Term, roots: Sequence[Term], facts: Term) -> None:
        """`age` is 0, or counts the cycles since a trigger. The `facts` are inductive."""
        self._age, self.facts, system = age, facts, problem.system
        self.cycle = OneCycle(problem, [age, *roots], facts)
        names = [n for n in system.support([age, *roots, *system.constraints]) if n in system.state]
        self.amounts = amounts_of(system, [name for name in names if name != age.value])
        self._are_flags = [not system.domain(terms.variables(x)[0]).is_number for x in self.amounts]
        self._are_timers = [system.domain(terms.variables(x)[0]).is_time for x in self.amounts]
        self._later = list(map(self.cycle.after, self.amounts))
        self._goes_on = eq(self.cycle.after(age), terms.add(age, ONE))
        self.rows: list[Row] = []
        self.has_ended = False
        self._stride = 1
        self._streak = 0  # of rows that were guessed right
        self._together: list[list[int]] = []  # bounds that one cycle has reached all at once

    @property
    def has_settled(self) -> bool:
        """Says whether only timers still grow, so that further rows would say nothing new."""
        pairs = zip(self._are_timers, *self.rows[-2:], strict=True) if self.rows[1:] else None
        return pairs is not None and all(is_timer or a == b for is_timer, a, b in pairs)

    def extend(self, rows: int) -> None:
        """Goes on until it has that many rows, or has ended. Raises GaveUp."""
        while len(self.rows) < rows and not self.has_ended:
            guessed = self._guessed(min(self._stride, rows - len(self.rows)))
            if len(guessed) > 1 and self._are_right(guessed):
                self.rows += guessed
                self._streak += len(guessed)
                self._stride = (
                    2 * self._stride if _is_even(guessed) else min(2 * self._stride, CHUNK)
                )
            elif len(guessed) > 1:
                self._stride, self._streak = max(self._stride // 4, 1), 0
            elif (row := self._next_row(guessed)) is None:
                self.has_ended = True
            else:
                self.rows.append(row)
                self._stride = 2 * self._stride if [row] == guessed else 1

    def _guessed(self, count: int) -> list[Row]:
        columns: list[Sequence[int | None]] = []
        for column, is_flag in zip(
            zip(*self.rows[-MEMORY:], strict=True), self._are_flags, strict=False
        ):
            if is_flag or column[-1] is None or column.count(column[-1]) == len(column):
                columns.append([column[-1]] * count)
            else:
                columns.append(continued([most for most in column if most is not None], count))
        return list(zip(*columns, strict=True))

    def _are_right(self, guessed: Sequence[Row]) -> bool:
        """An even bound that is tight at the end is so all along. Others are asked in each row."""
        known, rows = len(self.rows), [self.rows[-1], *guessed]
        if self._loose(self._from(known + len(guessed) - 1, rows[-2]), rows[-1]):
            return False
        after = self.cycle.after(self._bounds(known + 1, guessed))
        if (
            self.cycle.example(and_(self._within(known, rows[:-1]), self._goes_on, not_(after)))
            is not None
        ):
            return False
        uneven = {n for n, column in enumerate(zip(*rows, strict=True)) if _step_of(column) is None}
        groups = [own for group in self._together if (own := [n for n in group if n in uneven])]
        for age, (row, following) in enumerate(
            pairwise(rows[:-1] * (self._streak < TRUSTED)), known
        ):
            for group in groups:
                reached = (self._reaches(n, following[n]) for n in group)
                if self.cycle.example(and_(self._from(age, row), *reached)) is None:
                    return False
        return True

    def _reaches(self, n: int, most: int | None) -> Term:
        return le(number(FAR if most is None else most), self._later[n])

    def _next_row(self, guessed: Sequence[Row]) -> Row | None:
        """The exact row. It raises the guessed bounds that fail, and lowers the loose ones."""
        cycle, known = self.cycle, len(self.rows)
        given = self._from(known, self.rows[-1]) if known else eq(cycle.after(self._age), ONE)
        if (sample := cycle.example(given, self._later)) is None:
            return None
        row: list[int | None] = list(guessed[0] if guessed else sample)
        exact: set[int] = set()
        while found := cycle.example(and_(given, not_(cycle.after(self._box(row)))), self._later):
            for n, (value, most) in enumerate(zip(found, row, strict=True)):
                if most is not None and value > most:
                    row[n] = cycle.greatest(self._later[n], given, value)
                    exact.add(n)
        for n in self._loose(given, row) if guessed else ():
            most = row[n]
            if n not in exact:
                row[n] = cycle.greatest(
                    self._later[n], given, sample[n], None if most is None else most - 1
                )
        return tuple(row)

    def _loose(self, given: Term, row: Sequence[int | None]) -> list[int]:
        """The bounds that no cycle reaches."""
        reaches = [self._reaches(n, most) for n, most in enumerate(row)]
        left, groups, self._together = set(range(len(row))), self._together, []
        for group in groups:
            if self.cycle.example(and_(given, *(reaches[n] for n in group))) is not None:
                self._together.append(group)
                left.difference_update(group)
        while left:
            some = sorted(left)
            wanted = [reaches[n] for n in some]
            if (found := self.cycle.example(and_(given, terms.or_(*wanted)), wanted)) is None:
                break
            self._together.append(list(compress(some, found)))
            left.difference_update(self._together[-1])
        return sorted(left)

    def _from(self, age: int, row: Row) -> Term:
        return and_(eq(self._age, number(age)), self._box(row), self._goes_on)

    def _box(self, row: Sequence[int | None]) -> Term:
        pairs = zip(self.amounts, row, strict=True)
        return and_(*(_at_most(amount, most) for amount, most in pairs if most is not None))

    def _bounds(self, first: int, rows: Sequence[Row]) -> Term:
        """The rows for the ages from `first` on. A bound that changes evenly is stated once."""
        age, stated, uneven = self._age, [], []
        for amount, column in zip(self.amounts, zip(*rows, strict=True), strict=True):
            start, step = column[0], _step_of(column)
            if start is not None and step is not None:
                drift = terms.mul(number(step), age)
                stated.append(_at_most(sub(amount, drift), start - step * first))
            uneven.append(step is None)
        for own, row in enumerate(rows, first):
            box = self._box(
                [most if is_uneven else None for most, is_uneven in zip(row, uneven, strict=True)]
            )
            stated.append(implies(eq(age, number(own)), box))
        return and_(*stated)

    def _ages(self, first: int, count: int) -> Term:
        return and_(le(number(first), self._age), le(self._age, number(first + count - 1)))

    def _within(self, first: int, rows: Sequence[Row]) -> Term:
        return and_(self._ages(first, len(rows)), self._bounds(first, rows))

    def chunks(self, first: int = 1) -> Iterator[tuple[Term, Term]]:
        """Yields the rows from that age on, a few at a time: which ages, and their bounds."""
        while first <= len(self.rows):
            rows = self.rows[first - 1 : first - 1 + CHUNK]
            while len(more := self.rows[first - 1 : first - 1 + 2 * len(rows)]) > len(
                rows
            ) and _is_even(more):
                rows = more
            yield self._ages(first, len(rows)), self._bounds(first, rows)
            first += len(rows)

    def beyond(self) -> tuple[Term, Term]:
        """Returns the condition that the age is past the last row, and what holds at all such ages.

        Unless the table has ended, that is the last row without each bound that some later cycle
        breaks. This is known as widening.
        """
        later = le(number(len(self.rows) + 1), self._age)
        if self.has_ended:
            return later, terms.FALSE
        row, cycle = list(self.rows[-1]), self.cycle
        given = and_(le(number(len(self.rows)), self._age), self._goes_on)
        while found := cycle.example(
            and_(given, self._box(row), not_(cycle.after(self._box(row)))), self._later
        ):
            row = [
                None if most is None or value > most else most
                for value, most in zip(found, row, strict=True)
            ]
        return later, self._box(row)

    def invariant(self, goal: Term, beyond: tuple[Term, Term]) -> Invariant:
        """Returns the table as an invariant.

        Each chunk of rows is a lemma that follows from the one before, and implies the goal.
        """
        lemmas, cases = (
            [Lemma(self.facts)],
            [Lemma(implies(le(self._age, ZERO), goal), 0, facts=(self.facts,))],
        )
        for ages, bounds in (*self.chunks(), beyond):
            lemmas.append(Lemma(implies(ages, bounds), hypotheses=(self.facts, lemmas[-1].term)))
            cases.append(Lemma(implies(ages, goal), 0, facts=(self.facts, lemmas[-1].term)))
        return Invariant(
            goal, (*lemmas, *cases), tuple(c.term for c in cases), method="bounds, cycle by cycle"
        )


def _is_even(rows: Sequence[Row]) -> bool:
    return all(_step_of(column) is not None for column in zip(*rows, strict=True))


def _step_of(column: Sequence[int | None]) -> int | None:
    """The step by which a bound changes from each row to the next, if it is always the same."""
    known = [most for most in column if most is not None]
    if len(known) < len(column):
        return None if known else 0
    steps = {b - a for a, b in pairwise(known)} or {0}
    return steps.pop() if len(steps) == 1 else None


def _at_most(amount: Term, most: int) -> Term:
    """A bound on a flag is written as a condition on it, which is quicker to solve."""
    is_negated = amount.op == "-" and amount.args[0] is ZERO
    flag = amount.args[1] if is_negated else amount
    if flag.op != "ite":
        return le(amount, number(most))
    sign = -1 if is_negated else 1
    return terms.ite(flag.args[0], le(number(sign), number(most)), le(ZERO, number(most)))
