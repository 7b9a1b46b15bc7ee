"""Says which commit the loaded specification is, as far as git can tell."""

from dataclasses import dataclass
from datetime import UTC, datetime

from proofs.files.text import printable
from proofs.model import spec
from proofs.model.checkout import INSTALLED, PACKAGES
from proofs.model.errors import BadInput
from scmt.text.terminal import plural
from scmt.work.git_tree import Untrusted, git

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

    @property
    def is_clean(self) -> bool:
        return bool(self.commit) and not self.changed

    def facts(self) -> list[tuple[str, str]]:
        """As every page and file gives them."""
        if not self.commit:
            return [("Commit", f"Unknown: {self.doubt}. Only the digest identifies the files.")]
        names = ", ".join(self.changed[:MOST_NAMES]) + ", ..." * (len(self.changed) > MOST_NAMES)
        count = plural(len(self.changed), "file")
        tree = f"Not clean, so this is not the evidence of that commit. {count} changed: {names}"
        apart = " (of the specification; scmt is installed elsewhere)" * (spec.ROOT != INSTALLED)
        return [
            ("Commit", self.commit + apart),
            ("Commit date", self.date.strftime("%Y-%m-%d %H:%M:%S %z")),
            ("Working tree", tree if self.changed else "Clean"),
        ]


class _NoAnswer(Exception):
    """The message says why."""


def _git(*arguments: str) -> str:
    try:
        printed = git(*arguments)
    except Untrusted:
        doubt = "git does not trust the specification's folder (see safe.directory)"
        raise _NoAnswer(doubt) from None
    except (BadInput, OSError):
        raise _NoAnswer("git is not on the PATH") from None
    if printed is None:
        raise _NoAnswer("the specification is not in a git checkout that has a commit")
    return printed.decode(errors="surrogateescape")


def _names(*arguments: str) -> list[str]:
    return [name for name in _git(arguments[0], "-z", *arguments[1:]).split("\0") if name]


def provenance() -> Provenance:
    """An untracked file counts only among the code, so an earlier page does not spoil the next."""
    files = [file for package in PACKAGES for file in spec.files_of(package) if file.exists()]
    newest = datetime.fromtimestamp(int(max(file.stat().st_mtime for file in files)), UTC)
    loaded = [file.relative_to(spec.ROOT).as_posix() for file in files]
    try:
        commit, date = _git(
            "log", "-1", "--no-show-signature", "--format=%H %cI", "HEAD", "--"
        ).split()
        entries = (entry.split(None, 3) for entry in _names("ls-tree", "-r", commit, *PACKAGES))
        committed = {name: blob for _, _, blob, name in entries}
        if not all(f"{package}/__init__.py" in committed for package in PACKAGES):
            raise _NoAnswer("the specification lies in a git repository that does not track it")
        # By content, since git can be told to overlook a file that is loaded all the same.
        blobs = dict(zip(loaded, _git("hash-object", "--", *loaded).split(), strict=True))
        changed = {name for name in {*blobs, *committed} if blobs.get(name) != committed.get(name)}
        changed = {name for name in changed if name in blobs or not (spec.ROOT / name).exists()}
        changed.update(_names("diff", "--name-only", "--no-renames", "--relative", commit, "--"))
        changed.update(
            _names("ls-files", "--others", "--exclude-standard", "--", *(f"{t}/*.py" for t in TOOL))
        )
    except _NoAnswer as error:
        return Provenance(newest, doubt=str(error))
    names = tuple(sorted(map(printable, changed)))
    return Provenance(datetime.fromisoformat(date), commit, names, "", newest if names else None)
