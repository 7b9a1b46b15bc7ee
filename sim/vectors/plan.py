"""Shares a bench's time among the vectors of a block, and makes them."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from proofs.model import spec
from proofs.model.trace import Trace
from sim.vectors.bench import Bench
from sim.vectors.cases import cases_of
from sim.vectors.classes import Classes
from sim.vectors.configurations import configurations
from sim.vectors.counters import Counter, counters_of
from sim.vectors.model import Model
from sim.vectors.probing import hidden, trial, wrong_states
from sim.vectors.run import Run, Vector
from sim.vectors.staying import SHORT_STAY, delay, stay
from sim.vectors.stimuli import Stimuli
from sim.vectors.survey import Survey
from sim.vectors.tour import Tour, tally
from sim.vectors.widths import NARROW, WIDE, Hold
from sim.vectors.wrapping import hold_distances, hold_timers

OTHER_SHARE, OTHERS_SHARE = 0.05, 0.25  # of the time: each further configuration, and all of them
ROUNDS = 3  # where there is time, all the cases are applied again, combined differently
WRAPS_SHARE = 0.25  # of the time that the cases leave: for the distances, and then for the timers
MOST_STARTS = 5
LARGE = 50  # variables and inputs: such a block is explored in full for one configuration only


@dataclass(frozen=True)
class Job:
    """The vectors of one configuration. They do not depend on those of any other."""

    block: str
    config: Mapping[str, int]
    bench: Bench
    cycles: int
    number: int


def jobs(block: str, fixed: Mapping[str, int], bench: Bench, cycles: int) -> list[Job]:
    """Returns one job for each configuration. The first job gets most of the `cycles`."""
    first, *others = configurations(block, fixed)
    own = int(cycles * (1 - min(OTHER_SHARE * len(others), OTHERS_SHARE)))
    return [
        Job(block, config, bench, (cycles - own) // len(others) if number else own, number)
        for number, config in enumerate([first, *others])
    ]


def vectors_of(job: Job) -> list[Vector]:
    """Explores the block under a job's configuration, and returns the test vectors for it.

    The first vector applies the test cases and ends with a random run. Only job 0 also tests the
    state at power-on, a journey, the overflow of counters and long stays in one state.
    """
    model, rng = Model(job.block, job.config, job.bench), random.Random(job.number)
    stimuli = Stimuli(Classes(model), rng)
    survey = Survey(stimuli, brief=job.number > 0 and len(model.slots) > LARGE)
    cases = cases_of(survey, stimuli.classes, rng)
    found = _starts(stimuli) + _journeys(stimuli, job.cycles // 12) if job.number == 0 else []
    cycles = job.cycles - sum(len(vector.trace.rows) for vector in found)

    run = Run(model)
    tour = Tour(run, stimuli)
    stays = cycles // 5 if job.number == 0 else 0
    tour.apply(cases, (cycles - stays) * 6 // 7)
    for _ in range(ROUNDS - 1):
        tour.apply(cases, cycles // 2)
    holds: list[Hold] = []
    if job.number == 0:
        timers, distances = counters_of(survey, stimuli)
        far, holds = _distances(stimuli, distances, int((cycles - len(run)) * WRAPS_SHARE))
        found += far
        cycles -= sum(len(vector.trace.rows) for vector in far)
        timed = hold_timers(run, stimuli, timers, len(run) + int((cycles - len(run)) * WRAPS_SHARE))
        holds += timed
        long = {hold.counter for hold in timed if hold.passed and hold.width.span >= SHORT_STAY}
        held, left = [timer.slot for timer in timers if timer.name in long], cycles - len(run)
        stay(run, tour, survey, stimuli, len(run) + max(min(stays, left), left // 3), held)
    delay(run, tour, stimuli, cases, (len(run) + cycles) // 2)
    _roam(run, stimuli, cycles)
    vector = run.finished("Cases, and a random run")
    return [replace(vector, cases=tally(cases, tour.applied), holds=tuple(holds)), *found]


def fitted(block: str, bench: Bench, trace: Trace, purpose: str) -> Vector:
    """Turns a trace into a vector, rounded to the bench's steps and with a quiet end."""
    run = Run(Model(block, trace.config, bench))
    run.note("goal", purpose)
    for row in trace.rows:
        run.apply_rounded(row)
    return run.finished(purpose)


def _distances(
    stimuli: Stimuli, counters: Sequence[Counter], cycles: int
) -> tuple[list[Vector], list[Hold]]:
    """Returns the vectors that take distances past a wrap, and the holds that have no vector.

    The wide counters have a vector of their own, as a bench may be unable to go so far.
    """
    found: list[Vector] = []
    left_out: list[Hold] = []
    for bits, share in ((WIDE, cycles // 2), (NARROW, cycles)):
        run = Run(stimuli.model)
        until = share - sum(len(vector.trace.rows) for vector in found)
        holds = hold_distances(run, stimuli, counters, bits, until)
        if run.rows:
            vector = run.finished(f"Distances past {bits[0]} to {bits[-1]} bits")
            found.insert(0, replace(vector, holds=tuple(holds)))
        else:
            left_out += holds
    return found, left_out


def _starts(stimuli: Stimuli) -> list[Vector]:
    """Makes short runs that would reveal a wrong power-on state, or act in the first cycle."""
    model, start = stimuli.model, stimuli.model.power_on
    wrong = wrong_states(model, start, start, model.remembered)
    idle = model.result(start, model.quiet(start))
    trials = []
    for _ in range(600):
        stimuli.choose_swarm()
        rows = trial(stimuli, start, 8)
        results = enumerate(zip(idle, model.result(start, rows[0]), strict=True), len(wrong))
        moved = {number for number, (a, b) in results if a != b}
        trials.append((rows, {*hidden(model, start, wrong, rows)[1], *moved}))
    found: list[Vector] = []
    shown: set[int] = set()
    while len(found) < MOST_STARTS:
        rows, own = max(trials, key=lambda tried: len(tried[1] - shown))
        if own <= shown:
            break
        shown |= own
        run = Run(model)
        run.note("state at power-on")
        run.apply(rows)
        found.append(run.finished("The state at power-on"))
    return found


def _journeys(stimuli: Stimuli, cycles: int) -> list[Vector]:
    """Makes a vector from a journey, if the block is wired into the unit that the train needs."""
    known = spec.interface(spec.UNIT).signals if spec.UNIT in spec.BLOCKS else ()
    if {s.name for s in stimuli.model.inputs} - {s.name for s in known}:
        return []
    from sim.vectors.journeys import LEG, journey

    if cycles < LEG:
        return []
    run = Run(stimuli.model)
    run.note("journey")
    journey(run, stimuli.rng, min(cycles, 8 * LEG))
    return [run.finished("A journey of the simulated train")]


def _roam(run: Run, stimuli: Stimuli, until: int) -> None:
    rng, lag = stimuli.rng, run.model.bench.lag
    run.note("random run")
    while len(run) < until:
        stimuli.choose_swarm()
        haste = rng.choice((0.2, 0.5, 0.9))
        for _ in range(40):
            run.apply([stimuli.random_row(run.state)])
            if rng.random() > haste:
                run.rest(lag + rng.choice((0, 0, 1, 2)))
            if rng.random() < 0.1:
                run.apply([*stimuli.wait(run.state)])
            elif rng.random() < 0.02:
                run.apply(stimuli.cruise(run.state, rng.randrange(30)))
            if len(run) >= until:
                break
