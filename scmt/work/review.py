"""Holds the checkout to a base revision, for the gate."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from proofs.comparing import versions
from proofs.comparing.behaviour import Comparison, blame
from proofs.comparing.regressions import regression, regressions
from proofs.files.config import read_config
from proofs.lifter.machine import lift
from proofs.loading.wiring import LIST
from proofs.model import spec
from proofs.model.errors import Unfinished
from proofs.model.model import Place
from proofs.verdicts.evidence import REGISTER
from proofs.verdicts.results import AT_BASE, Obligation, Request, Result, Status, Verdict, worst
from proofs.workers.pool import Pool, Stopped, Task
from scmt.text import terminal
from scmt.work.comparisons import compare_all
from scmt.work.earlier_files import EarlierFiles
from scmt.work.progress import gather
from scmt.work.revisions import Base, changed_lines
from scmt.work.waivers import Waiver, conditions, new_waivers, waived


@dataclass(frozen=True)
class Review:
    base: Base
    blocks: tuple[str, ...]  # of the base
    results: Sequence[Result]
    waivers: Sequence[Waiver]
    notes: Sequence[str]  # on the files that are new, or had another name
    packed: Mapping[str, versions.Packed] = field(repr=False)

    def is_needless(self, waiver: Waiver) -> bool:
        """That can be said only if the comparison came to its end."""
        return not any(
            waiver.covers(result.obligation.title) or result.obligation.title in self.blocks
            for result in self.results
        )

    def behaviour(self, pool: Pool) -> dict[str, Comparison]:
        """What differs. A unit shows only what the blocks inside it have not shown already."""
        found = {b: Comparison(("added block",)) for b in spec.BLOCKS if b not in self.blocks}
        found |= {b: Comparison(("removed block",)) for b in self.blocks if b not in spec.BLOCKS}
        kept = [block for block in self.blocks if block in spec.BLOCKS]
        plain = [block for block in kept if not lift(block).uses]
        found |= self._compared(pool, plain)
        for unit in (block for block in kept if block not in plain):
            inner = (found.get(use.block) for use in lift(unit).uses)
            repeats = any(each and each.partings for each in inner)
            homes = (f"machines/{unit}", f"machines/{unit}.py")
            if not repeats or any(changed_lines(self.base.commit, home) for home in homes):
                found |= self._compared(pool, [unit])
        return found

    def _compared(self, pool: Pool, blocks: Sequence[str]) -> dict[str, Comparison]:
        try:
            return compare_all(pool, self.base, blocks, read_config(None))
        except Unfinished as error:
            return dict.fromkeys(blocks, Comparison(cause=str(error)))

    def changed_lines(self, pool: Pool, problems: Sequence[Result]) -> dict[str, list[Place]]:
        """For each failure, the changed lines of its block: first those that its trace shows."""
        changed, found = changed_lines(self.base.commit, "machines"), {}
        asked = []
        for result in problems:
            name = result.obligation.name
            block = name.removeprefix(f"{AT_BASE}.").removeprefix("findings.").partition(".")[0]
            if block in spec.BLOCKS:
                files = {clause.place.file for clause in lift(block).expressions}
                home = (f"machines/{block}.py", f"machines/{block}/")
                found[name] = [p for p in changed if p.file in files or p.file.startswith(home)]
            if found.get(name) and result.verdict.example and block in self.packed:
                asked.append((name, (block, self.packed[block], result.verdict.example.trace)))
        tasks = [(Task(blame, arguments), range(1)) for _, arguments in asked]
        for (name, _), places in zip(asked, gather(pool, "Blaming", tasks), strict=True):
            first = [] if isinstance(places, Stopped) else [p for p in places if p in found[name]]
            found[name] = list(dict.fromkeys([*first, *found[name]]))[:10]
        return found


def review(
    pool: Pool, base: Base, properties: Sequence[Path] = (), recheck: bool = False
) -> Review:
    """What is not finished in time is undecided, and all that was decided before is kept."""
    waivers = new_waivers(base.commit)
    distinct = tuple({path.resolve(): path for path in properties}.values())
    request = Request(properties=distinct, recheck=recheck)
    files = EarlierFiles(base, properties)
    blocks: tuple[str, ...] = spec.BLOCKS
    packed: dict[str, versions.Packed] = {}
    results: list[Result] = []
    try:
        blocks = base.map(versions.block_names, [()])[0]
        results += _broken_promises(base.map(versions.promises, [()])[0], blocks)
        kept = [block for block in blocks if block in spec.BLOCKS]
        packed |= zip(kept, base.map(versions.pack, [(b, True) for b in kept]), strict=True)
        others = files.packed()
    except Unfinished as error:
        results += [_unfinished(block, str(error)) for block in blocks if block in spec.BLOCKS]
    else:
        old = {b: [packed[b], *(each[b] for each in others if b in each)] for b in kept}
        tasks = [Task(regressions, (b, old[b], request, conditions(waivers, b))) for b in kept]
        results += _as_they_come(pool, tasks)
    results += files.results()
    judged = [waived(result, waivers) for result in results if not _repeats(result, results)]
    return Review(base, blocks, judged, waivers, files.notes(), packed)


def _unfinished(block: str, cause: str) -> Result:
    asked = regression(block, "Nothing is weaker than at the base.", REGISTER)
    return Result(asked.obligation, Verdict(Status.UNDECIDED, cause))


def _as_they_come(pool: Pool, tasks: Sequence[Task]) -> list[Result]:
    """Of two results for one obligation the worse counts, and of two as bad the later."""
    found: list[dict[Obligation, Result]] = [{} for _ in tasks]
    pool.start()
    with terminal.progress("Checking the base") as progress:
        for index, item in pool.stream(tasks):
            if isinstance(item, Stopped):
                item = _unfinished(tasks[index].arguments[0], item.cause)
            earlier = found[index].get(item.obligation, item)
            if worst((earlier.status, item.status)) is item.status:
                found[index][item.obligation] = item
            progress(sum(map(bool, found)), len(tasks))
    return [result for own in found for result in own.values()]


def _repeats(result: Result, results: Sequence[Result]) -> bool:
    """A unit shares the signals and assumptions of its blocks, so one waiver is enough."""
    block, _, title = result.obligation.title.partition(".")
    if result.status is not Status.VIOLATED or block not in spec.BLOCKS:
        return False
    inner = {f"{use.block}.{title}" for use in lift(block).uses}
    cause = result.verdict
    return any(other.obligation.title in inner and other.verdict == cause for other in results)


def _broken_promises(old: versions.Promises, blocks: tuple[str, ...]) -> Iterator[Result]:
    new, place = versions.promises(), REGISTER
    for block in blocks:
        if block not in spec.BLOCKS:
            names = ", ".join(old.invariants[block])
            lost = f"it is gone, and these invariants are held to nothing: {names}"
            yield regression(block, "Each block of the base is still there.", LIST, lost)
        elif block in old.in_the_unit and block not in new.in_the_unit:
            yield regression(block, "Each block of the unit is still in it.", LIST, "it is not")
    for name, standing in old.standing.items():
        fewer = set(old.parameters[name]) - set(new.parameters.get(name, ()))
        if new.standing.get(name, -1) < standing or fewer:
            detail = "the register asks for less evidence" if name in new.standing else "it is gone"
            yield regression(name, "Each requirement is held to as much as before.", place, detail)
    for name, title in old.findings.items():
        if name not in new.findings and title not in new.findings.values():
            yield regression(name, "Each finding of the base is still there.", place, "it is gone")
