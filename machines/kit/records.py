"""Frozen records, and how their fields are declared as signals and parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")
Check = TypeVar("Check", bound=Callable[[Any], bool])


@dataclass(frozen=True, eq=False)
class Quantity:
    """What an integer stands for: `scale` steps make one `unit`.

    `low` and `high` bound it, in steps; None is no bound. `names` are special values outside
    those bounds, such as Non Noto. `usual` is the most that a trace should prefer to show.
    """

    unit: str = ""
    scale: int = 1
    low: int | None = 0
    high: int | None = None
    names: Mapping[int, str] = field(default_factory=dict)
    usual: int | None = None

    def __post_init__(self) -> None:
        for name in ("low", "high", "usual"):
            object.__setattr__(self, name, _whole(getattr(self, name)))


@dataclass(frozen=True)
class Role:
    """How a signal that describes the motion behaves. The prover knows no railway by itself.

    A role only guides the search for traces. It is never assumed, and changes no behaviour.
    """

    usual: tuple[int, ...] = ()  # values worth trying; for a distance, its growth in one cycle
    most: int = 0  # the highest value that is worth trying; for a distance, growth in a cycle
    gentle: int = 0  # of a speed: a change in one cycle that is always possible
    speed_per_step: int = 0  # of a distance: the speed at which it grows by one step a cycle
    steepest: int = 0  # of a speed: the greatest change in one cycle that still looks real
    top: int = 0  # of a speed: the highest that still looks real


def _whole(value: object) -> object:
    """Python makes a float of 0.3 * SECOND, and not quite 16100 of 16.1 * KMH."""
    if isinstance(value, float) and math.isfinite(value):
        return round(value) if math.isclose(value, round(value), rel_tol=1e-14) else value
    return value


@dataclass_transform(frozen_default=True)
def record(cls: type[T]) -> type[T]:
    """Makes a class a frozen record of its annotated fields."""
    return dataclass(frozen=True)(cls)


def level(
    name: str, meaning: str, default: object, *, never_falls: bool = False, role: str = ""
) -> Any:
    """A signal that keeps its value from cycle to cycle. The quantities list the `ROLES`."""
    return _declare(name, meaning, default, never_falls=never_falls, role=role)


def event(name: str, meaning: str, absent: object = False) -> Any:
    """A signal that is present in single cycles, and has the value `absent` in all others."""
    return _declare(name, meaning, absent, event=True)


def parameter(name: str, meaning: str, default: object, *, from_rfi: bool = False) -> Any:
    """A configuration value, free in the proofs. Its default is ours unless `from_rfi`."""
    return _declare(name, meaning, default, from_rfi=from_rfi)


def switch(name: str, meaning: str, default: object) -> Any:
    """A choice between two readings of the text. The proofs keep its default unless it is set."""
    return _declare(name, meaning, default, switch=True)


def group(pattern: str, meaning: str, default: object) -> Any:
    """A nested record. The name of each field in it replaces the {} in `pattern`."""
    return _declare(pattern, meaning, default)


def _declare(name: str, meaning: str, default: object, **flags: object) -> Any:
    return field(default=_whole(default), metadata={"name": name, "meaning": meaning, **flags})


def assumption(check: Check) -> Check:
    """Marks a method of a `Config` as a condition that every configuration must meet."""
    vars(check)["is_assumption"] = True
    return check


def wire(cls: type[T], *sources: object, **given: object) -> T:
    """Builds a `cls` from the `given` values, and takes each other field from its one source."""
    offered = {name: value for source in sources for name, value in vars(source).items()}
    names = [f.name for f in fields(cls) if f.name not in given]  # type: ignore[arg-type]
    return cls(**{name: offered[name] for name in names}, **given)
