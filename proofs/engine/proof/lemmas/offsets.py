"""Timers that run in step: one is ahead of the other, or counts down, by some times that are set.

A timer that starts again at each stage is behind one that runs on, by the stages so far.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations

from proofs.engine.proof.lemmas.atoms import MOST_TIMERS, Atoms
from proofs.engine.proof.lemmas.samples import Samples
from proofs.model.evaluation import evaluate
from proofs.model.system import System
from proofs.model.terms import ZERO, Term, add, eq, le, not_, number

MOST_TIMES = 3
SAMPLES = 24


def offsets(
    system: System, atoms: Atoms, samples: Samples, names: Sequence[str], state: dict[Term, int]
) -> Iterator[Term]:
    """Equalities among the named timers that hold in the samples at the same stage as a state."""
    timers = [atoms.variable(name) for name in names if atoms.is_timer(name)][:MOST_TIMERS]
    if len(timers) < 2:
        return
    settings = (atoms.variable(n) for n in system.parameters if system.domain(n).counts_cycles)
    times = sorted((t for t in settings if t in state), key=lambda t: t.value not in names)
    charts = (n for n in names if n in system.state and not system.domain(n).is_number)
    flags = [flag for name in charts for flag in atoms.flags(name)]
    truth = evaluate(flags, state)
    stage = [flag if truth[flag] else not_(flag) for flag in flags]
    running = [not_(le(timer, ZERO)) for timer in timers]  # one that counts down stops at 0
    for likeness in (stage, [*stage, *running]):
        yield from _among(samples, samples.like(likeness, SAMPLES), timers, times[:MOST_TIMES])


def _among(
    samples: Samples, chosen: Sequence[int], timers: Sequence[Term], times: Sequence[Term]
) -> Iterator[Term]:
    column = {t: list(map(samples.column(t).__getitem__, chosen)) for t in (*timers, *times)}
    running = [timer for timer in timers if len(set(column[timer])) > 1]
    stages = [each for size in range(len(times) + 1) for each in combinations(times, size)]

    def total(side: Sequence[Term], sample: int) -> int:
        return sum(column[term][sample] for term in side if term is not ZERO)

    for a, b in combinations(running, 2):
        for stage in stages:
            for left, right in (([a], [b, *stage]), ([b], [a, *stage]), ([a, b], [ZERO, *stage])):
                gaps = {total(left, n) - total(right, n) for n in range(len(chosen))}
                if len(gaps) == 1:
                    gap = gaps.pop()
                    ahead, behind = (left, right) if gap >= 0 else (right, left)
                    yield eq(reduce(add, ahead), reduce(add, [*behind, number(abs(gap))]))
