"""A block's signals and parameters, as tables and as a configuration to edit."""

import textwrap
from collections.abc import Iterator, Sequence

from proofs.files.config import config_lines
from proofs.lifter.machine import lift
from proofs.model import spec, terms
from proofs.model.model import CONFIG
from proofs.model.signals import Signal
from proofs.model.values import describe, show_with_unit

Table = list[tuple[str, ...]]  # the first row holds the headings

_PREFACE = """\
# A configuration for scmt. Each key is at its default. Delete those that you do not mean to set.
#
# `scmt prove` leaves a parameter free, so that its proofs cover every vehicle. A key that is set
# here is no longer free: the proofs then cover that value alone. A switch, which selects a reading
# of the RFI text, is never free. The other commands give each unset key its default.
#
# A default is RFI's only where it says so. The others are ours, and only illustrative.
"""


def input_table(block: str) -> Table:
    """Returns a table of a block's inputs, each with its kind, values, default and meaning."""
    rows = [
        (s.name, _kind(s), describe(s.domain), show_with_unit(s.domain, s.default), s.meaning)
        for s in spec.interface(block).inputs
    ]
    return [("Input", "Kind", "Values", "Default", "Meaning"), *rows]


def output_table(block: str) -> Table:
    """Returns a table of a block's outputs, each with its kind, values and meaning."""
    rows = [
        (s.name, _kind(s), describe(s.domain), s.meaning) for s in spec.interface(block).outputs
    ]
    return [("Output", "Kind", "Values", "Meaning"), *rows]


def parameter_table(block: str) -> Table:
    """Returns a table of a block's parameters, which also says where each default comes from."""
    rows = [
        (p.name, describe(p.domain), show_with_unit(p.domain, p.default), _source(p), p.meaning)
        for p in spec.interface(block).parameters
    ]
    return [("Parameter", "Values", "Default", "Default is", "Meaning"), *rows]


def config_template(blocks: Sequence[str]) -> str:
    """Returns commented TOML that sets each parameter of the blocks to its default.

    A parameter appears once, under the first block that has it.
    """
    lines: list[str] = []
    seen: set[str] = set()
    for block in blocks:
        own = [p for p in spec.interface(block).parameters if p.name not in seen]
        seen.update(p.name for p in own)
        lines += ["", f"# ---- {block} ----"] if own else []
        for parameter in own:
            lines += ["", *_entry(block, parameter)]
    return _PREFACE + "\n".join(lines) + "\n"


def _entry(block: str, parameter: Signal) -> Iterator[str]:
    machine = lift(block)
    notes = [
        f"{parameter.meaning}.",
        f"Valid: {describe(parameter.domain)}. The default is {_source(parameter)}.",
        *(
            clause.text
            for clause in machine.assumptions.values()
            if CONFIG + parameter.name in terms.variables(clause.term)
        ),
    ]
    for note in notes:
        yield from textwrap.wrap(note, 100, initial_indent="# ", subsequent_indent="# ")
    yield from config_lines(machine.interface, {parameter.name: parameter.default})


def _kind(signal: Signal) -> str:
    return "event" if signal.event else "level, never falls" if signal.never_falls else "level"


def _source(parameter: Signal) -> str:
    if parameter.switch:
        return "our reading (a switch)"
    return "RFI's" if parameter.from_rfi else "ours"
