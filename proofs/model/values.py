"""Values as people write them: in km/h, m and s, and by name."""

import re
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import cache

from machines.vocabulary import SYNONYMS
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.signals import Domain

CLOCK = "HH:MM:SS"
_TRUE = "1 true vero si yes on presente attivo attiva premuto acceso accesa"
_FALSE = "0 false falso no off assente disattivo disattiva rilasciato spento spenta"
_TRUTH = dict.fromkeys(_TRUE.split(), 1) | dict.fromkeys(_FALSE.split(), 0)
_WHOLE = re.compile(r"(?:\+|-(?=0))?(\d{1,9})(?:[.,]0*)?(?:[eE][-+]?0+)?", re.ASCII)
_NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d{0,40}|\.\d{1,40})([eE][-+]?\d{1,2})?", re.ASCII)
_TIME = re.compile(
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]+|ore ?)?"  # a date is of no account
    r"(\d\d?(?=:|\.\d\d\.)|\d\d)[:.]([0-5]\d)(?:[:.]([0-5]\d)(?:[.,]\d*)?)? ?([AP]M)?"
    r"|ore ?(\d\d?)",
    re.ASCII | re.IGNORECASE,
)
_EXACT = Context(prec=200)


def show(domain: Domain, value: int) -> str:
    """Returns a value as a trace file spells it: by its name, or as a number without its unit."""
    if domain.labels:
        return domain.labels[value]
    for special, name in domain.names:
        if value == special:
            return name
    if domain.unit == CLOCK:
        return f"{value // 3600:02}:{value // 60 % 60:02}:{value % 60:02}"
    if value % domain.scale == 0:
        return str(value // domain.scale)
    whole, part = divmod(abs(value) * 10**6 // domain.scale, 10**6)
    return f"{'-' if value < 0 else ''}{whole}.{part:06}".rstrip("0")


def show_with_unit(domain: Domain, value: int) -> str:
    """Returns a value as text for a message, with its unit if it has one."""
    plain = domain.is_special(value) or domain.unit in ("", CLOCK)
    return show(domain, value) if plain else f"{show(domain, value)} {domain.unit}"


def describe(domain: Domain) -> str:
    """Returns the values of a domain in words, such as "0 to 400 km/h"."""
    if domain.is_bool:
        return "0 or 1"
    if domain.labels:
        return ", ".join(domain.labels)
    low = None if domain.low is None else show(domain, domain.low)
    if domain.high is not None:
        text = f"{low} to {show_with_unit(domain, domain.high)}"
    elif domain.low is not None:
        text = f"{show_with_unit(domain, domain.low)} or more"
    else:
        text = f"any number of {domain.unit}" if domain.unit else "any number"
    return ", ".join([text, *(name for _, name in domain.names)])


def parse(domain: Domain, text: str, *, exact: bool = False) -> int:
    """Returns the value that a text spells, or raises BadInput if the domain has no such value.

    Decimals that are finer than one step are rounded, or refused if `exact` is set.

    A count without decimals is always exact. The message of the error does not name the place.
    """
    text = text.strip().replace("−", "-")
    is_plain = domain.is_number and text[-1:].isdigit()
    whole = None if domain.is_number else _WHOLE.fullmatch(text)  # a flag or a code, as in 75.00
    named = None if is_plain else _names(domain).get(whole[1] if whole else simplified(text))
    if named is not None:
        return named
    if domain.labels:
        raise BadInput(f"{quoted(text)} is not a known value. {suggestion(text, domain.labels)}")
    if domain.is_bool:
        raise BadInput(f"{quoted(text)} is neither 0 nor 1.")
    value = _clock(text) if domain.unit == CLOCK else _number(domain, text, exact)
    if not domain.admits(value) or domain.is_special(value):
        raise BadInput(f"{quoted(text)} is out of range. Valid: {describe(domain)}.")
    return value


def converted(text: str, ratio: Fraction) -> str:
    """Multiplies the number in a text by `ratio`, and returns it as text for `parse`.

    Text that is not a number stays as it is.
    """
    if not _NUMBER.fullmatch(text):
        return text
    product = _EXACT.multiply(Decimal(text), ratio.numerator)
    return f"{_EXACT.divide(product, ratio.denominator):.12f}".rstrip("0").rstrip(".")


@cache
def _names(domain: Domain) -> dict[str, int]:
    if domain.is_bool:
        return _TRUTH
    names = {simplified(label): index for index, label in enumerate(domain.labels)}
    if domain.labels == ("SI", "NO"):
        names |= {word: 1 - truth for word, truth in _TRUTH.items()}
    names |= {simplified(name): value for value, name in domain.names}
    synonyms = {
        simplified(synonym): names[simplified(name)]
        for name, others in SYNONYMS.items()
        for synonym in others
        if simplified(name) in names
    }
    return synonyms | names


def _clock(text: str) -> int:
    match = _TIME.fullmatch(text)
    if not match:
        raise BadInput(f"{quoted(text)} is not a time of day. Write HH:MM or HH:MM:SS.")
    hours, minutes, seconds = (int(n or 0) for n in (match[1] or match[5], match[2], match[3]))
    if match[4]:
        hours = hours % 12 + 12 * (match[4].upper() == "PM")
    return hours * 3600 + minutes * 60 + seconds


def _number(domain: Domain, text: str, exact: bool) -> int:
    if not _NUMBER.fullmatch(text):
        raise BadInput(f"{quoted(text)} is not a number. Valid: {describe(domain)}.")
    units, _, decimals = text.partition(".")
    if "e" not in text and "E" not in text and domain.scale % 10 ** len(decimals) == 0:
        return int(units + decimals) * domain.scale // int(10 ** len(decimals))
    steps = _EXACT.multiply(Decimal(text), domain.scale)
    whole = steps.to_integral_value(ROUND_HALF_EVEN)
    if whole != steps and (exact or (domain.scale == 1 and not domain.unit)):
        step = show_with_unit(Domain(unit=domain.unit, scale=domain.scale), 1)
        raise BadInput(f"{quoted(text)} is not a multiple of {step}.")
    return int(whole)
