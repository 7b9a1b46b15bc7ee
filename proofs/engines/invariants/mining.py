"""The miner: proves a goal by induction, and guesses the lemmas for it on the way.

It keeps a set of guesses, each of which holds in every sample. It asks the solver whether the goal
follows from them. If so, each guess that was used must be kept true by every cycle, which may in
turn need further guesses. If not, the CTI is ruled out by a new guess. A guess that a real state
breaks is dropped. The lemmas that were proved for one goal stay for the next.

Samples mislead in a faulty block, and after many guesses. There a clause is tested harder before
it is used, and the goal itself is searched for a short counterexample.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property

from proofs.engines.engine import grounds_of
from proofs.engines.invariants.atoms import Atoms
from proofs.engines.invariants.guessing import Guesser
from proofs.engines.invariants.refuting import Refuter
from proofs.engines.invariants.samples import Samples
from proofs.engines.tools.bounded import BoundedSearch
from proofs.engines.tools.filters import recursive_filters
from proofs.engines.tools.simulator import LONGEST_WAIT, Simulator
from proofs.engines.tools.steps import Cti, Steps
from proofs.engines.tools.targets import Target
from proofs.kernel.proposals import Invariant, Lemma
from proofs.model import terms
from proofs.model.terms import Term, not_
from proofs.solver.session import LIGHT_EFFORT, GaveUp

MOST_CTIS = 110  # in one attempt, beyond its number of guesses: many are mended by an equality
MANY_GOALS = 10  # they will need most of the likely lemmas, so no step has to fail first
DOUBTFUL = 30  # guesses. Few true goals take more.
FEW_GUESSES = 6


class Miner:
    def __init__(self, simulator: Simulator, hints: Iterable[Term], expected: bool) -> None:
        """`hints` are lemmas that someone wrote, which are tried before any guess.

        If the goals are all `expected` to hold, one that fails shows that the block is faulty.
        """
        self._simulator, self._system, self._expected = (
            simulator,
            simulator.problem.system,
            expected,
        )
        self._steps = Steps(simulator.problem)
        self._samples = Samples(simulator)
        self._refuter = Refuter(simulator, self._steps, self._samples)
        self._atoms = Atoms(simulator.problem, simulator.names, simulator.goals)
        parts = (part for hint in hints for part in (hint.args if hint.op == "and" else [hint]))
        self._seeds = dict.fromkeys(filter(None, map(self._atoms.stored, parts)), "")
        self._seeds |= self._atoms.seeds
        self._guesses: dict[Term, bool] = {}  # each with whether it is worth keeping unproved
        self._dropped: set[Term] = set()
        self._steps_hold: dict[Term, list[Term]] = {}  # for a lemma, those that its step leans on
        self._proved: dict[Term, Lemma] = {}  # each with the conjunction in which it was proved
        self._last_guesses: list[Term] = []

        # The attempt that is under way.
        self._goal: Term | None = None
        self._itself: Term | None = None  # the goal, as a condition on the state
        self._opaque: Collection[Term] = ()  # it makes no guess about what these depend on
        self._search: BoundedSearch | None = None
        self._ctis = self._guessed = self._room = 0

        for condition in simulator.out_of_reach:
            self._refuter.reaches(condition, hold=LONGEST_WAIT // 2)
        if len(simulator.goals) >= MANY_GOALS:
            self._adopt(self._atoms.twins(simulator.names, self._samples.column), keep=True)
            self._adopt(self._seeds_for(simulator.names), keep=True)

    @property
    def has_filters(self) -> bool:
        """Says whether any of the goals depends on a recursive filter."""
        return bool(self._filtered)

    def lemmas(self) -> Iterable[Lemma]:
        """Returns all the lemmas that it has proved so far, in the order of their proofs."""
        return dict.fromkeys(self._proved.values())

    def last_guesses(self) -> list[Term]:
        """Returns the guesses of the last attempt that no sample has disproved."""
        return list(filter(self._samples.allow, self._last_guesses))

    @property
    def _faulty(self) -> bool:
        return self._expected and bool(self._simulator.broken)

    @cached_property
    def _filtered(self) -> frozenset[Term]:
        system = self._system
        slow = [
            system.state[name].next for name in recursive_filters(system, self._simulator.goals)
        ]
        slow += [feed.term for feed in system.feeds if slow]
        return frozenset(map(self._steps.fold, slow))

    def prove(
        self, goal: Term, guesses: int, effort: int, *, thorough: bool = False
    ) -> Invariant | None:
        """Makes an attempt with at most so many guesses.

        Only a `thorough` attempt makes guesses about the filters.
        """
        quick, self._search = self.has_filters and not thorough, None
        guesses //= 3 if quick and self._faulty else 1
        self._opaque = () if thorough else self._filtered
        if thorough:
            self._steps.restart()
        with suppress(GaveUp), self._attempt(guesses, effort // 2 if quick else effort):
            self._goal, self._itself = goal, self._atoms.stored(goal)
            if (needs := self._prove(goal)) is not None:
                return self._invariant(goal, needs)
        self._fails_within(goal, 3)  # its counterexample would help the next goal's proof
        return None

    @contextmanager
    def _attempt(self, room: int, effort: int) -> Iterator[None]:
        """What is guessed or supposed in it, and not proved, would only lead the next astray."""
        self._ctis, self._guessed, self._room = 0, 0, room
        self._goal = self._itself = None
        dropped, supposed = set(self._dropped), len(self._samples.supposed)
        proved = len(self._proved)
        self._steps.allow(effort)
        try:
            yield
        finally:
            self._steps.allow(None)
            self._last_guesses = list(self._guesses)
            guesses = self._guesses.items()
            self._forget(
                {lemma for lemma, kept in guesses if not kept and lemma not in self._proved}
            )
            if len(self._proved) == proved:
                self._dropped, self._samples.supposed = dropped, self._samples.supposed[:supposed]

    def _prove(self, goal: Term) -> list[Term] | None:
        """The lemmas that the goal needs, all of them proved; or None."""
        while self._may_go_on() and goal not in self._simulator.broken:
            found = self._steps.needs(goal, list(self._guesses))
            if not isinstance(found, Cti):
                if self._settle(found):
                    return found
            elif not self._mend(goal, found):
                break
        return None

    def _may_go_on(self) -> bool:
        return self._ctis < MOST_CTIS + self._room and self._guessed <= self._room

    def _settle(self, lemmas: Sequence[Term]) -> bool:
        """Proves the lemmas, with all that they lean on, unless one of them has to be dropped."""
        while self._may_go_on() and self._dropped.isdisjoint(lemmas):
            closure = self._closure(lemmas)
            if unasked := [each for each in closure if each not in self._steps_hold]:
                if lemma := self._first_to_fail(unasked):
                    self._step_of(lemma)
                continue
            new = [each for each in closure if each not in self._proved]
            if failing := self._failing_initiation(new):
                self._drop(failing)
                continue
            self._note_proved(new)
            return True
        return False

    def _note_proved(self, lemmas: Sequence[Term]) -> None:
        """They go to the kernel as one conjunction, which is far quicker to check."""
        leaned_on = (t for lemma in lemmas for t in self._steps_hold[lemma] if t in self._proved)
        hypotheses = tuple(dict.fromkeys(self._proved[t].term for t in leaned_on))
        skips = any(map(self._steps.skips_power_on, lemmas))
        together = Lemma(terms.and_(*lemmas), hypotheses=hypotheses, skips_power_on=skips)
        self._proved |= dict.fromkeys(lemmas, together)

    def _invariant(self, goal: Term, needs: Sequence[Term]) -> Invariant:
        facts = tuple(dict.fromkeys(self._proved[lemma].term for lemma in needs))
        return Invariant(
            goal, grounds_of(facts, {each.term: each for each in self.lemmas()}), facts
        )

    def _failing_initiation(self, lemmas: Sequence[Term]) -> list[Term]:
        """A step that leans on a lemma which skips power-on says nothing of the first cycle."""
        steps = self._steps
        unsure = [t for t in lemmas if any(map(steps.skips_power_on, (t, *self._steps_hold[t])))]
        sound = self._refuter.at_power_on({lemma: steps.after(lemma) for lemma in unsure})
        return [lemma for lemma in unsure if lemma not in sound]

    def _closure(self, lemmas: Sequence[Term]) -> list[Term]:
        found = list(lemmas)
        for lemma in found:
            found += [each for each in self._steps_hold.get(lemma, ()) if each not in found]
        return found

    def _first_to_fail(self, lemmas: Sequence[Term]) -> Term | None:
        """Likely lemmas mostly hold, so one question is tried for all of them."""
        likely = [lemma for lemma in lemmas if self._guesses.get(lemma)]
        with suppress(GaveUp):
            if len(likely) > 1 and lemmas[0] is likely[0]:
                found = self._steps.needs(
                    self._steps.after(terms.and_(*likely)), list(self._guesses)
                )
                if not isinstance(found, Cti):
                    self._steps_hold |= dict.fromkeys(likely, found)
                    return None
                return next(
                    (t for t in likely if not found.values.get(self._steps.after(t), True)),
                    lemmas[0],
                )
        return lemmas[0]

    def _step_of(self, lemma: Term) -> None:
        """Shows that a cycle keeps the lemma true, or adds guesses towards that, or drops it."""
        condition = self._steps.after(lemma)
        with suppress(GaveUp):
            found = self._steps.needs(condition, list(self._guesses))
            if not isinstance(found, Cti):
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
        due = self._faulty or self._guessed > FEW_GUESSES
        return bool(self._goal and due and self._fails_within(self._goal, cycles))

    def _fails_within(self, goal: Term, cycles: int) -> bool:
        """Whether a quick bounded search breaks the goal. The simulator takes over its run."""
        simulator = self._simulator
        if goal not in simulator.broken:
            target = self._search.target if self._search else Target(simulator.problem, not_(goal))
            self._search = self._search or BoundedSearch(target, quick=True)
            effort = LIGHT_EFFORT // (4 if target.filters else 2)
            if trace := self._search.up_to(min(cycles, 3) if target.filters else cycles, effort):
                simulator.follow(None, trace, keep=True)
        return goal in simulator.broken

    def _in_doubt(self) -> bool:
        """Samples mislead more in a block that is faulty, or after many guesses."""
        return self._guessed > (1 if self._faulty else DOUBTFUL)

    def _mend(self, condition: Term, cti: Cti) -> bool:
        """Adds guesses that rule the failing state out, unless a real state fails as well."""
        guesser = Guesser(self._system, self._atoms, self._samples, cti.values)
        self._ctis += 1
        if self._adopt(self._seeds_for(cti.names), keep=True):
            return True
        equalities = guesser.equalities(cti.names)
        if self._adopt(equalities, keep=True) or self._adopt(filter(None, [self._itself])):
            return True
        self._guessed += 1
        if self._guessed > self._room or self._fails_early():
            self._room = 0  # the attempt ends, and nothing is held against the condition
            return True
        names = self._steps.reasons(condition, cti.values, self._opaque)
        cube = guesser.cube(names, equalities)
        if self._guessed > 1 and self._refuter.fails_nearby(condition, cube, cti):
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
        known, reads = {*self._simulator.names, *self._system.parameters}, self._atoms.reads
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
