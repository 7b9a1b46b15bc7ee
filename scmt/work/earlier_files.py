"""Finds the base's version of each hazard log that the gate judges, and of a user's invariants.

A file is looked for under the name by which it was given, and under the one that its links lead
to today. If the base has neither, the file is new. A file that has vanished since the base is taken
for an earlier version too, if the two have an entry or a function of one name. So is every hazard
log that has vanished, if a log that is given with --properties is new, or lies in the folder
where it lay. A pattern such as logs/*.toml would otherwise hide that one of its files is gone.
"""

import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from proofs.comparing import versions
from proofs.comparing.regressions import regression
from proofs.files.text import printable, read_text
from proofs.files.tomlfile import read_toml
from proofs.model import spec
from proofs.model.checkout import PACKAGES
from proofs.model.errors import BadInput, simplified
from proofs.model.model import Place
from proofs.verdicts.results import Result
from scmt.work.git_tree import Unreadable
from scmt.work.provenance import TOOL
from scmt.work.revisions import Base


class EarlierFiles:
    def __init__(self, base: Base, given: Sequence[Path], *, only_given: bool = False) -> None:
        """With `only_given`, the files of the specification are left to another instance."""
        self._base, self._tree = base, base.tree
        missing, files = ({}, {}) if only_given else (base.unread(), base.files)
        self._unread = {path: str(why) for path, why in missing.items()}
        self._notes: list[str] = []
        # The files to compare with, by where they really lay, each with the name of its copy.
        self._found = {
            real: path
            for path, real in files.items()
            if isinstance(real, Path) and path.suffix == ".toml"
            if path.is_relative_to(spec.ROOT / "properties")
        }
        logs = [path for path in spec.files_of("properties") if path.suffix == ".toml"]
        code = [path for name in PACKAGES for path in spec.files_of(name) if path.suffix == ".py"]
        ours = [] if only_given else [*logs, *code]
        for path in dict.fromkeys([*ours, *(path.absolute() for path in given)]):
            try:
                if path not in code:
                    self._look_for(path, is_given=path not in logs)
                elif path not in base.files:
                    self._tree.require_history(path)
            except Unreadable as error:
                if not any(path.is_relative_to(folder) for folder in self._unread):
                    self._unread[path] = str(error)

    def copies(self) -> list[Path]:
        """Copies each earlier file out of git, and returns the copies."""
        self._base.copy({path: real for real, path in self._found.items()})
        return [self._base.copy_of(path) for path in self._found.values()]

    def packed(self) -> list[dict[str, versions.Packed]]:
        """Loads each earlier file in the base's workers, and returns its properties by block.

        A file that they cannot load is recorded as unread.
        """
        base, imports = self._base, []
        self.copies()
        if any(path.suffix.lower() == ".py" for path in self._found.values()):
            base.copy({p: real for p, real in self._everything.items() if _may_be_imported(p)})
            folders = (Path(entry).resolve() for entry in sys.path)
            imports = [str(base.copy_of(f)) for f in folders if f.is_relative_to(self._tree.top)]
        found = []
        for path in self._found.values():
            (packed,) = base.map(versions.pack_file, [(base.copy_of(path), imports)])
            if isinstance(packed, str):
                self._unread[path] = packed.replace(f"{base.folder}{os.sep}", "").rstrip(".")
            else:
                found.append(packed)
        return found

    def results(self) -> list[Result]:
        """Returns a failed check for each file or folder whose earlier version is unknown."""
        return [unread(self._tree.name(path), cause) for path, cause in self._unread.items()]

    def notes(self) -> list[str]:
        """Returns the notes on files that are new, or that are compared with a vanished file."""
        return list(map(printable, self._notes))

    def _look_for(self, path: Path, *, is_given: bool) -> None:
        tree, earlier = self._tree, []
        for name in (path, path.resolve()):
            if (real := tree.follow(name)) and tree.is_file(real):
                earlier.append(real)
                self._found.setdefault(real, real)
        names = _names_in(path)
        is_given_log, is_new = is_given and path.suffix.lower() != ".py", not earlier
        folders = (path.parent.resolve(), path.resolve().parent)
        for real, had in self._vanished.items():
            are_logs = is_given_log and real.suffix.lower() != ".py"
            if names & had or (are_logs and (is_new or real.parent in folders)):
                earlier.append(real)
                self._found.setdefault(real, real)
                self._notes.append(
                    f"{tree.name(path)} is compared with the base's {tree.name(real)}."
                )
        tree.require_history(path)
        if not earlier and is_given:
            self._notes.append(f"{tree.name(path)} is new: the base has no version to compare.")

    @cached_property
    def _everything(self) -> dict[Path, Path]:
        """The base's files that are not those of its specification, as far as they can be read."""
        own = [spec.ROOT / name for name in PACKAGES]
        walk = self._tree.walk(self._tree.top, lambda path: path not in own)
        return {path: real for path, real in walk if isinstance(real, Path)}

    @cached_property
    def _vanished(self) -> dict[Path, set[str]]:
        """The hazard logs and files of invariants that are gone, each with the names in it."""
        compared = set(self._base.files.values())
        gone = {
            real: real
            for real in self._everything.values()
            if real.suffix.lower() in (".py", ".toml") and real not in compared
            if not (real.is_file() and real.resolve() == real) and not _is_of_the_tool(real)
        }
        self._base.copy(gone)
        return {real: names for real in gone if (names := _names_in(self._base.copy_of(real)))}


def unread(name: str, cause: str) -> Result:
    """Makes the failed check for a file or folder whose earlier version is unknown."""
    sentence = "The base's version of this file or folder is read, to see that nothing is lost."
    detail = printable(f"the base's version cannot be read: {cause}")
    return regression(f"files.{printable(name)}", sentence, Place(printable(name), 1), detail)


def _is_of_the_tool(path: Path) -> bool:
    """Tells whether a file is scmt's own code. Today's scmt always judges the base."""
    return path.suffix == ".py" and any(path.is_relative_to(spec.ROOT / name) for name in TOOL)


def _may_be_imported(path: Path) -> bool:
    return path.suffix == ".py" and not _is_of_the_tool(path)


def _names_in(path: Path) -> set[str]:
    """Returns the ids in a hazard log, or the invariants in a Python file. Others have none."""
    with suppress(BadInput):
        if path.suffix.lower() == ".py":
            return set(
                re.findall(r"^@[\w.]*invariant\b.*?^def (\w+)", read_text(path), re.M | re.S)
            )
        lists = (v for key, v in read_toml(path).data.items() if simplified(key) == "requirement")
        entries = (e for v in lists if isinstance(v, list) for e in v if isinstance(e, dict))
        return {str(v) for entry in entries for key, v in entry.items() if simplified(key) == "id"}
    return set()
