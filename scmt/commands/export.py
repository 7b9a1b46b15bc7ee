"""`scmt export`: a block and its properties, for other tools."""

import argparse
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from proofs.export.dot import dot
from proofs.export.lemmas import claims
from proofs.export.lustre import lustre
from proofs.export.smt2 import smt2
from proofs.files.config import config_lines
from proofs.files.output import keep_apart, replacing, write_text
from proofs.files.text import printable
from proofs.loading.suite import unconditional
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.verdicts.results import Request
from proofs.verdicts.setting import fixed_for, suite_for
from scmt import __version__, exits
from scmt.commands import options

SUFFIXES = {"lustre": ".lus", "smt2": ".smt2", "dot": ".dot", "c": "", "fmu": ".fmu"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt export`: the block, the format, and what to include."""
    parser.add_argument("block", metavar="BLOCK")
    parser.add_argument("--format", required=True, choices=list(SUFFIXES))
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="PATH",
        help="a file, or a folder that exists; for c, the folder to fill",
    )
    options.add_config(parser)
    options.add_vehicle(parser)
    options.add_properties(parser)
    parser.add_argument(
        "--no-lemmas", action="store_true", help="leave out the lemmas that the prover finds"
    )


def main(args: argparse.Namespace) -> int:
    """Writes a block as Lustre, SMT-LIB, a diagram, C or an FMU, and says what it left out."""
    block = spec.block_named(args.block)
    if args.format in ("c", "fmu"):
        return _as_an_oracle(args, block)
    path = args.out / f"{block}{SUFFIXES[args.format]}" if args.out.is_dir() else args.out
    fleet = options.vehicle_of(args)
    (settings,) = fleet.vehicles
    keep_apart([path], fleet.inputs)
    suite = suite_for(block, Request(properties=fleet.given, vehicle=settings.vehicle))
    closed = unconditional(suite.observer)
    stated = tuple(p for p in closed.properties if p.kind not in ("possibility", "way out"))
    suite = replace(suite, observer=replace(closed, properties=stated))
    interface = suite.machine.interface
    if not args.properties:
        options.report_unused_definitions(settings)
    fixed = fixed_for(interface, settings.for_block(block, free=True))
    suite.require_fixed(fixed, {p.name for p in stated})
    options.report_unused_keys(settings, [block])
    heading = [
        f"The block {block}, written by scmt {__version__}. Specification {spec.digest()[:16]}.",
        *(f"Fixed: {line}" for line in config_lines(interface, fixed)),
        *(
            f"Left out, as it is no invariant: {p.name}"
            for p in closed.properties
            if p not in stated
        ),
    ]
    if args.format == "dot":
        for flag, given in (("--properties", args.properties), ("--no-lemmas", args.no_lemmas)):
            if given:
                options.no_effect(flag, "a diagram shows no properties and no lemmas")
        write_text(path, dot(suite.machine, fixed))
    else:
        options.report_other_blocks(args.properties, block)
        write = lustre if args.format == "lustre" else smt2
        write_text(
            path, write(suite, claims(suite, fixed, lemmas=not args.no_lemmas), fixed, heading)
        )
        if left_out := [p.name for p in closed.properties if p not in stated]:
            print(f"Left out, as they are not invariants: {printable(', '.join(left_out))}")
    print(f"Wrote {path}")
    return exits.HOLDS


def _as_an_oracle(args: argparse.Namespace, block: str) -> int:
    """Writes the C, or the FMU that holds it."""
    from sim.logs.checking.monitors import blocks_in
    from sim.oracle import c_code, fmu, watching

    fleet = options.vehicle_of(args)
    (settings,) = fleet.vehicles
    config = settings.for_block(block)
    options.report_unused_keys(settings, [block])
    options.report_other_blocks(args.properties, *blocks_in(block))
    if args.no_lemmas:
        options.no_effect("--no-lemmas", "the C has no lemmas")
    if not args.properties:
        options.report_unused_definitions(settings)
    watched = watching.watching_for(block, config, fleet.given, settings.vehicle)
    code = c_code.Code(block, config, watched, f"scmt {__version__}")
    if args.format == "c":
        _write_c(args.out, code.files(), fleet.inputs)
    else:
        path = args.out / f"{block}.fmu" if args.out.is_dir() else args.out
        if path.suffix.lower() != ".fmu":
            raise BadInput(f"{printable(str(path))}: name a file that ends in .fmu.")
        keep_apart([path], fleet.inputs)
        platforms = " and ".join(fmu.write(path, code))
        print(printable(f"Wrote {path}, with its sources and a binary for {platforms}"))
    print(f"The monitor in {block}.c watches {len(watched.properties)} invariants and entries.")
    if args.format == "fmu" and args.properties:
        print("That monitor is among the sources. The variables of the FMU do not show it.")
    if watched.left_out:
        left_out = printable(", ".join(watched.left_out))
        print(f"No single run can break these, so they are left out: {left_out}")
    return exits.HOLDS


def _write_c(folder: Path, files: Mapping[str, str], inputs: Iterable[Path | None]) -> None:
    """Writes the C files. If one of them is refused, the other is not written either."""
    if folder.exists() and not folder.is_dir():
        raise BadInput(f"{printable(str(folder))}: this is a file. Name a folder.")
    paths = {folder / name: text for name, text in files.items()}
    keep_apart(paths, inputs)
    with ExitStack() as drafts:
        for path, text in paths.items():
            draft = drafts.enter_context(replacing(path))
            draft.write(text)
            draft.flush()
    print(printable(f"Wrote {' and '.join(map(str, paths))}"))
