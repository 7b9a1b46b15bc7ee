"""`scmt config`: a commented configuration to edit."""

import argparse
import sys
from pathlib import Path

from proofs.files.output import write_text
from proofs.model import spec
from scmt import exits
from scmt.text.tables import config_template


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt config`: an optional block, and the file to write."""
    parser.add_argument("block", nargs="?", metavar="BLOCK", help="only the keys of this block")
    parser.add_argument("--out", type=Path, metavar="F", help="write to a file")


def main(args: argparse.Namespace) -> int:
    """Prints or writes a commented configuration for one block, or for all of them."""
    text = config_template([spec.block_named(args.block)] if args.block else spec.BLOCKS)
    if args.out:
        write_text(args.out, text)
    else:
        sys.stdout.write(text)
    return exits.HOLDS
