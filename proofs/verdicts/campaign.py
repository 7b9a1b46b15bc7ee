"""Runs the selected obligations on a pool of workers, and joins their partial verdicts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from proofs.verdicts.acceptance import Answers, of_accepted
from proofs.verdicts.results import Obligation, Request, Result, Status, Verdict, worst
from proofs.verdicts.safety import Verdicts, judge_together
from proofs.verdicts.selection import own_titles
from proofs.verdicts.setting import fixed_in, obligations, suite_for
from proofs.verdicts.vacuity import witness
from proofs.workers.pool import Pool, Stopped, Task

Progress = Callable[[int, int], None]
Alarm = Callable[[list[Result]], None]  # is told of the obligations that one run breaks
Beside = Sequence[tuple[Task, Callable[[Any], None]]]
Key = tuple[str, str]  # a block and a title


def _safety(block: str, request: Request, wanted: set[str]) -> Iterator[Verdicts]:
    yield from judge_together(suite_for(block, request), request, wanted)


def _vacuity(block: str, request: Request, wanted: set[str]) -> Iterator[Verdicts]:
    yield from (dict([item]) for item in witness(suite_for(block, request), request, wanted))


@dataclass(eq=False)
class Job:
    """Some obligations under one request, and what the workers have found out about them."""

    chosen: Sequence[Obligation]
    request: Request
    judged: dict[Key, Verdict] = field(default_factory=dict)  # whether each holds
    witnessed: dict[Key, Verdict] = field(default_factory=dict)  # whether each says something

    def tasks(self) -> Iterator[tuple[Task, int]]:
        """Yields each task with a guess at its size."""
        for block in dict.fromkeys(obligation.block for obligation in self.chosen):
            titles = {obligation.title for obligation in self.chosen if obligation.block == block}
            suite = suite_for(block, self.request)
            resting = {each.title for each in obligations(suite) if each.rests_on in titles}
            suite.require_fixed(fixed_in(self.request, suite.machine.interface), titles | resting)
            size = len(suite.system.state) * len(suite.properties)
            yield Task(_vacuity, (block, self.request, titles)), size
            if properties := titles & suite.properties.keys():
                yield Task(_safety, (block, self.request, properties)), size

    def take(self, task: Task, item: Verdicts | Stopped) -> list[Result]:
        """Notes what a task has found, and returns the counterexamples that fail the run."""
        block, _, titles = task.arguments
        known = self.judged if task.function is _safety else self.witnessed
        if isinstance(item, Stopped):
            left = (title for title in titles if (block, title) not in known)
            item = dict.fromkeys(left, Verdict(Status.UNDECIDED, item.cause))
        known |= {(block, title): verdict for title, verdict in item.items()}
        own = {
            o.title: o for o in self.chosen if o.block == block and not (o.accepted or o.part_of)
        }
        found = (Result(own[title], verdict) for title, verdict in item.items() if title in own)
        return [result for result in found if result.has_counterexample]

    def results(self) -> list[Result]:
        """Returns one result for each obligation, in order. An entry's rest is part of its own."""
        shown = {(o.block, o.title): o for o in self.chosen if not o.part_of}
        verdicts = {key: self._verdict(obligation) for key, obligation in shown.items()}
        # Nothing to say is no success where the user wrote the property, or asked for nothing else.
        only = all(verdict.status is Status.NOT_APPLICABLE for verdict in verdicts.values())
        results = []
        for (block, title), obligation in shown.items():
            verdict, basis = verdicts[block, title], verdicts.get((block, obligation.rests_on))
            if verdict.status is Status.NOT_APPLICABLE and (
                only or title in own_titles(block, self.request)
            ):
                verdict = replace(verdict, status=Status.VACUOUS)
            passes = verdict.status in (Status.PROVED, Status.ACCEPTED)
            if passes and basis and basis.status is not Status.PROVED:
                status = Status.VACUOUS if basis.status is Status.VIOLATED else basis.status
                cause = f"it rests on {obligation.rests_on}, which is not proved"
                verdict = Verdict(status, cause, remarks=verdict.remarks)
            detail = "; ".join(filter(None, (verdict.detail, *verdict.remarks)))
            results.append(Result(obligation, replace(verdict, detail=detail)))
        return results

    def _verdict(self, obligation: Obligation) -> Verdict:
        key = obligation.block, obligation.title
        plain = joined(self.witnessed[key], self.judged.get(key))
        if not obligation.accepted:
            return plain
        parts = [(o.block, o.title) for o in self.chosen if (o.block, o.part_of) == key]
        whole, *rest = (Answers(self.witnessed[each], self.judged[each]) for each in (key, *parts))
        return of_accepted(plain, whole, rest[0] if rest else None)


def run(
    pool: Pool,
    jobs: Sequence[Job],
    progress: Progress | None = None,
    alarm: Alarm | None = None,
    beside: Beside = (),
) -> None:
    """Has the workers do the jobs. What is not finished in time is undecided.

    The proofs go first, as they find the counterexamples, and of those the longest. The tasks
    `beside` share the workers. Each comes with the function that takes its items.
    """
    sized = [(job, task, size) for job in jobs for task, size in job.tasks()]
    sized.sort(key=lambda each: (each[1].function is _vacuity, -each[2]))
    total = sum(len(task.arguments[2]) for _, task, _ in sized)

    def take(job: Job, task: Task, item: Verdicts | Stopped) -> None:
        if (broken := job.take(task, item)) and alarm:
            alarm(broken)
        if progress:
            progress(sum(len(each.judged) + len(each.witnessed) for each in jobs), total)

    own: Beside = [(task, partial(take, job, task)) for job, task, _ in sized]
    work = [*beside[:1], *own, *beside[1:]]  # the others wait, so that the obligations get a turn
    for index, item in pool.stream([task for task, _ in work]):
        work[index][1](item)


def prove(
    pool: Pool,
    chosen: Sequence[Obligation],
    request: Request,
    progress: Progress | None = None,
    alarm: Alarm | None = None,
) -> list[Result]:
    """Runs a single job, and returns its results."""
    job = Job(chosen, request)
    run(pool, [job], progress, alarm)
    return job.results()


def joined(witnessed: Verdict, judged: Verdict | None = None) -> Verdict:
    """Joins the verdict on whether a property holds with that on whether it is vacuous.

    A property is proved only if it holds, and its premises can occur.
    """
    judged = judged and replace(judged, remarks=witnessed.remarks)
    if judged and judged.status is witnessed.status is Status.PROVED and witnessed.detail:
        return replace(judged, detail=f"{judged.detail}; {witnessed.detail}")
    if judged is None or (judged.status is Status.PROVED and witnessed.status is not Status.PROVED):
        return witnessed
    return judged if worst((judged.status, witnessed.status)) is judged.status else witnessed
