"""Lemmas that bound a number against a running timer: v + 0.25 km/h for each cycle, say.

They let a deadline be proved at a cost that does not grow with its length. While the timer runs,
the system is in one of a few phases. An amount that cannot grow within a phase is bounded by the
most that it can be on entry, and that follows from the bounds of the phase before.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from proofs.engines.invariants.atoms import Atoms
from proofs.engines.tools.rates import rates_of
from proofs.engines.tools.steps import Steps
from proofs.model import terms
from proofs.model.model import BEFORE
from proofs.model.system import System
from proofs.model.terms import ZERO, Term, and_, le, lt, not_, number, sub

ROUNDS = 6  # after which a bound that still moves is given up
MOST_SPLITS = 2
FAR = 2**40


class Bounds:
    def __init__(self, system: System, steps: Steps, atoms: Atoms, timer: Term) -> None:
        self._system, self._steps, self._atoms, self._timer = system, steps, atoms, timer
        self.running = lt(ZERO, timer)

    def lemmas(self, names: Sequence[str], known: Sequence[Term]) -> list[Term]:
        """Over the named variables, given the `known` lemmas. They are yet to be proved."""
        phases = self._phases(names)
        bounds: dict[Term, dict[Term, int] | None] = dict.fromkeys(phases)  # None: not yet entered
        amounts = list(self._amounts(names))
        stable = {p: [a for a in amounts if self._is_stable(p, a, known)] for p in phases}
        for _ in range(ROUNDS):
            earlier = dict(bounds)
            for phase in phases:
                bounds[phase] = self._on_entry(phase, stable[phase], [*known, *_stated(bounds)])
            if bounds == earlier:
                return _stated(bounds)
        return []

    def _phases(self, names: Sequence[str]) -> list[Term]:
        """By the thresholds of the other timers."""
        others = [n for n in names if n != self._timer.value and self._atoms.is_timer(n)]
        tests = [atom for name in others for atom in self._atoms.written([name])]
        tests = [atom for atom in tests if ZERO not in atom.args][:MOST_SPLITS]
        return [and_(self.running, *each) for each in product(*((not_(t), t) for t in tests))]

    def _amounts(self, names: Sequence[str]) -> Iterator[Term]:
        rates = rates_of(self._system)
        for name in names:
            own = (1,) if self._atoms.is_timer(name) else rates.get(name.removeprefix(BEFORE), ())
            for rate in filter(None, own if name != self._timer.value else ()):
                drift = sub(self._atoms.variable(name), terms.mul(number(rate), self._timer))
                yield from (drift, sub(ZERO, drift))

    def _is_stable(self, phase: Term, amount: Term, known: Sequence[Term]) -> bool:
        after = self._steps.after
        grows = and_(phase, after(phase), lt(amount, after(amount)))
        return self._steps.example(grows, grows, known) is None

    def _on_entry(
        self, phase: Term, amounts: Sequence[Term], known: Sequence[Term]
    ) -> dict[Term, int] | None:
        enters = and_(not_(phase), self._steps.after(phase))
        if self._steps.example(enters, enters, known) is None:
            return None
        found = {a: self._most(enters, self._steps.after(a), known) for a in amounts}
        return {amount: most for amount, most in found.items() if most is not None}

    def _most(self, condition: Term, amount: Term, known: Sequence[Term]) -> int | None:
        """By bisection. None if there is no bound."""

        def at_least(least: int) -> int | None:
            wish = and_(condition, le(number(least), amount))
            values = self._steps.example(le(ZERO, amount), wish, known)
            return None if values is None else values[amount]

        low = at_least(-FAR)
        if low is None or at_least(FAR) is not None:
            return None
        high, stride = None, 1
        while high is None or low < high:
            wanted = low + stride if high is None else (low + high + 1) // 2
            if (found := at_least(wanted)) is None:
                high = wanted - 1
            else:
                low, stride = found, stride * 256
        return low


def _stated(bounds: dict[Term, dict[Term, int] | None]) -> list[Term]:
    return [
        terms.or_(*map(not_, phase.args if phase.op == "and" else [phase]), claim)
        for phase, own in bounds.items()
        for claim in ([terms.FALSE] if own is None else [le(a, number(n)) for a, n in own.items()])
    ]
