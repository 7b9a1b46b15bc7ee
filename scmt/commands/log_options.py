"""The options that `run` and `check` share: how to read a trace."""

import argparse
from collections.abc import Iterable
from dataclasses import replace

from proofs.loading.own_properties import environment_in
from proofs.model import spec
from scmt.commands.options import add_file, add_vehicle
from scmt.work.fleet import Fleet
from sim.logs.reading.log import Options
from sim.logs.reading.manner import CHOICES, manner_of
from sim.logs.reading.mapping import read_mapping

_MANNER = {
    "outputs": "with on-change, an output keeps its value until its next filled cell",
    "inputs": "whether v and s were given to the unit, or measured and perhaps rounded",
    "start": "whether the log shows the unit from its power-on",
    "events": "with held, an event or a packet that the next rows repeat counts once",
    "clock": "with jittering, the cycles are counted from row to row",
}


def add_log_options(parser: argparse.ArgumentParser, manner: Iterable[str]) -> None:
    """Adds the options that say how to read a trace, and one for each key in `manner`."""
    parser.add_argument("--block", metavar="B", help="the block; overrides the file's # block:")
    add_file(parser, "--config", "TOML parameters; override the file's # config:")
    add_vehicle(parser)
    add_file(parser, "--map", "TOML that maps the file's own names to ours")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, or its number")
    for key in manner:
        parser.add_argument(f"--{key}", metavar="|".join(CHOICES[key]), help=_MANNER[key])


def log_options(args: argparse.Namespace, fleet: Fleet) -> Options:
    """Returns the options for reading a trace, from the command line and the fleet."""
    block = None if args.block is None else spec.block_named(args.block)
    manner = manner_of((key, vars(args).get(key), f"--{key}") for key in CHOICES)
    mapping = read_mapping(args.map, environment_in(fleet.files))
    options = Options(block, fleet.vehicles[0], mapping, args.sheet, manner)
    return replace(options, properties=fleet.files, optional=fleet.listed)
