"""Reads what a command is asked to prove, and has it proved."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from proofs.engine.pool import Pool
from proofs.proving import campaign
from proofs.proving.results import Request
from proofs.proving.selection import left_out, select
from scmt import terminal
from scmt.outcome import Outcome
from sim.config import Settings


def fixed_by(settings: Settings, blocks: Sequence[str]) -> dict[str, int]:
    """The parameters of these blocks that are set, once their assumptions have been checked."""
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
    traces: Path | None = None,
) -> Outcome:
    """With a folder for `traces`, each counterexample is saved and printed when it is found."""
    properties = tuple({path.resolve(): path for path in properties}.values())
    chosen = select(selection, Request(properties=properties))
    config = fixed_by(settings, [obligation.block for obligation in chosen])
    request = Request(config, properties, recheck, hasty=traces is not None)
    outcome = Outcome([], config, left_out=left_out(chosen, request))
    alarm = partial(outcome.print_run, folder=traces) if traces else None
    pool.start()
    with terminal.progress("Proving") as progress:
        outcome.results = campaign.prove(pool, chosen, request, progress, alarm)
    return outcome
