"""Says which vehicles and which of the user's files a command works on.

They come from the project that holds the current folder, from `--config` and from `--properties`.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from proofs.files.config import Settings, read_config
from proofs.files.project import Project, current_project
from proofs.files.text import printable
from proofs.hazards import HazardLog
from proofs.hazards.vehicles import require_defined, require_vehicles
from proofs.loading.own_properties import logs_in
from proofs.model import checkout, spec
from proofs.model.errors import BadInput, quoted, simplified, suggestion


@dataclass(frozen=True)
class Fleet:
    """The vehicles and the user's files that a command works on.

    If the user names no vehicle, there is one without a name, whose parameters are all free.
    """

    vehicles: tuple[Settings, ...]
    given: tuple[Path, ...] = ()  # the files of --properties
    project: Project | None = None
    is_chosen: bool = False  # the vehicles are those of --config
    is_single: bool = True  # its one configuration holds for the specification's obligations too

    @property
    def files(self) -> tuple[Path, ...]:
        """Returns the project's hazard logs, then the files of `--properties`, each only once."""
        return distinct([*(self.project.hazards if self.project else ()), *self.given])

    @property
    def listed(self) -> tuple[Path, ...]:
        """Returns the files that only the project names. A run need not use them all."""
        given = set(map(os.path.realpath, self.given))
        return tuple(path for path in self.files if os.path.realpath(path) not in given)

    @property
    def logs(self) -> list[HazardLog]:
        """Returns the hazard logs among the files, without any vehicle's own definitions."""
        return logs_in(self.files)

    @property
    def names(self) -> list[str]:
        """Returns the name of each vehicle. The name is empty for an unnamed vehicle."""
        return [settings.vehicle.name for settings in self.vehicles]

    @property
    def inputs(self) -> list[Path]:
        """Returns every file read for this fleet: the project's, the vehicles' and `files`."""
        own = [settings.file for settings in self.vehicles if settings.file]
        return [*([self.project.file] if self.project else ()), *own, *self.files]

    def narrowed(self, names: Sequence[str]) -> "Fleet":
        """Keeps only the named vehicles, or all of them if none is named."""
        wanted = {_named(name, self.names) for name in names}
        kept = tuple(each for each in self.vehicles if each.vehicle.name in wanted)
        return replace(self, vehicles=kept) if names else self


def has_own_specification() -> bool:
    """Says whether the user's work is a checkout, with `machines/` and `properties/` of its own."""
    return checkout.home() == spec.ROOT


def distinct(paths: Sequence[Path]) -> tuple[Path, ...]:
    """Drops each path that leads to the same file as an earlier one."""
    found: dict[str, Path] = {}
    for path in paths:
        found.setdefault(os.path.realpath(path), path)
    return tuple(found.values())


def read_fleet(
    configs: Sequence[Settings], properties: Sequence[Path], most_for_single: int = 1
) -> Fleet:
    """Reads what `prove`, `gate`, `report` and `margin` judge. `configs` replace the vehicles."""
    project = current_project()
    listed = project.vehicles if project else ()
    vehicles = tuple(configs or map(read_config, listed)) or (Settings(),)
    is_single = project is None and len(configs) <= most_for_single
    fleet = Fleet(vehicles, distinct(properties), project, bool(configs), is_single)
    _require_own_names(vehicles)
    _require_fit(fleet, [*(printable(path.stem) for path in listed), *fleet.names])
    for settings in () if fleet.is_single else vehicles:
        _require_legal(settings)
    return fleet


def one_vehicle(
    settings: Settings, name: str | None, properties: Sequence[Path] = (), *, watched: bool = False
) -> Fleet:
    """Reads the one vehicle of the other commands: that of `--config`, or of `--vehicle`.

    The project is read only if it is needed, or if its hazard logs are to be `watched`.
    """
    if name is not None and settings != Settings():
        raise BadInput("--config and --vehicle both name a vehicle. Give only one of them.")
    is_needed = watched or name is not None or settings.vehicle.definitions or properties
    project = current_project() if is_needed else None
    listed = {printable(path.stem): path for path in (project.vehicles if project else ())}
    if name is not None:
        if project is None:
            raise BadInput(
                f"--vehicle needs a project, and there is no {checkout.PROJECT_FILE} in this folder"
                " or above it. Give the vehicle's file with --config."
            )
        settings = replace(read_config(listed[_named(name, list(listed))]), is_whole=True)
    fleet = Fleet((settings,), distinct(properties), project, name is None)
    if fleet.files:
        _require_fit(fleet, [*listed, *fleet.names])
    return fleet


def _named(name: str, vehicles: Sequence[str]) -> str:
    known = {simplified(vehicle): vehicle for vehicle in vehicles if vehicle}
    if simplified(name) not in known:
        hint = suggestion(name, known.values()) if known else "There is none."
        raise BadInput(f"{quoted(name)} is not a vehicle. {hint}")
    return known[simplified(name)]


def _require_own_names(vehicles: Sequence[Settings]) -> None:
    seen: dict[str, Settings] = {}
    for settings in vehicles:
        if (first := seen.setdefault(simplified(settings.vehicle.name), settings)) is not settings:
            both = printable(f"{first.file} and {settings.file}")
            cause = "A vehicle has the name of its file, so give each file once, or rename one."
            raise BadInput(f"{both} are both the vehicle {settings.vehicle.name}. {cause}")


def _require_fit(fleet: Fleet, names: Sequence[str]) -> None:
    """Checks that each name by which the logs and the vehicles refer to each other exists."""
    logs = fleet.logs
    require_vehicles(logs, [name for name in dict.fromkeys(names) if name])
    for settings in fleet.vehicles:
        require_defined(settings.vehicle, logs)
        logs_in(fleet.files, settings.vehicle)


def _require_legal(settings: Settings) -> None:
    from proofs.verdicts.sharing import completed  # it loads the solver, which few callers need

    for block in spec.BLOCKS:
        if completed(block, settings.for_block(block, free=True)) is None:
            raise BadInput(
                f"{printable(str(settings.file or 'the specification'))}: no values of the free"
                f" parameters meet the assumptions of {block}. `scmt config {block}` lists them."
            )
