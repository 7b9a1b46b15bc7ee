"""Random simulation, which goes on from whatever state is new.

It finds the easy counterexamples, and the sample states from which lemmas are guessed. It is
seeded, so the same question always gets the same answer. It proves nothing.
"""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from proofs.engine.rates import rates_of
from proofs.engine.unrolling import Problem
from proofs.engine.walks import Walker
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import BEFORE
from proofs.model.terms import Term
from proofs.model.trace import Row, Trace

WALK = 12
ALIKE = 12  # samples that are kept of the states that look alike
MOST_SAMPLES = 1500
LONGEST_WAIT = 500


@dataclass(eq=False, slots=True)
class Visit:
    """A state that a run has reached, and the way to it."""

    config: Mapping[str, int]
    state: Row
    inputs: Row
    earlier: "Visit | None"
    length: int

    def trace(self) -> Trace:
        rows = []
        visit: Visit | None = self
        while visit:
            rows.append(visit.inputs)
            visit = visit.earlier
        return Trace(self.config, tuple(reversed(rows)))


class Simulation:
    def __init__(self, problem: Problem, goals: Iterable[Term]) -> None:
        """`goals` should hold in every cycle."""
        self.problem, system = problem, problem.system
        self.goals = list(dict.fromkeys(goals))
        support = system.support([*self.goals, *system.constraints])
        self.names = [name for name in support if name in system.state]
        self.samples: list[Visit] = []
        self.broken: dict[Term, Visit] = {}  # the shortest run that breaks each
        following = [system.state[name].next for name in self.names]
        flags = [terms.and_(*system.constraints), terms.and_(*self.goals), self._look()]
        self._program = Program(system, [*flags, *following, *self.goals])
        self._walker = Walker(system, problem.fixed, support)
        self._random = random.Random(0)
        self._seen: dict[int, set[Row]] = {}
        self._novel: list[Visit] = []
        self._rates = {list(system.inputs).index(n): r for n, r in rates_of(system).items()}
        self._leaning: dict[int, list[int]] = {}  # the rates to try, in order
        self._signals = list(system.inputs.values())
        self._idle = tuple(signal.default for signal in self._signals)
        self._patience = min(2 * self._longest_time(), LONGEST_WAIT)

    def _longest_time(self) -> int:
        """The most cycles that a timer is compared with."""
        system = self.problem.system
        timers = {name for name in self.names if system.domain(name).counts_cycles}
        found = [0]
        for term in system.cone([*self.goals, *system.constraints]):
            for bound, other in (term.args, term.args[::-1]) if term.op == "<=" else ():
                if bound.op == "const" and bound.value > WALK:
                    found += [bound.value] * any(t.value in timers for t in (other, *other.args))
        return max(found)

    def _look(self) -> Term:
        """One number for all the states that have the same flags, and zeros in the same places."""
        look, weight = terms.ZERO, 1
        for name in (name for name in self.names if not name.startswith(BEFORE)):
            domain, value = (variable := self.problem.system.state[name]).domain, variable.next
            if not domain.labels:
                moved = terms.not_(terms.eq(value, variable.start))
                value = terms.ite(moved, terms.number(1), terms.ZERO)
            look = terms.add(look, terms.mul(terms.number(weight), value))
            weight *= len(domain.labels) or 2
        return look

    def explore(self, cycles: int) -> None:
        """About that many cycles in short walks, and a few walks that outlast the fixed timers."""
        rng, walker = self._random, self._walker
        for number in range(cycles // WALK):
            start = None
            if self._novel and number % 4:  # the later a state was found, the rarer it is
                start = self._novel[int(len(self._novel) * rng.random() ** 0.5)]
            self.wander(start)
        for _ in range(cycles // 250 if self.problem.long_wait > 110 else 0):
            if walk := walker.wait(self.problem.long_wait):
                self.follow(None, walk)
        for _ in range(cycles // 100 if self._rates or self._patience > WALK else 0):
            visit = rng.choice(self._novel) if self._novel and rng.random() < 0.5 else None
            for _ in range(3):
                visit = self.linger(self.wander(visit, rng.choice((1, 2, 4))))

    def linger(self, visit: Visit | None) -> Visit | None:
        """Holds the inputs for long, while each constrained number keeps to one of its rates."""
        if visit is None or not (self._rates or self._patience > WALK):
            return visit
        held = zip(self._signals, visit.inputs, strict=True)
        row = tuple(signal.default if signal.event else value for signal, value in held)
        self._leaning = {n: self._random.sample(r, len(r)) for n, r in self._rates.items()}
        cycles = int(max(self._patience, 300 * bool(self._rates)) * self._random.random() ** 2) + 1
        for stretch in (cycles // 4, cycles // 4, cycles // 2 + 1):
            visit = self.follow(visit, Trace(visit.config, (row,) * stretch)) or visit
            self.samples += [visit] * (len(self.samples) < 2 * MOST_SAMPLES)
        self._leaning = {}
        return visit

    def wander(self, start: Visit | None, cycles: int = WALK) -> Visit | None:
        onward = Trace(start.config, (start.inputs,)) if start else None
        walk = self._walker.walk(cycles, onward)
        return self.follow(start, Trace(walk.config, walk.rows[bool(start) :])) if walk else None

    def follow(self, visit: Visit | None, run: Trace, *, keep: bool = False) -> Visit | None:
        """Runs on from a visit, or from power-on. With `keep`, each state becomes a sample."""
        width = 3 + len(self.names)
        step = self._program.start(run.config, self._state_of(visit))
        for wanted in run.rows:
            for row in self._repairs(wanted, visit):
                if (result := step(row))[0]:
                    break
                step = self._program.start(run.config, self._state_of(visit))
            else:
                break
            visit = Visit(run.config, result[3:width], row, visit, visit.length + 1 if visit else 1)
            alike = self._seen.setdefault(result[2], set())
            if not alike and visit.length < 4 * WALK:
                self._novel.append(visit)
            wanted_as_sample = len(alike) < (ALIKE if len(self.samples) < MOST_SAMPLES else 0)
            if keep or (wanted_as_sample and visit.state not in alike):
                self.samples.append(visit)
            if len(alike) < ALIKE:
                alike.add(visit.state)
            if not result[1]:
                self._note(visit, result[width:])
        return visit

    def _note(self, visit: Visit, truths: Sequence[int]) -> None:
        for goal, holds in zip(self.goals, truths, strict=True):
            if not holds and visit.length <= self.broken.get(goal, visit).length:
                self.broken[goal] = visit

    def _state_of(self, visit: Visit | None) -> dict[str, int] | None:
        return dict(zip(self.names, visit.state, strict=True)) if visit else None

    def _repairs(self, row: Row, visit: Visit | None) -> Iterator[Row]:
        """The row, and then ones in which the constrained numbers move only at a known rate."""
        if not self._leaning:
            yield row
        last = visit.inputs if visit else self._idle
        for attempt in range(6 if self.problem.system.constraints else 0):
            mended = list(row if attempt < 4 else last)
            for n, rates in self._rates.items():
                leaning = self._leaning.get(n, ())[attempt : attempt + 1]
                signal = self._signals[n]
                value = last[n] + self._random.choice(leaning or rates)
                value = max(value, last[n] if signal.never_falls else signal.domain.low or 0)
                legal = signal.domain.admits(value) and not signal.domain.is_special(value)
                mended[n] = value if legal else last[n]
            yield tuple(mended)
