"""Decides which `machines/` and `properties/` a process loads.

Inside a checkout it is the checkout's, even when scmt itself is installed elsewhere: otherwise an
installed copy would pass a broken checkout by proving its own machines.
"""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType

PACKAGES = ("machines", "properties")
PROJECT_FILE = "scmt.toml"
INSTALLED = Path(__file__).resolve().parents[2]


class FreshLoader(SourceFileLoader):
    """Ignores cached bytecode, which misses an edit of the same size within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        """Compiles the module from its source file, even if cached bytecode exists."""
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


def _is_checkout(folder: Path) -> bool:
    """Either half is enough: a checkout that has lost the other must fail, not fall back."""
    return (folder / "machines" / "kit").is_dir() or (folder / "properties" / "kit.py").is_file()


def _is_project(folder: Path) -> bool:
    return os.path.lexists(folder / PROJECT_FILE)


def root_of(start: Path) -> Path | None:
    """Returns the nearest folder, at or above `start`, that is a checkout or a project."""
    return next((f for f in (start, *start.parents) if _is_checkout(f) or _is_project(f)), None)


def project_of(start: Path) -> Path | None:
    """Returns the root of the project that holds `start`, if there is one."""
    root = root_of(start)
    return root if root and _is_project(root) else None


def nearest(start: Path) -> Path:
    """Returns the checkout that holds `start`, or else the installed specification."""
    root = root_of(start)
    return root if root and _is_checkout(root) else INSTALLED


def plain(path: Path) -> Path:
    """Makes a path absolute and takes each .. out of it, but follows no link."""
    return Path(os.path.normpath(path.absolute()))


def home() -> Path:
    """Returns the folder of the user's work: the project, the checkout, or the current folder."""
    here = Path.cwd().resolve()
    return root_of(here) or here


def load_from(root: Path) -> None:
    """Makes this process import `machines` and `properties` from the folder `root`.

    It has no effect on a process that has already chosen or imported a specification.
    """
    chosen = any(isinstance(finder, _Finder) for finder in sys.meta_path)
    if not chosen and not any(package in sys.modules for package in PACKAGES):
        sys.meta_path.insert(0, _Finder(root))
