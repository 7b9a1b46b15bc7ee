"""`scmt signals`: the inputs, outputs and parameters of a block."""

import argparse
import sys

from machines.vocabulary import OTHER_NAMES
from proofs.model import spec
from scmt import exits
from scmt.text import terminal
from scmt.text.tables import Table, input_table, output_table, parameter_table
from sim.logs.reading.names import bare

_WIDEST = 44  # a longer list of values goes below the table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the only argument of `scmt signals`, which is the name of a block."""
    parser.add_argument("block", metavar="BLOCK", help=", ".join(spec.BLOCKS))


def main(args: argparse.Namespace) -> int:
    """Prints the tables of a block's inputs, outputs and parameters, and their other names."""
    block = spec.block_named(args.block)
    tables = (input_table(block), output_table(block), parameter_table(block))
    sys.stdout.write("\n\n".join(map(_shown, tables)) + "\n")
    if others := _other_names(block):
        print(f"\n{terminal.paragraph(f'Other names that a file may use: {others}.', '', '  ')}")
    return exits.HOLDS


def _other_names(block: str) -> str:
    names = dict.fromkeys(map(bare, spec.interface(block).signals))
    return "; ".join(f"{' or '.join(OTHER_NAMES[n])} for {n}" for n in names if n in OTHER_NAMES)


def _shown(table: Table) -> str:
    if terminal.width() < 100:  # too narrow for columns
        return "\n".join(
            terminal.paragraph(
                "; ".join(
                    [row[0], *(f"{h}: {c}" for h, c in zip(table[0][1:], row[1:], strict=True))]
                ),
                "",
                "    ",
            )
            for row in table[1:]
        )
    column = table[0].index("Values")
    long = list(dict.fromkeys(row[column] for row in table if len(row[column]) > _WIDEST))
    marks = {values: f"see ({number})" for number, values in enumerate(long, 1)}
    rows = [
        [*row[:column], marks.get(row[column], row[column]), *row[column + 1 :]] for row in table
    ]
    notes = [
        terminal.paragraph(f"({n}) {values}", "  ", "      ") for n, values in enumerate(long, 1)
    ]
    return "\n".join([terminal.table(rows), *notes])
