"""Says which commit the loaded specification or the user's work is, as far as git can tell."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from proofs.files.text import printable
from proofs.model import spec
from proofs.model.checkout import INSTALLED, PACKAGES, home, plain
from proofs.model.errors import BadInput
from scmt.text.terminal import plural
from scmt.work.git_tree import Tree, Unreadable, Untrusted, git

TOOL = ("proofs", "scmt", "sim")
MOST_NAMES = 4


@dataclass(frozen=True)
class Provenance:
    """Without a `commit`, `doubt` says why there is none."""

    date: datetime  # of the commit, or else of the newest file
    commit: str = ""
    changed: tuple[str, ...] = ()  # the files that are not as in the commit
    doubt: str = ""
    last_edit: datetime | None = None  # of the newest file, if any has changed
    whose: str = ""  # what has to be said after the commit

    @property
    def is_clean(self) -> bool:
        """Tells whether the commit is known and no file differs from it."""
        return bool(self.commit) and not self.changed

    def facts(self) -> list[tuple[str, str]]:
        """Returns the commit, its date and the working tree's state, for every page and file."""
        if not self.commit:
            return [("Commit", f"Unknown: {self.doubt}. Only the digest identifies the files.")]
        names = ", ".join(self.changed[:MOST_NAMES]) + ", ..." * (len(self.changed) > MOST_NAMES)
        count = plural(len(self.changed), "file")
        tree = f"Not clean, so this is not the evidence of that commit. {count} changed: {names}"
        return [
            ("Commit", self.commit + self.whose),
            ("Commit date", self.date.strftime("%Y-%m-%d %H:%M:%S %z")),
            ("Working tree", tree if self.changed else "Clean"),
        ]


class _NoAnswer(Exception):
    """The message says why."""


@dataclass(frozen=True)
class _Repository:
    folder: Path
    subject: str  # what lies there, for messages

    def git(self, *arguments: str) -> str:
        try:
            printed = git(*arguments, folder=self.folder)
        except Untrusted:
            doubt = f"git does not trust {self.subject}'s folder (see safe.directory)"
            raise _NoAnswer(doubt) from None
        except (BadInput, OSError):
            raise _NoAnswer("git is not on the PATH") from None
        if printed is None:
            raise _NoAnswer(f"{self.subject} is not in a git checkout that has a commit")
        return printed.decode(errors="surrogateescape")

    def names(self, command: str, *arguments: str) -> list[str]:
        return [name for name in self.git(command, "-z", *arguments).split("\0") if name]

    def head(self) -> tuple[str, datetime]:
        options = ("-1", "--no-show-signature", "--format=%H %cI")
        commit, date = self.git("log", *options, "HEAD", "--").split()
        return commit, datetime.fromisoformat(date)

    def edited_since(self, commit: str) -> list[str]:
        return self.names("diff", "--name-only", "--no-renames", "--relative", commit, "--")


def _newest(files: Iterable[Path]) -> datetime:
    return datetime.fromtimestamp(int(max(file.stat().st_mtime for file in files)), UTC)


def provenance() -> Provenance:
    """Returns the commit of the loaded specification, and the files that differ from it.

    An untracked file counts only if it is part of the specification or of the tool's code. So a
    page from an earlier run does not count as a change.
    """
    files = [file for package in PACKAGES for file in spec.files_of(package) if file.exists()]
    loaded = [file.relative_to(spec.ROOT).as_posix() for file in files]
    own, newest = _Repository(spec.ROOT, "the specification"), _newest(files)
    try:
        commit, date = own.head()
        entries = (entry.split(None, 3) for entry in own.names("ls-tree", "-r", commit, *PACKAGES))
        committed = {name: blob for _, _, blob, name in entries}
        if not all(f"{package}/__init__.py" in committed for package in PACKAGES):
            raise _NoAnswer("the specification lies in a git repository that does not track it")
        # By content, since git can be told to overlook a file that is loaded all the same.
        blobs = dict(zip(loaded, own.git("hash-object", "--", *loaded).split(), strict=True))
        changed = {name for name in {*blobs, *committed} if blobs.get(name) != committed.get(name)}
        changed = {name for name in changed if name in blobs or not (spec.ROOT / name).exists()}
        changed.update(own.edited_since(commit))
        code = (f"{package}/*.py" for package in TOOL)
        changed.update(own.names("ls-files", "--others", "--exclude-standard", "--", *code))
    except _NoAnswer as error:
        return Provenance(newest, doubt=str(error))
    names = tuple(sorted(map(printable, changed)))
    whose = " (of the specification; scmt is installed elsewhere)" * (spec.ROOT != INSTALLED)
    return Provenance(date, commit, names, "", newest if names else None, whose)


def provenance_of(files: Sequence[Path]) -> Provenance:
    """Says which commit of the user's own repository holds these files, as they were judged."""
    own = _Repository(home(), "your work")
    newest = _newest([Path(__file__), *(file for file in files if file.is_file())])
    try:
        commit, date = own.head()
        tree, changed = Tree(commit), set(own.edited_since(commit))
    except _NoAnswer as error:
        return Provenance(newest, doubt=str(error))
    for file in files:
        try:
            real = tree.follow(file.absolute())
            stored = tree.read([real])[real] if real and tree.is_file(real) else None
        except Unreadable:
            stored = None
        if stored is None or stored.splitlines() != file.read_bytes().splitlines():
            changed.add(shown_path(file))
    names = tuple(sorted(map(printable, changed)))
    return Provenance(date, commit, names, "", newest if names else None)


def shown_path(file: Path) -> str:
    """Names a file from the root of the user's work. One from elsewhere keeps only its name."""
    whole = plain(file)
    inside = [path for path in (whole, whole.resolve()) if path.is_relative_to(home())]
    return inside[0].relative_to(home()).as_posix() if inside else whole.name
