"""Shortens a failing journey by delta debugging, within a budget.

It leaves out ever shorter stretches of steps, then single signals, and then shortens the waits. A
change is kept only if the journey still fails. So the result is a real failure wherever it stops.
The budget counts cycles and not seconds, so the result is the same on every computer.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple


class Step(NamedTuple):
    name: str
    arguments: dict[str, Any]


# Replays steps. Gives those up to the failure, or None if there is none, and what that cost.
Attempt = Callable[[Sequence[Step]], tuple[list[Step] | None, int]]


def shrunk(steps: list[Step], attempt: Attempt, budget: int) -> list[Step]:
    """The first step powers the block on, and always stays."""

    def still_fails(candidate: Sequence[Step]) -> bool:
        nonlocal steps, budget
        failing, cost = attempt(candidate) if budget > 0 else (None, 0)
        steps, budget = failing or steps, budget - cost
        return failing is not None

    before = None
    while steps != before:
        before, size = steps, len(steps)
        while size := size // 2:
            at = 1
            while at < len(steps) and budget > 0:
                at += 0 if still_fails([*steps[:at], *steps[at + size :]]) else size
        at = 0
        while at < len(steps) and budget > 0:
            simpler = ([*steps[:at], each, *steps[at + 1 :]] for each in _simpler(steps[at]))
            at += not any(map(still_fails, simpler))
    return steps


def _simpler(step: Step) -> Iterator[Step]:
    """The step with fewer signals or parameters, or with fewer cycles."""
    for name, value in step.arguments.items():
        smaller: list[Any] = []
        if isinstance(value, dict) and value:
            smaller = [{}, *({k: v for k, v in value.items() if k != key} for key in value)]
        elif name == "cycles" and value > 1:
            smaller = sorted({1, value // 2, value * 7 // 8, value - 1})
        yield from (Step(step.name, step.arguments | {name: each}) for each in smaller)
