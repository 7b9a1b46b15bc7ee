"""Proves each requirement that the model departs from, under the switch that follows the text."""

from dataclasses import replace

from proofs.files.config import settings_from
from proofs.model import spec
from proofs.verdicts import campaign
from proofs.verdicts.evidence import register
from proofs.verdicts.results import Request, Result
from proofs.verdicts.selection import select
from proofs.workers.pool import Pool

GROUP = "departures"


def prove_as_written(pool: Pool, recheck: bool = False) -> list[Result]:
    """Proves the invariants of each departure again, with the switch that follows the text.

    The result is one more check for each invariant that cites the requirement, in the
    requirement's block. A departure that is undone by a number needs no check, because the
    ordinary proofs leave numbers free.
    """
    cited: dict[tuple[str, str], set[str]] = {}
    for block, entry in register():
        if entry.departure:
            cited.setdefault((block, entry.departure.setting), set()).add(entry.id)
    results = []
    for (block, setting), ids in cited.items():
        config = settings_from(setting, "a departure").for_block(block, free=True)
        if any(p.switch and p.name in config for p in spec.interface(block).parameters):
            chosen = [o for o in select([block], Request()) if ids & set(o.requirements)]
            found = campaign.prove(pool, chosen, Request(config, recheck=recheck))
            results += [_as_check(result, setting) for result in found]
    return results


def _as_check(result: Result, setting: str) -> Result:
    own = result.obligation
    sentence = f"With {setting}, which follows the text: {own.sentence}"
    check = replace(own, block=GROUP, title=own.name, kind="check", sentence=sentence)
    return Result(check, result.verdict)
