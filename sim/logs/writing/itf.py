"""The Informal Trace Format of Apalache (ADR-015), which Quint also reads.

Apalache's reader ignores `params`. It demands that `vars`, `varTypes` and every state have exactly
the same names. So each parameter is also declared as a variable, and is repeated in every state.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from operator import getitem
from typing import TextIO

from proofs.hazards.environment import declaration, shown
from proofs.model.signals import Domain, Interface, Signal
from proofs.model.trace import Row
from proofs.model.values import CLOCK
from sim.logs.memo import Memo


def write(
    file: TextIO,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    notes: Sequence[str] = (),
) -> None:
    """Writes a run as ITF, with one state for each cycle, and the units in `#meta`."""
    parameters = [p for p in interface.parameters if p.name in config]
    named = [*interface.signals, *parameters]
    outside = [declaration(signal) for signal in shown(interface.inputs)]
    head = {
        "#meta": {
            "format": "ITF",
            "source": interface.block,
            "description": "\n".join(notes),
            "varTypes": {signal.name: _type(signal.domain) for signal in named},
            "paramTypes": {p.name: _type(p.domain) for p in parameters},
            "units": {s.name: _unit(s.domain) for s in named if s.domain.is_number},
            **({"environment": outside} if outside else {}),
        },
        "params": [p.name for p in parameters],
        "vars": [signal.name for signal in named],
    }
    file.write(json.dumps(head).removesuffix("}") + ', "states": [')
    members = [Memo(partial(_member, signal)) for signal in interface.signals]
    constants = "".join(_member(p, config[p.name]) for p in parameters)
    for cycle, (inputs, outputs) in enumerate(cycles):
        state = "".join(map(getitem, members, (*inputs, *outputs)))
        opening = ",\n" if cycle else "\n"
        file.write(f'{opening}{{"#meta": {{"index": {cycle}}}{state}{constants}}}')
    file.write("\n]}\n")


def _type(domain: Domain) -> str:
    return "Bool" if domain.is_bool else "Str" if domain.labels else "Int"


def _unit(domain: Domain) -> dict[str, object]:
    unit = "s since midnight" if domain.unit == CLOCK else domain.unit
    return {"unit": unit, "scale": domain.scale, "special": dict(domain.names)}


def _member(signal: Signal, value: int) -> str:
    domain = signal.domain
    written: object = {"#bigint": str(value)}
    if not domain.is_number:
        written = bool(value) if domain.is_bool else domain.labels[value]
    return f", {json.dumps(signal.name)}: {json.dumps(written)}"
