"""Tests that take time: for a time-out or a count that the specification does not have."""

from collections.abc import Collection, Sequence

from proofs.model.trace import Row
from sim.vectors.cases import Case, Kind
from sim.vectors.classes import Condition
from sim.vectors.probing import TRIALS, probe
from sim.vectors.run import Run
from sim.vectors.stimuli import Stimuli
from sim.vectors.survey import Survey
from sim.vectors.tour import FAILURES, Tour

SHORT_STAY, LONG_STAY = 256, 670  # cycles: once round 8 bits of cycles, and past 16 bits of ms
DELAYS = (12, 12, 30, 30, 60, 130, 130, 320)


def stay(
    run: Run, tour: Tour, survey: Survey, stimuli: Stimuli, until: int, held: Collection[int]
) -> None:
    """Stays for a long time in each situation, as far as the cycle `until` allows.

    The situations that have distinct outputs, or in which a counter runs, come first.

    A situation is left out if only timers run in it that were `held` for longer already.
    """
    model, classes = run.model, stimuli.classes
    lasting = [situation.condition for situation in survey.situations if survey.lasts(situation)]
    idle = classes.of_state(model.power_on) & classes.last_bits
    lasting.sort(key=lambda condition: bool(condition & idle))  # first with no button held
    shown: set[Row] = set()
    done: set[Condition] = set()
    for first in (True, False):
        for condition in lasting:
            if len(run) + SHORT_STAY > until or condition in done or not tour.go_to(condition):
                continue
            state, quiet = run.state, model.quiet(run.state)
            later, outputs = model.step(state, quiet)
            latest = model.step(later, quiet)[0]
            counting = [n for n in range(model.memory) if latest[n] != later[n]]
            if counting and all(n in held for n in counting):
                done.add(condition)
            elif counting or outputs not in shown or not first:
                long = not counting and (outputs not in shown or until - len(run) > 3 * LONG_STAY)
                shown.update([] if counting else [outputs])
                done.add(condition)
                run.note("long stay", "", classes.words(condition))
                run.rest(LONG_STAY if long else SHORT_STAY)
                changed = [n for n in model.remembered if run.state[n] != state[n]]
                probe(run, stimuli, state, changed if counting else model.remembered, 5 * TRIALS)


def delay(run: Run, tour: Tour, stimuli: Stimuli, cases: Sequence[Case], until: int) -> None:
    """Applies causes and near misses late: after a pause, a slow run or many harmless inputs."""
    model, classes, rng = run.model, stimuli.classes, stimuli.rng
    known = [case for case in cases if case in tour.applied]
    causes = [c for c in known if c.kind is Kind.CAUSE and min(c.setting.results) < model.memory]
    misses = [case for case in known if case.kind is Kind.NEAR_MISS]
    if not causes or len(run) >= until:
        return
    fair = min((until - len(run)) * 2 // 3 // len(causes), max(DELAYS))
    queue = [(case, fair) for case in causes if fair >= min(DELAYS)]  # each once, then at random
    for _ in range(until - len(run)):
        drawn = rng.choice(rng.choice((causes, misses)) or causes), rng.choice(DELAYS)
        case, cycles = queue.pop() if queue else drawn
        if len(run) >= until:
            return
        if not any(_get_ready(run, tour, stimuli, case.condition) for _ in range(FAILURES)):
            continue
        start = run.state
        run.note("delay before a case", "", case.setting.title)
        _pass_time(run, stimuli, case.condition, min(cycles, until - len(run)))
        run.rest(model.bench.lag)
        if row := stimuli.meeting(case.condition, run.state, model.quiet(run.state)):
            run.note(f"delayed {case.kind.value}", classes.words(case.focus), case.setting.title)
            run.apply([row])
            run.rest(model.bench.lag)
        probe(run, stimuli, start, case.setting.results)


def _get_ready(run: Run, tour: Tour, stimuli: Stimuli, condition: Condition) -> bool:
    """Goes to a state in which the condition can be met, and tells whether it succeeded.

    A state of the right classes may be of no use, as when a distance has been passed. The run
    then leaves that state with random inputs.
    """
    if not tour.go_to(condition & stimuli.classes.state_bits):
        return False
    if stimuli.meeting(condition, run.state, run.model.quiet(run.state)):
        return True
    run.note("on the way to a case")
    run.apply(stimuli.random_row(run.state) for _ in range(4))
    return False


def _pass_time(run: Run, stimuli: Stimuli, condition: Condition, cycles: int) -> None:
    """Lets time pass, with inputs that keep the memory unchanged and the condition reachable."""
    model, classes, rng = run.model, stimuli.classes, stimuli.rng

    def apply_if_harmless(row: Row) -> bool:
        after = model.step(run.state, row)[0]
        harmless = (
            after[: model.memory] == run.state[: model.memory]
            and not classes.of_state(after) & condition
            and stimuli.meeting(condition, after, model.quiet(after)) is not None
        )
        run.apply([row] if harmless else [])
        return harmless

    end, manner = len(run) + cycles, rng.choice(("pause", "slow run", "busy"))
    stimuli.choose_swarm()
    for _ in range(6):
        apply_if_harmless(stimuli.random_row(run.state))
    if early := stimuli.meeting(condition, run.state, model.quiet(run.state)):
        apply_if_harmless(early)  # its levels are then held all the while
    for _ in range(4 * cycles):
        if len(run) >= end or classes.of_state(run.state) & condition:
            return
        if manner == "busy":
            apply_if_harmless(stimuli.random_row(run.state))
        elif manner == "pause":
            run.rest(1)
        elif not all(map(apply_if_harmless, stimuli.cruise(run.state, end - len(run), slow=True))):
            manner = "pause"
