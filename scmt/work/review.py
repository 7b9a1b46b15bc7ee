"""Checks for the gate that a checkout or a project is no weaker than a base revision."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from proofs.comparing import versions
from proofs.comparing.behaviour import Comparison, blame
from proofs.comparing.regressions import regression, regressions
from proofs.files.config import read_config
from proofs.lifter.machine import lift
from proofs.loading.own_properties import logs_in
from proofs.loading.wiring import LIST
from proofs.model import spec
from proofs.model.checkout import PROJECT_FILE
from proofs.model.errors import Unfinished
from proofs.model.model import Place
from proofs.verdicts.evidence import REGISTER
from proofs.verdicts.results import AT_BASE, Request, Result, Status
from proofs.workers.pool import Pool, Stopped, Task
from scmt.text.verdicts import Outcome
from scmt.work.comparisons import compare_all
from scmt.work.earlier_files import EarlierFiles
from scmt.work.fleet import Fleet, has_own_specification
from scmt.work.fleet_changes import Moved
from scmt.work.fleet_review import FleetReview, review_fleet
from scmt.work.losses import as_they_come, unfinished
from scmt.work.progress import gather
from scmt.work.revisions import Base, changed_lines, file_at, had_specification
from scmt.work.waivers import Waiver, conditions, new_waivers, waived


@dataclass(frozen=True)
class Differences:
    """What the reviewer is told beside the verdict."""

    behaviour: Mapping[str, Comparison]
    margins: Sequence[Moved] = ()
    same_margins: int = 0


@dataclass(frozen=True)
class Review:
    base: Base
    blocks: tuple[str, ...]  # of the base
    results: Sequence[Result]
    waivers: Sequence[Waiver]
    notes: Sequence[str]  # on the files that are new, or had another name
    packed: Mapping[str, versions.Packed] = field(repr=False)
    fleet: FleetReview | None = None

    def is_needless(self, waiver: Waiver) -> bool:
        """Tells whether a waiver covers no result. It is False if a comparison did not finish."""
        return not any(
            waiver.covers(result.obligation.title) or result.obligation.title in self.blocks
            for result in self.results
        )

    def differences(self, pool: Pool) -> Differences:
        """Returns how the behaviour, and a fleet's margins, differ from those at the base."""
        found = self._behaviour(pool)
        if self.fleet is None:
            return Differences(found)
        return Differences(
            found | self.fleet.changes.behaviour(pool), *self.fleet.changes.margins(pool)
        )

    def _behaviour(self, pool: Pool) -> dict[str, Comparison]:
        """Compares the blocks. A unit shows only what the blocks inside it have not shown."""
        if not self.base.has_specification:
            return {}
        found = {b: Comparison(("added block",)) for b in spec.BLOCKS if b not in self.blocks}
        found |= {b: Comparison(("removed block",)) for b in self.blocks if b not in spec.BLOCKS}
        kept = [block for block in self.blocks if block in spec.BLOCKS]
        plain = [block for block in kept if not lift(block).uses]
        found |= self._compared(pool, plain)
        for unit in (block for block in kept if block not in plain):
            inner = (found.get(use.block) for use in lift(unit).uses)
            repeats = any(each and each.differing_runs for each in inner)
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
        """Returns up to ten changed lines for each failure, the most likely causes first.

        The lines of a fleet's files come first. Then come the changed lines of the failure's
        block, starting with those that its trace points to.
        """
        changed, found = changed_lines(self.base.commit, "machines"), {}
        asked = []
        for result in problems if self.base.has_specification else ():
            name = result.obligation.label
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
        if self.fleet:
            for result in problems:
                name, own = result.obligation.label, self.fleet.changes.lines_for(result)
                found[name] = [*own, *found.get(name, ())][:10]
        return found


def review(pool: Pool, base: Base, fleet: Fleet, judged: Outcome, recheck: bool = False) -> Review:
    """Checks the specification and the user's files against the base, and applies the waivers.

    `judged` has today's verdicts.

    What is not finished in time is undecided, and all that was decided before is kept.
    """
    waivers = new_waivers(base.commit)
    by_vehicle = not fleet.is_single or file_at(base.commit, PROJECT_FILE) is not None
    given = tuple(path for path in fleet.given if not (by_vehicle and logs_in([path])))
    found = Review(base, spec.BLOCKS, [], waivers, [], {})
    if base.has_specification or given:
        found = _of_the_specification(
            pool, base, Request(properties=given, recheck=recheck), waivers
        )
    own = review_fleet(pool, base, fleet, judged, waivers, recheck) if by_vehicle else None
    results = [*found.results, *(own.results if own else ())]
    if fleet.project and has_own_specification() != had_specification(base.commit):
        sentence = "The project judges the same specification as at the base: its own, or ours."
        place = spec.place(str(fleet.project.file), 1)
        detail = "the project has gained or lost a specification of its own"
        results.append(regression("specification", sentence, place, detail))
    notes = [*found.notes, *(own.changes.notes if own else ())]
    return replace(found, results=[waived(r, waivers) for r in results], notes=notes, fleet=own)


def _of_the_specification(
    pool: Pool, base: Base, request: Request, waivers: Sequence[Waiver]
) -> Review:
    """Compares the blocks and their invariants, and the files that hold for every vehicle alike."""
    files = EarlierFiles(base, request.properties, only_given=not base.has_specification)
    blocks: tuple[str, ...] = spec.BLOCKS
    packed: dict[str, versions.Packed] = {}
    results: list[Result] = []
    try:
        blocks = base.map(versions.block_names, [()])[0]
        results += _broken_promises(base.map(versions.promises, [()])[0], blocks)
        kept = [block for block in blocks if block in spec.BLOCKS]
        calls = [(block, base.has_specification) for block in kept]
        packed |= zip(kept, base.map(versions.pack, calls), strict=True)
        others = files.packed()
    except Unfinished as error:
        results += [unfinished(block, str(error)) for block in blocks if block in spec.BLOCKS]
    else:
        old = {b: [packed[b], *(each[b] for each in others if b in each)] for b in kept}
        tasks = [Task(regressions, (b, old[b], request, conditions(waivers, b))) for b in kept]
        results += (result for own in as_they_come(pool, tasks) for result in own)
    results += files.results()
    results = [result for result in results if not _repeats(result, results)]
    return Review(base, blocks, results, waivers, files.notes(), packed)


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
            lost = f"it is gone, and these invariants now serve no requirement: {names}"
            yield regression(block, "Each block of the base is still there.", LIST, lost)
        elif block in old.in_the_unit and block not in new.in_the_unit:
            yield regression(block, "Each block of the unit is still in it.", LIST, "it is not")
    for name, standing in old.standing.items():
        fewer = set(old.parameters[name]) - set(new.parameters.get(name, ()))
        if new.standing.get(name, -1) < standing or fewer:
            detail = "the register asks for less evidence" if name in new.standing else "it is gone"
            yield regression(
                name, "The invariants of each requirement ask as much as before.", place, detail
            )
    for name, title in old.findings.items():
        if name not in new.findings and title not in new.findings.values():
            yield regression(name, "Each finding of the base is still there.", place, "it is gone")
