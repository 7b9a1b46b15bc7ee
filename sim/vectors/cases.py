"""The test cases: what is to be applied to the block, and in which state."""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import combinations, islice, permutations, product

from sim.vectors.classes import EQUAL, JUST_ABOVE, JUST_BELOW, Classes, Condition, Partition
from sim.vectors.survey import Setting, Survey

MOST = 20_000  # cases of one kind. If there are more, a sample is taken


class Kind(Enum):
    """The kinds of test case, in the order in which they get the bench's time."""

    CAUSE = "cause of a change"
    VALUE = "value in a state"
    NEAR_MISS = "near miss"
    BYSTANDER = "value beside a cause"
    PAIR = "pair of values"
    CHANGE = "change of value in a state"


@dataclass(eq=False)
class Case:
    """One test case: a condition on the state and the inputs, to be met in one cycle.

    `focus` holds the classes that the case tests. The rest of `condition` comes from `setting`.
    """

    kind: Kind
    condition: Condition
    focus: Condition
    setting: Setting
    failures: int = 0


Draft = tuple[Setting, Sequence[tuple[Partition, int]]]  # the classes to put into a setting


def cases_of(survey: Survey, classes: Classes, rng: random.Random) -> list[Case]:
    """Returns the test cases whose state the survey has seen.

    The other cases are most likely impossible. A kind with more than `MOST` cases is sampled.
    """
    seen = list({held & ~classes.last_bits: None for held in survey.seen})
    possible: dict[Condition, bool] = {}
    found: dict[Condition, Case] = {}
    for kind, drafted in _drafts(survey, classes).items():
        drafts = list(islice(drafted, 10 * MOST))
        rng.shuffle(drafts)
        for setting, choices in drafts[:MOST]:
            focus = sum(p.only(n) for p, n in choices)
            condition = _freed(classes, setting.condition, choices) | focus
            state = condition & classes.state_bits & ~classes.last_bits
            if state not in possible:
                possible[state] = any(not state & held for held in seen)
            if possible[state]:
                found.setdefault(condition, Case(kind, condition, focus, setting))
    return list(found.values())


def _drafts(survey: Survey, classes: Classes) -> dict[Kind, Iterable[Draft]]:
    model = classes.model
    inputs = [
        p for n, p in classes.slots.items() if not p.of_state and not model.slots[n].never_falls
    ]
    bounds = [p for p in classes.bounds if not p.of_state]
    levels = [
        (last, p) for p in inputs if (last := classes.slots.get(p.reads[0] - len(model.inputs)))
    ]
    named = {cause: list(classes.named_in(cause.condition)) for cause in survey.causes}

    def each(partition: Partition) -> list[tuple[Partition, int]]:
        return [(partition, n) for n in range(len(partition.labels))]

    def applied(partition: Partition) -> list[tuple[Partition, int]]:
        """Lists the classes, except the absence of an event, which every quiet cycle has."""
        slot = model.slots[partition.reads[0]]
        absent = partition.values.get(slot.default) if slot.event else None
        return [choice for choice in each(partition) if choice[1] != absent]

    def values() -> Iterator[Draft]:
        for situation in survey.situations:
            yield from ((situation, [choice]) for p in inputs for choice in applied(p))
            for p in bounds:  # those of levels, on this part's own memory or on none
                memory = {n for n in p.reads if n < model.memory}
                if memory <= set(situation.results) and not any(
                    model.slots[n].event for n in p.reads
                ):
                    yield from ((situation, [(p, n)]) for n in (JUST_BELOW, EQUAL, JUST_ABOVE))

    def changes() -> Iterator[Draft]:
        lasting = {
            s.condition & ~classes.last_bits: s for s in survey.situations if survey.lasts(s)
        }
        for condition, situation in lasting.items():
            setting = Setting(condition, situation.results, classes.words(condition) or "any state")
            for last, now in levels:
                for a, b in permutations(range(len(now.labels)), 2):
                    yield setting, [(last, a), (now, b)]

    return {
        Kind.CAUSE: ((cause, ()) for cause in (*survey.causes, *survey.further_causes)),
        Kind.VALUE: values(),
        Kind.NEAR_MISS: ((c, [one]) for c, own in named.items() for p in own for one in each(p)),
        Kind.BYSTANDER: (
            (cause, [one])
            for cause, own in named.items()
            for p in inputs
            if p not in own
            for one in applied(p)
        ),
        Kind.PAIR: (
            (cause, two)
            for cause, own in named.items()
            if min(cause.results) < model.memory
            for p, q in combinations(own, 2)
            if not _is_costly(p, q) and not _is_costly(q, p)
            for two in product(each(p), each(q))
        ),
        Kind.CHANGE: changes(),
    }


def _is_costly(one: Partition, other: Partition) -> bool:
    """Tells whether a timer would have to run again for each of a long list of values."""
    return one.of_state and one.sides is not None and len(other.labels) > len(one.labels)


def _freed(
    classes: Classes, condition: Condition, choices: Sequence[tuple[Partition, int]]
) -> Condition:
    """Removes from a condition the chosen partitions, and those that the choices determine."""
    for partition, number in choices:
        condition &= ~partition.bits
        if partition.sides or number < len(partition.values):
            condition &= ~classes.settled_by(partition)
    return condition
