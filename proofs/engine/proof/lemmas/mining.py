"""Proves a goal by induction, and finds the lemmas for it on the way.

When an induction step fails, the miner looks for the simplest clause that every sampled state
satisfies and the failing state does not, and then has to prove that too. A clause that fails in
turn gives way to a weaker one. Guesses cost only time: what is returned is proved by the solver.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property

from proofs.engine.decisions import Proof
from proofs.engine.proof.lemmas.atoms import Atoms
from proofs.engine.proof.lemmas.bounds import Bounds
from proofs.engine.proof.lemmas.guessing import Guesser
from proofs.engine.proof.lemmas.refuting import Refuter
from proofs.engine.proof.lemmas.samples import Samples
from proofs.engine.proof.lemmas.steps import Failure, Steps
from proofs.engine.proof.lemmas.suspicions import Suspicions
from proofs.engine.traces.simulation import LONGEST_WAIT, Simulation
from proofs.model import terms
from proofs.model.terms import ZERO, Term, not_
from proofs.solver.filters import speed_filters
from proofs.solver.solver import GaveUp

MOST_FAILURES = 150  # of induction steps, in one attempt
EFFORT = 5_000_000  # for one attempt
MANY_GOALS = 10  # they will need most of the likely lemmas, so no step has to fail first
MOST_GUESSES = 40  # of those, the ones that no plain equality mends
DOUBTFUL = 30  # guesses. Few true goals take more.
FEW_GUESSES = 6

Needs = dict[Term, list[Term]]  # for a lemma, the lemmas that its step leans on


class Miner:
    def __init__(
        self,
        simulation: Simulation,
        hints: Iterable[Term] = (),
        fails_within: Callable[[Term, int], object] = lambda goal, cycles: None,
        *,
        expected: bool = False,
    ) -> None:
        """`hints` are lemmas that someone wrote, which are tried before any guess.

        `fails_within` says whether a run of so many cycles breaks a goal, which ends an attempt.
        If the goals are all `expected` to hold, one that fails shows that the block is faulty.
        """
        self._fails_within, self._expected = fails_within, expected
        self._simulation, self._system = simulation, simulation.problem.system
        self._steps = Steps(simulation.problem)
        self._samples = Samples(simulation)
        self._refuter = Refuter(simulation, self._steps, self._samples)
        self._atoms = Atoms(simulation.problem, simulation.names, simulation.goals)
        parts = (part for hint in hints for part in (hint.args if hint.op == "and" else [hint]))
        self._seeds = dict.fromkeys(filter(None, map(self._atoms.stored, parts)), "")
        self._seeds |= self._atoms.seeds
        self._guesses: dict[Term, bool] = {}  # each with whether it is worth keeping unproved
        self._dropped: set[Term] = set()
        self._steps_hold: Needs = {}
        self._proved: dict[Term, None] = {}
        self._opaque: Collection[Term] = ()  # it makes no guess about what these depend on
        self._goal: Term | None = None  # the one under way
        self._itself: Term | None = None  # that goal, as a condition on the state
        self._failures = self._guessed = self._room = 0
        self.suspicions = Suspicions(simulation, self._steps, self._samples, self._proved)
        for condition in simulation.out_of_reach:
            self._refuter.reaches(condition, hold=LONGEST_WAIT // 2)
        if len(simulation.goals) >= MANY_GOALS:
            self._adopt(self._atoms.twins(simulation.names, self._samples.column), keep=True)
            self._adopt(self._seeds_for(simulation.names), keep=True)

    @property
    def _faulty(self) -> bool:
        return self._expected and bool(self._simulation.broken)

    @cached_property
    def _start_well(self) -> set[Term]:
        goals = [goal for goal in self._simulation.goals if goal not in self._simulation.broken]
        return set(self._refuter.at_power_on({goal: goal for goal in goals}))

    @cached_property
    def _filtered(self) -> frozenset[Term]:
        system = self._system
        slow = [system.state[name].next for name in speed_filters(system, self._simulation.goals)]
        slow += [system.outputs[name] for name in system.cuts if slow]
        return frozenset(map(self._steps.fold, slow))

    def prove(
        self, goal: Term, *, thorough: bool = False, guesses: int | None = None
    ) -> Proof | None:
        """Only if it is to be `thorough` does it spend long, or make guesses about the filters.

        With a number of `guesses` it makes one attempt, of no more than those.
        """
        if goal not in self._start_well:
            return None
        quick = bool(self._filtered) and not thorough
        if quick and self._faulty:
            guesses = min(guesses or MOST_GUESSES, 2 * FEW_GUESSES)
        for opaque, timer in self._attempts(goal, thorough)[: 1 if guesses else None]:
            self._opaque = opaque
            if thorough:
                self._steps.restart()
            with suppress(GaveUp):
                bounds = self._bounds_on(timer, goal) if timer else []
                with self._attempt(guesses or MOST_GUESSES, EFFORT // (2 if quick else 1)):
                    self._goal, self._itself = goal, self._atoms.stored(goal)
                    self._adopt(bounds)
                    if (bounds or not timer) and (needs := self._prove(goal)) is not None:
                        return self._proof(needs)
        return None

    def _attempts(self, goal: Term, thorough: bool) -> list[tuple[Collection[Term], str]]:
        """For each: the terms that it does not look into, and a timer to bound things by."""
        if thorough != bool(self._filtered):  # without filters, the first attempts were thorough
            return [] if thorough else [(self._filtered, "")]
        plain: list[tuple[Collection[Term], str]] = [((), "")] * thorough
        timers = ("", *self._atoms.deadlines(goal))
        return plain + [(self._filtered, timer) for timer in timers]

    def holds_at_sight(self, goal: Term) -> bool:
        """Whether it follows from the guesses so far. That is no proof until they have theirs."""
        with suppress(GaveUp):
            return not isinstance(self._steps.needs(goal, list(self._guesses)), Failure)
        return False

    @contextmanager
    def _attempt(self, room: int, effort: int) -> Iterator[None]:
        """What is guessed or supposed in it, and not proved, would only lead the next astray."""
        self._failures, self._guessed, self._room = 0, 0, room
        self._goal = self._itself = None
        dropped, supposed = set(self._dropped), len(self._samples.supposed)
        proved = len(self._proved)
        self._steps.allow(effort)
        try:
            yield
        finally:
            self._steps.allow(None)
            if self._goal:
                self.suspicions.guesses[self._goal] = list(self._guesses)
            guesses = self._guesses.items()
            self._forget(
                {lemma for lemma, kept in guesses if not kept and lemma not in self._proved}
            )
            if len(self._proved) == proved:
                self._dropped, self._samples.supposed = dropped, self._samples.supposed[:supposed]

    def _prove(self, goal: Term) -> list[Term] | None:
        """The lemmas that the goal needs, all of them proved; or None."""
        while self._may_go_on() and goal not in self._simulation.broken:
            found = self._steps.needs(goal, list(self._guesses))
            if not isinstance(found, Failure):
                if self._settle(found):
                    return found
            elif not self._mend(goal, found):
                break
        return None

    def _may_go_on(self) -> bool:
        return self._failures < MOST_FAILURES and self._guessed <= self._room

    def _settle(self, lemmas: Sequence[Term]) -> bool:
        """Proves the lemmas, with all that they lean on, unless one of them has to be dropped."""
        while self._may_go_on() and self._dropped.isdisjoint(lemmas):
            closure = self._closure(lemmas)
            if lemma := next((each for each in closure if each not in self._steps_hold), None):
                self._step_of(lemma)
                continue
            new = {each: self._steps.after(each) for each in closure if each not in self._proved}
            sound = self._refuter.at_power_on(new)
            if len(sound) == len(new):
                self._proved |= dict.fromkeys(new)
                return True
            self._drop([each for each in new if each not in sound])
        return False

    def _closure(self, lemmas: Sequence[Term]) -> list[Term]:
        found = list(lemmas)
        for lemma in found:
            found += [each for each in self._steps_hold.get(lemma, ()) if each not in found]
        return found

    def _proof(self, needs: Sequence[Term]) -> Proof:
        after = terms.Substitution({name: v.next for name, v in self._system.state.items()}.get)

        def from_state(lemmas: Sequence[Term]) -> Proof:
            return Proof(needs=tuple(map(after, lemmas)), start=tuple(lemmas))

        closure = self._closure(needs)
        basis = {after(t): replace(from_state(self._steps_hold[t]), lemma=t) for t in closure}
        return replace(from_state(needs), basis=basis)

    def _step_of(self, lemma: Term) -> None:
        """Shows that a cycle keeps the lemma true, or adds guesses towards that, or drops it."""
        condition = self._steps.after(lemma)
        with suppress(GaveUp):
            found = self._steps.needs(condition, list(self._guesses))
            if not isinstance(found, Failure):
                self._steps_hold[lemma] = found
                return
            if not self._is_refuted(lemma):
                if self._mend(condition, found):
                    return
                if self._samples.allow(lemma):
                    self._refuter.suppose(lemma, found)
        unproved = (each for each in self._guesses if each not in self._proved)
        self._drop([lemma, *(each for each in unproved if not self._samples.allow(each))])

    def _is_refuted(self, lemma: Term) -> bool:
        """Whether a real run is seen to break it, so that no guess is spent on mending it."""
        if not self._samples.allow(lemma):
            return True
        if self._atoms.is_flag(lemma):
            return self._refuter.reaches(not_(self._steps.after(lemma)))
        return self._in_doubt() and self._refuter.fails_soon(lemma)

    def _fails_early(self) -> bool:
        """The more guesses the goal takes, the deeper it is searched."""
        many = FEW_GUESSES if self._faulty else DOUBTFUL + FEW_GUESSES
        cycles = 4 if self._guessed > many else 3 if self._in_doubt() else 2
        due = self._guessed > 1 or self._filtered  # with filters, a guess costs more than a search
        return bool(self._goal and due and self._fails_within(self._goal, cycles))

    def _in_doubt(self) -> bool:
        """Samples mislead more in a block that is faulty, or after many guesses."""
        return self._guessed > (1 if self._faulty else DOUBTFUL)

    def _mend(self, condition: Term, failure: Failure) -> bool:
        """Adds guesses that rule the failing state out, unless a real state fails as well."""
        guesser = Guesser(self._system, self._atoms, self._samples, failure.values)
        self._failures += 1
        if self._adopt(self._seeds_for(failure.names), keep=True):
            return True
        equalities = guesser.equalities(failure.names)
        if self._adopt(equalities, keep=True) or self._adopt(filter(None, [self._itself])):
            return True
        self._guessed += 1
        if self._guessed > self._room or self._fails_early():
            self._room = 0  # the attempt ends, and nothing is held against the condition
            return True
        names = self._steps.reasons(condition, failure.values, self._opaque)
        likeness = guesser.likeness(names, equalities)
        if self._goal:
            self.suspicions.likenesses[self._goal].append(likeness)
        if self._guessed > 1 and self._refuter.fails_nearby(condition, likeness, failure):
            return False
        for clause in filter(self._is_open, guesser.clauses(names)):
            if self._stands_up(clause) and self._adopt([clause]):
                return True
        return self._in_doubt() and self._adopt(guesser.reasoned(names, self._is_kept))

    def _is_kept(self, clause: Term) -> bool:
        """Whether a cycle keeps it true, given the guesses that are the most likely."""
        likely = [g for g, kept in self._guesses.items() if kept or g in self._proved]
        after = self._steps.after(clause)
        return self._steps.example(terms.TRUE, terms.and_(clause, not_(after)), likely) is None

    def _stands_up(self, clause: Term) -> bool:
        """The more guesses have gone before it, the harder it is tested."""
        if self._in_doubt() and not self._refuter.withstands(clause):
            return False
        return self._guessed <= FEW_GUESSES or not self._is_refuted(clause)

    def _is_open(self, lemma: Term) -> bool:
        """Whether it is new, is about the state, and holds in every sample."""
        return (
            lemma not in self._guesses
            and lemma not in self._dropped
            and not self._atoms.reads(lemma).isdisjoint(self._system.state)
            and self._samples.allow(lemma)
        )

    def _seeds_for(self, names: Sequence[str]) -> list[Term]:
        known, reads = {*self._simulation.names, *self._system.parameters}, self._atoms.reads
        return [
            seed
            for seed, key in self._seeds.items()
            if (key in names if key else not reads(seed).isdisjoint(names)) and reads(seed) <= known
        ]

    def _adopt(self, lemmas: Iterable[Term], *, keep: bool = False) -> bool:
        new = list(filter(self._is_open, lemmas))
        self._guesses |= dict.fromkeys(new, keep)
        return bool(new)

    def _drop(self, lemmas: Sequence[Term]) -> None:
        self._dropped.update(lemmas)
        self._forget(set(lemmas))

    def _forget(self, lemmas: set[Term]) -> None:
        self._guesses = {each: keep for each, keep in self._guesses.items() if each not in lemmas}
        self._steps_hold = {
            lemma: needs
            for lemma, needs in self._steps_hold.items()
            if lemma not in lemmas and lemmas.isdisjoint(needs)
        }

    def _holding_together(self, lemmas: Sequence[Term]) -> list[Term]:
        """The most of them that every cycle keeps true, given that all of those held before."""
        after = {lemma: self._steps.after(lemma) for lemma in lemmas if self._samples.allow(lemma)}
        while after:
            every = terms.and_(*after.values())
            values = self._steps.example(every, not_(every), [*self._proved, *after])
            if values is None:
                break
            after = {lemma: term for lemma, term in after.items() if values.get(term, True)}
        return list(after)

    def _bounds_on(self, timer: str, goal: Term) -> list[Term]:
        """What the flags are while the timer runs is proved first, as the bounds rest on it."""
        atoms, found = self._atoms, self._steps.needs(goal, list(self._proved))
        if not isinstance(found, Failure) or goal in self._simulation.broken:
            return []
        bounds = Bounds(self._system, self._steps, atoms, atoms.variable(timer))
        names = self._steps.reasons(goal, found.values, self._opaque)
        names = list(dict.fromkeys([*names, *atoms.timers_behind(names)]))
        if not self._samples.where(bounds.running):
            self._refuter.reaches(self._steps.after(bounds.running))

        def while_running(flags: Iterable[Term]) -> list[Term]:
            return [terms.implies(bounds.running, each) for a in flags for each in (a, not_(a))]

        facts = [terms.le(ZERO, atoms.variable(name)) for name in names if atoms.is_timer(name)]
        facts += while_running(atoms.simple([n for n in names if not atoms.is_timer(n)]))
        charts = (n for n in self._simulation.names if not self._system.domain(n).is_number)
        with self._attempt(0, EFFORT // 4), suppress(GaveUp):
            others = while_running(atom for name in charts for atom in atoms.flags(name))
            self._adopt(self._holding_together([*facts, *others]), keep=True)
        for lemma in facts:
            with self._attempt(MOST_GUESSES // 4, EFFORT // 8):
                self._adopt([lemma])
                if lemma in self._guesses:
                    self._settle([lemma])
        with self._attempt(0, EFFORT):
            return bounds.lemmas(names, list(self._proved))
