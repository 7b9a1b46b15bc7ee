"""Records what a run judged: the tool, the specification, the user's files and the formulas."""

import hashlib
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from proofs.files.config import ANY_VEHICLE, Settings, read_config
from proofs.files.text import PIPED, printable
from proofs.hazards import HazardLog, Statement
from proofs.loading.inventory import hazard_logs
from proofs.loading.own_properties import logs_in
from proofs.model import spec
from proofs.model.errors import BadInput
from scmt import __version__
from scmt.work.fleet import Fleet

Facts = list[tuple[str, str]]


def file_digest(path: Path) -> str | None:
    """Returns the SHA-256 of a file, as `sha256sum` gives it, or None if it cannot be read.

    A pipe has a digest only after it has been read.
    """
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
    """The files that a run judges, with their digests.

    It is created before the run, so that it notices a file that is edited during the run.
    """

    def __init__(self, fleet: Fleet | None = None, **others: Path | None) -> None:
        """`others` are further files, each under the name of its role."""
        self.fleet = fleet = fleet or Fleet((Settings(),))
        own = [path for path in spec.files_of("properties") if path.suffix == ".toml"]
        files = [("hazard log", path.relative_to(spec.ROOT).as_posix(), path) for path in own]
        named = [("invariants" if p.suffix == ".py" else "hazard log", p) for p in fleet.files]
        named += [("project", fleet.project.file)] if fleet.project else []
        role = "configuration" if fleet.is_single else "vehicle"
        named += [(role, settings.file) for settings in fleet.vehicles if settings.file]
        named += [(role, path) for role, path in others.items() if path]
        files += [(role, str(path), path) for role, path in named]
        self._files = [(*file, file_digest(file[2])) for file in files]
        for first in (each for each in fleet.vehicles if each.file and each.file.is_file()):
            if replace(read_config(first.file), is_whole=first.is_whole) != first:
                raise _changed(str(first.file))
        self._specification = spec.digest()
        self._committed: list[JudgedFile] = []

    def add_committed(self, role: str, name: str, content: bytes) -> None:
        """Adds a file that counts as it was committed, and not as it is in the working tree."""
        self._committed.append(JudgedFile(role, name, hashlib.sha256(content).hexdigest()))

    def sources(self) -> list[JudgedFile]:
        """Returns each judged file with its digest.

        Raises BadInput if a file or the specification has changed since the run began.
        """
        found = []
        for role, name, path, before in self._files:
            digest = file_digest(path)
            if before not in (None, digest) and path not in PIPED:
                raise _changed(name)
            found.append(JudgedFile(role, name, digest))
        if spec.digest() != self._specification:
            raise BadInput(f"{spec.ROOT}: the specification changed during the run. Run it again.")
        return found + self._committed

    def hazard_logs(self) -> list[HazardLog]:
        """Lists the specification's logs and the user's. For a single vehicle they are fitted."""
        vehicle = self.fleet.vehicles[0].vehicle if len(self.fleet.vehicles) == 1 else ANY_VEHICLE
        return list(dict.fromkeys([*hazard_logs(), *logs_in(self.fleet.files, vehicle)]))

    def formulas(self, judged: Collection[str | None]) -> dict[str, str]:
        """Gives each entry's formula by its name, and by its label where a vehicle has its own.

        `judged` holds the names of obligations, or of whole blocks.
        """

        def stated(logs: Iterable[HazardLog]) -> dict[str, str]:
            return {
                name: _formula(entry, log)
                for log in logs
                for entry in log.requirements
                if (name := f"{entry.block}.{entry.id}") in judged or entry.block in judged
            }

        found = stated(self.hazard_logs())
        for vehicle in (each.vehicle for each in self.fleet.vehicles if each.vehicle.definitions):
            own = stated(logs_in(self.fleet.files, vehicle)).items()
            found |= {
                f"{name} for {vehicle.name}": text for name, text in own if found[name] != text
            }
        return found

    def as_json(self, judged: Collection[str | None] = ()) -> dict[str, Any]:
        """Returns the judged files and the formulas of the `judged` entries, for a JSON file."""
        return {"files": list(map(asdict, self.sources())), "formulas": self.formulas(judged)}

    def facts(self, judged: Collection[str | None] = ()) -> Facts:
        """Returns the version of scmt, the digests and the formulas, as labelled texts."""
        return [
            ("scmt", __version__),
            ("specification", spec.digest()),
            *((f"{s.role} {s.file}", s.sha256 or "no digest") for s in self.sources()),
            *((f"formula {name}", text) for name, text in self.formulas(judged).items()),
        ]


def _changed(name: str) -> BadInput:
    return BadInput(f"{printable(name)}: the file changed during the run. Run it again.")


def _formula(entry: Statement, log: HazardLog) -> str:
    """Gives an entry as it was written, with its assumptions and the definitions that it uses."""
    parts = [entry.wording]
    parts += [f"accepted_when {entry.accepted_when.text}"] if entry.accepted_when else []
    parts += [f"given {a.id}: {a.wording}" for a in log.assumed_by(entry)]
    parts += [f"where {d.key} is {d.text}" for d in log.fields_of(entry) if d in log.definitions]
    return " ".join("; ".join(parts).split())
