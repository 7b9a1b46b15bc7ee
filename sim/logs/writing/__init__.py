"""Writes a run to a file, cycle by cycle, in the format that the file's name asks for."""

import importlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from proofs.files.output import replacing
from proofs.files.text import printable
from proofs.model.errors import BadInput
from proofs.model.signals import Interface
from proofs.model.trace import Row

FORMATS = {".csv": "csv", ".vcd": "vcd", ".itf.json": "itf", ".html": "html"}


def format_of(path: Path) -> str:
    """Returns the format that a file's suffix asks for. Raises BadInput for an unknown suffix.

    A name without a suffix, such as that of a pipe, means CSV.
    """
    for suffix, name in FORMATS.items():
        if path.name.lower().endswith(suffix):
            return name
    if path.suffix:
        raise BadInput(f"{printable(str(path))}: the name must end in one of {', '.join(FORMATS)}.")
    return "csv"


def write_trace(
    path: Path,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    notes: Sequence[str] = (),
) -> None:
    """Writes a run as CSV, VCD or ITF, as the file's name asks.

    `cycles` are (inputs, outputs) in the interface's order. The file is either written in full or
    left untouched.
    """
    name = format_of(path)
    if name == "html":
        raise BadInput(f"{printable(str(path))}: a page cannot be written here. Use .csv.")
    writer = importlib.import_module(f"{__name__}.{name}")
    with replacing(path) as file:
        writer.write(file, interface, config, cycles, notes)
