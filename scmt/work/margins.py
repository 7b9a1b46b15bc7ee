"""Computes the margins of some entries, together with their verdicts as they are written."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from proofs.hazards import Entry
from proofs.hazards.responses import Response
from proofs.margins.deadlines import Margin, margin_of
from proofs.margins.parameters import SafeValues, safe_values
from proofs.model.errors import BadInput, quoted, suggestion
from proofs.model.signals import Signal, require
from proofs.verdicts import campaign
from proofs.verdicts.campaign import Job
from proofs.verdicts.results import Obligation, Request, Result, Status
from proofs.verdicts.selection import is_named, select
from proofs.verdicts.setting import suite_for
from proofs.workers.pool import Pool, Stopped, Task
from scmt import exits
from scmt.text import terminal
from scmt.text.margins import Answer, so_far
from scmt.text.verdicts import exit_code
from scmt.work.fleet import Fleet
from scmt.work.fleet_proofs import NOT_LISTED, Cell, job_for
from scmt.work.questions import Questions


@dataclass(frozen=True)
class Margins:
    answers: Sequence[Answer]
    config: Mapping[str, int]  # what is fixed, if there is a single configuration

    @property
    def exit_code(self) -> int:
        """Returns the verdicts' exit code, or UNDECIDED if they hold but an answer is inexact.

        An entry that is accepted, or that does not apply to a vehicle, causes no failure.
        """
        code = exit_code([answer.result.status for answer in self.answers])
        asked = (a for a in self.answers if a.result.status is not Status.NOT_APPLICABLE)
        return (
            exits.UNDECIDED if code == exits.HOLDS and not all(a.is_exact for a in asked) else code
        )


def margins(
    pool: Pool, fleet: Fleet, ids: Sequence[str], vary: str | None, vehicles: Sequence[str] = ()
) -> Margins:
    """Finds each vehicle's tightest deadlines, or with `vary` a parameter's safe values."""
    files, fleet = Request(properties=fleet.files), fleet.narrowed(vehicles)
    chosen = select(ids, files, optional=fleet.listed)
    entries = _entries(ids, chosen, files)
    jobs: dict[tuple[str, str], Job] = {}
    tasks: dict[tuple[Obligation, str], Task] = {}
    for settings in fleet.vehicles:
        for block in dict.fromkeys(obligation.block for obligation in entries):
            config, name = settings.for_block(block, free=True), settings.vehicle.name
            request = Request(config, fleet.files, vehicle=settings.vehicle)
            own = suite_for(block, request).entries
            asked = [o for o in entries if o.block == block and o.title in own]
            jobs[block, name] = job_for(block, request, {o.title for o in asked})
            tasks |= {(o, name): _task(own[o.title], request, vary) for o in asked}
    found: dict[tuple[Obligation, str], Margin | SafeValues] = {}
    causes: dict[tuple[Obligation, str], str] = {}
    pool.start()
    with terminal.status("Searching") as show:

        def take(key: tuple[Obligation, str], item: Margin | SafeValues | Stopped) -> None:
            if isinstance(item, Stopped):
                causes[key] = item.cause
            else:
                found[key] = item
                show(f"{key[0].title}: {so_far(item)}")

        campaign.run(
            pool, list(jobs.values()), beside=[(t, partial(take, k)) for k, t in tasks.items()]
        )
    results = {
        (r.obligation, name): r.verdict for (_, name), job in jobs.items() for r in job.results()
    }
    answers = []
    for key in itertools.product(entries, fleet.names):
        obligation = key[0] if fleet.is_single else replace(key[0], vehicle=key[1])
        verdict = results[key] if key in tasks else NOT_LISTED
        answers.append(Answer(Result(obligation, verdict), found.get(key), causes.get(key, "")))
    fixed = {n: v for job in jobs.values() for n, v in job.request.config.items()}
    return Margins(answers, fixed if fleet.is_single else {})


def deadlines(pool: Pool, asked: Sequence[tuple[Questions, Cell]]) -> list[Margin | None]:
    """Finds the margins of some cells of a fleet. Those that ask one question share the search.

    A margin is None if its search did not begin in time.
    """
    requests = {q.asked[cell]: q.requests[q.asked[cell]] for q, cell in asked}
    tasks = [Task(margin_of, (q.block, q.title, request)) for q, request in requests.items()]
    found: dict[int, Margin] = {}
    pool.start()
    with terminal.progress("Finding margins") as progress:
        for index, item in pool.stream(tasks):
            if not isinstance(item, Stopped):
                found[index] = item
            progress(len(found), len(tasks))
    by_question = {question: found.get(n) for n, question in enumerate(requests)}
    return [by_question[questions.asked[cell]] for questions, cell in asked]


def all_margins(pool: Pool, fleet: Fleet) -> dict[Cell, Margin | None]:
    """Finds the margin of each entry that has a deadline, for each vehicle."""
    questions = Questions(fleet)
    cells = with_a_deadline(questions)
    return dict(zip(cells, deadlines(pool, [(questions, cell) for cell in cells]), strict=True))


def with_a_deadline(questions: Questions) -> list[Cell]:
    """Lists the cells whose entry has `within` or `for`."""
    timed = {
        f"{entry.block}.{entry.id}"
        for log in questions.fleet.logs
        for entry in log.requirements
        if any(field.key in ("within", "for") for field in entry.fields)
    }
    return [cell for cell in questions.asked if cell[1] in timed]


def _entries(
    ids: Sequence[str], chosen: Sequence[Obligation], request: Request
) -> dict[Obligation, Entry]:
    """Each id must be that of an entry in a hazard log, or a pattern that fits one."""
    known = {
        o: entry
        for o in chosen
        if not o.part_of and (entry := suite_for(o.block, request).entries.get(o.title))
    }
    found: dict[Obligation, Entry] = {}
    for word in ids:
        own = {o: e for o, e in known.items() if is_named(word, (o.title, o.name))}
        if not own:
            hint = suggestion(word, (o.title for o in known)) if known else ""
            raise BadInput(
                f"{quoted(word)} is not the id of an entry in a hazard log. {hint}".strip()
            )
        found |= own
    return found


def _task(entry: Entry, request: Request, vary: str | None) -> Task:
    where = f"{entry.place}: {entry.id}"
    if vary is None:
        if not (isinstance(entry.rule, Response) and (entry.rule.within or entry.rule.lasting)):
            advice = "For the values of a parameter that it allows, give --vary."
            raise BadInput(f"{where} has neither within nor for, so it has no margin. {advice}")
        return Task(margin_of, (entry.block, entry.id, request))
    parameter: Signal = require(vary, entry.interface.parameters, f"a parameter of {entry.block}")
    if entry.way_out:
        raise BadInput(f"{where} asks for a way out, and --vary cannot yet be used with that.")
    for factor in entry.factors:
        if parameter.name in factor.parameters:
            raise BadInput(
                f"{factor.where}{factor.words} needs {parameter.name} fixed. Vary another."
            )
    return Task(safe_values, (entry.block, entry.id, request, parameter))
