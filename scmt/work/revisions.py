"""Reads the specification as it was at a git revision. The working tree is not touched."""

import re
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from proofs.model import spec
from proofs.model.checkout import PACKAGES
from proofs.model.errors import BadInput, quoted
from proofs.model.model import Place
from proofs.workers.pool import Pool

T = TypeVar("T")


def _git(*arguments: str, given: bytes = b"") -> bytes | None:
    command = ["git", "-C", str(spec.ROOT), *arguments]
    try:
        done = subprocess.run(command, input=given, capture_output=True, check=False)
    except FileNotFoundError:
        raise BadInput("--base needs git, and git is not on the PATH.") from None
    if b"dubious ownership" in done.stderr:
        raise BadInput(f"git does not trust {spec.ROOT}. See git's setting safe.directory.")
    return done.stdout if done.returncode == 0 else None


def resolve(revision: str) -> str:
    """The commit that a revision names."""
    if not Path.cwd().resolve().is_relative_to(spec.ROOT) or _git("rev-parse", "--git-dir") is None:
        raise BadInput("--base works only inside a git checkout of the specification.")
    found = _git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}")
    if found:
        return found.decode().strip()
    advice = "Check its spelling, or fetch it."
    if _git("rev-parse", "--is-shallow-repository") == b"true\n":
        advice = "This clone is shallow: run git fetch --unshallow, or in CI fetch with depth 0."
    raise BadInput(f"git has no revision {quoted(revision)}. {advice}")


def file_at(commit: str, name: str) -> bytes | None:
    return _git("cat-file", "blob", f"{commit}:./{name}")


def changed_lines(commit: str, folder: str) -> list[Place]:
    """The lines of the working tree that are new since the commit, or next to a removed one."""
    found, file = [], ""
    options = ("--no-ext-diff", "--no-color", "--relative", "--dst-prefix=b/", "-U0")
    for line in (_git("diff", *options, commit, "--", folder) or b"").decode().split("\n"):
        if line.startswith("+++ "):
            file = line.removeprefix("+++ b/")
        elif hunk := re.match(r"@@ \S+ \+(\d+)(?:,(\d+))? @@", line):
            first, count = max(int(hunk[1]), 1), max(int(hunk[2] or 1), 1)
            found += [Place(file, number) for number in range(first, first + count)]
    return found


@dataclass(frozen=True)
class Base:
    """A revision, with workers that have loaded its specification."""

    revision: str
    commit: str
    pool: Pool

    def __str__(self) -> str:
        return f"{self.revision} ({self.commit[:10]})"

    def map(self, function: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> list[T]:
        try:
            return list(self.pool.map(function, arguments))
        except BadInput as error:
            raise BadInput(f"at the base revision {self}: {error}") from error


@contextmanager
def base_at(revision: str, timeout: float) -> Iterator[Base]:
    commit = resolve(revision)
    listing = _git("ls-tree", "-r", "-z", commit, "--", *PACKAGES) or b""
    entries = [entry.decode().split(None, 3) for entry in listing.split(b"\0") if entry]
    files = {name: blob for _, kind, blob, name in entries if kind == "blob"}
    if not all(f"{package}/__init__.py" in files for package in PACKAGES):
        raise BadInput(f"the revision {quoted(revision)} has no machines/ and properties/ here.")
    contents = _git("cat-file", "--batch", given="\n".join(files.values()).encode() + b"\n") or b""
    with tempfile.TemporaryDirectory(prefix="scmt-base-") as folder:
        for name in files:
            header, _, contents = contents.partition(b"\n")
            if b" blob " not in header or ".." in PurePosixPath(name).parts:
                raise BadInput(f"git cannot give {name} at {quoted(revision)}. Fetch it in full.")
            size = int(header.split()[2])
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(contents[:size])
            contents = contents[size + 1 :]
        with Pool(timeout, size=1, root=Path(folder)) as pool:
            yield Base(revision, commit, pool)
