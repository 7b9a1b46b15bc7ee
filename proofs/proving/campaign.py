"""Runs the selected obligations on a pool of workers, and joins their partial verdicts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from proofs.engine.pool import Pool, Stopped, Task
from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.inventory import take_inventory
from proofs.model.lifter.source import place_of, refuse
from proofs.model.model import cited_in, short_id
from proofs.model.suite import invariants_of
from proofs.proving.evidence import register
from proofs.proving.own_properties import own_checks
from proofs.proving.results import Obligation, Request, Result, Status, Verdict, worst
from proofs.proving.setting import obligations, own_for, suite_for

Progress = Callable[[int, int], None]


def _safety(block: str, request: Request, wanted: set[str]) -> Iterator[tuple[str, Verdict]]:
    from proofs.proving.safety import judge  # only workers load the solver

    yield from judge(suite_for(block, request), request, wanted)


def _vacuity(block: str, request: Request, wanted: set[str]) -> Iterator[tuple[str, Verdict]]:
    from proofs.proving.vacuity import witness

    yield from witness(suite_for(block, request), request, wanted)


def select(selection: Sequence[str], request: Request) -> list[Obligation]:
    """By block, by obligation with or without its block, or by requirement id. Nothing is all."""
    keys = {simplified(word.replace("-", "")): word for word in selection}
    named = [block for block in spec.BLOCKS if simplified(block) in keys]
    blocks = named if keys and len(named) == len(keys) else spec.BLOCKS
    take_inventory()
    for block in blocks:
        if not invariants_of(block):
            raise BadInput(f"properties/{block} holds no invariant, so there is nothing to prove.")
    for path in request.properties:
        _check_own_ids(path)
    found = [o for block in blocks for o in obligations(suite_for(block, request))]

    def spellings(obligation: Obligation) -> list[str]:
        short = map(short_id, obligation.requirements)
        return [
            obligation.block,
            obligation.name,
            obligation.title,
            *obligation.requirements,
            *short,
        ]

    def matches(obligation: Obligation) -> set[str]:
        return {simplified(name.replace("-", "")) for name in spellings(obligation)} & keys.keys()

    matched = {key for obligation in found for key in matches(obligation)}
    for key, word in keys.items():
        if key not in matched:
            hint = suggestion(word, (name for o in found for name in spellings(o)))
            raise BadInput(f"{quoted(word)} matches no block, obligation or requirement. {hint}")
    chosen = [obligation for obligation in found if not keys or matches(obligation)]
    for path in request.properties:
        if not any(_is_own(o, Request(properties=(path,))) for o in chosen):
            raise BadInput(f"{path}: the selection leaves out all of its invariants.")
    return chosen


def _check_own_ids(path: Path) -> None:
    """A user may cite a list of their own, but what looks like an RFI id must be one."""
    known = [entry.id for _, entry in register()]
    for check in (check for checks in own_checks(path).values() for check in checks):
        for name in cited_in(" ".join(vars(check)["mark"].requirements)):
            if name not in known:
                refuse(place_of(check), f"{name} is no live requirement. {suggestion(name, known)}")


def _is_own(obligation: Obligation, request: Request) -> bool:
    return any(check.__name__ == obligation.title for check in own_for(obligation.block, request))


def prove(
    pool: Pool, chosen: Sequence[Obligation], request: Request, progress: Progress | None = None
) -> list[Result]:
    """One result for each obligation, in order. What is not finished in time is undecided."""
    tasks = []
    for block in reversed(dict.fromkeys(obligation.block for obligation in chosen)):
        titles = {obligation.title for obligation in chosen if obligation.block == block}
        tasks.append(Task(_vacuity, (block, request, titles)))
        if properties := titles & suite_for(block, request).properties.keys():
            tasks.append(Task(_safety, (block, request, properties)))

    parts: list[dict[str, Verdict]] = [{} for _ in tasks]
    total = sum(len(task.arguments[2]) for task in tasks)
    for index, item in pool.stream(tasks):
        if isinstance(item, Stopped):
            unfinished = Verdict(Status.UNDECIDED, item.cause)
            parts[index] = dict.fromkeys(tasks[index].arguments[2], unfinished) | parts[index]
        else:
            parts[index][item[0]] = item[1]
        if progress:
            progress(sum(map(len, parts)), total)

    results = []
    for obligation in chosen:
        found = [
            part[obligation.title]
            for task, part in zip(tasks, parts, strict=True)
            if task.arguments[0] == obligation.block and obligation.title in task.arguments[2]
        ]
        results.append(Result(obligation, joined(*found)))
    # Nothing to say is no success where the user wrote the property, or asked for nothing else.
    only = all(result.status is Status.NOT_APPLICABLE for result in results)
    return [
        Result(r.obligation, replace(r.verdict, status=Status.VACUOUS))
        if r.status is Status.NOT_APPLICABLE and (only or _is_own(r.obligation, request))
        else r
        for r in results
    ]


def joined(witnessed: Verdict, judged: Verdict | None = None) -> Verdict:
    """A property is proved only if it holds, and its premises can occur."""
    if judged and judged.status is witnessed.status is Status.PROVED and witnessed.detail:
        return replace(judged, detail=f"{judged.detail}; {witnessed.detail}")
    if judged is None or (judged.status is Status.PROVED and witnessed.status is not Status.PROVED):
        return witnessed
    return judged if worst((judged.status, witnessed.status)) is judged.status else witnessed
