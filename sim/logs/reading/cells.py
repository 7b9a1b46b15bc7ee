"""Converts the text of one cell to the value of its signal."""

import codecs
import re
from collections.abc import Callable
from fractions import Fraction

from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.signals import Domain, Signal
from proofs.model.values import CLOCK, converted, parse
from sim.logs.reading.columns import Column
from sim.logs.reading.names import bare
from sim.logs.reading.numbers import Numbers, Stored
from sim.logs.reading.sheet import Unknown, is_broken
from sim.logs.reading.units import factor, is_unit
from sim.logs.reading.workbooks.cells import NO_VALUE

_WITH_UNIT = re.compile(r"\s*([-+−]?[\d.,]*\d)\s*([^\d\s.,].{0,8}?)\s*")
_DURATION = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)", re.ASCII)
_BYTES = re.compile(r"""\s*b(['"])((?:[ -\[\]-~]|\\x[0-9a-f]{2}|\\['\\nrt])*)\1\s*""")


def unwrapped(text: str) -> str:
    """Returns the text inside b'RSC', which is how asammdf and pandas write a string of bytes.

    Any other text is returned unchanged.
    """
    if found := "b" in text and _BYTES.fullmatch(text):
        raw = codecs.decode(found[2], "unicode_escape").encode("latin-1")
        return raw.decode(errors="replace").strip("\0")
    return text


def cell_reader(
    signal: Signal, column: Column, theirs: dict[str, str], numbers: Numbers
) -> Callable[[str], int | None]:
    """Returns a function that converts a cell's text to its value, or to None if it is empty."""
    domain = signal.domain
    ratio = factor(column.unit, domain)
    is_quantity = domain.is_number and domain.unit != CLOCK

    def read(text: str) -> int | None:
        written, text = text, unwrapped(text)
        if (
            theirs
            and (ours := theirs.get(simplified(written), theirs.get(simplified(text)))) is not None
        ):
            return parse(domain, ours) if ours else None
        if isinstance(text, Unknown):
            raise _unknown(text, signal)
        if not text.strip():
            return None
        if "#" in text and is_broken(text):
            raise _broken(text)
        if not is_quantity:
            if isinstance(text, Stored) and domain.unit == CLOCK:
                raise BadInput(f"{quoted(text)} is a number. Format the cell as a time of day.")
            return parse(domain, text)
        return _quantity(domain, text, ratio, numbers)

    scale, low = domain.scale, -(10**15) if domain.low is None else domain.low
    high = 10**15 if domain.high is None else domain.high

    def read_quickly(text: str) -> int | None:
        """Most new texts in a long log are plain numbers that need no rounding."""
        if len(text) < 14 and numbers.is_plain(text):
            steps = float(text.replace(",", ".")) * scale
            if -1e-4 < steps - (whole := round(steps)) < 1e-4 and low <= whole <= high:
                return whole if not domain.names or whole > 0 else read(text)
        return read(text)

    return read_quickly if is_quantity and domain.unit and ratio == 1 and not theirs else read


def _quantity(domain: Domain, text: str, ratio: Fraction, numbers: Numbers) -> int:
    """A unit in the cell itself, such as that of a per cent format, wins over the header's."""
    if not text[-1].isdigit() or text[-2:] == "s2":
        found = _WITH_UNIT.fullmatch(text)
        if found and is_unit(found[2]):
            text, ratio = type(text)(found[1]), factor(found[2], domain)
    elif domain.unit == "s" and (found := _DURATION.fullmatch(text)):
        return parse(domain, f"{int(found[1]) * 3600 + int(found[2]) * 60 + float(found[3]):f}")
    plain = numbers.plain(text)
    return parse(domain, plain if ratio == 1 else converted(plain, ratio))


def _unknown(text: str, signal: Signal) -> BadInput:
    return BadInput(
        f"the value is unknown: the file gives {quoted(text)}. If that stands for a value, say"
        f" which under [values.{bare(signal)}] in a mapping file (--map)."
    )


def _broken(text: str) -> BadInput:
    if text == NO_VALUE:
        return BadInput(
            "the cell holds a formula that was saved without its value. Open the workbook in a"
            " spreadsheet, and save it again as .xlsx or CSV."
        )
    return BadInput(f"the cell holds the error {quoted(text.strip())}, so its value is unknown.")
