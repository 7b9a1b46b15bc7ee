"""Decides which `machines/` and `properties/` a process loads.

Inside a checkout it is the checkout's, even when scmt itself is installed elsewhere: otherwise an
installed copy would pass a broken checkout by proving its own machines.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType

PACKAGES = ("machines", "properties")
INSTALLED = Path(__file__).resolve().parents[2]


class FreshLoader(SourceFileLoader):
    """Ignores cached bytecode, which misses an edit of the same size within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class _Finder:
    def __init__(self, root: Path) -> None:
        self.root = root

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name.partition(".")[0] not in PACKAGES:
            return None
        found = PathFinder.find_spec(name, path or [str(self.root)])
        if found is None and path is None:
            raise ModuleNotFoundError(f"{self.root} has no folder {name}", name=name)
        if found is not None and isinstance(found.loader, SourceFileLoader) and found.origin:
            found.loader = FreshLoader(name, found.origin)
        return found


def nearest(start: Path) -> Path:
    """The checkout that holds `start`, or else the installed specification."""
    for folder in (start, *start.parents):
        # Either half is enough: a checkout that has lost the other must fail, not fall back.
        if (folder / "machines" / "kit").is_dir() or (folder / "properties" / "kit.py").is_file():
            return folder
    return INSTALLED


def load_from(root: Path) -> None:
    """Has no effect on a process that has already chosen or imported a specification."""
    chosen = any(isinstance(finder, _Finder) for finder in sys.meta_path)
    if not chosen and not any(package in sys.modules for package in PACKAGES):
        sys.meta_path.insert(0, _Finder(root))
