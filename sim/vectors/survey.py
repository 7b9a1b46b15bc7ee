"""Explores a block at random, to learn its situations and the ways in which it changes."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from proofs.model import terms
from proofs.model.model import BEFORE
from proofs.model.terms import Term
from proofs.model.trace import Row
from sim.vectors.classes import ABOVE, BELOW, EQUAL, JUST_ABOVE, JUST_BELOW, Condition, Partition
from sim.vectors.model import State
from sim.vectors.reasons import Reasons
from sim.vectors.stimuli import Stimuli

MOVES = 3000
TURNS = 4  # how often each way of taking each decision is reversed
MOST_TURNS = 12_000
FEW_CAUSES = 100  # with no more than that, every cause is varied
MOST_CAUSES = 600  # that are varied. A filter has thousands
MOST_SITUATIONS = 32  # more than that, and the parts of a block are taken one by one


@dataclass(frozen=True)
class Setting:
    """A condition, and the results that are at stake under it, by their place in the model's."""

    condition: Condition
    results: tuple[int, ...]
    title: str


class Survey:
    """What a random exploration of a block has found: its situations and causes of change."""

    def __init__(self, stimuli: Stimuli, *, brief: bool = False) -> None:
        self._stimuli, self._classes, self._model = stimuli, stimuli.classes, stimuli.model
        self._causes: dict[Condition, dict[int, None]] = {}  # with the results that they change
        self._known: set[tuple[int, Condition]] = set()
        self._starts: list[tuple[State, Row]] = []
        self._states: dict[State, None] = {}
        self._taken: Counter[tuple[Term, int]] = Counter()
        self._turned: deque[tuple[State, Row, Row]] = deque()
        self._explore(4 if brief else 1)
        self.causes, self.further_causes = self._chosen_causes()
        phases = [*self._phases()]
        held = {state: self._classes.of_state(state) for state in self._states}
        self._samples = {now: state for state, now in held.items()}
        self.seen = list(self._samples)
        self._kept = {now | self._after_a_rest(state) for state, now in held.items()}
        stimuli.effective = [cause.condition for cause in self.causes]
        model, slots = self._model, self._classes.slots
        own = [
            slots[n]
            for n in model.remembered
            if n < model.memory or model.slots[n].domain.is_bool
            if n in slots and (model.slots[n].domain.names or not model.slots[n].domain.is_number)
        ]
        self.situations = [*self._situations([*own, *phases], "machine")]

    def lasts(self, situation: Setting) -> bool:
        """Tells whether a situation was seen to last. A timer passes through some in one cycle."""
        return any(not situation.condition & held for held in self._kept)

    def samples(self, condition: Condition) -> list[State]:
        """Lists states that were seen and meet a condition, one for each combination of classes."""
        return [state for held, state in self._samples.items() if not condition & held]

    def _after_a_rest(self, state: State) -> int:
        return self._classes.of_state(self._model.step(state, self._model.quiet(state))[0])

    def _explore(self, haste: int) -> None:
        """Runs at random, and restarts where something new was seen, to reach deep states."""
        model, stimuli, rng = self._model, self._stimuli, self._stimuli.rng
        first = model.power_on, tuple(s.default for s in model.interface.outputs)
        self._starts.append(first)
        classes_seen: set[int] = set()
        state, outputs = first
        turns = 0
        for move in range(MOVES // haste):
            if move % 20 == 0:
                stimuli.choose_swarm()
                state, outputs = rng.choice(
                    rng.choice((self._starts, self._starts[-10:], [(state, outputs)]))
                )
            rows = [*stimuli.wait(state)] if rng.random() < 0.4 else []
            for row in rows[:-1]:
                state, outputs = model.step(state, row)
            row = rows[-1] if rows else stimuli.random_row(state)
            news = self._note(state, outputs, row)
            state, outputs = model.step(state, row)
            self._states[state] = None
            held = self._classes.of_state(state) & ~self._classes.last_bits
            if news or (held not in classes_seen and len(classes_seen) < 200):
                classes_seen.add(held)
                self._starts.append((state, outputs))
            while self._turned and turns < MOST_TURNS // haste:
                turns += 1
                origin, before, row = self._turned.popleft()
                if self._note(origin, before, row):
                    self._starts.append(model.step(origin, row))

    def _turn(self, state: State, outputs: Row, row: Row, reasons: Reasons) -> None:
        """Queues inputs that would reverse a rarely seen decision, as in concolic testing."""
        classes, rng = self._classes, self._stimuli.rng
        settable = ~classes.state_bits | classes.last_bits
        for term, number, why, earlier in reasons.decisions:
            if not why & settable or self._taken[term, number] >= TURNS:
                continue
            self._taken[term, number] += 1
            named = list(classes.named_in(why & settable))
            for p in rng.sample(named, min(len(named), 4)):
                others = p.allowed(p.bits & ~why)
                for other in rng.sample(others, min(len(others), 4)):
                    if p.of_state:
                        n = p.reads[0]
                        self._turned.append(((*state[:n], other, *state[n + 1 :]), outputs, row))
                    elif new := self._stimuli.meeting(
                        earlier & ~p.bits | p.only(other), state, row
                    ):
                        self._turned.append((state, outputs, new))

    def _note(self, state: State, outputs: Row, row: Row) -> bool:
        """Keeps the cause of each change. True if one names a class for the first time."""
        model, reasons = self._model, Reasons(self._classes, state + row)
        idle = [
            s.default if s.event else v
            for s, v in zip(model.interface.outputs, outputs, strict=True)
        ]
        before = (*state[: model.memory], *idle)
        news = False
        for n, (old, new) in enumerate(zip(before, model.result(state, row), strict=True)):
            cause = reasons.of(model.results[n])
            if old == new:
                continue
            if n not in self._causes.setdefault(cause, {}):
                self._causes[cause][n] = None
                parts = {(n, part) for part in self._parts(cause)}
                if not parts <= self._known:
                    self._known |= parts
                    news = True
                    if cause not in self._stimuli.effective:
                        self._stimuli.effective.append(cause)
        self._turn(state, outputs, row, reasons)
        return news

    def _parts(self, condition: Condition) -> list[Condition]:
        return [condition & p.bits for p in self._classes.named_in(condition)]

    def _chosen_causes(self) -> tuple[list[Setting], list[Setting]]:
        """Chooses the simplest causes that cover every class, then those that cover every pair."""
        model = self._model
        names = [self._classes.slots[n].name for n in range(model.memory)]
        names += [signal.name for signal in model.interface.outputs]
        parts = {cause: self._parts(cause) for cause in self._causes}
        singles: set[tuple[int, Condition]] = set()
        pairs: set[Condition] = set()
        plain: list[Setting] = []
        further: list[Setting] = []
        for cause in sorted(parts, key=lambda cause: len(parts[cause])):
            results = tuple(self._causes[cause])
            # What changes the memory is found again in the outputs, so those count as one.
            alone = {(min(n, model.memory), p) for n in results for p in [0, *parts[cause]]}
            two = {a | b for a, b in combinations(parts[cause], 2)}
            if not alone <= singles or not two <= pairs:
                words = self._classes.words(cause) or "always"
                found = Setting(cause, results, f"{names[results[0]]} changes when {words}")
                (further if alone <= singles else plain).append(found)
                singles |= alone
                pairs |= two
        found_all = plain + further
        varied = FEW_CAUSES if len(found_all) <= FEW_CAUSES else min(len(plain), MOST_CAUSES)
        return found_all[:varied], found_all[varied:]

    def _phases(self) -> Iterator[Partition]:
        """Yields each bound as it is under quiet inputs, such as a window not yet passed."""
        model, classes = self._model, self._classes
        resting = terms.Substitution(
            {s.name: terms.var(BEFORE + s.name, False) for s in model.inputs if not s.event}.get
        )
        found = [classes.bound(*map(resting, p.sides)) for p in list(classes.bounds) if p.sides]
        for p in {p: None for c in self.causes for p in classes.named_in(c.condition)}:
            slot = model.slots[p.reads[0]]
            if not (p.sides or p.of_state or slot.event) and slot.domain.is_number:
                found.append(classes.bound(terms.var(BEFORE + slot.name, False), terms.ZERO))
        return (p for p in dict.fromkeys(found) if p and p.of_state)

    def _situations(self, partitions: Sequence[Partition], owner: str) -> Iterator[Setting]:
        """Yields the combinations of classes seen in the whole block, or else in its parts."""
        model, bits = self._model, sum(p.bits for p in partitions)
        seen = dict.fromkeys(held & bits for held in self.seen)
        chosen = list(dict.fromkeys(sum(self._coarse(p, h) for p in partitions) for h in seen))
        groups: dict[str, list[Partition]] = {}
        for p in partitions:
            paths = {
                ".".join(model.slots[n].name.split(".")[:-1][: owner.count(".") + 2])
                for n in p.reads
                if n < model.memory
            }
            groups.setdefault(paths.pop() if len(paths) == 1 else owner, []).append(p)
        if len(chosen) > MOST_SITUATIONS and set(groups) != {owner}:
            for part, own in groups.items():
                yield from self._situations(own, part)
            return
        results = tuple(sorted({n for p in partitions for n in p.reads if n < model.memory}))
        if len(chosen) > MOST_SITUATIONS:
            chosen = self._stimuli.rng.sample(chosen, MOST_SITUATIONS)
        for condition in chosen:
            yield Setting(condition, results, self._classes.words(condition) or "any state")

    def _coarse(self, partition: Partition, held: int) -> Condition:
        """Returns the class that holds, merged to three for a bound and two for a long list."""
        own = partition.bits & ~held
        [number] = partition.allowed(own)
        if partition.sides and number != EQUAL:
            return partition.only(*((BELOW, JUST_BELOW) if number < EQUAL else (JUST_ABOVE, ABOVE)))
        if len(partition.labels) > 5 and number:
            return partition.bits & ~partition.only(0)
        return own
