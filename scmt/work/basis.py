"""What a run judged: the tool, the specification, the user's files and each entry's formula."""

import argparse
import hashlib
import os
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from proofs.files.text import PIPED, printable
from proofs.hazards import HazardLog, Statement
from proofs.loading.inventory import hazard_logs
from proofs.loading.own_properties import own_properties
from proofs.model import spec
from proofs.model.errors import BadInput, simplified
from scmt import __version__

Facts = list[tuple[str, str]]


def file_digest(path: Path) -> str | None:
    """SHA-256 of the file's bytes, as `sha256sum` gives it. A pipe has one once it was read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return PIPED.get(path)


@dataclass(frozen=True)
class JudgedFile:
    role: str
    file: str
    sha256: str | None


class Basis:
    """It is made before the run, so that it notices a file that is edited during the run."""

    def __init__(self, properties: Iterable[Path] = (), **others: Path | None) -> None:
        """`others` are further files, each under the name of its role."""
        self.properties = list({os.path.realpath(path): path for path in properties}.values())
        own = [path for path in spec.files_of("properties") if path.suffix == ".toml"]
        files = [("hazard log", path.relative_to(spec.ROOT).as_posix(), path) for path in own]
        for path in self.properties:
            files.append(("invariants" if path.suffix == ".py" else "hazard log", str(path), path))
        files += [(role, str(path), path) for role, path in others.items() if path]
        self._files = [(*file, file_digest(file[2])) for file in files]
        self._specification = spec.digest()
        self._committed: list[JudgedFile] = []

    @classmethod
    def of(cls, args: argparse.Namespace, **others: Path | None) -> "Basis":
        given = vars(args).get
        return cls(
            given("properties", ()), configuration=given("config"), mapping=given("map"), **others
        )

    def add_committed(self, role: str, name: str, content: bytes) -> None:
        """Adds a file that counts as it was committed, and not as it is in the working tree."""
        self._committed.append(JudgedFile(role, name, hashlib.sha256(content).hexdigest()))

    def sources(self) -> list[JudgedFile]:
        found = []
        for role, name, path, before in self._files:
            digest = file_digest(path)
            if before not in (None, digest) and path not in PIPED:
                raise BadInput(f"{printable(name)}: the file changed during the run. Run it again.")
            found.append(JudgedFile(role, name, digest))
        if spec.digest() != self._specification:
            raise BadInput(f"{spec.ROOT}: the specification changed during the run. Run it again.")
        return found + self._committed

    def hazard_logs(self) -> list[HazardLog]:
        written = (own_properties(path).values() for path in self.properties)
        own = (each for by_block in written for found in by_block for each in found)
        return list(dict.fromkeys([*hazard_logs(), *(x for x in own if isinstance(x, HazardLog))]))

    def formulas(self, judged: Collection[str | None]) -> dict[str, str]:
        """By obligation. `judged` holds the names of obligations, or of whole blocks."""
        return {
            name: _formula(entry, log)
            for log in self.hazard_logs()
            for entry in log.requirements
            if (name := f"{entry.block}.{entry.id}") in judged or entry.block in judged
        }

    def as_json(self, judged: Collection[str | None] = ()) -> dict[str, Any]:
        return {"files": list(map(asdict, self.sources())), "formulas": self.formulas(judged)}

    def facts(self, judged: Collection[str | None] = ()) -> Facts:
        return [
            ("scmt", __version__),
            ("specification", spec.digest()),
            *((f"{s.role} {s.file}", s.sha256 or "no digest") for s in self.sources()),
            *((f"formula {name}", text) for name, text in self.formulas(judged).items()),
        ]


def _formula(entry: Statement, log: HazardLog) -> str:
    """As it was written, with the assumptions that it is given and the definitions that it uses."""
    parts = [entry.wording]
    parts += [f"given {a.id}: {a.wording}" for a in log.assumptions if a.id in entry.given]
    unused = list(log.definitions)
    while used := [d for d in unused if _mentions(" ".join(parts), d.key)]:
        parts += [f"where {d.key} is {d.text}" for d in used]
        unused = [d for d in unused if d not in used]
    return " ".join("; ".join(parts).split())


def _mentions(text: str, name: str) -> bool:
    return simplified(name) in map(simplified, re.findall(r"\w+", text))
