"""Checks that no vehicle's entries are weaker in meaning than at the base revision.

A vehicle's old entries are the base's logs with the base's definitions and the base's `only`. Its
new entries have to imply them. Both are read with the parameters that the vehicle has now, so a
new value of a parameter is no loss by itself: it fails only if some entry fails with it.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from proofs.comparing.regressions import entry_regressions, regression
from proofs.files.config import Settings
from proofs.loading.own_properties import logs_in
from proofs.model.model import Place
from proofs.verdicts.results import Result, Status, Verdict
from proofs.verdicts.setting import suite_for
from proofs.workers.pool import Pool, Task
from scmt.text.verdicts import Outcome
from scmt.work.earlier_fleet import EarlierFleet
from scmt.work.fleet import Fleet
from scmt.work.fleet_changes import FleetChanges, entry_named
from scmt.work.fleet_proofs import judge
from scmt.work.losses import as_they_come
from scmt.work.questions import Questions, request_for
from scmt.work.revisions import Base
from scmt.work.waivers import Waiver, conditions


@dataclass(frozen=True)
class FleetReview:
    results: Sequence[Result]
    changes: FleetChanges


def review_fleet(
    pool: Pool, base: Base, fleet: Fleet, judged: Outcome, waivers: Sequence[Waiver], recheck: bool
) -> FleetReview:
    """Returns a result for each loss, and one that passes for each vehicle that has none."""
    changes = FleetChanges(EarlierFleet(base, fleet), fleet)
    results = list(_weakened(pool, changes, waivers, recheck))
    for further in (_newly_accepted(pool, changes, judged), _newly_limited(changes)):
        known = {(r.obligation.name, v) for r in results for v in (r.obligation.vehicle, None)}
        results += [r for r in further if (r.obligation.name, r.obligation.vehicle) not in known]
    results = [_with_names_of_today(result, changes) for result in results]
    place, concerned = changes.in_the_project(1), {r.obligation.vehicle for r in results}
    for old in changes.dropped:
        sentence = "A vehicle of the base may not be dropped."
        results.append(regression(f"vehicles.{old.vehicle.name}", sentence, place, "it is gone"))
    for name in dict.fromkeys(new.vehicle.name for _, new in changes.pairs):
        if name not in concerned and changes.earlier.fleet.files:
            sentence = "The entries of this vehicle imply all those that it had at the base."
            results.append(_for(name, regression("nothing_was_weakened", sentence, place)))
    return FleetReview([*changes.earlier.failures, *results], changes)


def _for(vehicle: str, result: Result) -> Result:
    return replace(result, obligation=replace(result.obligation, vehicle=vehicle))


def _changed(
    changes: FleetChanges, earlier: Questions, old: Settings, new: Settings
) -> dict[str, set[str]]:
    """Returns by block the vehicle's old entries that are not plainly among its new ones."""
    found: dict[str, set[str]] = {}
    for (vehicle, name), question in earlier.asked.items():
        if vehicle == old.vehicle.name:
            present = changes.now.asked.get((new.vehicle.name, name))
            stated = entry_named(name, earlier.fleet.logs) if present != question else None
            may_widen = stated and stated[1].accepted_when  # through a parameter that it names
            if present is None or present.meaning != question.meaning or may_widen:
                found.setdefault(question.block, set()).add(question.title)
    return found


def _weakened(
    pool: Pool, changes: FleetChanges, waivers: Sequence[Waiver], recheck: bool
) -> Iterator[Result]:
    ids = {question.title for each in changes.before for question in each.asked.values()}
    logs = replace(changes.today, given=tuple(p for p in changes.today.given if logs_in([p])))
    asked: dict[object, tuple[Task, list[str]]] = {}
    for earlier, (old, new) in itertools.product(changes.before, changes.pairs):
        for block, titles in _changed(changes, earlier, old, new).items():
            before = replace(request_for(earlier.fleet, old, block), alone=frozenset(titles))
            now = replace(request_for(logs, new, block), recheck=recheck)
            key = tuple((suite_for(block, r), tuple(r.config.items())) for r in (before, now))
            task = Task(entry_regressions, (block, before, now, ids, conditions(waivers, block)))
            asked.setdefault(key, (task, []))[1].append(new.vehicle.name)
    found = as_they_come(pool, [task for task, _ in asked.values()])
    for (_, vehicles), results in zip(asked.values(), found, strict=True):
        yield from (_for(vehicle, result) for result in results for vehicle in vehicles)


def _newly_accepted(pool: Pool, changes: FleetChanges, judged: Outcome) -> Iterator[Result]:
    """An acceptance also grows if a vehicle for which the entry was proved now breaks it."""
    accepted = {(r.obligation.vehicle, r.obligation.name): r for r in judged.accepted}
    for earlier in changes.before:
        cells = {
            (old.vehicle.name, name): result
            for (vehicle, name), result in accepted.items()
            for old, new in changes.pairs
            if new.vehicle.name == vehicle and (old.vehicle.name, name) in earlier.asked
            if earlier.asked[old.vehicle.name, name] != changes.now.asked[new.vehicle.name, name]
        }
        before = judge(pool, earlier, cells)
        for cell, result in cells.items():
            sentence = (
                f"{result.obligation.sentence} (It is accepted now, and was proved at the base.)"
            )
            asked = regression(result.obligation.name, sentence, result.obligation.place).obligation
            asked = replace(asked, vehicle=result.obligation.vehicle)
            if before[cell].status is Status.PROVED:
                yield Result(asked, replace(result.verdict, status=Status.VIOLATED))
            elif before[cell].status is Status.UNDECIDED:
                yield Result(asked, Verdict(Status.UNDECIDED, before[cell].verdict.detail))


def _newly_limited(changes: FleetChanges) -> Iterator[Result]:
    """An entry that gains `only` asks less of later vehicles, even if it lists all of today's."""
    today = changes.today.logs
    for old in (e for log in changes.earlier.fleet.logs for e in log.requirements if not e.only):
        found = entry_named(name := f"{old.block}.{old.id}", today)
        if found and found[1].only:
            place = replace(found[1].place, line=found[1].only[0].line)
            yield regression(
                name, old.text, place, "it applied to all vehicles, and now has `only`"
            )


def _with_names_of_today(result: Result, changes: FleetChanges) -> Result:
    """Names no copy of the base in a result, and says so if `only` is why an entry is gone."""

    def original(place: Place) -> Place:
        return replace(place, file=changes.earlier.without_copies(place.file))

    obligation, verdict = result.obligation, result.verdict
    obligation = replace(obligation, place=original(obligation.place))
    if (example := verdict.example) and example.clause_place:
        causes = tuple(replace(cause, place=original(cause.place)) for cause in example.causes)
        example = replace(example, clause_place=original(example.clause_place), causes=causes)
        verdict = replace(verdict, example=example)
    if found := entry_named(obligation.title, changes.today.logs):
        obligation = replace(obligation, severity=found[1].severity)
        if not found[1].applies_to(obligation.vehicle or ""):
            sentence = obligation.sentence.replace(
                "removed since", "whose `only` now leaves it out"
            )
            obligation = replace(obligation, sentence=sentence, place=found[1].place)
    return Result(obligation, verdict)
