"""Finds ignored columns that seem to hold a missing input under another name."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from proofs.model import spec
from proofs.model.errors import BadInput, simplified, suggestion
from proofs.model.signals import Signal
from proofs.model.values import CLOCK, parse
from sim.logs.reading import names
from sim.logs.reading.blocks import fitting_blocks
from sim.logs.reading.columns import Column, Layout
from sim.logs.reading.mapping import NameMap, to_paste
from sim.logs.reading.sheet import Head
from sim.logs.reading.units import factor, is_unit, split_unit

Reader = Callable[[Sequence[Column]], Iterable[list[str]]]  # the text of each row, in some columns

_MOST_TEXTS = 200
_NOTHING = ("", "-", "--", "n/a", "nan", "null", "none")
_PLAIN_WORDS = ("test", "attesa", "linea", "altro", "ok", "tag", "avviso", "segnale")
_WORDS = {  # what people call a signal, beyond the words of its own name
    "v": "vel velocita speed velocity",
    "s": "spazio space dist distanza distance pos posizione position odo odometer progressiva",
    "TF": "fermo standstill stopped",
    "P_RIC": "pulsante tasto button riconoscimento ack",
    "Fine_Rec_Emerg": "recupero recovery",
    "Inib_TT_RSC": "inibizione inhibit supero",
    "Inib_TT_CMT": "inibizione inhibit supero",
    "V_ESECUZIONE": "vesec exec",
    "Modo_Operativo": "mode modalita",
    "Codice_RSC": "code codici",
    "Impulsi_1": "pulses edges fronti",
    "Impulsi_2": "pulses edges fronti",
    "CHA1": "guasto cavi",
}
_VAGUE = {"tt", "ok", "emerg", "rsc", "cmt", "linea", "tipo", "dati", "ssc", "treno", "freno"}


class _Contents:
    """What one ignored column holds."""

    def __init__(self) -> None:
        self.texts: dict[str, None] = {}  # the first different ones
        self.only_with_packets = True
        self.rises = self.counts_rows = True
        self._last: float | None = None

    def add(self, text: str, has_packet: bool) -> None:
        if text.lower() in _NOTHING:
            return
        self.only_with_packets &= has_packet
        if len(self.texts) < _MOST_TEXTS:
            self.texts[text] = None
        if self.rises:
            try:
                value = float(text.replace(",", "."))
            except ValueError:
                self.rises = False
                return
            if self._last is not None:
                self.rises = value >= self._last
                self.counts_rows &= value == self._last + 1
            self._last = value

    def values(self, signal: Signal) -> set[int]:
        """Empty unless every text is a value of the signal."""
        with suppress(BadInput):
            return {parse(signal.domain, text.replace(",", ".")) for text in self.texts}
        return set()


def misnamed_inputs(
    layout: Layout, missing: Sequence[Signal], mapping: NameMap, read: Reader
) -> dict[Column, Signal]:
    """Returns each ignored column that seems to hold one of the `missing` signals, with it."""
    columns = [
        column
        for column in layout.ignored
        if not mapping.ignores(column.heading)
        and not names.of_any_block(mapping.translated(column.heading)[0])
    ]
    if not columns or not missing:
        return {}
    packets = [c for s, c in layout.signals.items() if s.event and not s.domain.is_bool]
    contents = [_Contents() for _ in columns]
    for cells in read([*columns, *packets]):
        has_packet = any(map(str.strip, cells[len(columns) :]))
        for own, text in zip(contents, cells, strict=False):
            own.add(text.strip(), has_packet)
    matches = [
        (score, column, signal)
        for column, own in zip(columns, contents, strict=True)
        for signal in missing
        if (score := _evidence(column, own, signal))
    ]
    found: dict[Column, Signal] = {}
    for _, column, signal in sorted(matches, key=lambda match: -match[0]):
        if column not in found and signal not in found.values():
            found[column] = signal
    return {column: found[column] for column in columns if column in found}


def advice(layout: Layout, found: dict[Column, Signal], mapping: NameMap) -> str:
    """Returns lines to paste into a mapping file, for the columns in `found`.

    Other ignored columns follow as comments, for the user to complete.
    """
    rest = [c for c in layout.ignored if c not in found and not mapping.ignores(c.heading)]
    lines = to_paste({column.heading: signal.name for column, signal in found.items()})
    blanks = to_paste({column.heading: "NAME" for column in rest[:20] if column.heading})
    return lines + "".join(f"\n# {line}" for line in blanks.split("\n")[2:])


def no_signal(
    layout: Layout, block: str, head: Head, mapping: NameMap, origin: str, read: Reader
) -> BadInput:
    """Returns the error for a file in which no column is a signal of the block, with advice."""
    start, signals = f"{origin}:{head.line}: no column is a signal of {block}.", _signals(block)
    if others := fitting_blocks(head, mapping):
        return BadInput(f"{start} The columns fit the block {' or '.join(others)}.")
    if not layout.ignored:
        return BadInput(start)
    hint = suggestion(layout.ignored[0].heading, (signal.name for signal in signals))
    lines = advice(layout, misnamed_inputs(layout, signals, mapping, read), mapping)
    return BadInput(f"{start} {hint} Name the columns in a mapping file (--map):{lines}")


def _signals(block: str) -> tuple[Signal, ...]:
    return spec.interface(block).signals


def _evidence(column: Column, contents: _Contents, signal: Signal) -> float:
    """0 unless the column looks like the signal. Flags and numbers need more than their values."""
    domain, values = signal.domain, contents.values(signal)
    words = set(words_of(split_unit(column.heading)[0]))
    own = set(words_of(names.bare(signal))) - _VAGUE | set(_WORDS.get(signal.name, "").split())
    named = len({word for word in words & own if len(word) > 2})
    if signal.name == "CHA1" and named:  # the documents' name for all four channels together
        return 1.0 * (len(contents.texts) > 1)
    if not values - {signal.default} or names.time_rank(split_unit(column.heading)[0]) is not None:
        return 1.0 * (
            domain.unit == CLOCK and not signal.event and bool(values) and _is_clock(contents)
        )
    if domain.labels:
        telling = (t for t in contents.texts if len(t) > 2 and t.lower() not in _PLAIN_WORDS)
        shown = 3 * (len(values) > 1 or any(telling))
    elif domain.is_bool or not _fits_unit(column, signal):
        shown, named = 0, named * domain.is_bool
    elif domain.unit == CLOCK:
        shown = _is_clock(contents) and signal.event == contents.only_with_packets
    elif signal.event:
        shown = contents.only_with_packets
    elif signal.never_falls:
        shown = (
            contents.rises and len(values) > 1 and (not contents.counts_rows or bool(column.unit))
        )
    else:
        shown = domain.unit == "km/h" and (bool(column.unit) or not contents.rises)
    is_likely = shown or named
    return is_likely and shown + 2 * named + names.similarity(column.heading, signal)


def _is_clock(contents: _Contents) -> bool:
    """Whether its texts are times of day, and not numbers that can be read as such."""
    return all(":" in text or text.count(".") > 1 for text in contents.texts)


def _fits_unit(column: Column, signal: Signal) -> bool:
    with suppress(BadInput):
        return not is_unit(column.unit) or bool(factor(column.unit, signal.domain))
    return False


def words_of(name: str) -> Iterator[str]:
    """Splits a name into simplified words, at capitals and at anything that is not a letter."""
    return map(simplified, re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*", name[:200]))
