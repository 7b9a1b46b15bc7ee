"""`scmt testgen`: test vectors with expected outputs, and an index to them."""

import argparse
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from machines.quantities import SECOND
from proofs.faults.catalogue import CORE_BLOCKS
from proofs.faults.vectors import Scope
from proofs.files.text import printable
from proofs.loading.own_properties import own_properties
from proofs.model import spec
from proofs.model.errors import BadInput, Unfinished
from proofs.model.signals import Domain
from proofs.model.values import parse
from proofs.workers.pool import Pool
from scmt import exits
from scmt.commands import options
from scmt.results import vectors
from scmt.text import terminal, verdicts
from scmt.work.basis import Basis
from scmt.work.vectors import GoalStatus, VectorSet, make
from sim.logs.checking.allowance import allowance_from
from sim.vectors.bench import Bench, steps_from
from sim.vectors.widths import LENGTHS, TICKS, Hold, Outcome

# A supplier's estimator is not ours, so the blocks that hold ours get little of the bench's time.
MINUTES = dict.fromkeys(CORE_BLOCKS, 58) | {"odometry": 10, "onboard": 10}
OTHER_MINUTES = 170
_MINUTES = Domain(unit="min", low=1, high=24 * 60)
_TIME = Domain(unit="s", scale=SECOND, low=0)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt testgen`: the block, the folder and the bench's limits."""
    parser.add_argument("block", metavar="BLOCK")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="folder to fill")
    options.add_config(parser)
    options.add_vehicle(parser)
    options.add_properties(parser)
    parser.add_argument(
        "--lag", default="0.1", metavar="S", help="the lag that check will allow (default 0.1)"
    )
    parser.add_argument(
        "--step",
        action=options.EachNameOnce,
        default=[],
        metavar="NAME=X",
        help="how finely the bench can set an input or a unit, such as m=0.1 or v=1",
    )
    parser.add_argument(
        "--minutes",
        metavar="N",
        help="the bench's time for all the vectors (by default under an hour for a core block)",
    )
    parser.add_argument(
        "--explain",
        nargs=2,
        metavar=("VECTOR", "T"),
        help="write nothing, but say what a vector in DIR tests at that time",
    )
    options.add_timeout(parser, 1800)


def main(args: argparse.Namespace) -> int:
    """Writes a block's test vectors, prints what they cover, and returns the exit code.

    With `--explain`, it only says what an existing vector tests at a given time.
    """
    block = spec.block_named(args.block)
    if args.out.exists() and not args.out.is_dir():
        raise BadInput(f"{args.out}: this is a file. Name a folder.")
    if args.explain:
        return _explain(args, block)
    fleet = options.vehicle_of(args)
    (settings,) = fleet.vehicles
    basis = Basis(replace(fleet, project=None))
    if not args.properties:
        options.report_unused_definitions(settings)
    fixed = settings.for_block(block, free=True)
    bench = Bench(allowance_from(args.lag).lag, steps_from(args.step, spec.interface(block)))
    minutes = MINUTES.get(block, OTHER_MINUTES)
    if args.minutes is not None:
        minutes = _number("--minutes", _MINUTES, args.minutes)
    scope = Scope(block, fleet.given, settings.vehicle)
    for path in scope.files:
        if block not in own_properties(path):
            raise BadInput(f"{printable(str(path))}: nothing in it is about {block}.")
    scope.suite.require_fixed(fixed)
    options.report_unused_keys(settings, [block])
    options.report_other_blocks(args.properties, block)
    for step in args.step:
        if steps_from(set(args.step) - {step}, spec.interface(block)) == bench.steps:
            options.no_effect(f"--step {step}", "the other steps already cover its inputs")
    try:
        with Pool(args.timeout) as pool:
            made = make(pool, scope, fixed, bench, minutes * 60 * SECOND)
    except Unfinished as stop:
        print(f"No vector was written. Cause: {stop}")
        return exits.UNDECIDED
    names = vectors.save(args.out, made, basis)
    _print(made, names)
    if outside := printable(", ".join(scope.outside)):
        print(f"No vector aims at {outside}: a bench cannot apply a variable of the environment.")
    print(
        f"Wrote {terminal.plural(len(names), 'vector')}, {made.cycles} cycles in all,"
        f" to {args.out}. They run for {vectors.duration(made.cycles)} in real time,"
        f" and allow for --lag {bench.lag / SECOND:g}."
    )
    is_open = any(goal.status is GoalStatus.UNDECIDED for goal in made.goals)
    return exits.UNDECIDED if is_open else exits.HOLDS


def _explain(args: argparse.Namespace, block: str) -> int:
    repeated = [f"--{name}" for name in ("properties", "step") if vars(args)[name]]
    if idle := [flag for flag in (*args.given, *repeated) if flag not in ("--out", "--explain")]:
        options.no_effect(options.listed(idle), "--explain only reads the vectors that exist")
    vector, time = args.explain
    print(vectors.explained(args.out, block, vector, _number("--explain", _TIME, time) / SECOND))
    return exits.HOLDS


def _number(flag: str, domain: Domain, text: str) -> int:
    try:
        return parse(domain, text.replace(",", "."), exact=True)
    except BadInput as error:
        raise BadInput(f"{flag}: {error}") from error


def _print(made: VectorSet, names: list[str]) -> None:
    for goal in made.goals:
        if goal.status in (GoalStatus.TOO_FINE, GoalStatus.UNDECIDED):
            print(f"{goal.status.value}: {goal.aim.place}: {goal.aim.text} {goal.cause}".rstrip())
    counts = Counter((goal.aim.kind, goal.status) for goal in made.goals)
    rows = [["goals", *(status.value for status in GoalStatus)]]
    for kind in dict.fromkeys(goal.aim.kind for goal in made.goals):
        rows.append([kind, *(str(counts[kind, status]) for status in GoalStatus)])
    print(f"\n{terminal.table(rows)}\n")
    print(
        "The goals are our own mutants. They are no measure of what a supplier's unit gets wrong."
    )

    rows = [[f"cases in {names[0]}", "applied", "planned"]]
    rows += [[kind, str(done), str(planned)] for kind, (done, planned) in made.cases.items()]
    print(f"\n{terminal.table(rows)}\n")
    print("A case is left out if no way to it was found, or for lack of time: see --minutes.")
    applied, planned = (sum(pair[n] for pair in made.cases.values()) for n in (0, 1))
    if 2 * applied < planned:
        print(f"Only {applied} of {planned} cases are applied, so many faults can escape.")
    _print_widths([hold for vector in made.vectors for hold in vector.holds])

    rows = [["vector", "runs for", "purpose"]]
    rows += [
        [name, vectors.duration(len(vector.trace.rows)), vector.purpose.partition(":")[0]]
        for name, vector in zip(names, made.vectors, strict=True)
    ]
    print(f"\n{terminal.table(rows)}\n")
    print(verdicts.loaded())


def _print_widths(holds: Sequence[Hold]) -> None:
    """Prints the widths that each timer and each distance was held past, and those it was not."""
    for resolutions, title in ((TICKS, "timer"), (LENGTHS, "distance")):
        own = [hold for hold in holds if hold.width.resolution in resolutions]
        rows = [[title, "held past a wrap", *(f"bits of {name}" for name in resolutions)]]
        for counter in sorted({hold.counter for hold in own}):
            for outcome in Outcome:
                widths = [h.width for h in own if (h.counter, h.outcome) == (counter, outcome)]
                bits = [sorted(w.bits for w in widths if w.resolution == r) for r in resolutions]
                cells = [" ".join(map(str, some)) or "-" for some in bits]
                rows += [[counter, outcome.value, *cells]] if widths else []
        if own:
            print(f"\n{terminal.table(rows)}")
    outcomes = {hold.outcome for hold in holds}
    if outcomes:
        print("\nA signed counter is listed with one bit less, such as 15 for 16.")
    if Outcome.NO_TIME in outcomes:
        print("A width with no time was not tested. Give more --minutes to reach it.")
    if Outcome.NO_WAY in outcomes:
        print(
            "A width with no way found was not tested. The variable may only store a value,"
            " or no inputs were found that run it and show a wrap."
        )
