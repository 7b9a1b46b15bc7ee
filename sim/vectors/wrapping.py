"""Holds each timer and each distance past the points at which a narrow counter would wrap.

A counter that has wrapped has forgotten its laps, and is back in one of its phases. So each test
has four steps:

1. It sets the counter running.
2. It lets the span of a width go by, and then an offset that leads into one of the phases.
3. It works out the wrong state, in which the counter has seen the offset alone.
4. It applies inputs under which that state gives other outputs than the right one. For example, it
   releases a button that has been down for 65.5 s and 1 s more.

The total distance is tested in the same way, but the counter is set running just before the total
wraps. The wrong states are then a lap ahead and a lap behind.

A width counts as passed only if a wrong state did show. The expected outputs come from the model
as in any vector, so a poor choice here can miss a fault, but cannot blame a faultless unit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

from proofs.model.trace import Row
from sim.vectors.counters import Counter, Phase, moved
from sim.vectors.model import State
from sim.vectors.probing import hidden, trial
from sim.vectors.run import Run
from sim.vectors.stimuli import Stimuli
from sim.vectors.widths import Hold, Outcome, Width, widths_of

ATTEMPTS = 4  # to set a counter running, and to find inputs that show its wrap
CAUSES, TRIALS = 30, 20  # known causes and random moves that are tried as those inputs


@dataclass(frozen=True)
class Test:
    """`rank` is highest for the phase in which a wrap is hardest to see by waiting alone."""

    way: list[Row]
    hold: list[Row]
    probe: list[Row]
    shows: bool
    rank: tuple[bool, int]

    def __len__(self) -> int:
        return len(self.way) + len(self.hold) + len(self.probe)


def hold_timers(run: Run, stimuli: Stimuli, timers: Sequence[Counter], until: int) -> list[Hold]:
    """Holds the timers past as many widths as fit before the cycle `until`, the shortest first.

    A hold for an unsigned width takes a signed counter once round as well. So the signed width
    gets a hold of its own only if the other does not fit. Each hold ends in the phase that ranks
    highest. Up to a quarter of the time that is then left goes to the other phases.
    """
    pairs = [(width, timer) for timer in timers for width in widths_of(timer.domain)]
    pairs.sort(key=lambda pair: (pair[0].bits % 2, pair[0].span))
    found: dict[tuple[Counter, str, int], Hold] = {}
    held = []
    for width, timer in pairs:
        hold = found.get((timer, width.resolution, width.bits + 1)) if width.bits % 2 else None
        if hold is None or hold.outcome is Outcome.NO_TIME:
            hold = _Holder(run, stimuli, timer, width, until).best_phase()
            held += [(width, timer)] if hold.passed else []
        found[timer, width.resolution, width.bits] = Hold(
            timer.name, width, hold.outcome, hold.cycle
        )
    until = len(run) + (until - len(run)) // 4
    for width, timer in held:
        _Holder(run, stimuli, timer, width, until).other_phases()
    return list(found.values())


def hold_distances(
    run: Run, stimuli: Stimuli, distances: Sequence[Counter], bits: Sequence[int], until: int
) -> list[Hold]:
    """Takes each distance, and the total while that distance runs, past the widths of these bits.

    A distance can jump, so a test takes a few cycles, and each phase gets one.
    """
    pairs = [(w, counter) for counter in distances for w in widths_of(counter.domain)]
    found = []
    for width, counter in sorted(pairs, key=lambda pair: pair[0].span):
        for total in (True, False) if counter.runs else (False,):
            if width.bits in bits:
                holder = _Holder(run, stimuli, counter, width, until, total=total)
                found.append(hold := holder.best_phase())
                if hold.passed:
                    holder.other_phases()
    return found


class _Holder:
    """Makes and applies the tests of one counter and one width."""

    def __init__(
        self,
        run: Run,
        stimuli: Stimuli,
        counter: Counter,
        width: Width,
        until: int,
        *,
        total: bool = False,
    ) -> None:
        self._run, self._stimuli, self._model = run, stimuli, run.model
        self._counter, self._width, self._until = counter, width, until
        self._total = counter.driver if total else None
        self._name = counter.name
        if self._total is not None:
            self._name = f"{run.model.inputs[self._total].name}, while {counter.name} runs"

    def best_phase(self) -> Hold:
        """Applies the test that is most likely to show the wrap, if there is one that does."""
        outcome, start = Outcome.NO_WAY, len(self._run)
        for _ in range(ATTEMPTS if self._counter.runs else 0):
            outcome = self._apply(0) if self._has_time() else Outcome.NO_TIME
            if outcome is not Outcome.NO_WAY:
                break
            self._counter.prefer_another_start()
        return Hold(self._name, self._width, outcome, start if outcome is Outcome.PASSED else None)

    def other_phases(self) -> None:
        """Applies a test for each further phase, also where our own model shows nothing."""
        place = 1
        while self._has_time() and self._apply(place) is Outcome.PASSED:
            place += 1

    def _has_time(self) -> bool:
        wait = self._width.span if self._counter.domain.is_time else 0
        return len(self._run) + wait < self._until

    def _apply(self, place: int) -> Outcome:
        """Applies the test that has this place in the ranking."""
        run = self._run
        tests = sorted(self._tests(), key=lambda test: (test.shows, test.rank), reverse=True)
        if place >= len(tests) or not tests[0].shows:
            return Outcome.NO_WAY
        test = tests[place]
        if len(run) + len(test) > self._until:
            return Outcome.NO_TIME
        if (n := self._counter.driver) is not None:
            furthest = (test.hold + test.probe)[-1][n]
            if not self._model.inputs[n].domain.admits(furthest):
                return Outcome.OUT_OF_RANGE
        for kind, rows in (
            ("on the way to a wrap", test.way),
            ("past a wrap", test.hold),
            ("inputs that would show a wrap", test.probe),
        ):
            if rows:
                run.note(kind, f"{self._name}, in {self._width}")
                run.apply(rows)
        return Outcome.PASSED

    def _tests(self) -> Iterator[Test]:
        """One test for each phase. They all begin at the present end of the run."""
        counter, state = self._counter, self._run.state
        way = counter.way_to_start(state) if self._total is None else self._rows_until_wrap()
        if way is None:
            return
        way += self._rest(self._model.after(state, way))
        state = self._model.after(state, way)
        phases = counter.phases(state)
        for phase in phases:
            laps = self._width.laps_beyond(phases[-1].offset)
            hold, wrong = self._held(state, laps, phase)
            end = self._model.after(state, hold)
            rest = self._rest(end)
            if counter.driver is None:
                wrong, shown = hidden(self._model, end, wrong, rest)
            else:
                wrong, shown = hidden(self._model, state, wrong, hold + rest)
            probe = self._probe(self._model.after(end, rest), wrong)
            rank = bool(probe), phase.length
            yield Test(way, hold + rest, probe, bool(shown or probe), rank)

    def _held(self, state: State, laps: int, phase: Phase) -> tuple[list[Row], list[State]]:
        """The rows of a hold, and the wrong states: after it for a timer, and else before it."""
        counter, slot = self._counter, self._counter.slot
        if self._total is not None:
            wrong = [moved(state, slot, laps), moved(state, slot, -laps)]
            return counter.advance(state, phase.offset), wrong
        hold = counter.advance(state, laps + phase.offset)
        if counter.driver is not None:
            return hold, [moved(state, slot, laps)]
        early = self._model.after(state, hold[: phase.offset])
        end = self._model.after(early, hold[phase.offset :])
        return hold, [moved(end, slot, early[slot] - end[slot])]

    def _rows_until_wrap(self) -> list[Row] | None:
        """Rows that set the counter running, and end one step before the total wraps.

        They are found after a jump, which is then made longer so that they end at that place.
        """
        state, n, model = self._run.state, self._total, self._model
        assert n is not None
        jump = self._counter.advance(state, ceil(self._width.span / 2))
        way = self._counter.way_to_start(self._model.after(state, jump))
        if way is None:
            return None
        end, grain = (jump + way)[-1][n], model.grain(model.width + n)
        last = (self._width.laps_beyond(end) - 1) // grain * grain
        return [moved(row, n, max(last - end, 0)) for row in jump + way]

    def _probe(self, state: State, wrong: Sequence[State]) -> list[Row]:
        """The shortest inputs that were found to show the most wrong states, or none."""
        model, stimuli = self._model, self._stimuli
        if not (wrong := [other for other in wrong if other != state]):
            return []
        trials = []
        for one in (*wrong, state):
            causes = self._counter.causes(one)
            for cause in stimuli.rng.sample(causes, min(len(causes), CAUSES)):
                if row := stimuli.meeting(cause, one, model.quiet(one)):
                    trials.append([row, *self._rest(model.step(state, row)[0])])
        stimuli.choose_swarm()
        trials += (trial(stimuli, state, 1 + n % 2) for n in range(TRIALS))
        scored = [(len(hidden(model, state, wrong, rows)[1]), rows) for rows in trials]
        shown, rows = max(scored, key=lambda pair: (pair[0], -len(pair[1])))
        return rows if shown else []

    def _rest(self, state: State) -> list[Row]:
        """Quiet cycles, so that the check cannot take one reaction for another that is late."""
        return [self._model.quiet(state)] * self._model.bench.lag
