"""Has the workers compare blocks with their base, and puts what they find into words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from proofs.comparing import versions
from proofs.comparing.behaviour import Comparison, DifferingRun, compare
from proofs.files.config import Settings
from proofs.model import values
from proofs.model.errors import ModelMismatch
from proofs.model.model import short_id
from proofs.workers.pool import Pool, Stopped, Task
from scmt.text import explain
from scmt.work.progress import gather
from scmt.work.revisions import Base
from sim.logs.reading.times import seconds


def compare_all(
    pool: Pool,
    base: Base | None,
    blocks: Sequence[str],
    settings: Settings,
    before: Settings | None = None,
    assuming: Mapping[str, str] | None = None,
) -> dict[str, Comparison]:
    """Compares the behaviour of each block with the base, and returns the results by block.

    Without a `base`, it compares today's block under `settings` and under `before`. `assuming`
    gives a condition for each block that it applies to. Each difference is replayed on the
    base's charts, and ModelMismatch is raised if they disagree with the base's model.
    """
    packed = base.map(versions.pack, [(block, False) for block in blocks]) if base else []
    tasks = []
    for n, block in enumerate(blocks):
        config = settings.for_block(block, free=True)
        base_config = None if before is None else before.for_block(block, free=True)
        given = (packed[n] if base else None, config, base_config, (assuming or {}).get(block))
        tasks.append((Task(compare, (block, *given)), range(1)))
    items = gather(pool, "Comparing", tasks)
    found = [Comparison(cause=item.cause) if isinstance(item, Stopped) else item for item in items]
    for block, comparison in zip(blocks, found, strict=True):
        for differing_run in comparison.differing_runs:
            call = (block, differing_run.base_trace)
            real = base.map(versions.replay, [call])[0] if base else versions.replay(*call)
            if tuple(real) != differing_run.base_outputs:
                raise ModelMismatch(f"{block}: the base's model and its charts disagree.")
    return dict(zip(blocks, found, strict=True))


def tables_of(differing_run: DifferingRun) -> list[list[list[str]]]:
    """Returns two tables: the run, and the outputs that differ in its last cycle."""
    new = differing_run.new
    shared = replace(new, signals=tuple(n for n in new.signals if n not in differing_run.outputs))
    sides = (
        (differing_run.base_interface, differing_run.base_outputs[-1]),
        (new.interface, new.outputs[-1]),
    )
    rows = [[f"At t = {seconds(len(new.outputs) - 1)} s", "base", "new"]]
    for name in differing_run.outputs:
        found = [
            (signal, int(value))
            for interface, row in sides
            for signal, value in zip(interface.outputs, row, strict=True)
            if signal.name == name
        ]
        rows.append([explain.heading(found[1][0]), *(values.show(s.domain, v) for s, v in found)])
    return [explain.table_of(shared, "first difference"), rows]


def facts_of(differing_run: DifferingRun) -> list[tuple[str, str]]:
    """Returns the labelled facts of a difference: changes, requirements and parameters."""
    new, old = differing_run.new, differing_run.base_trace.config
    facts = [("Change", f"{text}  ({place})") for text, place in differing_run.changes]
    facts.append(("Requirements", ", ".join(map(short_id, differing_run.requirements))))
    facts += explain.facts_of_example(new)
    apart = [
        f"{p.name} = {values.show_with_unit(p.domain, old[p.name])}"
        for p in differing_run.base_interface.parameters
        if old[p.name] != new.trace.config.get(p.name)
    ]
    return facts + [("At the base", ", ".join(apart))] * bool(apart)
