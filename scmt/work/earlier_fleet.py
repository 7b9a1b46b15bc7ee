"""Reads a fleet as it was at the base: its vehicles and its hazard logs.

The base's TOML files are copied out of git, and read as today's are. What cannot be read is a
failed check, since the gate could not tell what was lost with it.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from proofs.files.config import Settings, read_config
from proofs.files.project import Project, read_project
from proofs.files.text import printable
from proofs.loading.own_properties import logs_in
from proofs.model.checkout import PROJECT_FILE, home, plain
from proofs.model.errors import BadInput
from proofs.verdicts.results import Result
from scmt.work.earlier_files import EarlierFiles, unread
from scmt.work.fleet import Fleet, distinct
from scmt.work.git_tree import Unreadable
from scmt.work.revisions import Base


class EarlierFleet:
    """`fleet` is made of the copies. Each of its files is known to be readable."""

    def __init__(self, base: Base, today: Fleet) -> None:
        self._base, self._tree = base, base.tree
        self.failures: list[Result] = []
        self.notes: list[str] = []
        self._files = dict(self._tree.walk(self._tree.top, lambda path: True))
        base.copy({p: real for p, real in self._files.items() if p.suffix.lower() == ".toml"})
        self._require_history(today)
        project = self._project(today)
        given = EarlierFiles(base, [p for p in today.given if logs_in([p])], only_given=True)
        self.failures += given.results()
        self.notes += given.notes()
        vehicles = tuple(self._vehicles(project, today))
        logs = distinct([*(project.hazards if project else ()), *given.copies()])
        readable = tuple(path for path in logs if self._is_a_log(path, vehicles))
        self.fleet = Fleet(vehicles or (Settings(),), readable)

    def original(self, copy: Path) -> Path:
        """Returns the path in the working tree of which this is the base's version."""
        return self._tree.top / copy.relative_to(self._base.folder)

    def without_copies(self, text: str) -> str:
        """Gives each copy that a text names the name of its original."""
        folder = "|".join(map(re.escape, {str(self._base.folder), self._base.folder.as_posix()}))
        return re.sub(
            rf"(?:{folder})[^:]*", lambda m: self._tree.name(self.original(Path(m[0]))), text
        )

    def _fail(self, path: Path, cause: object) -> None:
        self.failures.append(
            unread(self._tree.name(path), self.without_copies(str(cause)).rstrip("."))
        )

    def _require_history(self, today: Fleet) -> None:
        for path in (path for path in today.inputs if path not in today.given):
            try:
                self._tree.require_history(path.absolute())
            except Unreadable as error:
                self._fail(plain(path), error)

    def _project(self, today: Fleet) -> Project | None:
        """A project that has moved to this folder is held to what it was in the old one."""
        here = home() / PROJECT_FILE
        gone = [p for p in self._files if p.name == PROJECT_FILE and not p.exists()]
        file = here if here in self._files else gone[0] if gone and today.project else None
        if file is None:
            self.notes += [f"{PROJECT_FILE} is new: the base has no project to compare."] * bool(
                today.project
            )
            return None
        if file != here:
            self.notes.append(
                printable(f"The project is compared with the base's {self._tree.name(file)}.")
            )
        try:
            project = read_project(self._base.copy_of(file).parent)
        except BadInput as error:
            self._fail(file, error)
            return None
        for path, why in self._files.items():
            if isinstance(why, Unreadable) and _may_hide(path, file.parent, project):
                self._fail(path, why)
        return project

    def _vehicles(self, project: Project | None, today: Fleet) -> Iterator[Settings]:
        """With --config, only the vehicles that are given are compared."""
        copies = {path.stem: path for path in (project.vehicles if project else ())}
        if today.is_chosen:
            given = (each.file for each in today.vehicles if each.file)
            chosen = {path.stem: self.copy_of(path) or copies.get(path.stem) for path in given}
            if left_out := sorted(copies.keys() - chosen.keys()):
                self.notes.append(
                    printable(f"--config leaves out the base's {', '.join(left_out)}.")
                )
            copies = {name: path for name, path in chosen.items() if path}
        for name, path in copies.items():
            try:
                settings = read_config(path)
                yield replace(settings, vehicle=replace(settings.vehicle, name=printable(name)))
            except BadInput as error:
                self._fail(self.original(path), error)

    def copy_of(self, path: Path) -> Path | None:
        """Returns a copy of the base's version of a file, if the base has one."""
        try:
            real = self._tree.follow(path.absolute())
        except Unreadable:
            return None  # that is reported already, as the file has no history
        if real is None or not self._tree.is_file(real):
            return None
        self._base.copy({real: real})
        return self._base.copy_of(real)

    def _is_a_log(self, path: Path, vehicles: tuple[Settings, ...]) -> bool:
        try:
            for settings in (Settings(), *vehicles):
                logs_in([path], settings.vehicle)
        except BadInput as error:
            self._fail(self.original(path), error)
            return False
        return True


def _may_hide(path: Path, root: Path, project: Project) -> bool:
    """Says whether a path that git cannot read may be, or hold, a file that a pattern takes in."""
    for pattern in project.patterns:
        start = re.split(r"[*?\[]", pattern)[0]
        folder = Path(
            os.path.normpath(root / (start if start == pattern else start.rpartition("/")[0]))
        )
        is_deep = "/" in pattern[len(start) :]
        if folder.is_relative_to(path) or (
            path.is_relative_to(folder) and (is_deep or path.suffix.lower() == ".toml")
        ):
            return True
    return False
