"""The text of the specification, for a reader who has only the page."""

import ast
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from proofs.files.text import read_text
from proofs.model import spec
from proofs.model.model import Place

Definition = ast.FunctionDef | ast.ClassDef


@dataclass(frozen=True)
class Listing:
    lines: list[str]
    definitions: dict[int, Definition]  # by the line of the def or class, and of each decorator


def _listing(path: Path) -> Listing:
    text = read_text(path)
    tree = ast.parse(text if path.suffix == ".py" else "")
    nodes = (node for node in ast.walk(tree) if isinstance(node, Definition))
    definitions = {part.lineno: node for node in nodes for part in (node, *node.decorator_list)}
    return Listing(text.rstrip().split("\n"), definitions)


class Sources:
    """The files that the digest covers. `places` are those that the page may link to."""

    def __init__(self, places: Iterable[Place]) -> None:
        paths = (
            path
            for folder in ("machines", "properties")
            for path in spec.files_of(folder)
            if path.suffix in (".py", ".toml")
        )
        self.files = {path.relative_to(spec.ROOT).as_posix(): _listing(path) for path in paths}
        self._linked = {(p.file, p.line) for p in places if p.file in self.files}

    def anchor(self, file: str, line: int) -> str:
        """Returns the HTML id of a source line, or "" if the page does not link to that line."""
        return f"{file.replace('/', '.')}-{line}" if (file, line) in self._linked else ""

    def definition(self, place: Place) -> Definition | None:
        """Returns the syntax tree of the function or class that starts at a place, or None."""
        listing = self.files.get(place.file)
        return listing.definitions.get(place.line) if listing else None

    def text(self, place: Place) -> str:
        """Returns the source of the function or class that starts at a place, or else ""."""
        node = self.definition(place)
        if node is None:
            return ""
        first = min(part.lineno for part in (node, *node.decorator_list))
        return "\n".join(self.files[place.file].lines[first - 1 : node.end_lineno])
