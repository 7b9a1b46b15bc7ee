"""Reads the specification as it was at a git revision. The working tree is not touched."""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from proofs.model import spec
from proofs.model.checkout import PACKAGES, home
from proofs.model.errors import BadInput, quoted
from proofs.model.model import Place
from proofs.workers.pool import Pool
from scmt.work.git_tree import Tree, Unreadable, git

T = TypeVar("T")


def resolve(revision: str) -> str:
    """Returns the hash of the commit that a revision names, or raises BadInput."""
    if git("rev-parse", "--git-dir") is None:
        raise BadInput("--base works only inside a git checkout.")
    found = git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}")
    if found:
        return found.decode().strip()
    advice = "Check its spelling, or fetch it."
    if git("rev-parse", "--is-shallow-repository") == b"true\n":
        advice = "This clone is shallow: run git fetch --unshallow, or in CI fetch with depth 0."
    raise BadInput(f"git has no revision {quoted(revision)}. {advice}")


def file_at(commit: str, name: str) -> bytes | None:
    """Returns a file at the root of the checkout or project, or None if the commit has none."""
    tree = Tree(commit)
    try:
        real = tree.follow(home() / name)
        return tree.read([real])[real] if real and tree.is_file(real) else None
    except Unreadable as error:
        raise BadInput(f"{name} cannot be read at {commit[:10]}: {error}.") from None


def had_specification(revision: str) -> bool:
    """Says whether the revision has `machines/` and `properties/` of its own."""
    commit = resolve(revision)
    return all(Tree(commit).follow(home() / package / "__init__.py") for package in PACKAGES)


def changed_lines(commit: str, folder: str) -> list[Place]:
    """Returns the lines in a folder that are new since the commit, or next to a removed line."""
    found, file = [], ""
    options = ("--no-ext-diff", "--no-color", "--relative", "--dst-prefix=b/", "-U0")
    for line in (git("diff", *options, commit, "--", folder) or b"").decode().split("\n"):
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
    tree: Tree
    folder: Path  # stands for the top of the repository, and holds copies of the files needed
    files: Mapping[Path, Path | Unreadable]  # those of the specification, as `Tree.walk` gives them

    def __str__(self) -> str:
        return f"{self.revision} ({self.commit[:10]})"

    @property
    def has_specification(self) -> bool:
        """Tells whether the base uses a specification of its own, and not the installed one."""
        return bool(self.files)

    def copy_of(self, path: Path) -> Path:
        """Returns the path for the base's copy of a file. It does not copy the file."""
        return self.folder / path.relative_to(self.tree.top)

    def copy(self, files: Mapping[Path, Path | Unreadable]) -> None:
        """Writes the base's version of each readable file into the temporary folder.

        A file that was reached through a link is copied to the path of the link.
        """
        readable = {path: real for path, real in files.items() if isinstance(real, Path)}
        contents = self.tree.read(list(readable.values()))
        for path, real in readable.items():
            self.copy_of(path).parent.mkdir(parents=True, exist_ok=True)
            self.copy_of(path).write_bytes(contents[real])

    def unread(self) -> dict[Path, Unreadable]:
        """Returns the paths of the base's specification that git cannot read, with the reasons."""
        return {path: why for path, why in self.files.items() if isinstance(why, Unreadable)}

    def map(self, function: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> list[T]:
        """Calls a function in the base's workers, once for each tuple, and returns the results.

        A BadInput is raised again with the name of the base revision.
        """
        try:
            return list(self.pool.map(function, arguments))
        except BadInput as error:
            raise self.refusal(str(error)) from error

    def refusal(self, cause: str) -> BadInput:
        """Returns the error for a problem at the base revision.

        The message also names the files that could not be read, as they are the likely reason.
        """
        unread = (
            f" {self.tree.name(p)} cannot be read: {why}." for p, why in self.unread().items()
        )
        return BadInput(f"at the base revision {self}: {cause}{''.join(unread)}")


def _may_be_loaded(path: Path) -> bool:
    return not spec.is_litter(path) and path.suffix != ".md"


@contextmanager
def base_at(revision: str, timeout: float, *, installed: bool = False) -> Iterator[Base]:
    """Yields a revision as a `Base`, with a temporary copy of its specification and a worker.

    With `installed`, the revision has no specification, and its worker loads today's.
    """
    if not installed and home() != spec.ROOT:
        raise BadInput("--base works only inside a git checkout of the specification.")
    commit = resolve(revision)
    tree = Tree(commit)
    files: dict[Path, Path | Unreadable] = {}
    for package in (spec.ROOT / name for name in PACKAGES if not installed):
        files.update(tree.walk(package, _may_be_loaded))
    with tempfile.TemporaryDirectory(prefix="scmt-base-") as name:
        folder = Path(name).resolve()
        root = spec.ROOT if installed else folder / spec.ROOT.relative_to(tree.top)
        with Pool(timeout, size=1, root=root) as pool:
            base = Base(revision, commit, pool, tree, folder, files)
            if not installed and not all(spec.ROOT / p / "__init__.py" in files for p in PACKAGES):
                raise base.refusal("it has no machines/ and properties/ here.")
            base.copy(files)
            yield base
