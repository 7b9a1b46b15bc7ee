"""Runs a system on random inputs, and keeps the states that it reaches as samples.

States look alike if they have the same flags, and zeros in the same places. A walk often starts
from a state whose look is new, as in coverage-guided fuzzing. The simulator is seeded, so the same
question always gets the same answer.
"""

import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from proofs.engines.tools.rates import accumulates, rates_of
from proofs.engines.tools.variation import Varier
from proofs.engines.tools.walks import Walker
from proofs.model import roles, terms
from proofs.model.codegen import Program
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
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
        """Returns the run from power-on that leads to this state."""
        rows = []
        visit: Visit | None = self
        while visit:
            rows.append(visit.inputs)
            visit = visit.earlier
        return Trace(self.config, tuple(reversed(rows)))


class Simulator:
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
        self._varier = Varier(problem, support)
        self._random = random.Random(0)
        self._seen: dict[int, set[Row]] = {}
        self._failures: dict[Row, int] = {}  # the shortest length with these truths of the goals
        self._novel: list[Visit] = []
        self._rates = {list(system.inputs).index(n): r for n, r in rates_of(system).items()}
        self._leaning: dict[int, list[int]] = {}  # the rates to try, in order
        self._signals = list(system.inputs.values())
        self._idle = tuple(signal.default for signal in self._signals)
        pulses = [s for s in system.inputs_in_role(roles.PULSES) if s.name in support]
        self._counts = [self._signals.index(signal) for signal in pulses]
        self._usual_counts = pulses[0].role.usual if pulses else ()
        self._motion = [  # where a constraint may tie the distance to the speed
            (self._signals.index(v), self._signals.index(s), s.role.speed_per_step)
            for v in system.inputs_in_role(roles.SPEED)[:1]
            for s in system.inputs_in_role(roles.DISTANCE)[:1]
            if s.name in terms.variables(*system.constraints)
        ]
        waits = [(0, terms.ZERO), *self._waits()]
        longest = max(cycles for cycles, _ in waits)
        self._patience = max(min(2 * longest, LONGEST_WAIT), 300 * bool(self._rates))
        self.out_of_reach = [  # that a timer of the block runs out, where that takes too long
            terms.le(terms.number(cycles), timer)
            for cycles, timer in waits
            if 2 * cycles > LONGEST_WAIT and (read := terms.variables(timer))
            if not any(name.startswith("history.") for name in read)
        ]
        self._cycles = 0
        settings = ((p.name, p.default) for p in system.parameters.values())
        self._defaults = {name: problem.fixed.get(name, default) for name, default in settings}

    def _waits(self) -> Iterator[tuple[int, Term]]:
        """The cycles that a timer is set to, or is compared with; and then that timer's value."""
        system = self.problem.system
        timers = {name for name in self.names if system.domain(name).counts_cycles}
        fixed = (name for name in self.problem.constants if system.domain(name).counts_cycles)
        support = system.support(self.goals)
        yield from ((self.problem.constants[n].value, terms.ZERO) for n in fixed if n in support)

        @cache
        def counts(term: Term) -> bool:
            parts = (arg for arg in term.args if not arg.is_bool and term.op in ("+", "ite"))
            return term.value in timers or any(map(counts, parts))

        for term in system.cone([*self.goals, *system.constraints]):
            for bound, other in (term.args, term.args[::-1]) if term.op == "<=" else ():
                if bound.op == "const" and bound.value > WALK and counts(other):
                    yield bound.value, other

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
        """Runs about that many cycles in short walks, and as many in long ones if time matters."""
        rng = self._random
        for number in range(cycles // WALK):
            start = None
            if self._novel and number % 4:  # the later a state was found, the rarer it is
                start = self._novel[int(len(self._novel) * rng.random() ** 0.5)]
            self.wander(start)
        self.persist(cycles if self._patience > WALK else 0, ())

    def persist(self, cycles: int, goals: Iterable[Term]) -> None:
        """Runs about that many cycles, in walks that change a few inputs and then hold them.

        A walk goes on for as long as it takes a timer or a distance of the goals further than ever.
        """
        rng, end, system = self._random, self._cycles + cycles, self.problem.system
        read = [name for name in terms.variables(*goals) if name in system.state]
        watched = [n for n in read if system.domain(n).is_number and not n.startswith(BEFORE)]
        watched = [name for name in watched if accumulates(system, name)]
        records = {self.names.index(name): 0 for name in watched}
        for count in self._usual_counts if watched and self._walker.allows(self._defaults) else ():
            cruise = tuple(count if n in self._counts else v for n, v in enumerate(self._idle))
            self.follow(None, Trace(self._defaults, (self._idle, *[cruise] * LONGEST_WAIT)))
        usuals = self._extremes() if watched else [self._defaults]
        while self._cycles < end:
            self._cycles += 1
            choice = rng.randrange(4)
            if choice == 0 and (walk := self._walker.wait(self._long_wait())):
                self.follow(None, walk)
                continue
            visit = rng.choice(self._novel) if self._novel and choice == 1 else None
            if visit is None and (walk := self._walker.walk(1)):
                usual = rng.choice(usuals) if watched else self._defaults
                config = usual if choice == 3 and self._walker.allows(usual) else walk.config
                visit = self.follow(None, Trace(config, (self._idle,)))
            for _ in range(rng.choice((1, 2, 3))):
                visit = self.wander(visit, rng.choice((1, 2, 4))) if rng.random() < 0.6 else visit
                visit = self._hold(visit, max(self._patience // 2, 2 * WALK), records)

    def _long_wait(self) -> int:
        """A number of cycles that outlasts the fixed timers, within reason."""
        timers = (p for p in self.problem.system.parameters.values() if p.domain.counts_cycles)
        longest = max((self.problem.fixed.get(timer.name, 0) for timer in timers), default=0)
        return min(100 + 3 * longest // 2, 4 * LONGEST_WAIT)

    def _extremes(self) -> list[Mapping[str, int]]:
        """The defaults, and the defaults with one free time at the top of its range."""
        system = self.problem.system
        free = (p for p in system.parameters.values() if p.name not in self.problem.fixed)
        tops = {p.name: p.domain.high for p in free if p.domain.counts_cycles and p.domain.high}
        return [self._defaults, *({**self._defaults, name: top} for name, top in tops.items())]

    def sampled_runs(self) -> list[Trace]:
        """Returns the runs that lead to about a hundred of the samples, spread evenly."""
        return [visit.trace() for visit in self.samples[:: len(self.samples) // 100 + 1]]

    def study(self, run: Trace) -> None:
        """Samples the end of a run, and walks on from there."""
        visit = self.follow(None, Trace(run.config, run.rows[:-4]))
        for row in run.rows[-4:]:
            visit = self.follow(visit, Trace(run.config, (row,)), keep=True)
            for _ in range(6):
                later = self.wander(visit, 3)
                self.samples += [later] if later else []
            self.linger(visit)

    def linger(self, visit: Visit | None) -> None:
        """Runs on from a visit with steady inputs, if there are timers or rates to wait for."""
        if self._patience > WALK:
            self._hold(visit, self._patience, {})

    def _hold(self, visit: Visit | None, longest: int, records: dict[int, int]) -> Visit | None:
        """Each constrained number keeps to one of its rates, and the counts may move together."""
        if visit is None:
            return None
        rng, held = self._random, zip(self._signals, visit.inputs, strict=True)
        row = [signal.default if signal.event else value for signal, value in held]
        count, slope = rng.choice((None, *self._usual_counts)), rng.choice((0, 0, 0, 1, -1, -4))
        for n in self._counts if count is not None else ():
            row[n] = count or 0
        self._leaning = {n: rng.sample(rates, len(rates)) for n, rates in self._rates.items()}
        cycles = int(longest * rng.random() ** 2) + 2
        while cycles and visit.length < 4 * LONGEST_WAIT:
            start, rows = visit, []
            for _ in range(cycles):
                rows.append(tuple(row))
                for n in self._counts:
                    row[n] = max(row[n] + slope, 0)
            visit = self.follow(visit, Trace(visit.config, tuple(rows))) or visit
            self.samples += [visit] * (len(self.samples) < 2 * MOST_SAMPLES)
            further = [
                n for n, most in records.items() if visit.state[n] > max(most, start.state[n])
            ]
            records |= {n: visit.state[n] for n in further}
            cycles = 2 * cycles if further and visit.length < LONGEST_WAIT else 0
        self._leaning = {}
        return visit

    def wander(self, start: Visit | None, cycles: int = WALK) -> Visit | None:
        """Takes a random walk from a visit, or from power-on, and returns where it ends."""
        onward = Trace(start.config, (start.inputs,)) if start else None
        walk = self._walker.walk(cycles, onward)
        return self.follow(start, Trace(walk.config, walk.rows[bool(start) :])) if walk else None

    def vary(self, visit: Visit) -> Visit | None:
        """Returns the end of a run that is much like the one to this visit, or None."""
        if visit.length > 2 * WALK or self._random.random() < 0.25:
            return self.wander(visit, self._random.choice((1, 2)))
        run = self._varier.varied(visit.trace())
        allowed = run.config is visit.config or self._walker.allows(run.config)
        return self.follow(None, run) if allowed else None

    def follow(self, visit: Visit | None, run: Trace, *, keep: bool = False) -> Visit | None:
        """Runs on from a visit, or from power-on. With `keep`, each state becomes a sample."""
        width = 3 + len(self.names)
        step = self._program.start(run.config, self._state_of(visit))
        self._cycles += len(run.rows)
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

    def _note(self, visit: Visit, truths: Row) -> None:
        """Keeps the shortest run that breaks each goal."""
        if self._failures.get(truths, visit.length + 1) <= visit.length:
            return
        self._failures[truths] = visit.length
        for goal, holds in zip(self.goals, truths, strict=True):
            if not holds and visit.length <= self.broken.get(goal, visit).length:
                self._novel += [visit.earlier or visit] * (goal not in self.broken)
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
            for v, s, per_step in self._motion if attempt % 3 < 2 else ():
                mended[s] = (
                    last[s] + min(mended[v], last[v] if attempt % 3 else mended[v]) // per_step
                )
            yield tuple(mended)
