"""Equivalence classes: of each input, of each variable, and of each distance from a bound.

A bound is a comparison of two numbers that the block makes.

Every class has a bit. A `Condition` is the set of the classes that it rules out, so two conditions
are joined by `|`, and one is met where it shares no bit with the classes that hold.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from proofs.model import terms
from proofs.model.codegen import Step
from proofs.model.model import BEFORE
from proofs.model.signals import Domain
from proofs.model.terms import Term
from proofs.model.trace import Row
from proofs.model.values import show_with_unit
from sim.vectors.model import Model, State

Condition = int

SIDES = ("below", "one step below", "equal to", "one step above", "above")
BELOW, JUST_BELOW, EQUAL, JUST_ABOVE, ABOVE = range(5)
MOST_BOUNDS = 200  # without a limit, a filter would keep adding new ones


@dataclass(eq=False)
class Partition:
    """Splits the values of a slot into classes, or else the difference of two `sides`."""

    name: str
    labels: tuple[str, ...]
    first_bit: int
    reads: list[int]
    of_state: bool
    values: dict[int, int] = field(default_factory=dict)  # their classes; a further one is "other"
    sides: tuple[Term, Term] | None = None
    difference: Step | None = None
    grain: int = 1

    def __post_init__(self) -> None:
        self.bits = (1 << len(self.labels)) - 1 << self.first_bit

    def class_of(self, values: Row) -> int:
        """Returns the number of the class that holds for a state followed by a row of inputs."""
        if self.difference is None:
            return self.values.get(values[self.reads[0]], len(self.values))
        return self.side(self.difference(values)[0])

    def side(self, gap: int) -> int:
        """Returns the class of a difference between the two sides, from `BELOW` to `ABOVE`."""
        if gap < 0:
            return BELOW if gap < -self.grain else JUST_BELOW
        return ABOVE if gap > self.grain else JUST_ABOVE if gap else EQUAL

    def only(self, *classes: int) -> Condition:
        """Returns the condition that rules out all of this partition's classes but the given."""
        return self.bits & ~sum(1 << self.first_bit + n for n in classes)

    def allowed(self, condition: Condition) -> list[int]:
        """Returns the numbers of this partition's classes that a condition does not rule out."""
        ruled_out = condition >> self.first_bit
        return [n for n in range(len(self.labels)) if not ruled_out >> n & 1]

    def words(self, condition: Condition) -> str:
        """Describes in words what a condition requires of this partition."""
        allowed = self.allowed(condition)
        if self.sides:
            signs = {(0, 1, 2): "<=", (3, 4): ">", (0, 1): "<", (2, 3, 4): ">=", (0, 1, 3, 4): "!="}
            listed = "is " + " or ".join(SIDES[n] for n in allowed)
            return self.name.format(signs.get(tuple(allowed), listed))
        others = [label for n, label in enumerate(self.labels) if n not in allowed]
        if allowed == [len(self.values)]:
            return f"{self.name} has an ordinary value"
        if len(others) < len(allowed) or len(self.values) in allowed:
            return f"{self.name} is not {' or '.join(others)}"
        return f"{self.name} = {' or '.join(self.labels[n] for n in allowed)}"


class Classes:
    """All the partitions of a model. The bounds are added when a run first meets them."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.bounds: list[Partition] = []
        self.slots: dict[int, Partition] = {}
        self._by_bit: list[Partition] = []
        self._by_sides: dict[tuple[Term, Term], Partition | None] = {}
        self._settled: dict[Partition, int] = {}
        self._state_bounds: tuple[list[Partition], Step] | None = None
        for n, slot in enumerate(model.slots):
            source = model.slots[n + len(model.inputs)] if model.memory <= n < model.width else None
            if not (source and (source.event or slot.domain.is_number)):
                values = _named_values(slot.domain, model.grain(n) if n >= model.width else 0)
                labels = [show_with_unit(slot.domain, value) for value in values]
                labels += ["other"] if slot.domain.is_number else []
                table = {value: number for number, value in enumerate(values)}
                own = Partition(
                    _short(slot.name), (*labels,), len(self._by_bit), [n], n < model.width, table
                )
                self.slots[n] = self._added(own)
        self._tables = [
            (
                n,
                {v: 1 << p.first_bit + c for v, c in p.values.items()},
                1 << p.bits.bit_length() - 1,
            )
            for n, p in self.slots.items()
            if p.of_state
        ]
        self.state_bits = sum(p.bits for p in self.slots.values() if p.of_state)
        last = range(model.memory, model.width)  # one cycle of inputs brings these about
        self.last_bits = sum(p.bits for n, p in self.slots.items() if n in last)

    def bound(self, a: Term, b: Term) -> Partition | None:
        """Returns the partition that compares `a` with `b`, and creates it on first use.

        Returns None if their difference reads no slot or more than five, or if there are already
        `MOST_BOUNDS` bounds.
        """
        if (a, b) not in self._by_sides:
            found, model = None, self.model
            reads = model.reads(terms.sub(a, b))
            if reads and len(self.bounds) < MOST_BOUNDS and len(reads) < 6:
                domain = model.slots[reads[-1]].domain
                found = Partition(
                    f"{_text(a, domain)} {{}} {_text(b, domain)}",
                    SIDES,
                    len(self._by_bit),
                    reads,
                    reads[-1] < model.width,
                    sides=(a, b),
                    difference=model.compiled([terms.sub(a, b)]),
                    grain=min(map(model.grain, reads)),
                )
                self.bounds.append(self._added(found))
                self.state_bits |= found.bits if found.of_state else 0
                self._state_bounds, self._settled = None, {}
            self._by_sides[a, b] = found
        return self._by_sides[a, b]

    def of_state(self, state: State) -> int:
        """Returns the bits of the classes that a state is in."""
        if self._state_bounds is None:
            own = [p for p in self.bounds if p.of_state]
            gaps = self.model.compiled(terms.sub(*p.sides) for p in own if p.sides)
            self._state_bounds = own, gaps
        own, gaps = self._state_bounds
        held = sum([table.get(state[n], other) for n, table, other in self._tables])
        for p, gap in zip(own, gaps(state + state[self.model.memory :]), strict=True):
            held |= 1 << p.first_bit + p.side(gap)
        return held

    def settled_by(self, partition: Partition) -> int:
        """Returns the bits of the partitions that depend on the class chosen for this one.

        For a slot, these are the bounds that read it. For a bound, they are all the partitions
        that read exactly the same slots.
        """
        if partition not in self._settled:
            reads = partition.reads
            if partition.sides:
                others = [p for p in (*self.slots.values(), *self.bounds) if p.reads == reads]
            else:
                others = [p for p in self.bounds if reads[0] in p.reads]
            self._settled[partition] = sum(p.bits for p in others)
        return self._settled[partition]

    def named_in(self, condition: Condition) -> Iterator[Partition]:
        """Yields each partition of which the condition rules out at least one class."""
        while condition:
            partition = self._by_bit[(condition & -condition).bit_length() - 1]
            condition &= ~partition.bits
            yield partition

    def words(self, condition: Condition) -> str:
        """Describes a condition in words, with one phrase for each partition that it restricts."""
        return ", ".join(p.words(condition) for p in self.named_in(condition))

    def _added(self, partition: Partition) -> Partition:
        self._by_bit += [partition] * len(partition.labels)
        return partition


def _named_values(domain: Domain, step: int) -> list[int]:
    """Lists the values that have a class of their own.

    For a number, these are the special values and 0. An input also has its step and the two ends
    of its range.
    """
    if not domain.is_number:
        return list(range((domain.high or 0) + 1))
    ends = [int(end / step) * step for end in (domain.low, domain.high) if end and step]
    values = [*(value for value, _ in domain.names), 0, step, *ends]
    return [value for value in dict.fromkeys(values) if domain.admits(value)]


def _short(name: str) -> str:
    return name.removeprefix("machine.").replace(BEFORE, "the last ")


def _text(term: Term, domain: Domain) -> str:
    if term.op == "var":
        return _short(term.value)
    if term.op == "const":
        return show_with_unit(domain, term.value) if domain.is_number else str(term.value)
    parts = (f"({_text(a, domain)})" if a.args else _text(a, domain) for a in term.args)
    return f" {term.op} ".join(parts)
