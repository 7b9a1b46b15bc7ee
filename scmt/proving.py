"""Reads what a command is asked to prove, and has it proved."""

from collections.abc import Sequence
from pathlib import Path

from proofs.engine.pool import Pool
from proofs.proving import campaign
from proofs.proving.results import Obligation, Request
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
) -> Outcome:
    properties = tuple({path.resolve(): path for path in properties}.values())
    chosen: list[Obligation] = campaign.select(selection, Request(properties=properties))
    config = fixed_by(settings, [obligation.block for obligation in chosen])
    with terminal.progress("Proving") as progress:
        results = campaign.prove(pool, chosen, Request(config, properties, recheck), progress)
    return Outcome(results, config)
