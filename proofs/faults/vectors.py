"""The goals of test vectors: each transition is taken, and each seeded fault shows in an output.

A condition stuck at true or at false gives MC/DC. The vectors are made without regard to these
goals, and the solver is asked only about those that they leave open.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress, count, takewhile
from operator import itemgetter, ne
from pathlib import Path

from proofs.comparing.pair import Pair
from proofs.engines.tools.targets import Target
from proofs.faults.catalogue import Seed, StaleSeed, behind_a_switch, seeds
from proofs.faults.fates import Fate
from proofs.faults.hunting import stepper
from proofs.files.config import ANY_VEHICLE, Vehicle
from proofs.hazards import environment
from proofs.kernel import Decision, Proof, Refutation
from proofs.kernel.proposals import Lemma
from proofs.lifter.machine import lift
from proofs.loading.suite import Suite
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import BEFORE, Clause, Machine, Observer, Place
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.model.trace import Row, Trace
from proofs.scheduler import decide
from proofs.solver.session import EFFORT
from proofs.verdicts.replay import Replayer
from proofs.verdicts.results import Request
from proofs.verdicts.safety import established
from proofs.verdicts.setting import fixed_for, suite_for

TRANSITION, TRIGGER = "transition", "trigger of a property"
REPLAYED = 300  # cycles of each vector that are also run on python-statemachine, which is slow
_STRETCH = 250  # cycles that a mutant runs before it is compared

Settings = tuple[tuple[str, int], ...]
Spot = tuple[int, int]  # a vector's number, and a cycle


@dataclass(frozen=True)
class Aim:
    kind: str
    text: str
    place: Place
    requirements: tuple[str, ...]


@dataclass(frozen=True)
class Reach:
    """A goal that is met in a cycle in which `term`, a condition on the block's suite, holds."""

    aim: Aim
    term: Term
    given: tuple[Term, ...] = ()  # the run has kept to these so far


@dataclass(frozen=True)
class Scope:
    """A block, with the files of the user's own properties."""

    block: str
    files: tuple[Path, ...] = ()
    vehicle: Vehicle = ANY_VEHICLE

    @property
    def suite(self) -> Suite:
        """Returns the block's suite, with each variable of the environment held at its default."""
        return _of_the_unit(
            suite_for(self.block, Request(properties=self.files, vehicle=self.vehicle))
        )

    @property
    def outside(self) -> list[str]:
        """Returns the ids of the entries that read the environment, which a bench cannot set."""
        entries = self.suite.entries.values()
        return [entry.id for entry in entries if environment.shown(entry.environment)]


@cache
def _of_the_unit(suite: Suite) -> Suite:
    """With only the block's own inputs. Each other one stays at its default."""
    outside = [signal for signal in suite.machine.interface.inputs if signal.outside]
    if not outside:
        return suite
    values = {s.name: terms.constant(s.default, s.domain.is_bool) for s in outside}
    fold = terms.Substitution((values | {BEFORE + n: v for n, v in values.items()}).get)
    state = {name: replace(v, next=fold(v.next)) for name, v in suite.observer.state.items()}
    observer = Observer(state, tuple(p.rewritten(fold) for p in suite.observer.properties))
    return replace(suite, machine=lift(suite.block), observer=observer)


@dataclass(frozen=True)
class BenchTolerance:
    """What the check of a log lets pass: cycles of lag, and a tolerance for each output."""

    lag: int
    tolerances: tuple[int, ...]


@dataclass(frozen=True)
class Attempt:
    """Killed means met, at `spot` or by the solver's `trace`. Equivalent is proved out of reach."""

    fate: Fate
    spot: Spot | None = None
    trace: Trace | None = None
    cause: str = ""


def to_reach(scope: Scope) -> list[Reach]:
    """Returns as goals the transitions, and what triggers a hazard entry or a user's invariant."""
    suite, ours = scope.suite, Scope(scope.block).suite.properties
    found = [
        Reach(
            Aim(TRANSITION, f"{c.path or c.name}: {t} if {t.guard}", t.place, t.requirements),
            t.taken,
        )
        for c in suite.machine.own_charts
        for t in c.transitions
    ]
    for p in suite.properties.values():
        if p.name in scope.outside:
            continue
        if p.kind == "possibility":
            triggers = [Clause("it happens", terms.not_(p.term), p.place)]
        elif p.kind in ("hazard", "way out") or (p.is_requirement and p.name not in ours):
            triggers = [*p.premises, *p.cases]
        else:
            continue
        given = tuple(clause.term for clause in p.given)
        found += [
            Reach(Aim(TRIGGER, f"{p.name}: {c.text}", c.place, (p.name,)), c.term, given)
            for c in triggers
        ]
    return found


@cache
def _subjects(scope: Scope) -> list[Reach | Seed | StaleSeed]:
    """Without the faults of our estimator, as a supplier has its own, and without mere latency."""
    faults = [
        seed
        for seed in seeds(scope.block, stuck=True)
        if not seed.fault.in_own_algorithm
        and not (isinstance(seed, StaleSeed) and seed.signal.name in lift(scope.block).outputs)
    ]
    return [*to_reach(scope), *faults]


def aims(scope: Scope) -> list[Aim]:
    """Describes all the goals in the order of their numbers: those to reach, then the faults."""
    return [
        s.aim
        if isinstance(s, Reach)
        else Aim(s.fault.kind, s.fault.change, s.fault.place, s.fault.requirements)
        for s in _subjects(scope)
    ]


@cache
def _lemmas(scope: Scope, settings: Settings) -> list[Lemma]:
    suite = scope.suite
    return established(suite, fixed_for(suite.machine.interface, dict(settings)))


class _Judge:
    """Finds where a run meets one goal."""

    def __init__(
        self, scope: Scope, subject: Reach | Seed | StaleSeed, allowed: BenchTolerance
    ) -> None:
        self._allowed = allowed
        self.goal: Term | Machine = (
            subject.term if isinstance(subject, Reach) else subject.machine()
        )
        if isinstance(subject, Reach):
            self._program = Program(scope.suite.system, [subject.term, terms.and_(*subject.given)])
        elif isinstance(self.goal, Machine):
            self._program = stepper(self.goal)

    def cycle(self, trace: Trace, expected: Sequence[Row]) -> int | None:
        step = self._program.start(trace.config)
        if isinstance(self.goal, Term):
            kept = takewhile(itemgetter(1), map(step, trace.rows))
            return next((n for n, (met, _) in enumerate(kept) if met), None)
        found: list[Row] = []
        for first in range(0, len(expected), _STRETCH):
            last = first + _STRETCH
            found += map(step, trace.rows[len(found) : last + self._allowed.lag])
            for cycle in compress(count(first), map(ne, found[first:last], expected[first:last])):
                if self._stands_out(found, expected, cycle) or self._stands_out(
                    expected, found, cycle
                ):
                    return cycle
        return None

    def _stands_out(self, one: Sequence[Row], other: Sequence[Row], cycle: int) -> bool:
        """Whether a value is nowhere near the other run's, however late the unit is."""
        lag = self._allowed.lag
        columns = zip(*other[max(cycle - lag, 0) : cycle + lag + 1], strict=True)
        return any(
            not min(near) - tolerance <= value <= max(near) + tolerance
            if tolerance
            else value not in near
            for value, near, tolerance in zip(
                one[cycle], columns, self._allowed.tolerances, strict=True
            )
        )


def attempt(
    scope: Scope,
    settings: Settings,
    allowed: BenchTolerance,
    vectors: Sequence[Trace],
    numbers: range,
) -> Iterator[Attempt]:
    """Yields, for each goal, where the vectors first meet it, or else what the solver says."""
    block = scope.block
    expected = list(map(stepper(lift(block)).run, vectors))
    fixed = fixed_for(lift(block).interface, dict(settings))
    for subject in _subjects(scope)[numbers.start : numbers.stop]:
        with terms.scratch():
            judge = _Judge(scope, subject, allowed)
            idle = isinstance(judge.goal, Machine) and behind_a_switch(block, judge.goal, fixed)
        cycles = enumerate(map(judge.cycle, vectors, expected))
        if idle:
            yield Attempt(Fate.LEFT_OUT)
        elif spot := next(((n, cycle) for n, cycle in cycles if cycle is not None), None):
            yield Attempt(Fate.KILLED, spot)
        else:
            problem, lemmas = Problem(scope.suite.system, fixed), _lemmas(scope, settings)
            if isinstance(subject, Reach) and subject.given:
                system = replace(problem.system, constraints=subject.given)
                problem = replace(problem, system=system)
            with terms.scratch():
                goal = subject.term if isinstance(subject, Reach) else subject.machine()
                result = _solve(block, problem, lemmas, goal)
            yield result


def _solve(block: str, problem: Problem, lemmas: list[Lemma], wanted: Term | Machine) -> Attempt:
    decision: Decision
    if isinstance(wanted, Term):
        goal = Target(problem, wanted)
        decision = decide(problem, terms.not_(wanted), lemmas=lemmas, tidy=False)
    else:
        pair = Pair(problem, lift(block), wanted, problem.fixed, lemmas)
        goal = Target(pair.problem, terms.not_(pair.agree))
        decision = pair.compare(tidy=False, effort=EFFORT // 2)
    if isinstance(decision, Refutation):
        return Attempt(Fate.KILLED, trace=goal.shrunk(decision.trace))
    if isinstance(decision, Proof):
        return Attempt(Fate.EQUIVALENT)
    return Attempt(Fate.UNDECIDED, cause=decision.cause)


def measure(
    scope: Scope, allowed: BenchTolerance, vectors: Sequence[Trace], numbers: Sequence[int]
) -> list[dict[int, int]]:
    """Returns, for each of these goals, the vectors that meet it, each with its first cycle."""
    expected = list(map(stepper(lift(scope.block)).run, vectors))
    found = []
    for number in numbers:
        subject = _subjects(scope)[number]
        with terms.scratch():
            cycles = map(_Judge(scope, subject, allowed).cycle, vectors, expected)
        found.append({n: cycle for n, cycle in enumerate(cycles) if cycle is not None})
    return found


def fewest(meeting: Sequence[Sequence[int]]) -> list[int]:
    """Chooses few vectors that together meet every goal that any vector meets.

    It is a greedy set cover: each time, it takes the vector that adds the most goals.
    """
    adds: dict[int, set[int]] = {}
    for aim, vectors in enumerate(meeting):
        for vector in vectors:
            adds.setdefault(vector, set()).add(aim)
    chosen = []
    while adds:
        chosen.append(max(adds, key=lambda vector: (len(adds[vector]), -vector)))
        met = adds[chosen[-1]]
        adds = {vector: rest for vector, own in adds.items() if (rest := own - met)}
    return sorted(chosen)


def with_outputs(scope: Scope, vector: Trace) -> tuple[list[Row], dict[str, int]]:
    """Returns the expected outputs, and the first cycle that exercises each requirement.

    That is where a premise of one of its invariants holds, or a transition that cites it is taken.
    """
    suite = scope.suite
    Replayer(suite).replay(vector.until(REPLAYED))
    marks = [(c.term, p.requirements) for p in suite.properties.values() for c in p.premises]
    marks += [(t.taken, t.requirements) for c in suite.machine.charts for t in c.transitions]
    step = Program(suite.system, [term for term, _ in marks]).start(vector.config)
    first: dict[Row, int] = {}
    for cycle, row in enumerate(vector.rows):
        first.setdefault(step(row), cycle)
    exercised: dict[str, int] = {}
    for truths, cycle in first.items():
        for _, names in compress(marks, truths):
            for name in names:
                exercised.setdefault(name, cycle)
    return stepper(suite.machine).run(vector), exercised
