"""Reads the files of a commit as a checkout of it would show them, through links and submodules.

A file is named by the absolute path that it would have in the working tree, which is not touched.
"""

import io
import os
import subprocess
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from proofs.model.checkout import home
from proofs.model.errors import BadInput

FOLDER, LINK, SUBMODULE = "040000", "120000", "160000"  # git's file modes
MOST_LINKS = 40
_KEEP_IT = "Keep it in this repository, or in a submodule"
# Git sets these for a hook. They describe the outer repository, and would mislead it in another.
_OF_THE_HOOK = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR")


class Unreadable(BadInput):
    """Git cannot tell what a path held. The message says why, and how to mend it."""


class Untrusted(BadInput):
    """Git refuses to work in a folder that belongs to another user."""


def git(*arguments: str, given: bytes = b"", folder: Path | None = None) -> bytes | None:
    """Runs git, and returns what it prints, or None if it fails.

    It runs in `folder`, or else in the user's project or checkout.
    """
    command = ["git", "--no-optional-locks", "-C", str(folder or home()), *arguments]
    env = {k: v for k, v in os.environ.items() if k not in _OF_THE_HOOK} if folder else None
    try:
        done = subprocess.run(command, input=given, capture_output=True, check=False, env=env)
    except FileNotFoundError:
        raise BadInput("--base needs git, and git is not on the PATH.") from None
    if b"dubious ownership" in done.stderr:
        raise Untrusted(f"git does not trust {command[3]}. See git's setting safe.directory.")
    return done.stdout if done.returncode == 0 else None


def _path_from(*arguments: str, folder: Path | None = None) -> Path | None:
    found = os.fsdecode(git("rev-parse", *arguments, folder=folder) or b"").removesuffix("\n")
    return ((folder or home()) / found).resolve() if found else None


@dataclass(frozen=True)
class _Repository:
    """The outer repository or a submodule, at one commit."""

    top: Path
    store: Path  # its .git folder
    commit: str

    def git(self, *arguments: str, given: bytes = b"") -> bytes | None:
        # The folder of a submodule may be gone, and git would refuse to start without one.
        places = (f"--git-dir={self.store}", "--work-tree=.")
        return git(*places, *arguments, given=given, folder=home())

    def stores_of(self, submodule: Path) -> Iterator[Path]:
        """Where git may keep the history of a submodule, also of one that has moved or gone."""
        yield submodule / ".git"
        listed = self.git("config", "-z", f"--blob={self.commit}:.gitmodules", "--list") or b""
        for line in os.fsdecode(listed).split("\0"):
            key, _, path = line.partition("\n")
            if key.endswith(".path") and self.top / path == submodule:
                yield self.store / "modules" / key.removeprefix("submodule.").removesuffix(".path")


@dataclass(frozen=True)
class _TreeEntry:
    mode: str
    id: str
    repository: _Repository


class Tree:
    def __init__(self, commit: str) -> None:
        self.top = _path_from("--show-toplevel") or home()
        self._folders: dict[Path, dict[str, _TreeEntry]] = {}
        store = _path_from("--absolute-git-dir") or self.top / ".git"
        if not self._list(_Repository(self.top, store, commit)):
            raise BadInput(f"git cannot list the files of {commit[:10]}. Fetch it in full.")

    def name(self, path: Path) -> str:
        """Returns a path for messages: relative to the user's work, if it is in the repository."""
        near = path.is_relative_to(self.top)
        return Path(os.path.relpath(path, home()) if near else path).as_posix()

    def follow(self, path: Path) -> Path | None:
        """Resolves a path through the commit's links. Returns None if nothing is there.

        Raises Unreadable if the links form a loop or lead out of the repository.
        """
        here, rest, links = Path(), list(path.parts), 0
        while rest:
            step = rest.pop(0)
            there = here.parent if step == ".." else here / step
            if there == self.top or not there.is_relative_to(self.top):
                target = str(there.readlink()) if there.is_symlink() else None
            elif entry := self._entry(there):
                target = os.fsdecode(self.read([there])[there]) if entry.mode == LINK else None
            else:
                return None
            if target is None:
                here = there
            elif (links := links + 1) > MOST_LINKS:
                raise Unreadable("its links lead in a circle. Mend them")
            else:
                rest[:0] = Path(target).parts
        if not here.is_relative_to(self.top):
            raise Unreadable(f"{here} is outside the repository. {_KEEP_IT}")
        return here

    def walk(
        self, path: Path, wanted: Callable[[Path], bool], above: tuple[Path, ...] = ()
    ) -> Iterator[tuple[Path, Path | Unreadable]]:
        """Yields each file at or below a path, with its real path or the reason it is unknown.

        It skips the files and folders below the path that `wanted` rejects.
        """
        try:
            real = self.follow(path)
            if real is None:
                raise Unreadable("it leads to nothing that was committed")
            if real in above:
                raise Unreadable("its links lead in a circle. Mend them")
            inside = self._inside(real)
        except Unreadable as error:
            yield path, error
            return
        if inside is None:
            yield path, real
        for name, entry in (inside or {}).items():
            if name == ".." or not wanted(path / name):
                continue
            if entry.mode in (FOLDER, LINK, SUBMODULE):
                yield from self.walk(path / name, wanted, (*above, real))
            else:
                yield path / name, real / name

    def is_file(self, real: Path) -> bool:
        """Tells whether the commit has a file, not a folder or a submodule, at a resolved path."""
        entry = self._entry(real)
        return entry is not None and entry.mode not in (FOLDER, SUBMODULE)

    def read(self, files: list[Path]) -> dict[Path, bytes]:
        """Returns the committed contents of files. Their paths must already be resolved."""
        entries = {file: self._folders[file.parent][file.name] for file in files}
        found = {}
        for repository in {entry.repository for entry in entries.values()}:
            ids = {file: e.id for file, e in entries.items() if e.repository == repository}
            asked = "".join(f"{each}\n" for each in ids.values()).encode()
            answer = io.BytesIO(repository.git("cat-file", "--batch", given=asked) or b"")
            for file in ids:
                header = answer.readline().split()
                if header[1:2] != [b"blob"]:
                    raise Unreadable(f"git cannot give {self.name(file)}. Fetch the base in full")
                found[file] = answer.read(int(header[2]) + 1)[:-1]
        return found

    def require_history(self, path: Path) -> None:
        """Raises Unreadable for a file of the working tree that no commit here could hold."""
        real = path.resolve()
        if not real.is_relative_to(self.top):
            raise Unreadable(f"{real} is outside the repository. {_KEEP_IT}")
        owner = _path_from("--show-toplevel", folder=real.parent)
        while owner and owner != self.top:
            owner = _path_from("--show-superproject-working-tree", folder=owner)
        if owner is None:
            raise Unreadable(f"it belongs to another repository, which is no submodule. {_KEEP_IT}")
        if git("check-ignore", "--", f"./{real.name}", folder=real.parent):
            raise Unreadable("git ignores it, and so has no earlier version. Commit it")

    def _entry(self, real: Path) -> _TreeEntry | None:
        return (self._inside(real.parent) or {}).get(real.name) if real != self.top else None

    def _inside(self, real: Path) -> Mapping[str, _TreeEntry] | None:
        """Returns a folder's entries, or None for a file. A submodule is listed on first use."""
        entry = None if real in self._folders else self._entry(real)
        if entry and entry.mode == SUBMODULE:
            stores = entry.repository.stores_of(real)
            if not any(self._list(_Repository(real, store, entry.id)) for store in stores):
                raise Unreadable(
                    f"this clone lacks the commit {entry.id[:10]} of the submodule"
                    f" {self.name(real)}. Run git submodule update --init, and fetch its history"
                )
        return self._folders.get(real)

    def _list(self, repository: _Repository) -> bool:
        listing = repository.git("ls-tree", "-r", "-t", "-z", "--full-tree", repository.commit)
        if listing is None:
            return False
        self._folders[repository.top] = {}
        for line in filter(None, os.fsdecode(listing).split("\0")):
            facts, _, name = line.partition("\t")
            mode, _, object_id = facts.split()
            path = repository.top / name
            self._folders[path.parent][path.name] = _TreeEntry(mode, object_id, repository)
            if mode == FOLDER:
                self._folders[path] = {}
        return True
