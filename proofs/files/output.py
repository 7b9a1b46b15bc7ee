"""Writes output files so that each is either whole or untouched."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from proofs.files.text import printable
from proofs.model.errors import BadInput


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Opens a UTF-8 text file that replaces `path` only if the `with` ends without an error.

    A pipe or a device is written directly.
    """
    if path.is_dir():
        raise BadInput(f"{path}: this is a folder. Name a file to write.")
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        with path.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        file = draft.open("x", encoding="utf-8", errors="backslashreplace", newline="")
    except OSError as error:
        raise BadInput(f"{path}: cannot be written: {error.strerror}.") from error
    try:
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Writes a text file whole or not at all.

    The reader of a pipe may stop early, as it may with standard output. That is no error.
    """
    with suppress(BrokenPipeError), replacing(path) as file:
        file.write(text)


def write_bytes(path: Path, data: bytes) -> None:
    """Writes a binary file whole or not at all."""
    with replacing(path) as file:
        file.buffer.write(data)


def keep_apart(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuses an output that is also an input or another output, under whatever name."""
    taken = [(path, "an input") for path in inputs if path]
    for output in filter(None, outputs):
        for other, role in taken:
            if _same_file(output, other):
                name = printable(str(output))
                raise BadInput(f"{name}: this file is also {role}. Write to another file.")
        taken.append((output, "another output"))


def _same_file(a: Path, b: Path) -> bool:
    if a.exists() and b.exists():
        return a.is_file() and a.samefile(b)
    return os.path.realpath(a) == os.path.realpath(b)  # Path.resolve fails on a loop of links
