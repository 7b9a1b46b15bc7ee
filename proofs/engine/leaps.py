"""Finds deep traces, by jumping over the stretches in which the inputs stay the same.

A leap repeats a cycle in which only timers and distances changed. It is checked at both of its
ends but not in between, so it is a guess: each trace is run in full before it is believed.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from proofs.engine.goals import Goal, pinned
from proofs.engine.plausible import polish
from proofs.engine.solver import GaveUp, Solver
from proofs.engine.unrolling import Problem, Unrolling
from proofs.model import terms
from proofs.model.signals import Domain
from proofs.model.terms import ZERO, Term, add, and_, eq, ite, le, number
from proofs.model.trace import Trace

MOST_STEPS = 10
BITS = 16  # a leap is shorter than 2**BITS cycles, which is 109 minutes


def _is_timer(domain: Domain) -> bool:
    return domain.is_number and domain.high is None and domain.unit in ("s", "")


def _is_distance(domain: Domain) -> bool:
    return domain.unit == "m"


class Leaping(Unrolling):
    """After step n, its inputs are held for `repeats[n]` further cycles."""

    def __init__(self, problem: Problem, goal: Term) -> None:
        self.repeats: list[Term] = []
        self._bits: list[Term] = []
        super().__init__(problem, [goal], Solver())

    def _successor(self, cycle: int) -> dict[str, Term]:
        repeats = terms.var(f"repeats@{cycle}", False)
        self.repeats.append(repeats)
        self.solver.add(and_(le(ZERO, repeats), terms.lt(repeats, number(2**BITS))))
        self._bits = []
        state = {}
        for name in self.state:
            domain, after = self.system.domain(name), self.after(name, cycle)
            if _is_timer(domain):
                after = add(after, ite(eq(self._change(name, cycle), ZERO), ZERO, repeats))
            elif _is_distance(domain) and name.removeprefix("before.") not in self.system.inputs:
                after = add(after, self._times(repeats, self._change(name, cycle)))
            state[name] = self._named(name, after, cycle + 1)
        return state

    def _open(self, state: dict[str, Term]) -> None:
        super()._open(state)
        if self.repeats:
            steady = and_(*self._steady(len(self.repeats) - 1))
            self.solver.add(terms.or_(eq(self.repeats[-1], ZERO), steady))

    def _steady(self, cycle: int) -> Iterator[Term]:
        """The cycle repeats itself, and so does the last cycle of the leap."""
        first, following = self.frames[cycle], self.frames[cycle + 1]
        last = dict(first)
        for name in self.state:
            domain = self.system.domain(name)
            if _is_timer(domain) or _is_distance(domain):
                last[name] = terms.sub(following[name], self._change(name, cycle))
        at_last = terms.Substitution(last.__getitem__)
        for name in self.state:
            domain, end = self.system.domain(name), at_last(self.system.state[name].next)
            if _is_distance(domain):  # whole millimetres: the steps may differ by one
                slack = terms.sub(end, following[name])
                yield and_(le(number(-1), slack), le(slack, number(1)))
                continue
            yield eq(end, following[name])
            if _is_timer(domain):
                change = self._change(name, cycle)
                yield and_(le(ZERO, change), le(change, number(1)))
            else:
                yield eq(following[name], first[name])

    def _change(self, name: str, cycle: int) -> Term:
        return terms.sub(self.after(name, cycle), self.frames[cycle][name])

    def _times(self, repeats: Term, change: Term) -> Term:
        """A product kept linear, by writing the number of repeats in binary."""

        def weighted(value: Term) -> Term:
            total = ZERO
            for n, bit in enumerate(self._bits):
                total = add(total, ite(bit, terms.mul(number(2**n), value), ZERO))
            return total

        if change.op == "const":
            return terms.mul(change, repeats)
        if not self._bits:
            self._bits = [terms.var(f"{repeats.value}.{n}", True) for n in range(BITS)]
            self.solver.add(eq(repeats, weighted(number(1))))
        return weighted(change)

    def extra_cycles(self, last: int) -> Term:
        total = ZERO
        for repeats in self.repeats[:last]:
            total = add(total, repeats)
        return total


def leap_to(goal: Goal, problems: Iterable[Problem], *, tidy: bool, effort: int) -> Trace | None:
    """A run to the goal that is made of a few stretches of held inputs, if one is found.

    `problems` are variants of the goal's own, to be tried in turn.
    With `tidy` it is the shortest of that many stretches, and has plausible values.
    """
    for problem in problems:
        run = Leaping(pinned(problem, goal.term), goal.term)
        if any(_is_timer(d) or _is_distance(d) for d in map(run.system.domain, run.state)):
            with suppress(GaveUp):
                for last in range(1, MOST_STEPS):
                    if found := _in_steps(goal, run, last, tidy, effort):
                        return found
    return None


def _in_steps(goal: Goal, run: Leaping, last: int, tidy: bool, effort: int) -> Trace | None:
    required = [run.at(goal.term, last)]
    if not run.solver.check(*required, effort=effort):
        return None
    best = _confirmed(goal, run, last)
    if tidy or best is None:
        with suppress(GaveUp):
            required.append(_fewest_cycles(run, last, required, effort))
            best = _confirmed(goal, run, last) or best
            if best and tidy:
                polish(run, last, required)
                best = _confirmed(goal, run, last) or best
    return best


def _fewest_cycles(run: Leaping, last: int, required: Sequence[Term], effort: int) -> Term:
    extra = run.extra_cycles(last)
    low, high = 0, sum(run.solver.values(run.repeats[:last]))
    while low < high:
        middle = min((low + high) // 2, 4 * low + 256) if high - low > 1 else low
        if run.solver.check(*required, le(extra, number(middle)), effort=effort):
            high = sum(run.solver.values(run.repeats[:last]))
        else:
            low = middle + 1
    bound = le(extra, number(high))
    run.solver.check(*required, bound, effort=effort)
    return bound


def _confirmed(goal: Goal, run: Leaping, last: int) -> Trace | None:
    """Writes the leaps out and runs them. Rounding can make a distance take a little longer."""
    steps = run.trace(last)
    counts = [1 + repeats for repeats in run.solver.values(run.repeats[:last])] + [1]
    longest = counts.index(max(counts))
    for more in (0, 1, 2, counts[longest] // 8):
        rows = [
            row
            for n, row in enumerate(steps.rows)
            for _ in range(counts[n] + (more if n == longest else 0))
        ]
        if found := goal.met_by(Trace(steps.config, tuple(rows))):
            return found
    return None
