"""Finds the timers and the distances of a block, and the ways to set each of them running.

A counter is a variable whose declared unit is a time or a distance. A timer runs while the inputs
rest. A distance runs with the input that has the role of the distance: it is a place that this
input is compared with, or a length that this input counts down.

The comparisons that read a counter are its thresholds. They cut its run into phases, such as a
press that is too short, valid or too long.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice

from proofs.model.trace import Row
from sim.vectors.classes import Condition, Partition
from sim.vectors.model import State
from sim.vectors.run import Run
from sim.vectors.stimuli import LONGEST_WAIT, Stimuli
from sim.vectors.survey import Survey
from sim.vectors.tour import Tour

SAMPLES = 6  # states that are tried for each situation
DOUBLINGS = 28  # of the least step, in the search for the thresholds of a distance


@dataclass(frozen=True)
class Phase:
    """A stretch between two thresholds. `offset` leads into it, and `length` ranks it."""

    offset: int
    length: int


class Counter:
    """A timer or a distance in the memory of a block.

    `driver` is the number of the input that advances a distance. A timer has none.
    """

    def __init__(self, slot: int, survey: Survey, stimuli: Stimuli) -> None:
        self.slot, self._stimuli = slot, stimuli
        self._model = model = stimuli.model
        self.name, self.domain = stimuli.classes.slots[slot].name, model.slots[slot].domain
        drivers = (n for n, s in enumerate(model.inputs) if s.role.kind == "distance")
        self.driver = None if self.domain.is_time else next(drivers, None)
        needed, allowed = {slot}, {slot}
        if self.driver is not None:
            needed.add(model.width + self.driver)
            allowed = needed | {model.memory + self.driver}
        self.thresholds: list[Partition] = [
            bound for bound in stimuli.classes.bounds if needed <= set(bound.reads) <= allowed
        ]
        self._starts = self._best_starts(survey)

    @property
    def runs(self) -> bool:
        """Tells whether the survey saw a state in which this counter runs."""
        return bool(self._starts)

    def advance(self, state: State, amount: int) -> list[Row]:
        """Gives the rows that let so much time pass, or that jump at least so far ahead."""
        quiet = self._model.quiet(state)
        if self.driver is None:
            return [quiet] * amount
        grain = self._model.grain(self._model.width + self.driver)
        return [moved(quiet, self.driver, -(-amount // grain) * grain)]

    def phases(self, state: State) -> list[Phase]:
        """Lists the phases that lie ahead of a state. There are none if the counter stands."""
        grouped = groupby(self._ahead(state), key=lambda point: self._sides(point[1]))
        stretches = [[offset for offset, _ in points] for _, points in grouped]
        if len(stretches) < (1 if self.domain.is_time else 2):
            return []
        *inner, last = stretches
        found = [Phase(offsets[len(offsets) // 2], len(offsets)) for offsets in inner]
        return [*found, Phase(last[:3][-1], 0)]

    def way_to_start(self, state: State) -> list[Row] | None:
        """Finds rows after which the counter runs, with thresholds still ahead of it."""
        for condition in list(self._starts):
            trial = Run(self._model)
            trial.state = state
            if Tour(trial, self._stimuli).go_to(condition) and self.phases(trial.state):
                return trial.rows
            self.prefer_another_start()
        return None

    def prefer_another_start(self) -> None:
        """Puts the situation that was tried first behind the others."""
        self._starts = self._starts[1:] + self._starts[:1]

    def causes(self, state: State) -> list[Condition]:
        """Lists the known causes of a change that name a threshold, and that suit a state."""
        classes = self._stimuli.classes
        own, held = sum(p.bits for p in self.thresholds), classes.of_state(state)
        held &= ~classes.last_bits
        return [cause for cause in self._stimuli.effective if cause & own and not cause & held]

    def _matters(self, state: State) -> bool:
        """Tells whether the counter is in use. A place left over from an earlier count is not."""
        return self.domain.is_time or bool(self.causes(state))

    def _best_starts(self, survey: Survey) -> list[Condition]:
        """Lists the situations in which the counter is in use and has the most phases ahead."""
        ahead: dict[Condition, int] = {}
        for situation in survey.situations:
            if self.slot in situation.results:
                samples = islice(
                    filter(self._matters, survey.samples(situation.condition)), SAMPLES
                )
                ahead[situation.condition] = max(map(len, map(self.phases, samples)), default=0)
        most = max(ahead.values(), default=0)
        return [condition for condition, count in ahead.items() if 0 < count == most][:4]

    def _ahead(self, state: State) -> Iterator[tuple[int, Row]]:
        """Yields offsets, each with the state and the row that the thresholds would then read."""
        model, quiet = self._model, self._model.quiet(state)
        if self.domain.is_special(state[self.slot]):
            return
        if self.driver is not None:
            grain = model.grain(model.width + self.driver)
            for offset in (grain << n for n in range(DOUBLINGS)):
                yield offset, state + moved(quiet, self.driver, offset)
        for offset in range(LONGEST_WAIT if self.domain.is_time else 0):
            later = model.step(state, quiet)[0]
            if later[self.slot] == state[self.slot] and not offset:
                return
            yield offset, state + quiet
            if later[self.slot] == state[self.slot]:
                return
            state = later

    def _sides(self, values: Row) -> list[int]:
        gaps = (bound.difference(values)[0] for bound in self.thresholds if bound.difference)
        return [(gap > 0) - (gap < 0) for gap in gaps]


def counters_of(survey: Survey, stimuli: Stimuli) -> tuple[list[Counter], list[Counter]]:
    """Lists the timers, and then the distances, that the block keeps in its memory."""
    memory = list(enumerate(stimuli.model.slots[: stimuli.model.memory]))
    return (
        [Counter(n, survey, stimuli) for n, slot in memory if slot.domain.counts_cycles],
        [Counter(n, survey, stimuli) for n, slot in memory if slot.domain.unit == "m"],
    )


def moved(values: Row, n: int, amount: int) -> Row:
    """Gives a copy of a row or a state, in which one value is greater by an amount."""
    return (*values[:n], values[n] + amount, *values[n + 1 :])
