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
    """The name and the unit in `v [km/h]`, `v (km/h)` or `v_kmh`. The unit may be empty."""
    heading = heading.strip()[:200]
    if found := _BRACKETED.fullmatch(heading):
        return found[1].strip(), found[2].strip()
    found = _SUFFIXED.fullmatch(heading)
    if found and _key(found[2]) in _KINDS:
        return (heading, "") if of_any_block(heading) else (found[1], found[2])
    return heading, ""


def is_clock_format(unit: str) -> bool:
    return re.search(r"hh?[:.]mm|mm[:.]ss|^utc$|^iso", unit, re.IGNORECASE) is not None


def is_days(unit: str) -> bool:
    return _key(unit) in ("d", "day", "days", "gg", "giorni")


def is_unit(text: str) -> bool:
    """Whether it is one of measure, as opposed to a mark for a signal that has none."""
    return _key(text) in _KINDS or is_clock_format(text) or is_days(text)


def is_no_unit(text: str) -> bool:
    return _key(text) in _NO_UNIT + _COUNTS


def factor(unit: str, domain: Domain) -> Fraction:
    """What a number in `unit` is multiplied by, to be in the domain's own unit."""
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
    return _key(a) == _key(b)


def _key(unit: str) -> str:
    key = simplified(unit).replace("^", "")
    return _SPELLINGS.get(key, key)
