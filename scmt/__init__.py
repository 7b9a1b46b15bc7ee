"""An executable, formally verified model of the SCMT and SSC on-board train protection logic.

The names below and the blocks of the specification are the whole public API.
Each is imported when it is first used.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

from scmt import neighbours

__version__ = "0.2.0"

if TYPE_CHECKING:
    from machines import appointment, line, odometry, onboard, roll_away, supervision, train_trip
    from machines.kit import record
    from machines.quantities import KMH, METRE, NESSUN_VINCOLO, NON_NOTO, SECOND
    from machines.vocabulary import Codice, Grado, Modo, Scelta
    from proofs.model.errors import BadInput
    from properties.kit import History, implies, invariant, lemma
    from scmt.api.bench import CheckResult, Unit, check
    from scmt.api.monitor import CycleVerdict, Monitor
    from scmt.api.proving import MarginResult, ProofResult, margin, prove

_HOMES = {
    "machines.kit": ("record",),
    "machines.quantities": ("KMH", "METRE", "SECOND", "NON_NOTO", "NESSUN_VINCOLO"),
    "machines.vocabulary": ("Codice", "Grado", "Modo", "Scelta"),
    "proofs.model.errors": ("BadInput",),
    "properties.kit": ("History", "implies", "invariant", "lemma"),
    "scmt.api.bench": ("CheckResult", "Unit", "check"),
    "scmt.api.monitor": ("CycleVerdict", "Monitor"),
    "scmt.api.proving": ("MarginResult", "ProofResult", "margin", "prove"),
}

__all__ = [
    "KMH",
    "METRE",
    "NESSUN_VINCOLO",
    "NON_NOTO",
    "SECOND",
    "BadInput",
    "CheckResult",
    "Codice",
    "CycleVerdict",
    "Grado",
    "History",
    "MarginResult",
    "Modo",
    "Monitor",
    "ProofResult",
    "Scelta",
    "Unit",
    "appointment",
    "check",
    "implies",
    "invariant",
    "lemma",
    "line",
    "margin",
    "odometry",
    "onboard",
    "prove",
    "record",
    "roll_away",
    "supervision",
    "train_trip",
]


def _load(name: str) -> object:
    if name.startswith("_") or name in (path.stem for path in Path(__file__).parent.iterdir()):
        raise AttributeError(f"scmt has no {name}")  # Python goes on to look for a module
    neighbours.refuse_clashes()
    checkout = importlib.import_module(neighbours.own_name("proofs.model.checkout"))
    checkout.load_from(checkout.nearest(Path.cwd()))
    if home := next((home for home, names in _HOMES.items() if name in names), None):
        found = getattr(importlib.import_module(neighbours.own_name(home)), name)
    elif name in importlib.import_module("machines").BLOCKS:
        found = importlib.import_module(f"machines.{name}")
    else:
        raise AttributeError(f"scmt has no {name}, and BLOCKS in machines/__init__.py has none")
    return globals().setdefault(name, found)


neighbours.make_room()

if not TYPE_CHECKING:  # so that a type checker still rejects a name that does not exist
    __getattr__ = _load
