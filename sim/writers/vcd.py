"""The value change dump that GTKWave reads. One tick is one cycle."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TextIO

from vcd import VCDWriter

from proofs.model.signals import Domain, Interface
from proofs.model.trace import Row
from proofs.model.values import CLOCK, show
from sim.config import config_lines
from sim.text import printable


def write(
    file: TextIO,
    interface: Interface,
    config: Mapping[str, int],
    cycles: Iterable[tuple[Row, Row]],
    notes: Sequence[str] = (),
) -> None:
    lines = [
        *(printable(note).replace("$", "_") for note in notes),
        *config_lines(interface, config),
    ]
    writer = VCDWriter(file, timescale="100 ms", date="", comment="\n".join(lines))
    variables = [
        writer.register_var(
            (interface.block, side),
            signal.name.replace(".", "_"),
            _kind(signal.domain),
            size=1 if signal.domain.is_bool else None,
        )
        for side, signals in (("inputs", interface.inputs), ("outputs", interface.outputs))
        for signal in signals
    ]
    domains = [signal.domain for signal in interface.signals]
    before: Sequence[int | None] = [None] * len(variables)
    count = 0
    for count, (inputs, outputs) in enumerate(cycles, 1):
        now = (*inputs, *outputs)
        if now != before:
            for variable, domain, old, new in zip(variables, domains, before, now, strict=True):
                if old != new:
                    writer.change(variable, count - 1, _value(domain, new))
            before = now
    writer.close(count)


def _kind(domain: Domain) -> str:
    if domain.is_bool:
        return "wire"
    return "string" if domain.labels or domain.names or domain.unit == CLOCK else "real"


def _value(domain: Domain, value: int) -> int | float | str:
    if _kind(domain) == "string":
        return show(domain, value).replace(" ", "_")
    return int(value) if domain.is_bool else value / domain.scale
