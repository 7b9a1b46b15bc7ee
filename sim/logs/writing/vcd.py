"""The value change dump that GTKWave reads. One tick is one cycle.

Every signal is a standard variable. One with named values also has a string variable, `…_name`,
which GTKWave shows and other readers skip.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from operator import ne
from typing import TextIO

from vcd import VCDWriter

from proofs.files.config import config_lines
from proofs.files.text import printable
from proofs.hazards.environment import declaration, shown
from proofs.model.signals import Domain, Interface
from proofs.model.trace import Row
from proofs.model.values import CLOCK, show


def write(
    file: TextIO,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    notes: Sequence[str] = (),
) -> None:
    """Writes a run as VCD, with the notes and the configuration in its opening comment."""
    lines = [
        *map(_comment, notes),
        *(f"environment: {declaration(signal)}" for signal in shown(interface.inputs)),
        *config_lines(interface, config),
    ]
    writer = VCDWriter(file, timescale="100 ms", date="", comment="\n".join(lines))
    variables = []
    for side, signals in (("inputs", interface.inputs), ("outputs", interface.outputs)):
        for signal in signals:
            scope, name, domain = (
                (interface.block, side),
                signal.name.replace(".", "_"),
                signal.domain,
            )
            number = writer.register_var(scope, name, *_kind(domain))
            is_named = domain.labels or domain.names or domain.unit == CLOCK
            text = writer.register_var(scope, f"{name}_name", "string") if is_named else None
            variables.append((domain, number, text))
    before: Sequence[int | None] = [None] * len(variables)
    length = 0
    for inputs, outputs in cycles:
        now = (*inputs, *outputs)
        for n in compress(range(len(now)), map(ne, now, before)):
            domain, number, text = variables[n]
            writer.change(number, length, _number(domain, now[n]))
            if text:
                writer.change(text, length, show(domain, now[n]).replace(" ", "_"))
        before, length = now, length + 1
    writer.close(length)


def _comment(note: str) -> str:
    """One line that does not end the comment, and that is not read back as a setting."""
    text = printable(note).replace("$", "_")
    return f"note: {text}" if re.match(r"\s*(\w+\s*=|environment:)", text) else text


def _kind(domain: Domain) -> tuple[str, int]:
    return ("wire", 1) if domain.is_bool else ("integer", 8) if domain.labels else ("real", 64)


def _number(domain: Domain, value: int) -> int | float:
    if not domain.is_number:
        return int(value)
    return math.nan if domain.is_special(value) else value / domain.scale
