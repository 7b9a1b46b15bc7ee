"""A lock between processes. The system frees it when its holder dies, and it leaves no file."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def locked(path: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    """Waits until no other process holds `path`. It calls `on_wait` once if it has to wait."""
    has_waited = False
    while True:
        with path.open("ab") as file:
            if _try_lock(file.fileno()) and _is_still_at(path, file.fileno()):
                try:
                    yield
                finally:
                    with suppress(OSError):  # Windows does not remove an open file
                        path.unlink()
                return
        if not has_waited:
            on_wait()
        has_waited = True
        time.sleep(0.05)


def _is_still_at(path: Path, descriptor: int) -> bool:
    """The last holder may have removed the file since it was opened."""
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except FileNotFoundError:
        return False


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
