"""Runs the selected obligations on a pool of workers, and joins their partial verdicts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from proofs.verdicts.results import Obligation, Request, Result, Status, Verdict, worst
from proofs.verdicts.safety import Verdicts, judge_together
from proofs.verdicts.selection import own_titles
from proofs.verdicts.setting import fixed_for, obligations, suite_for
from proofs.verdicts.vacuity import witness
from proofs.workers.pool import Pool, Stopped, Task

Progress = Callable[[int, int], None]
Alarm = Callable[[list[Result]], None]  # is told of the obligations that one run breaks


def _safety(block: str, request: Request, wanted: set[str]) -> Iterator[Verdicts]:
    yield from judge_together(suite_for(block, request), request, wanted)


def _vacuity(block: str, request: Request, wanted: set[str]) -> Iterator[Verdicts]:
    yield from (dict([item]) for item in witness(suite_for(block, request), request, wanted))


def _tasks(chosen: Sequence[Obligation], request: Request) -> list[Task]:
    """The proofs go first, as they find the counterexamples, and of those the longest."""
    proofs, witnesses = [], []
    blocks = dict.fromkeys(obligation.block for obligation in chosen)
    suites = {block: suite_for(block, request) for block in blocks}
    work = {b: len(suite.system.state) * len(suite.properties) for b, suite in suites.items()}
    for block in sorted(blocks, key=lambda block: -work[block]):
        titles = {obligation.title for obligation in chosen if obligation.block == block}
        suite = suites[block]
        resting = {each.title for each in obligations(suite) if each.rests_on in titles}
        fixed = fixed_for(suite.machine.interface, request.config)
        suite.require_fixed(fixed, titles | resting)
        witnesses.append(Task(_vacuity, (block, request, titles)))
        if properties := titles & suite.properties.keys():
            proofs.append(Task(_safety, (block, request, properties)))
    return proofs + witnesses


def prove(
    pool: Pool,
    chosen: Sequence[Obligation],
    request: Request,
    progress: Progress | None = None,
    alarm: Alarm | None = None,
    beside: Sequence[tuple[Task, Callable[[Any], None]]] = (),
) -> list[Result]:
    """One result for each obligation, in order. What is not finished in time is undecided.

    The tasks `beside` share the workers. Each comes with the function that takes its items.
    """
    tasks = _tasks(chosen, request)
    by_name = {(obligation.block, obligation.title): obligation for obligation in chosen}
    parts: list[Verdicts] = [{} for _ in tasks]
    total = sum(len(task.arguments[2]) for task in tasks)
    first, rest = beside[:1], beside[1:]  # the others wait, so that the obligations get a turn
    takers = {0 if n == 0 else len(tasks) + n: take for n, (_, take) in enumerate(beside)}
    for position, item in pool.stream([*(t for t, _ in first), *tasks, *(t for t, _ in rest)]):
        if position in takers:
            takers[position](item)
            continue
        index = position - len(first)
        block, _, titles = tasks[index].arguments
        if isinstance(item, Stopped):
            item = dict.fromkeys(
                titles - parts[index].keys(), Verdict(Status.UNDECIDED, item.cause)
            )
        parts[index] |= item
        broken = [Result(by_name[block, title], verdict) for title, verdict in item.items()]
        if alarm and (broken := [result for result in broken if result.has_counterexample]):
            alarm(broken)
        if progress:
            progress(sum(map(len, parts)), total)

    verdicts = {}
    for key in by_name:
        own = (part for task, part in zip(tasks, parts, strict=True) if task.arguments[0] == key[0])
        verdicts[key] = joined(*reversed([part[key[1]] for part in own if key[1] in part]))
    # Nothing to say is no success where the user wrote the property, or asked for nothing else.
    only = all(verdict.status is Status.NOT_APPLICABLE for verdict in verdicts.values())
    results = []
    for (block, title), obligation in by_name.items():
        verdict, basis = verdicts[block, title], verdicts.get((block, obligation.rests_on))
        if verdict.status is Status.NOT_APPLICABLE and (
            only or title in own_titles(block, request)
        ):
            verdict = replace(verdict, status=Status.VACUOUS)
        if verdict.status is Status.PROVED and basis and basis.status is not Status.PROVED:
            status = Status.VACUOUS if basis.status is Status.VIOLATED else basis.status
            cause = f"it rests on {obligation.rests_on}, which is not proved"
            verdict = Verdict(status, cause, remarks=verdict.remarks)
        detail = "; ".join(filter(None, (verdict.detail, *verdict.remarks)))
        results.append(Result(obligation, replace(verdict, detail=detail)))
    return results


def joined(witnessed: Verdict, judged: Verdict | None = None) -> Verdict:
    """A property is proved only if it holds, and its premises can occur."""
    judged = judged and replace(judged, remarks=witnessed.remarks)
    if judged and judged.status is witnessed.status is Status.PROVED and witnessed.detail:
        return replace(judged, detail=f"{judged.detail}; {witnessed.detail}")
    if judged is None or (judged.status is Status.PROVED and witnessed.status is not Status.PROVED):
        return witnessed
    return judged if worst((judged.status, witnessed.status)) is judged.status else witnessed
