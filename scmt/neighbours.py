"""Lets scmt run beside a program that has top-level packages named as ours are.

Nobody else has to name our `sim` and `proofs`, so beside a namesake they are loaded under other
names, and the import statements of our own modules lead there. Nothing changes for other modules.
`machines` and `properties` cannot move: a specification imports them by name.
"""

import builtins
import sys
import warnings
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

HOME = Path(__file__).resolve().parent.parent
MOVABLE = ("sim", "proofs")
_PREFIX = "_scmt_"
_MARKS = {"machines": "kit", "properties": "kit.py"}  # what tells a specification from a namesake


def own_name(module: str) -> str:
    """Returns the name under which one of our modules is loaded. It has a prefix if moved."""
    moved = module.partition(".")[0] in MOVABLE and _Finder in sys.meta_path
    return _PREFIX + module if moved else module


def make_room() -> None:
    """Calls `step_aside` if another package is named `sim` or `proofs`.

    It does nothing if one of ours is already loaded under its usual name.
    """
    loaded = [name for name in MOVABLE if name in sys.modules]
    if all(map(_is_taken, loaded)) and any(map(_is_taken, MOVABLE)):
        step_aside()


def step_aside() -> None:
    """Installs the import hook that loads our `sim` and `proofs` under other names."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)


def refuse_clashes() -> None:
    """Raises a one-line ImportError for a clash of package names that scmt cannot avoid."""
    make_room()
    for name in MOVABLE:
        if own_name(name) == name and _is_taken(name):
            advice = "Put it on the import path before you import scmt."
            raise ImportError(f"{_clash(name)}, and came too late to make room for. {advice}")
    for name, mark in _MARKS.items():
        file = _file_of(name)
        if file is None or (file.parent / mark).exists():
            continue
        advice = "Rename yours, or use the scmt command, which runs beside it."
        if name in sys.modules:
            raise ImportError(f"{_clash(name)}. {advice}")
        if file.name == "__init__.py":
            warnings.warn(f"{_clash(name)}, which hides it from now on. {advice}", stacklevel=3)


def _clash(name: str) -> str:
    file = _file_of(name)
    where = file.parent if file and file.name == "__init__.py" else file
    return f"Your {name} ({where}) has the name of one of scmt's packages"


def _file_of(name: str) -> Path | None:
    """Returns the file that an import of the name finds. A plain folder counts as a package."""
    found = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else find_spec(name)
    if found is None:
        return Path(name) if name in sys.modules else None
    folder = next(iter(found.submodule_search_locations or ()), None)
    return Path(folder, "__init__.py") if folder else Path(found.origin or name)


def _is_taken(name: str) -> bool:
    file = _file_of(name)
    return file is not None and file.resolve() != (HOME / name / "__init__.py").resolve()


def _import(
    name: str, scope: Any = None, local: Any = None, names: Any = (), level: int = 0
) -> ModuleType:
    return builtins.__import__(name if level else own_name(name), scope, local, names, level)


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        top = name.partition(".")[0]
        if top not in ("scmt", *(_PREFIX + own for own in MOVABLE)):
            return None
        if path is None:
            found = spec_from_file_location(name, HOME / top.removeprefix(_PREFIX) / "__init__.py")
        else:
            found = PathFinder.find_spec(name, path)
        if found and found.origin and isinstance(found.loader, SourceFileLoader):
            found.loader = _Loader(name, found.origin)
        return found
