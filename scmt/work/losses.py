"""Has the workers look for what was lost since the base, and keeps the results as they come."""

from collections.abc import Sequence

from proofs.comparing.regressions import regression
from proofs.verdicts.evidence import REGISTER
from proofs.verdicts.results import Result, Status, Verdict, worst
from proofs.workers.pool import Pool, Stopped, Task
from scmt.text import terminal


def unfinished(block: str, cause: str) -> Result:
    """Returns the undecided result for a block whose comparison with the base did not finish."""
    asked = regression(block, "Nothing is weaker than at the base.", REGISTER)
    return Result(asked.obligation, Verdict(Status.UNDECIDED, cause))


def as_they_come(pool: Pool, tasks: Sequence[Task]) -> list[list[Result]]:
    """Returns the results of each task, whose first argument is a block.

    Of two results for one name the worse counts, and of two as bad the later.
    """
    found: list[dict[str, Result]] = [{} for _ in tasks]
    pool.start()
    with terminal.progress("Checking the base") as progress:
        for index, item in pool.stream(tasks):
            if isinstance(item, Stopped):
                item = unfinished(tasks[index].arguments[0], item.cause)
            earlier = found[index].get(item.obligation.name, item)
            if worst((earlier.status, item.status)) is item.status:
                found[index][item.obligation.name] = item
            progress(sum(map(bool, found)), len(tasks))
    return [list(own.values()) for own in found]
