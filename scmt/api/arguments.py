"""The kinds of argument that the API takes."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

Value = bool | int | float | str
File = str | os.PathLike[str]
Config = File | Mapping[str, Value] | None


def paths_of(files: File | Iterable[File] | None) -> tuple[Path, ...]:
    """Converts one file, several files or None into a tuple of paths."""
    return tuple(map(Path, [files] if isinstance(files, str | os.PathLike) else files or ()))
