"""Reads `scmt.toml`, which lists the hazard logs and the vehicles of a user's own repository."""

import glob
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from proofs.files.config import text_of
from proofs.files.text import printable
from proofs.files.tomlfile import TomlFile, known_key, read_toml
from proofs.model.checkout import PROJECT_FILE, project_of
from proofs.model.errors import BadInput, quoted, simplified, suggestion, warn

FORMAT = 1
LISTS = ("hazards", "vehicles")
_NEVER_LISTED = (PROJECT_FILE, "waivers.toml", "pyproject.toml")
_LITTER = ("._", ".#", "~$")  # how the names begin that editors and file managers leave behind


@dataclass(frozen=True)
class Project:
    """Each path is as the user would type it in the current folder."""

    file: Path
    hazards: tuple[Path, ...]
    vehicles: tuple[Path, ...]
    patterns: tuple[str, ...]
    lines: tuple[int, int]  # of the two lists

    @property
    def root(self) -> Path:
        """Returns the folder that holds `scmt.toml`."""
        return self.file.parent


def current_project() -> Project | None:
    """Reads the project that holds the current folder, if there is one."""
    root = project_of(Path.cwd())
    if root is None:
        return None
    project = read_project(Path(os.path.relpath(root)))
    _refuse_unlisted(project)
    return project


def read_project(root: Path) -> Project:
    """Reads the `scmt.toml` in a folder, and finds the files that it lists. Raises BadInput."""
    file = read_toml(root / PROJECT_FILE)
    keys: dict[str, str] = {}
    for key in file.data:
        refusal = f"{file.where(key)}: {quoted(key)} is no key of {PROJECT_FILE}."
        if keys.setdefault(known_key(key, ("format", *LISTS), refusal), key) != key:
            raise BadInput(f"{file.where(key)}: {quoted(key)} is set twice. Keep one.")
    if "format" in keys and (stated := text_of(file.data[keys["format"]])) != str(FORMAT):
        cause = f"this scmt reads format {FORMAT}, not {quoted(stated)}."
        raise BadInput(f"{file.where(keys['format'])}: {cause}")
    if "hazards" not in keys:
        advice = 'Write hazards = ["hazards/*.toml"], or hazards = [] if there is no hazard log.'
        raise BadInput(f"{file.origin}:1: hazards is missing. {advice}")
    written = [keys.get(name, name) for name in LISTS]
    hazards, vehicles = (_listed(root, file, key) for key in written)
    for path in (path for real, path in vehicles.items() if real in hazards):
        cause = "it is listed both as a hazard log and as a vehicle. Narrow one of the patterns."
        raise BadInput(f"{file.where(written[1])}: {printable(str(path))}: {cause}")
    # Two vehicles may be links to one file, as it is the name that tells them apart.
    fleet = dict.fromkeys(p for t in _patterns(file, written[1]) for p in _matches(root, t))
    return Project(
        root / PROJECT_FILE,
        tuple(hazards.values()),
        tuple(fleet),
        tuple(pattern for key in written for pattern in _patterns(file, key)),
        (file.line_of(written[0]) or 1, file.line_of(written[1]) or 1),
    )


def _patterns(file: TomlFile, key: str) -> list[str]:
    value = file.data.get(key, [])
    patterns = value if isinstance(value, list) else [value]
    if not all(isinstance(text, str) and text.strip() for text in patterns):
        example = f'["{simplified(key)}/*.toml"]'
        raise BadInput(f"{file.where(key)}: {key} must be a list of patterns, such as {example}.")
    return [text.strip().replace("\\", "/") for text in patterns]


def _matches(root: Path, pattern: str) -> list[Path]:
    names = [pattern] if os.path.lexists(root / pattern) else []
    names = names or glob.glob(pattern, root_dir=root, recursive=True, include_hidden=True)  # noqa: PTH207
    found = (Path(os.path.normpath(root / name)) for name in sorted(names))
    return [path for path in found if not _is_exempt(path)]


def _is_exempt(path: Path) -> bool:
    return path.name in _NEVER_LISTED or path.name.startswith(_LITTER)


def _listed(root: Path, file: TomlFile, key: str) -> dict[str, Path]:
    """Returns the files of one list, each under the path at which it really lies."""
    found: dict[str, Path] = {}
    for pattern in _patterns(file, key):
        where = f"{file.origin}:{_line_of(file, key, pattern)}: {quoted(pattern)} in {key}"
        if PureWindowsPath(pattern).anchor or "\0" in pattern:
            raise BadInput(f"{where}: write it as a path from the folder of {PROJECT_FILE}.")
        paths = _matches(root, pattern)
        if not paths:
            raise BadInput(f"{where}: no file matches. {_hint(root, pattern)}".strip())
        for path in paths:
            if path.is_dir() or path.suffix.lower() != ".toml":
                advice = "End the pattern in *.toml."
                raise BadInput(f"{where}: {printable(str(path))} is no TOML file. {advice}")
            found.setdefault(os.path.realpath(path), path)
    return found


def _line_of(file: TomlFile, key: str, pattern: str) -> int:
    """A list may take several lines."""
    first = file.line_of(key) or 1
    lines = enumerate(file.text.split("\n")[first - 1 :], first)
    return next((number for number, text in lines if pattern in text), first)


def _hint(root: Path, pattern: str) -> str:
    files = [path.relative_to(root) for depth in ("*", "*/*") for path in _toml_files(root, depth)]
    names = [(path.with_name("*.toml") if "*" in pattern else path).as_posix() for path in files]
    return suggestion(pattern, map(printable, names))


def _toml_files(folder: Path, pattern: str) -> Iterator[Path]:
    found = sorted(folder.glob(pattern))
    return (path for path in found if path.suffix.lower() == ".toml" and not _is_exempt(path))


def _refuse_unlisted(project: Project) -> None:
    """A file that no pattern takes in would be skipped, while its author takes it for judged."""
    listed = (*project.hazards, *project.vehicles)
    taken = set(map(os.path.realpath, listed))
    for folder in dict.fromkeys(path.parent for path in listed):
        line = project.lines[all(path.parent != folder for path in project.hazards)]
        below = "*" if folder == project.root else "**/*"
        for path in (p for p in _toml_files(folder, below) if os.path.realpath(p) not in taken):
            text = (
                f"{project.file}:{line}: no pattern takes in {printable(str(path))},"
                " so it would not be judged. List it, or move it to another folder."
            )
            if path.parent == folder:
                raise BadInput(text)
            warn(text)
