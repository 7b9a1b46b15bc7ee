"""`scmt diff`: compares the behaviour of two revisions or configurations."""

import argparse
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from proofs.comparing import versions
from proofs.comparing.behaviour import Comparison, Parting, compare
from proofs.engine.pool import Pool, Stopped, Task
from proofs.model import spec, values
from proofs.model.errors import ModelMismatch
from proofs.model.model import short_id
from scmt import exits, explain, options, outcome, terminal
from scmt.batches import gather
from scmt.revisions import Base, base_at
from sim.config import Settings, read_config
from sim.reading.times import seconds
from sim.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("blocks", nargs="*", metavar="BLOCK", help="all of them if none is named")
    against = parser.add_mutually_exclusive_group(required=True)
    against.add_argument("--base", metavar="REV", help="git revision to compare the checkout with")
    against.add_argument("--base-config", type=Path, metavar="F", help="configuration to compare")
    options.add_config(parser)
    options.add_traces(parser, "the traces on which they part")
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    named = list(dict.fromkeys(map(spec.block_named, args.blocks)))
    settings = read_config(args.config)
    before = None if args.base_config is None else read_config(args.base_config)
    opened = nullcontext() if args.base is None else base_at(args.base, args.timeout)
    with opened as base, Pool(args.timeout) as pool:
        old = base.map(versions.block_names, [()])[0] if base else spec.BLOCKS
        blocks = named or list(dict.fromkeys((*spec.BLOCKS, *old)))
        common = [block for block in blocks if block in old and block in spec.BLOCKS]
        found = dict(zip(common, _compare_all(pool, base, common, settings, before), strict=True))
    for block in blocks:
        verb = "removed" if block in old else "added"
        _show(block, found.setdefault(block, Comparison((f"{verb} block",))), args.traces)

    different = [block for block in blocks if found[block].parting or found[block].changes]
    undecided = [block for block in blocks if found[block].cause and block not in different]
    print(f"\n{outcome.loaded()}\nBase: {printable(str(base or args.base_config))}")
    same = len(blocks) - len(different) - len(undecided)
    counts = ((same, "equivalent"), (len(different), "different"), (len(undecided), "undecided"))
    print(
        f"{terminal.plural(len(blocks), 'block')}: {', '.join(f'{n} {w}' for n, w in counts if n)}"
    )
    return exits.FAILED if different else exits.UNDECIDED if undecided else exits.HOLDS


def _compare_all(
    pool: Pool, base: Base | None, blocks: list[str], settings: Settings, before: Settings | None
) -> list[Comparison]:
    packed = base.map(versions.pack, [(block, False) for block in blocks]) if base else []
    tasks = []
    for n, block in enumerate(blocks):
        config = settings.for_block(block, free=True)
        base_config = None if before is None else before.for_block(block, free=True)
        tasks.append(
            (Task(compare, (block, packed[n] if base else None, config, base_config)), range(1))
        )
    items = gather(pool, "Comparing", tasks)
    found = [Comparison(cause=item.cause) if isinstance(item, Stopped) else item for item in items]
    for block, parting in zip(blocks, (each.parting for each in found), strict=True):
        if parting:
            call = (block, parting.base_trace)
            real = base.map(versions.replay, [call])[0] if base else versions.replay(*call)
            if tuple(real) != parting.base_outputs:
                raise ModelMismatch(f"{block}: the base's model and its charts disagree.")
    return found


def _show(block: str, found: Comparison, folder: Path | None) -> None:
    if found.parting:
        word, colour, note = "DIFFERENT", "red", ""
    elif found.cause:
        word, colour, note = "UNDECIDED", "yellow", found.cause
    elif found.changes:
        word, colour, note = "DIFFERENT", "red", "equal on what they share, but:"
    else:
        word, colour, note = "equivalent", "green", "on every output, for all inputs"
    print(f"{terminal.paint(word.ljust(10), colour)} {block}  {note}".rstrip())
    for change in found.changes:
        print(terminal.paragraph(change, " " * 11))
    if found.parting:
        print(f"\n{_side_by_side(found.parting)}\n")
        print(explain.labelled(_facts(block, found.parting, folder)) + "\n")


def _side_by_side(parting: Parting) -> str:
    """The run, and then each output that differs in its last cycle."""
    new = parting.new
    shared = replace(new, signals=tuple(n for n in new.signals if n not in parting.outputs))
    sides = (parting.base_interface, parting.base_outputs[-1]), (new.interface, new.outputs[-1])
    rows = [[f"At t = {seconds(len(new.outputs) - 1)} s", "base", "new"]]
    for name in parting.outputs:
        found = [
            (signal, int(value))
            for interface, row in sides
            for signal, value in zip(interface.outputs, row, strict=True)
            if signal.name == name
        ]
        rows.append([explain.heading(found[1][0]), *(values.show(s.domain, v) for s, v in found)])
    tables = (explain.table_of(shared, "they part here"), rows)
    return "\n\n".join(terminal.table(table, "    ") for table in tables)


def _facts(block: str, parting: Parting, folder: Path | None) -> list[tuple[str, str]]:
    new, old = parting.new, parting.base_trace.config
    facts = [("Requirements", ", ".join(map(short_id, parting.requirements)))]
    facts += explain.facts_of_example(new)
    apart = [
        f"{p.name} = {values.show_with_unit(p.domain, old[p.name])}"
        for p in parting.base_interface.parameters
        if old[p.name] != new.trace.config.get(p.name)
    ]
    facts += [("At the base", ", ".join(apart))] if apart else []
    if folder:
        rows = tuple(tuple(map(int, row)) for row in parting.base_outputs)
        base = replace(
            new, interface=parting.base_interface, trace=parting.base_trace, outputs=rows
        )
        for side, example in (("base", base), ("new", new)):
            path, title = folder / f"diff.{block}.{side}.csv", f"Where {block} differs: {side}"
            facts.append(("Saved", str(explain.save(example, path, title, "differs"))))
    return facts
