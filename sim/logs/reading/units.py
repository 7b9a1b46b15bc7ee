"""Units in a header, such as `v [m/s]`, and their conversion."""

import re
from fractions import Fraction

from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.measures import KINDS, SIZES
from proofs.model.signals import Domain
from proofs.model.values import CLOCK
from sim.logs.reading.names import of_any_block

_ONE = Fraction(1)
_KINDS = {simplified(unit): kind for unit, kind in KINDS.items()}
_SPELLINGS = {
    **dict.fromkeys(("kmh", "kph", "km/ora"), "km/h"),
    **dict.fromkeys(("sec", "secondi", "seconds"), "s"),
    **dict.fromkeys(("metri", "metres", "meters"), "m"),
    **dict.fromkeys(("permille", "mm/m", "o/oo"), "‰"),
    **dict.fromkeys(("mps", "m/sec"), "m/s"),
    **dict.fromkeys(("msec", "millisecondi", "milliseconds"), "ms"),
    "m/sec2": "m/s2",
    "μs": "us",
}
_NO_UNIT = ("", "-", "1", "0/1", "bool", "flag", "enum", "boolean", "text", "testo", "n/a")
_COUNTS = ("n", "count", "counts", "edges", "fronti", "impulsi", "pulses")
_BRACKETED = re.compile(r"([^\[(]+)[\[(]([^\[\]()]*)[\])]")
_SUFFIXED = re.compile(r"(.+?)[ _/]+([^ _]+)")


def split_unit(heading: str) -> tuple[str, str]:
    """Returns the name and the unit in `v [km/h]`, `v (km/h)` or `v_kmh`. The unit may be ""."""
    heading = heading.strip()[:200]
    if found := _BRACKETED.fullmatch(heading):
        return found[1].strip(), found[2].strip()
    found = _SUFFIXED.fullmatch(heading)
    if found and _key(found[2]) in _KINDS:
        return (heading, "") if of_any_block(heading) else (found[1], found[2])
    return heading, ""


def is_clock_format(unit: str) -> bool:
    """Tells whether a unit names a format for times, such as hh:mm:ss, UTC or ISO."""
    return re.search(r"hh?[:.]mm|mm[:.]ss|^utc$|^iso", unit, re.IGNORECASE) is not None


def is_days(unit: str) -> bool:
    """Tells whether a unit means days, in English or in Italian."""
    return _key(unit) in ("d", "day", "days", "gg", "giorni")


def is_unit(text: str) -> bool:
    """Tells whether a text is a unit of measure or a time format, and not a mark for no unit."""
    return _key(text) in _KINDS or is_clock_format(text) or is_days(text)


def is_no_unit(text: str) -> bool:
    """Tells whether a text marks a signal that has no unit, such as `-`, `bool` or `count`."""
    return _key(text) in _NO_UNIT + _COUNTS


def factor(unit: str, domain: Domain) -> Fraction:
    """Returns the factor that converts a number in `unit` to the domain's own unit.

    Raises BadInput if the unit does not fit the domain.
    """
    given, own = _key(unit), _key(domain.unit)
    if given in ("", "-", own) or (not own and is_no_unit(unit)):
        return _ONE
    if domain.unit == CLOCK and is_clock_format(unit):
        if re.search("utc|gmt", unit, re.IGNORECASE):
            raise BadInput("a time of day must be Italy's, and not UTC.")
        return _ONE
    sizes = {simplified(name): size for name, size in SIZES.get(_KINDS.get(own, ""), {}).items()}
    if given in sizes:
        return sizes[given] / sizes[own]
    valid = f"Valid: {', '.join(sizes) or domain.unit}." if own else "This signal has no unit."
    raise BadInput(f"the unit {quoted(unit)} cannot be used here. {valid}")


def same_unit(a: str, b: str) -> bool:
    """Tells whether two texts are spellings of one unit, such as `kph` and `km/h`."""
    return _key(a) == _key(b)


def _key(unit: str) -> str:
    key = simplified(unit).replace("^", "")
    return _SPELLINGS.get(key, key)
