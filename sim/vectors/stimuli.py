"""Chooses inputs: at random, or so that a condition holds. All keep to the bench's steps."""

import random
from collections import deque
from collections.abc import Collection, Iterator, Sequence

from proofs.model.trace import Row
from sim.vectors.classes import (
    ABOVE,
    BELOW,
    EQUAL,
    JUST_ABOVE,
    JUST_BELOW,
    Classes,
    Condition,
    Partition,
)
from sim.vectors.model import State
from sim.vectors.widths import NARROW

WRAPS = tuple(2**bits for bits in NARROW)  # where a narrow integer overflows
LONGEST_WAIT = 700  # cycles


class Stimuli:
    """`effective` holds conditions under which the block is known to do something."""

    def __init__(self, classes: Classes, rng: random.Random) -> None:
        self.classes, self.model, self.rng = classes, classes.model, rng
        self.effective: list[Condition] = []
        model, inputs = self.model, self.model.inputs
        fields = [n for n, s in enumerate(inputs) if s.event and not s.domain.is_bool]
        together = (set(model.reads(term)) for term in model.results[: model.memory])
        packets = (tuple(n for n in fields if n + model.width in read) for read in together)
        self._packets = [packet for packet in dict.fromkeys(packets) if len(packet) > 1]
        self._rising = [n for n, s in enumerate(inputs) if s.never_falls]
        self._recent = {s.domain.unit: deque([0], maxlen=6) for s in inputs}
        parameters = [p for p in model.interface.parameters if p.domain.is_number]
        self._settings = {
            unit: [model.config[p.name] for p in parameters if p.domain.unit == unit] or [1]
            for unit in self._recent
        }
        timers = [model.config[p.name] for p in parameters if p.domain.counts_cycles]
        self._longest = min(max(timers) + 3, LONGEST_WAIT) if timers else 0
        self._named: dict[Condition, list[Partition]] = {}
        self.choose_swarm()

    def choose_swarm(self) -> None:
        """Chooses at random which inputs will change in the next rows, and how often.

        This is swarm testing: for a while only some inputs change, so that state can build up.
        """
        rng, count = self.rng, len(self.model.inputs)
        share = rng.choice((0.3, 0.6, 1.0))
        self._movers = [n for n in range(count) if rng.random() < share] or [rng.randrange(count)]
        self._purposeful = rng.choice((0.15, 0.4, 0.7))
        self._running = rng.choice((0.05, 0.3, 0.6))

    def random_row(self, state: State) -> Row:
        """Returns random inputs for the next cycle, often aimed at a known cause or a bound."""
        rng, row = self.rng, self.model.quiet(state)
        for _ in range(rng.choice((1, 1, 1, 2, 2, 3))):
            if self.effective and rng.random() < self._purposeful:
                row = self.meeting(rng.choice(self.effective), state, row) or row
            else:
                n = rng.choice(self._movers)
                row = self._with_packet(row, n)
                row = (*row[:n], self._value(state, n), *row[n + 1 :])
        for n in self._rising:
            if rng.random() < self._running:
                row = (*row[:n], self._value(state, n), *row[n + 1 :])
        if self.classes.bounds and rng.random() < 0.4:
            side = rng.choice((JUST_BELOW, EQUAL, JUST_ABOVE))
            row = self._aimed(rng.choice(self.classes.bounds), side, state, row, ()) or row
        return row

    def wait(self, state: State) -> Iterator[Row]:
        """Yields quiet cycles until a timer enters its next class, or until the state is stable."""
        model, row = self.model, self.model.quiet(state)
        held = self.classes.of_state(state)
        for _ in range(self._longest):
            last, state = state, model.step(state, row)[0]
            if state == last:
                return
            yield row
            if self.classes.of_state(state) != held:
                return

    def named_in(self, condition: Condition) -> list[Partition]:
        """Returns the partitions of inputs that a condition restricts. Bounds come last."""
        wanted = condition & ~self.classes.state_bits
        if wanted not in self._named:
            self._named[wanted] = list(self.classes.named_in(wanted))
        return self._named[wanted]

    def meeting(
        self, condition: Condition, state: State, row: Row, locked: Collection[int] | None = None
    ) -> Row | None:
        """Returns the row, changed to meet what a condition requires of the inputs, or None.

        None means that no such row was found. The slots in `locked` keep their values. If
        `locked` is given, even empty, no further fields are added to a packet.
        """
        width, named = self.model.width, self.named_in(condition)
        first = self.rng.choice(named) if named and locked is None else None
        if first and not first.sides:
            row = self._with_packet(row, first.reads[0] - width)
        locked = locked or ()
        for _ in range(3):
            met = True
            for p in named:
                if not condition >> p.first_bit + p.class_of(state + row) & 1:
                    continue
                met = False
                wanted, n = self.rng.choice(allowed := p.allowed(condition)), p.reads[0] - width
                if not p.sides and len(p.values) in allowed and self.rng.random() < 0.8:
                    wanted = len(p.values)  # an ordinary value, rather than an extreme one
                if p.sides:
                    row = self._aimed(p, wanted, state, row, locked) or row
                elif p.reads[0] in locked or n in self._rising:
                    return None
                else:
                    row = (*row[:n], self._of_class(p, wanted, state), *row[n + 1 :])
            if met:
                return row
        return None

    def _with_packet(self, row: Row, n: int) -> Row:
        """Usually fills in other fields that the block reads together with field `n`."""
        rng, inputs = self.rng, self.model.inputs
        packets = [packet for packet in self._packets if n in packet]
        if not packets or rng.random() < 0.25:
            return row
        values, share = list(row), rng.choice((0.5, 0.8, 1.0))
        for field in rng.choice(packets):
            if values[field] == inputs[field].default and rng.random() < share:
                values[field] = self._value((), field)
        return tuple(values)

    def _of_class(self, partition: Partition, wanted: int, state: State) -> int:
        if wanted < len(partition.values):
            return list(partition.values)[wanted]
        n = partition.reads[0] - self.model.width
        drawn = (self._value(state, n) for _ in range(20))
        return next(
            (v for v in drawn if v not in partition.values), self.model.grain(partition.reads[0])
        )

    def _aimed(
        self, bound: Partition, side: int, state: State, row: Row, locked: Collection[int]
    ) -> Row | None:
        """Moves one input to a side of the bound. Most bounds are linear: two points suffice."""
        model, rng = self.model, self.rng
        free = [slot for slot in bound.reads if slot >= model.width and slot not in locked]
        rng.shuffle(free)
        assert bound.difference
        for slot in free:
            n, grain = slot - model.width, model.grain(slot)
            signal, head, tail = model.inputs[n], row[:n], row[n + 1 :]
            if signal.domain.is_special(row[n]):
                continue
            gap = bound.difference(state + row)[0]
            slope = bound.difference((*state, *head, row[n] + grain, *tail))[0] - gap
            if not slope:
                continue
            root = row[n] - gap // slope * grain
            far = int(2 * 2000 ** rng.random()) * max(signal.domain.scale // 10 // grain, 1)
            least = state[model.memory + n] if signal.never_falls else None
            for steps in (far, -far, 3, -3) if side in (BELOW, ABOVE) else (0, -1, 1, -2, 2):
                value = root + steps * grain
                if signal.domain.admits(value) and value not in model.specials:
                    moved = (*head, value, *tail)
                    if (least is None or value >= least) and bound.class_of(state + moved) == side:
                        return moved
        return None

    def _value(self, state: State, n: int) -> int:
        signal, rng = self.model.inputs[n], self.rng
        domain = signal.domain
        if domain.is_bool:
            return 1 if signal.event else rng.choice((0, 1, 1 - state[self.model.memory + n]))
        if domain.labels:
            usual = not signal.event and rng.random() < 0.15
            return signal.default if usual else rng.randrange(len(domain.labels))
        if domain.names and rng.random() < 0.1:
            return rng.choice(domain.names)[0]
        grain = self.model.bench.step(signal)
        value = self._number(n) // grain * grain
        if not domain.admits(value) or domain.is_special(value):
            value = -(-(domain.low or 0) // grain) * grain
        self._recent[domain.unit].append(value)
        return value + state[self.model.memory + n] if signal.never_falls else value

    def _number(self, n: int) -> int:
        signal, rng = self.model.inputs[n], self.rng
        domain, grain = signal.domain, self.model.bench.step(signal)
        usual = domain.usual or domain.high or 100 * domain.scale
        sign = rng.choice((-1, 1)) if domain.low is None or domain.low < 0 else 1
        kind = rng.random()
        if kind < 0.08:
            return 0
        if kind < 0.12:
            return sign * grain * rng.randint(1, 3)
        if kind < 0.24:
            near = rng.choice((self._recent[domain.unit], self._settings[domain.unit]))
            return rng.choice(near) + grain * rng.choice((-1, 0, 0, 1))
        if kind < 0.30:
            most = domain.high or usual * (15 if domain.unit == "m" else 2)
            wraps = [w * s for w in WRAPS for s in (1, domain.scale) if w * s < most]
            beyond = rng.choice((0, 1, rng.randrange(3 * domain.scale)))
            return sign * rng.choice(
                (most, rng.randint(0, most), *(w + beyond for w in wraps[-3:]))
            )
        spread = rng.random() < (0.8 if signal.never_falls else 0.3)
        value = int(usual * 0.0005 ** rng.random()) if spread else rng.randint(0, usual)
        whole = rng.choice((1, domain.scale, 5 * domain.scale)) if value > 5 * domain.scale else 1
        return sign * (value // whole * whole)

    def cruise(self, state: State, cycles: int, *, slow: bool = False) -> Sequence[Row]:
        """Returns rows in which the distance grows at a constant speed and nothing else happens."""
        row, rows = list(self.model.quiet(state)), []
        pace = (0.05 if slow else 5) * 0.002 ** self.rng.random()  # in whole units a cycle
        for _ in range(cycles):
            for n in self._rising:
                grain = self.model.bench.step(self.model.inputs[n])
                row[n] += max(int(pace * self.model.inputs[n].domain.scale) // grain, 1) * grain
            rows.append(tuple(row))
        return rows
