"""The unit's non-volatile memory, which keeps the total distance Stot (V3A8.30)."""

import hashlib
import json
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from proofs.model.errors import BadInput
from proofs.model.signals import Interface
from proofs.model.trace import Row
from sim.output import write_text
from sim.text import open_bytes, printable

PARAMETER, OUTPUT = "Stot_iniziale", "Stot_fine"
FORMAT = 1
SAVE_EVERY = 1.0  # seconds of wall-clock time


def load(path: Path) -> int | None:
    """The stored total in millimetres, or None if there is no file yet."""
    if not path.exists() and not path.is_symlink():
        return None
    if not path.is_file():
        raise BadInput(f"{printable(str(path))}: the memory must be an ordinary file.")
    with open_bytes(path) as file:
        try:
            stored = json.loads(file.read(4096))
            version, total, checksum = stored["format"], stored["stot_mm"], stored["sha256"]
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise _unusable(path, "is damaged, or is not a memory file") from error
    if version != FORMAT:
        raise _unusable(path, f"is not in format {FORMAT}, the one that this version reads")
    if type(total) is not int or total < 0 or checksum != _checksum(total):
        raise _unusable(path, "is damaged: its checksum does not match")
    return total


def save(path: Path, total: int) -> None:
    stored = {"format": FORMAT, "stot_mm": total, "sha256": _checksum(total)}
    write_text(path, json.dumps(stored) + "\n")


def position(interface: Interface) -> int:
    """The index of the output that goes to the memory."""
    names = [signal.name for signal in interface.outputs]
    if OUTPUT not in names:
        raise BadInput(f"{interface.block} has no memory. Use --memory with odometry or onboard.")
    return names.index(OUTPUT)


def saving(path: Path, index: int, cycles: Iterable[tuple[Row, Row]]) -> Iterator[tuple[Row, Row]]:
    """Passes the cycles on. It saves output `index` in the first, periodically, and in the last."""
    due, total = 0.0, None
    for cycle in cycles:
        total = cycle[1][index]
        if time.monotonic() >= due:
            save(path, total)
            due = time.monotonic() + SAVE_EVERY
        yield cycle
    if total is not None:
        save(path, total)


def _checksum(total: int) -> str:
    return hashlib.sha256(f"scmt memory {FORMAT} {total}".encode()).hexdigest()


def _unusable(path: Path, cause: str) -> BadInput:
    return BadInput(
        f"{printable(str(path))}: the memory {cause}. It was left as it is."
        " Restore a copy, or move it away to start as a new unit."
    )
