"""The unit's non-volatile memory, which keeps the total distance Stot (V3A8.30)."""

import hashlib
import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from proofs.files.output import write_text
from proofs.files.text import open_bytes, printable
from proofs.model.errors import BadInput
from proofs.model.signals import Interface
from proofs.model.trace import Row
from sim.logs.lock import locked

PARAMETER, OUTPUT = "Stot_iniziale", "Stot_fine"
FORMAT = 1
SAVE_EVERY = 1.0  # seconds of wall-clock time


@contextmanager
def held(path: Path | None, say: Callable[[str], None]) -> Iterator[int | None]:
    """Locks the memory for one run, and yields what `load` returns. Another run has to wait.

    If the run ends in an error, the memory is put back as it was. If it is only interrupted, the
    distance that it has saved stays, as it does in a unit that is switched off.
    """
    if path is None:
        yield None
        return
    target = Path(os.path.realpath(path))
    with ExitStack() as stack:
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            lock = target.parent / f".{target.name[:100]}.lock"
            stack.enter_context(locked(lock, lambda: say(f"Waiting for another run on {path}.")))
        except OSError as error:
            cause = f"cannot be written: {error.strerror}."
            raise BadInput(f"{printable(str(path))}: {cause}") from error
        total = load(path)
        original = None if total is None else path.read_bytes()
        try:
            yield total
            sys.stdout.flush()  # a full disk must show while the memory can still be put back
        except BrokenPipeError:
            raise
        except Exception:
            if original is None:
                target.unlink(missing_ok=True)
            elif path.read_bytes() != original:
                write_text(
                    path, original.decode(json.detect_encoding(original).removesuffix("-sig"))
                )
            raise


def load(path: Path) -> int | None:
    """Returns the stored total distance in millimetres, or None if there is no file yet."""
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
    """Writes the total distance, in millimetres, to the memory file with a checksum."""
    stored = {"format": FORMAT, "stot_mm": total, "sha256": _checksum(total)}
    write_text(path, json.dumps(stored) + "\n")


def position(interface: Interface) -> int:
    """Returns the index of the output that goes to the memory. Raises BadInput if none does."""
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
