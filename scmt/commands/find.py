"""`scmt find`: answers whether a condition can ever occur."""

import argparse

from proofs.files.config import read_config
from proofs.files.output import keep_apart
from proofs.files.text import printable
from proofs.hazards.conditions import parse_condition
from proofs.model import spec
from proofs.verdicts.questions import never
from proofs.verdicts.results import Status, Verdict
from proofs.workers.pool import Pool, Stopped, Task
from scmt import exits
from scmt.commands import options
from scmt.results.examples import save_example
from scmt.text import explain, terminal, verdicts

FOUND, NEVER = 0, 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt find`, and the help on its own exit codes."""
    parser.epilog = "exit codes: 0 a trace; 1 a proof that there is none; 2 bad input; 3 undecided."
    parser.add_argument("block", metavar="BLOCK")
    parser.add_argument(
        "condition", metavar="CONDITION", help='such as "Stato_TT == RIARMO and not TT"'
    )
    options.add_config(parser)
    options.add_file(parser, "--out", "save the trace (.csv, .vcd, .itf.json or .html)")
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    """Prints a trace that reaches the condition, or says that it is proved unreachable.

    Returns `FOUND`, `NEVER`, or the exit code for an undecided question.
    """
    keep_apart([args.out], [args.config])
    block = spec.block_named(args.block)
    with Pool(args.timeout, size=1) as pool:
        parse_condition(args.condition, spec.interface(block))
        settings = read_config(args.config)
        options.report_unused_definitions(settings)
        config = settings.for_block(block, free=True)
        options.report_unused_keys(settings, [block])
        ((_, item),) = pool.stream([Task(never, (block, args.condition, config))])
    verdict = Verdict(Status.UNDECIDED, item.cause) if isinstance(item, Stopped) else item
    condition = printable(args.condition)
    if example := verdict.example:
        print(f"{terminal.paint('Yes.', 'bold')} {block} can reach: {condition}\n")
        print(terminal.table(explain.table_of(example, "holds here"), "    ") + "\n")
        print(explain.why(example.causes) + "\n")
        facts = explain.facts_of_example(example)
        if args.out:
            saved = save_example(example, args.out, f"A trace to {condition}", "holds")
            facts.append(("Saved", str(saved)))
        print(explain.labelled(facts))
    elif verdict.status is Status.PROVED:
        print(f"{terminal.paint('Never.', 'bold')} Proved: {block} cannot reach: {condition}")
    else:
        print(f"{verdicts.label(Status.UNDECIDED)} {condition}\n  Cause: {verdict.detail}")
        print(explain.failed_step(verdict))
    if args.out and not example:
        options.no_effect("--out", "there is no trace to save")
    print(f"\n{verdicts.loaded()}")
    return {Status.VIOLATED: FOUND, Status.PROVED: NEVER}.get(verdict.status, exits.UNDECIDED)
