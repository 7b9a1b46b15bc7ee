"""Spreads a long list of small jobs over the workers, and shows its progress."""

from collections.abc import Sequence
from typing import Any

from proofs.workers.pool import Pool, Stopped, Task
from scmt.text import terminal

BATCH = 50  # fixed, so that results do not depend on the number of workers


def batches(count: int) -> list[range]:
    """Splits the numbers below `count` into consecutive ranges of at most `BATCH`."""
    return [range(first, min(first + BATCH, count)) for first in range(0, count, BATCH)]


def gather(pool: Pool, what: str, tasks: Sequence[tuple[Task, range]]) -> list[Any]:
    """Runs the tasks with a progress display, and returns their items in the tasks' order.

    Each task gives one item for each number of its range. If a task is stopped, a `Stopped`
    takes the place of each missing item.
    """
    found: list[list[Any]] = [[] for _ in tasks]
    pool.start()
    with terminal.progress(what) as progress:
        for index, item in pool.stream([task for task, _ in tasks]):
            missing = len(tasks[index][1]) - len(found[index])
            found[index] += [item] * (missing if isinstance(item, Stopped) else 1)
            progress(sum(map(len, found)), sum(len(numbers) for _, numbers in tasks))
    return [item for part in found for item in part]
