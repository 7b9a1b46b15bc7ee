"""Reads a scenario file. docs/simulation.md describes the format."""

from pathlib import Path

from machines.quantities import METRE
from proofs.files.config import Settings, settings_of
from proofs.files.text import printable
from proofs.files.tomlfile import read_toml
from proofs.model import spec
from proofs.model.computed import not_an_input
from proofs.model.errors import BadInput, quoted
from sim.train import ranges
from sim.train.actions import actions_of, in_order
from sim.train.physics import Profile, Vehicle
from sim.train.scenario import Action, Scenario
from sim.train.table import Table
from sim.train.train import BLOCK

FORMAT = "1"
SETTINGS = ("format", "title", "duration", "config", "train", "inputs")
ENTRIES = ("gradient", "limit", "signal", "pi", "driver", "fault")
VEHICLE = {
    "acceleration": ranges.RATE,
    "service_brake": ranges.RATE,
    "emergency_brake": ranges.RATE,
    "resistance": ranges.RATE,
    "brake_delay": ranges.TIME,
    "recovery": ranges.DURATION,
    "wheel_1": ranges.DIAMETER,
    "wheel_2": ranges.DIAMETER,
}


def read_scenario(path: Path) -> Scenario:
    """Reads and checks a scenario file. Raises BadInput for a mistake in it."""
    file = read_toml(path)
    root = Table(file, (), file.data, SETTINGS + ENTRIES)
    if "format" in root:
        with root.reading("format") as text:
            if text not in (FORMAT, f"{FORMAT}.0"):
                raise BadInput(f"this version reads format {FORMAT}, not {quoted(text)}.")
    title = path.stem
    if "title" in root:
        with root.reading("title") as text:
            title = " ".join(text.split()) or title
    train = root.table("train", ("speed", *VEHICLE))
    slopes = in_order(root.tables("gradient", ("at", "value")))
    profile = Profile(
        tuple(at / METRE for at in slopes),
        tuple(table.number("value", ranges.GRADIENT) for table in slopes.values()),
    )
    return Scenario(
        title=printable(title),
        cycles=root.steps("duration", ranges.DURATION) + 1,
        settings=_settings(root),
        vehicle=Vehicle(**{k: train.number(k, unit) for k, unit in VEHICLE.items() if k in train}),
        speed=train.number("speed", ranges.SPEED) if "speed" in train else 0,
        profile=profile,
        inputs=root.table("inputs", (), inputs=True).inputs(),
        actions=tuple(map(_possible, actions_of(root, profile))),
    )


def _possible(action: Action) -> Action:
    """An entry such as [[signal]] stands for inputs, which a new block may have taken over."""
    for output in spec.interface(BLOCK).outputs:
        if output.name in action.inputs:
            raise BadInput(f"{action.place}: {not_an_input(output, BLOCK)}")
    return action


def _settings(root: Table) -> Settings:
    config = root.raw("config")
    if not isinstance(config, dict):
        raise root.error("config", "write [config] on a line, and key = value below it.")
    path = root.key("config")
    return settings_of((key, value, root.file.where(*path, key)) for key, value in config.items())
