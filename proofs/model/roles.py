"""The role that a block gives to a signal: a speed, a distance, pulses, or a fault."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from machines import quantities

SPEED, DISTANCE, PULSES, FAULT = KINDS = ("speed", "distance", "pulses", "fault")


@dataclass(frozen=True)
class Role:
    """The name of a role, and the figures that `Role` in the kit explains."""

    kind: str = ""
    usual: tuple[int, ...] = ()
    most: int = 0
    gentle: int = 0
    speed_per_step: int = 0
    steepest: int = 0
    top: int = 0


# A specification from release 0.1.0 has no way to declare roles, so it gets these.
_OF_OLDER_SPECIFICATIONS = {
    "v": Role(SPEED, most=300_000, gentle=300, steepest=1000, top=400_000),
    "s": Role(DISTANCE, (0, 27, 833, 2777, 4444), most=10_000, speed_per_step=36),
    **dict.fromkeys(("Impulsi_1", "Impulsi_2"), Role(PULSES, (0, 1, 6, 30, 300))),
    **dict.fromkeys(("Errore_Fatale_Odometria", "Errore_Canale_odometrico"), Role(FAULT)),
}


def role_of(declaration: Mapping[str, Any]) -> Role:
    """Returns the role that a signal's declaration gives it. Its kind is empty if there is none."""
    if not hasattr(quantities, "ROLES"):
        return _OF_OLDER_SPECIFICATIONS.get(declaration["name"], Role())
    kind = declaration.get("role")
    return Role(kind, **vars(quantities.ROLES[kind])) if kind in quantities.ROLES else Role()
