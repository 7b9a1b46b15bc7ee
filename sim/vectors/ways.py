"""Finds inputs that lead from the present state to one that is asked for."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count

from proofs.model.trace import Row
from sim.vectors.classes import Condition
from sim.vectors.model import State
from sim.vectors.stimuli import Stimuli

VISITS = 30  # states that one search goes on from
BRANCHES = 14  # causes that it tries in each
WAITING = 600  # cycles that it spends on timers

# From a state's classes, to the conditions asked for that hold but for the last cycle's inputs.
Near = Callable[[int], list[Condition]]


class Ways:
    def __init__(self, stimuli: Stimuli) -> None:
        self._stimuli, self._classes, self._model = stimuli, stimuli.classes, stimuli.model
        self._causes: dict[int, list[Condition]] = {}
        self._waited = 0
        slots = self._classes.slots
        flags = (n for n in self._model.remembered if self._model.slots[n].domain.is_bool)
        self._telling = ~self._classes.last_bits | sum(slots[n].bits for n in flags if n in slots)

    def shortest(self, start: State, near: Near) -> list[Row] | None:
        """Returns a short list of rows that leads to a wanted state, or None if it finds none.

        This is Dijkstra's search over a sample of moves, and it visits at most `VISITS` states.
        States of the same classes count as one.
        """
        order, held = count(), self._classes.of_state(start)
        heap: list[tuple[int, int, State, int, list[Row]]] = [(0, next(order), start, held, [])]
        seen = {held & self._telling}
        self._waited = 0
        for _ in range(VISITS):
            if not heap:
                break
            _, _, state, held, way = heappop(heap)
            if way and any(not wanted & held for wanted in near(held)):
                return way
            for rows in self._moves(state, held, near(held)):
                after = self._model.after(state, rows)
                reached = self._classes.of_state(after)
                if len(rows) == 1 and any(not wanted & reached for wanted in near(reached)):
                    return way + rows
                if reached & self._telling not in seen:
                    seen.add(reached & self._telling)
                    heappush(heap, (len(way + rows), next(order), after, reached, way + rows))
        return None

    def _moves(self, state: State, held: int, near: list[Condition]) -> Iterator[list[Row]]:
        model, classes, stimuli, rng = self._model, self._classes, self._stimuli, self._stimuli.rng
        quiet = model.quiet(state)
        for wanted in rng.sample(near, min(len(near), 3)):
            row = list(quiet)
            for p in classes.named_in(wanted & classes.last_bits):
                row[p.reads[0] - model.memory] = rng.choice(p.allowed(wanted))
            yield [tuple(row)]
        if self._waited < WAITING and (rows := [*stimuli.wait(state)]):
            self._waited += len(rows)
            yield rows
        held &= self._telling
        if held not in self._causes:
            self._causes[held] = [cause for cause in stimuli.effective if not cause & held]
        causes = self._causes[held]
        for cause in rng.sample(causes, min(len(causes), BRANCHES)):
            if found := stimuli.meeting(cause, state, quiet):
                yield [found]
        yield from ([stimuli.random_row(state)] for _ in range(3))
