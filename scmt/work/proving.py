"""Reads what a command is asked to prove, and has it proved."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from proofs.files.config import Settings
from proofs.verdicts import campaign
from proofs.verdicts.results import Request, Result
from proofs.verdicts.selection import left_out, select
from proofs.workers.pool import Pool
from scmt.text import terminal
from scmt.text.verdicts import Outcome
from scmt.work.fleet import Fleet, distinct
from scmt.work.fleet_proofs import prove_fleet

Announce = Callable[[Outcome, Sequence[Result]], None]


def tool_versions() -> dict[str, str]:
    """Returns the installed versions of the two solvers and of python-statemachine."""
    from importlib.metadata import version  # slow to import, and seldom needed

    return {name: version(name) for name in ("z3-solver", "cvc5", "python-statemachine")}


def fixed_by(settings: Settings, blocks: Sequence[str]) -> dict[str, int]:
    """Returns the parameters that the settings fix in these blocks.

    The values are first checked against the assumptions of each block.
    """
    fixed: dict[str, int] = {}
    for block in dict.fromkeys(blocks):
        fixed |= settings.for_block(block, free=True)
    return fixed


def prove(
    pool: Pool,
    settings: Settings,
    selection: Sequence[str] = (),
    properties: Sequence[Path] = (),
    recheck: bool = False,
    announce: Announce | None = None,
) -> Outcome:
    """Proves the selected obligations under one configuration, and returns the outcome.

    Each counterexample is passed to `announce` as soon as it is found.
    """
    properties = distinct(properties)
    chosen = select(selection, Request(properties=properties))
    config = fixed_by(settings, [obligation.block for obligation in chosen])
    request = Request(config, properties, recheck, settings.vehicle)
    outcome = Outcome([], config, left_out=left_out(chosen, request), vehicle=settings.vehicle.name)
    alarm = partial(announce, outcome) if announce else None
    pool.start()
    with terminal.progress("Proving") as progress:
        outcome.results = campaign.prove(pool, chosen, request, progress, alarm)
    return outcome


def prove_all(
    pool: Pool,
    fleet: Fleet,
    selection: Sequence[str] = (),
    vehicles: Sequence[str] = (),
    recheck: bool = False,
    announce: Announce | None = None,
) -> Outcome:
    """Proves what is selected, for a whole fleet or for a single configuration."""
    if not fleet.is_single:
        return prove_fleet(pool, fleet, selection, vehicles, recheck)
    (settings,) = fleet.narrowed(vehicles).vehicles
    return prove(pool, settings, selection, fleet.files, recheck, announce)
