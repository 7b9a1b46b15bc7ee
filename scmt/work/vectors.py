"""Makes the test vectors of a block, and adds vectors for the goals that they do not meet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

from proofs.faults import vectors as goals
from proofs.faults.fates import Fate
from proofs.model import spec
from proofs.model.trace import Row
from proofs.workers.pool import Pool, Stopped, Task
from scmt.text import terminal
from scmt.work.progress import batches, gather
from sim.logs.checking.allowance import Allowance
from sim.vectors import plan
from sim.vectors.bench import Bench
from sim.vectors.run import Vector


class GoalStatus(Enum):
    MET = "met"
    NO_EFFECT = "cannot change an output"
    SWITCHED_OFF = "behind a switch"
    TOO_FINE = "too fine for the bench"
    UNDECIDED = "undecided"


_UNMET = {
    Fate.KILLED: GoalStatus.TOO_FINE,  # the solver's run shows it, but not on this bench
    Fate.EQUIVALENT: GoalStatus.NO_EFFECT,
    Fate.LEFT_OUT: GoalStatus.SWITCHED_OFF,
    Fate.UNDECIDED: GoalStatus.UNDECIDED,
}


@dataclass(frozen=True)
class Goal:
    aim: goals.Aim
    status: GoalStatus
    spot: goals.Spot | None
    cause: str


@dataclass(frozen=True)
class VectorSet:
    """For each vector, `expected` has its outputs, and where it exercises each requirement."""

    block: str
    bench: Bench
    vectors: Sequence[Vector]
    expected: Sequence[tuple[list[Row], dict[str, int]]]
    goals: Sequence[Goal]

    @property
    def cycles(self) -> int:
        """Returns the total length of all the vectors, in cycles."""
        return sum(len(vector.trace.rows) for vector in self.vectors)

    @property
    def cases(self) -> Mapping[str, tuple[int, int]]:
        """Returns the numbers of applied and planned cases, by kind, in the first configuration.

        The other configurations get only a sample of their cases.
        """
        return self.vectors[0].cases


def make(
    pool: Pool, scope: goals.Scope, fixed: Mapping[str, int], bench: Bench, cycles: int
) -> VectorSet:
    """Makes a block's vectors, and returns them with the expected outputs and the goals.

    It first makes vectors by simulation, for about `cycles` cycles. Then it adds runs from the
    solver for the goals that those vectors do not meet.
    """
    block, aims = scope.block, goals.aims(scope)
    jobs = plan.jobs(block, fixed, bench, cycles)
    vectors: list[Vector] = []
    with terminal.progress("Making vectors") as progress:
        for done, made in enumerate(pool.map(plan.vectors_of, [(job,) for job in jobs]), 1):
            vectors += made
            progress(done, len(jobs))

    traces = [vector.trace for vector in vectors]
    allowed = goals.BenchTolerance(
        bench.lag, tuple(map(Allowance().tolerance, spec.interface(block).outputs))
    )
    given = scope, tuple(fixed.items()), allowed, traces
    tasks = [(Task(goals.attempt, (*given, part)), part) for part in batches(len(aims))]
    attempts = [
        goals.Attempt(Fate.UNDECIDED, cause=item.cause) if isinstance(item, Stopped) else item
        for item in gather(pool, "Measuring", tasks)
    ]
    spots = [tried.spot for tried in attempts]
    solved = {
        n: plan.fitted(block, bench, tried.trace, f"A goal left open: {aims[n].text}")
        for n, tried in enumerate(attempts)
        if tried.trace
    }
    extra = list(solved.values())
    meeting = goals.measure(scope, allowed, [vector.trace for vector in extra], list(solved))
    for chosen in goals.fewest([list(cycles) for cycles in meeting]):
        for number, met in zip(solved, meeting, strict=True):
            if chosen in met:
                spots[number] = spots[number] or (len(vectors), met[chosen])
        vectors.append(extra[chosen])

    found = [
        Goal(aim, GoalStatus.MET if spot else _UNMET[tried.fate], spot, tried.cause)
        for aim, tried, spot in zip(aims, attempts, spots, strict=True)
    ]
    expected = [goals.with_outputs(scope, vector.trace) for vector in vectors]
    return VectorSet(block, bench, vectors, expected, found)
