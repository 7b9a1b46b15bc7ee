"""The steps that look for a counterexample."""

from collections.abc import Iterator
from itertools import cycle, islice

from proofs.engine.abstraction import Abstraction
from proofs.engine.decisions import Decisions, Refutation
from proofs.engine.steps.agenda import SHALLOW, SIMULATED, Agenda
from proofs.engine.steps.searches import FIRST_CYCLES
from proofs.engine.traces.acceleration import accelerate
from proofs.engine.traces.bounded import Deepening, onward
from proofs.engine.traces.climbing import Climb
from proofs.engine.traces.drifting import Drift, closed_bounds
from proofs.engine.traces.goals import pinned
from proofs.engine.traces.pulses import driven
from proofs.engine.traces.sketches import beside, sketches
from proofs.engine.traces.thresholds import Prober
from proofs.model.terms import Term, and_
from proofs.model.trace import Trace
from proofs.solver.filters import filters
from proofs.solver.solver import LIGHT_EFFORT


def by_simulation(agenda: Agenda) -> Iterator[Decisions]:
    yield from agenda.simulated()
    for _ in range(0 if agenda.likely else 2):
        yield from by_longer_simulation(agenda) if agenda.open else ()


def by_a_quick_look(agenda: Agenda) -> Iterator[Decisions]:
    """For a short run that breaks any of many goals."""
    if filters(agenda.problem.system, agenda.open):
        run = Prober(agenda.problem, list(agenda.open)).failure()
    else:
        run = _in_two_cycles(agenda)
    if run:
        agenda.simulation.follow(None, run, keep=True)
        yield from agenda.simulated()


def _in_two_cycles(agenda: Agenda) -> Trace | None:
    """One search, for all the goals that do not hold at sight."""
    miner = agenda.mining()
    doubtful = [goal for goal in agenda.open if not miner.holds_at_sight(goal)]
    search = Deepening(agenda.breach(and_(*doubtful)), tidy=False, patience=1)
    found = search.up_to(2, agenda.effort // 10)
    agenda.searches.clean |= dict.fromkeys(doubtful, search.clean)
    return found.trace if found else None


def by_longer_simulation(agenda: Agenda) -> Iterator[Decisions]:
    if agenda.miner:
        for goal in agenda.open:
            agenda.miner.suspicions.hunt(goal)
    agenda.simulation.explore(2 * SIMULATED)
    agenda.simulation.persist(3 * SIMULATED, agenda.open)
    return agenda.simulated()


def by_deeper_search(agenda: Agenda) -> Iterator[Decisions]:
    for goal in agenda.each_open():
        search = agenda.searches.of(goal)
        bad = search.bad
        for sketch in sketches(bad, agenda.effort // 4) if bad.filters else ():
            if trace := beside(bad, sketch):
                yield agenda.refuted(goal, agenda.shortened(goal, trace))
                break
            agenda.leads.append(sketch)
        if not bad.filters and (found := search.up_to(SHALLOW, agenda.effort // 8)):
            yield agenda.refuted(goal, found)


def by_following_leads(agenda: Agenda) -> Iterator[Decisions]:
    """Other goals' counterexamples often show the same fault."""
    return by_climbing(agenda, ways=3 if agenda.leads else 0)


def by_climbing(agenda: Agenda, ways: int = 5) -> Iterator[Decisions]:
    """Towards a few `ways` to fail."""
    if (miner := agenda.miner) is None or not ways:
        return
    for goal in agenda.each_open():
        sampled = agenda.simulation.some_runs()
        for conditions in islice(cycle(miner.suspicions.ways_to_fail(goal)), ways):
            climb = Climb(agenda.problem, goal, conditions, seed=next(agenda.seeds))
            if trace := climb.from_any(agenda.leads, sampled):
                yield agenda.refuted(goal, agenda.shortened(goal, trace))
                break


def by_drifting_again(agenda: Agenda) -> Iterator[Decisions]:
    """A search that gets stuck mostly stays so, and a few short ones do better than a long one."""
    for _ in range(2):
        yield from by_drifting(agenda)


def by_drifting(agenda: Agenda) -> Iterator[Decisions]:
    for goal in agenda.each_open():
        if trace := next(filter(None, _drifted(agenda, goal)), None):
            yield agenda.refuted(goal, agenda.shortened(goal, trace))


def _drifted(agenda: Agenda, goal: Term) -> Iterator[Trace | None]:
    if not (bad := agenda.searches.of(goal).bad).filters:
        return
    ways = list(islice(agenda.mining().suspicions.ways_to_fail(goal), 4))
    sampled, whole = agenda.simulation.some_runs(), pinned(agenda.problem, goal, whole=True)
    if bounds := closed_bounds(whole, ways, sampled):
        for run in Drift(whole, ways, bounds, next(agenda.seeds)).crossings(sampled):
            yield onward(bad, run, LIGHT_EFFORT // 4)


def by_short_search(agenda: Agenda, goal: Term) -> Iterator[Decisions]:
    """For a goal whose proof has just failed."""
    if goal in agenda.undriven:
        yield from by_driving(agenda, goal, *agenda.undriven.pop(goal))
    if goal in agenda.open:
        if found := agenda.searches.fails_within(goal, FIRST_CYCLES):
            yield agenda.refuted(goal, found)
        elif not agenda.searches.of(goal).bad.filters and _is_timed(agenda, goal):
            yield from _accelerated(agenda, goal, any_pace=False)


def _is_timed(agenda: Agenda, goal: Term) -> bool:
    system = agenda.problem.system
    return any(system.domain(n).counts_cycles for n in system.support([goal]) if n in system.state)


def by_driving(agenda: Agenda, goal: Term, half: Abstraction, run: Trace) -> Iterator[Decisions]:
    """Turns a run of the abstraction into pulses."""
    if trace := driven(half, goal, run, tidy=agenda.tidy):
        yield agenda.refuted(goal, Refutation(trace, shortest=len(trace.rows) == 1))


def by_acceleration(agenda: Agenda, *, any_pace: bool = False) -> Iterator[Decisions]:
    for goal in agenda.each_open():
        yield from _accelerated(agenda, goal, any_pace=any_pace)


def _accelerated(agenda: Agenda, goal: Term, *, any_pace: bool) -> Iterator[Decisions]:
    if (goal, any_pace) in agenda.accelerated:
        return
    agenda.accelerated.add((goal, any_pace))
    bad = agenda.breach(goal)
    effort = agenda.effort // (100 if bad.filters else 10)
    if trace := accelerate(bad, tidy=agenda.tidy, effort=effort, any_pace=[any_pace]):
        yield agenda.refuted(goal, agenda.shortened(goal, trace, polished=True))
