"""Has the margins of some entries worked out, beside their verdicts as they are written."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from proofs.files.config import Settings
from proofs.hazards import Entry
from proofs.hazards.responses import Response
from proofs.margins.deadlines import Margin, margin_of
from proofs.margins.parameters import SafeValues, safe_values
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.signals import Signal, require
from proofs.verdicts import campaign
from proofs.verdicts.results import Obligation, Request, Status
from proofs.verdicts.selection import select
from proofs.verdicts.setting import suite_for
from proofs.workers.pool import Pool, Stopped, Task
from scmt import exits
from scmt.text import terminal
from scmt.text.margins import Answer, so_far
from scmt.text.verdicts import FAILURES
from scmt.work.proving import fixed_by


@dataclass(frozen=True)
class Margins:
    answers: Sequence[Answer]
    request: Request

    @property
    def exit_code(self) -> int:
        if any(answer.result.status in FAILURES for answer in self.answers):
            return exits.FAILED
        is_settled = (a.is_exact and a.result.status is Status.PROVED for a in self.answers)
        return exits.HOLDS if all(is_settled) else exits.UNDECIDED


def margins(
    pool: Pool, settings: Settings, ids: Sequence[str], properties: Sequence[Path], vary: str | None
) -> Margins:
    """With `vary`, the safe values of that parameter. Otherwise the tightest deadlines."""
    files = tuple({path.resolve(): path for path in properties}.values())
    chosen = select(ids, Request(properties=files))
    entries = _entries(ids, chosen, Request(properties=files))
    needed = {(each.block, title) for each in entries for title in (each.title, each.rests_on)}
    chosen = [each for each in chosen if (each.block, each.title) in needed]
    request = Request(fixed_by(settings, [each.block for each in chosen]), files)
    tasks = [_task(entry, request, vary) for entry in entries.values()]
    found: dict[Obligation, Margin | SafeValues] = {}
    causes: dict[Obligation, str] = {}
    pool.start()
    with terminal.status("Searching") as show:

        def take(obligation: Obligation, item: Margin | SafeValues | Stopped) -> None:
            if isinstance(item, Stopped):
                causes[obligation] = item.cause
            else:
                found[obligation] = item
                show(f"{obligation.title}: {so_far(item)}")

        beside = [(task, partial(take, each)) for task, each in zip(tasks, entries, strict=True)]
        results = {r.obligation: r for r in campaign.prove(pool, chosen, request, beside=beside)}
    return Margins([Answer(results[o], found.get(o), causes.get(o, "")) for o in entries], request)


def _entries(
    ids: Sequence[str], chosen: Sequence[Obligation], request: Request
) -> dict[Obligation, Entry]:
    """Each id must be that of an entry in a hazard log."""
    known = {
        o: entry for o in chosen if (entry := suite_for(o.block, request).entries.get(o.title))
    }
    found: dict[Obligation, Entry] = {}
    for word in ids:
        key = simplified(word.replace("-", ""))
        own = {
            o: e
            for o, e in known.items()
            if key in (simplified(n.replace("-", "")) for n in (o.title, o.name))
        }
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
