"""`scmt diff`: compares the behaviour of two revisions or configurations."""

import argparse
import re
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from proofs.comparing import versions
from proofs.comparing.behaviour import Comparison, DifferingRun
from proofs.files.config import Settings, read_config
from proofs.files.text import printable
from proofs.hazards.conditions import parse_condition
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.workers.pool import Pool
from scmt import exits
from scmt.commands import options
from scmt.results.earlier import remove_examples
from scmt.results.examples import save_example
from scmt.text import explain, terminal, verdicts
from scmt.work import comparisons
from scmt.work.revisions import base_at


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt diff`, which needs either `--base` or `--base-config`."""
    parser.add_argument("blocks", nargs="*", metavar="BLOCK", help="all of them if none is named")
    against = parser.add_mutually_exclusive_group(required=True)
    against.add_argument("--base", metavar="REV", help="git revision to compare the checkout with")
    against.add_argument("--base-config", type=Path, metavar="F", help="configuration to compare")
    parser.add_argument(
        "--assuming", metavar="CONDITION", help="compare only the runs in which this always holds"
    )
    options.add_config(parser)
    options.add_traces(parser, "the traces on which the versions differ")
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    """Compares each block with the base, prints the differences, and returns the exit code."""
    named = list(dict.fromkeys(map(spec.block_named, args.blocks)))
    settings = read_config(args.config)
    before = None if args.base_config is None else read_config(args.base_config)
    options.report_unused_definitions(settings)
    options.report_unused_definitions(before or Settings(), "--base-config")
    opened = nullcontext() if args.base is None else base_at(args.base, args.timeout)
    with opened as base, Pool(args.timeout) as pool:
        old = base.map(versions.block_names, [()])[0] if base else spec.BLOCKS
        blocks = named or list(dict.fromkeys((*spec.BLOCKS, *old)))
        common = [block for block in blocks if block in old and block in spec.BLOCKS]
        assuming = _fitting(args.assuming, common)
        found = comparisons.compare_all(pool, base, common, settings, before, assuming)
    options.report_unused_keys(settings, blocks)
    if before:
        options.report_unused_keys(before, blocks, "--base-config")
    for block in blocks:
        if args.traces:
            remove_examples(args.traces, re.compile(rf"diff\.{block}\.").match)
        verb = "removed" if block in old else "added"
        found.setdefault(block, Comparison((f"{verb} block",)))
        _show(block, found[block], assuming.get(block), args.traces)

    different = [block for block in blocks if found[block].differing_runs or found[block].changes]
    undecided = [block for block in blocks if found[block].cause and block not in different]
    print(f"\n{verdicts.loaded()}\nBase: {printable(str(base or args.base_config))}")
    same = len(blocks) - len(different) - len(undecided)
    counts = ((same, "equivalent"), (len(different), "different"), (len(undecided), "undecided"))
    print(
        f"{terminal.plural(len(blocks), 'block')}: {', '.join(f'{n} {w}' for n, w in counts if n)}"
    )
    return exits.FAILED if different else exits.UNDECIDED if undecided else exits.HOLDS


def _fitting(condition: str | None, blocks: Sequence[str]) -> dict[str, str]:
    """Returns the condition for each block that has all its names. Others are compared in full."""
    found, errors = {}, []
    for block in blocks if condition is not None else ():
        try:
            found[block] = parse_condition(condition or "", spec.interface(block)).text
        except BadInput as error:
            errors.append(error)
    if errors and not found:
        raise BadInput(f"--assuming: {errors[-1]}")
    return found


def _show(block: str, found: Comparison, assumed: str | None, folder: Path | None) -> None:
    scope = f"on the runs that keep to {printable(assumed)}" if assumed else ""
    if found.differing_runs:
        word, colour, note = "DIFFERENT", "red", scope
    elif found.cause:
        word, colour, note = "UNDECIDED", "yellow", found.cause
    elif found.changes:
        word, colour = "DIFFERENT", "red"
        note = f"equal on the signals that both have{scope and ', ' + scope}, but:"
    else:
        word, colour, note = "equivalent", "green", f"on every output, {scope or 'for all inputs'}"
        switches = block in spec.BLOCKS and any(p.switch for p in spec.interface(block).parameters)
        note += ", with the switches as they are set" * switches
    print(f"{terminal.paint(word.ljust(10), colour)} {block}  {note}".rstrip())
    unsettled = [found.cause] * bool(found.cause and found.differing_runs)
    for line in (*found.changes, *unsettled, *found.remarks):
        print(terminal.paragraph(line, " " * 11))
    for number, differing_run in enumerate(found.differing_runs, 1):
        for table in comparisons.tables_of(differing_run):
            print(f"\n{terminal.table(table, '    ')}")
        print(f"\n{explain.why(differing_run.base_causes, 'Why, at the base')}")
        print(f"\n{explain.why(differing_run.new.causes, 'Why, in the new version')}")
        stem = f"diff.{block}" + f".{number}" * (number > 1)
        saved = _save(block, differing_run, folder / stem) if folder else []
        print(f"\n{explain.labelled([*comparisons.facts_of(differing_run), *saved])}\n")


def _save(block: str, differing_run: DifferingRun, stem: Path) -> list[tuple[str, str]]:
    rows = tuple(tuple(map(int, row)) for row in differing_run.base_outputs)
    new = differing_run.new
    base = replace(
        new, interface=differing_run.base_interface, trace=differing_run.base_trace, outputs=rows
    )
    return [
        ("Saved", str(save_example(run, Path(f"{stem}.{side}.csv"), title, "differs")))
        for side, run in (("base", base), ("new", new))
        if (title := f"Where {block} differs: {side}")
    ]
