"""Test vectors: runs on which each transition is taken, and each seeded fault shows in an output.

A condition stuck at true or at false gives MC/DC, a moved bound gives both of its sides, and a
swapped or dropped enum value gives the values that a guard names.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from proofs.comparing.pair import Pair
from proofs.engine.decide import Decision, Proof, Refutation, decide
from proofs.engine.goals import Goal
from proofs.engine.solver import EFFORT
from proofs.engine.unrolling import Problem
from proofs.faults.catalogue import Seed, behind_a_switch, seeds
from proofs.faults.fates import Fate
from proofs.faults.hunting import stepper
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.lifter.machine import lift
from proofs.model.model import Place, Transition
from proofs.model.suite import suite_of
from proofs.model.trace import Row, Trace
from proofs.proving.replay import Replayer
from proofs.proving.safety import established
from proofs.proving.setting import fixed_for

TRANSITION = "transition"
Settings = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Aim:
    kind: str
    text: str
    place: Place
    requirements: tuple[str, ...]


@dataclass(frozen=True)
class Attempt:
    """Killed means met by `trace`, and equivalent means proved out of reach."""

    fate: Fate
    trace: Trace | None = None
    cause: str = ""


@cache
def _subjects(block: str) -> list[Transition | Seed]:
    """A supplier has an estimator of its own, so no vector aims at the faults of ours."""
    faults = [seed for seed in seeds(block, stuck=True) if not seed.fault.in_own_algorithm]
    return [*(t for chart in lift(block).own_charts for t in chart.transitions), *faults]


def aims(block: str) -> list[Aim]:
    names = (f"{c.path or c.name}: {t}" for c in lift(block).own_charts for t in c.transitions)
    return [
        Aim(TRANSITION, f"{next(names)} if {s.guard}", s.place, s.requirements)
        if isinstance(s, Transition)
        else Aim(s.fault.kind, s.fault.change, s.fault.place, s.fault.requirements)
        for s in _subjects(block)
    ]


@cache
def _problem(block: str, settings: Settings) -> Problem:
    suite = suite_of(block)
    return established(suite, fixed_for(suite.machine.interface, dict(settings)))[0]


class _Judge:
    """Says whether a run meets one aim."""

    def __init__(self, block: str, subject: Transition | Seed) -> None:
        if isinstance(subject, Transition):
            self.mutant = None
            self._program = Program(suite_of(block).system, [subject.taken])
        else:
            self.mutant = subject.machine()
            self._program = stepper(self.mutant)

    def is_met(self, trace: Trace, expected: Sequence[Row]) -> bool:
        found = self._program.run(trace)
        return (True,) in found if self.mutant is None else found != expected


def attempt(block: str, settings: Settings, numbers: range) -> Iterator[Attempt]:
    """Asks the solver only for the aims that no earlier vector of this batch meets."""
    problem, original = _problem(block, settings), stepper(lift(block))
    found: list[tuple[Trace, list[Row]]] = []
    for subject in _subjects(block)[numbers.start : numbers.stop]:
        with terms.scratch():
            judge = _Judge(block, subject)
            known = next(
                (trace for trace, rows in reversed(found) if judge.is_met(trace, rows)), None
            )
            result = (
                Attempt(Fate.KILLED, known) if known else _solve(block, problem, subject, judge)
            )
        if result.trace and not known:
            found.append((result.trace, original.run(result.trace)))
        yield result


def _solve(block: str, problem: Problem, subject: Transition | Seed, judge: _Judge) -> Attempt:
    decision: Decision
    if judge.mutant is None:
        assert isinstance(subject, Transition)
        goal = Goal(problem, subject.taken)
        decision = decide(problem, terms.not_(subject.taken), tidy=False)
    elif behind_a_switch(block, judge.mutant, problem.fixed):
        return Attempt(Fate.LEFT_OUT)
    else:
        pair = Pair(problem, lift(block), judge.mutant, problem.fixed)
        goal = Goal(pair.problem, terms.not_(pair.agree))
        decision = pair.compare(tidy=False, effort=EFFORT // 4)
    if isinstance(decision, Refutation):
        return Attempt(Fate.KILLED, goal.shrunk(decision.trace))
    if isinstance(decision, Proof):
        return Attempt(Fate.EQUIVALENT)
    return Attempt(Fate.UNDECIDED, cause=decision.cause)


def measure(block: str, numbers: range, vectors: Sequence[Trace]) -> Iterator[list[int]]:
    """For each aim, the vectors that meet it."""
    original = stepper(lift(block))
    expected = [original.run(vector) for vector in vectors]
    for subject in _subjects(block)[numbers.start : numbers.stop]:
        with terms.scratch():
            judge = _Judge(block, subject)
        yield [n for n, vector in enumerate(vectors) if judge.is_met(vector, expected[n])]


def fewest(meeting: Sequence[Sequence[int]]) -> list[int]:
    """Few vectors that meet all the aims that any does: each time, the one that adds the most."""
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


def with_outputs(block: str, vectors: Sequence[Trace]) -> list[tuple[list[Row], list[str]]]:
    """What the real charts give for each vector, and the requirements whose premises it meets."""
    suite = suite_of(block)
    premises = [(c.term, p.requirements) for p in suite.properties.values() for c in p.premises]
    replayer, program = Replayer(suite), Program(suite.system, [term for term, _ in premises])

    def exercised(vector: Trace) -> list[str]:
        columns = zip(premises, zip(*program.run(vector), strict=True), strict=True)
        return [name for (_, names), met in columns if any(met) for name in names]

    return [(replayer.replay(vector), exercised(vector)) for vector in vectors]
