"""Refuses a specification of which a part was never fetched.

A plain `git clone` leaves an empty folder for each submodule. The hazard logs or properties that
belong there would be skipped, and the rest would pass.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from proofs.files.text import printable
from proofs.model import spec
from proofs.model.checkout import PACKAGES
from proofs.model.errors import BadInput


def require_submodules() -> None:
    """Raises BadInput if a submodule in the specification is not checked out."""
    for package in PACKAGES:
        for folder in filter(_is_submodule, _empty_folders(spec.ROOT / package)):
            raise BadInput(
                f"{printable(folder.relative_to(spec.ROOT).as_posix())}: this submodule is not"
                " checked out, so nothing in it can be judged."
                " Run git submodule update --init --recursive."
            )


def _empty_folders(folder: Path) -> Iterator[Path]:
    inside = [path for path in sorted(folder.iterdir()) if not spec.is_litter(path)]
    if not inside:
        yield folder
    for path in filter(Path.is_dir, inside):
        yield from _empty_folders(path)


def _is_submodule(folder: Path) -> bool:
    """Tells whether a repository above lists the folder as a submodule not yet fetched."""
    real = folder.resolve()
    lists = filter(Path.is_file, (above / ".gitmodules" for above in real.parents))
    return not (real / ".git").exists() and any(
        file.parent / path.strip().strip('"') == real
        for file in lists
        for path in re.findall(r"(?m)^\s*path\s*=(.*)", file.read_text("utf-8", "replace"))
    )
