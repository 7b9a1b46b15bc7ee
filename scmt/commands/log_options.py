"""The options that `run` and `check` share: how to read a trace."""

import argparse
from pathlib import Path

from proofs.files.config import read_config
from proofs.model import spec
from sim.logs.reading.log import Options
from sim.logs.reading.mapping import read_mapping


def add_log_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--block", metavar="B", help="the block; overrides the file's # block:")
    parser.add_argument(
        "--config", type=Path, metavar="F", help="TOML parameters; override the file's # config:"
    )
    parser.add_argument(
        "--map", type=Path, metavar="F", help="TOML that maps the file's own names to ours"
    )
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, or its number")


def log_options(args: argparse.Namespace) -> Options:
    block = None if args.block is None else spec.block_named(args.block)
    return Options(block, read_config(args.config), read_mapping(args.map), args.sheet)
