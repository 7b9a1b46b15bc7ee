"""TOML as people type it, with the line of each key for messages."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from proofs.files.text import printable, read_text
from proofs.model.errors import BadInput, quoted, simplified, suggestion

Key = tuple[str | int, ...]

_PLAIN = str.maketrans("“”„‘’−–\xa0\u202f\ufeff\u200b\x1a", '"""\'\'--     ')
_PART = r"""\s*+(?:"[^"]*"|'[^']*'|[^"'.=#\[\]{},]++)\s*+"""
_TABLE = re.compile(rf"\s*(\[\[?)({_PART}(?:\.{_PART})*)\]\]?\s*(#.*)?")
_ENTRY = re.compile(rf"({_PART}(?:\.{_PART})*)=(.*)")
_LONG_STRING = re.compile(r"[^=#]*=\s*(\"{3}|'{3})")
_DECIMAL_COMMA = re.compile(r"[-+]?(?![1-9]\d{0,2},\d{3}$)\d+,\d+")
_WORDS = re.compile(r"[^\W\d][\w +*.]*")
_TIMES = ("within", "for")  # the keys of a hazard log that take a unit
_TRUTH = {"true": "true", "vero": "true", "false": "false", "falso": "false"}


@dataclass(frozen=True)
class TomlFile:
    """In `data`, a number with decimals is an exact Decimal."""

    origin: str
    text: str
    data: dict[str, Any]

    def line_of(self, *key: str | int) -> int | None:
        """Returns the line of a key, or else that of its table, or else None.

        A key is a path such as ("train", "length") or ("signal", 2, "at").
        """
        return next(
            (self._lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self._lines), None
        )

    def where(self, *key: str | int) -> str:
        """Returns the start of a message: `file:line`, or only the file if no line is known."""
        line = self.line_of(*key)
        return self.origin if line is None else f"{self.origin}:{line}"

    @cached_property
    def _lines(self) -> dict[Key, int]:
        lines: dict[Key, int] = {}
        for key, line in _keys(self.text):
            for length in range(1, len(key) + 1):
                lines.setdefault(key[:length], line)
        return lines


def read_toml(path: Path) -> TomlFile:
    """Reads a TOML file in any usual encoding, and mends it as `toml_from` does."""
    return toml_from(read_text(path), str(path))


def toml_from(text: str, origin: str) -> TomlFile:
    """Mends what has only one meaning: curly quotes, a decimal comma, a name without quotes."""
    origin = printable(origin)
    try:
        return _parse(text, origin)
    except tomllib.TOMLDecodeError:
        lines = text.translate(_PLAIN).split("\n")
        text = "\n".join(line if inside else _mended(line) for line, inside in _in_strings(lines))
    try:
        return _parse(text, origin)
    except tomllib.TOMLDecodeError as error:
        raise _explained(str(error), text, origin) from error


def known_key(key: str, valid: Sequence[str], refusal: str, *, exact: bool = False) -> str:
    """Returns the valid key that is meant, or raises the `refusal` with the nearest valid name."""
    name = key if exact else {simplified(name): name for name in valid}.get(simplified(key))
    if name is None or name not in valid:
        raise BadInput(f"{refusal} {suggestion(key, valid)}")
    return name


def _parse(text: str, origin: str) -> TomlFile:
    try:
        file = TomlFile(origin, text, tomllib.loads(text, parse_float=Decimal))
        for key in _too_large(file.data, ()):
            name = next(part for part in reversed(key) if isinstance(part, str))
            raise BadInput(f"{file.where(*key)}: {quoted(name)}: the number is too large.")
        return file
    except tomllib.TOMLDecodeError:
        raise
    except (RecursionError, ValueError, ArithmeticError) as error:
        raise BadInput(f"{origin}: a value is too long or too deeply nested.") from error


def _too_large(value: object, key: Key) -> Iterator[Key]:
    """The keys of the numbers that no float can hold."""
    if isinstance(value, dict | list):
        for part, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _too_large(inner, (*key, part))
    elif (isinstance(value, int) and value.bit_length() > 1000) or (
        isinstance(value, Decimal) and value.adjusted() > 300
    ):
        yield key


def _in_strings(lines: Iterable[str]) -> Iterator[tuple[str, bool]]:
    """Each line, with whether it goes on with a string of several lines."""
    mark = ""
    for line in lines:
        yield line, bool(mark)
        if mark:
            mark = "" if mark in line else mark
        elif (start := _LONG_STRING.match(line[:1000])) and start[1] not in line[start.end() :]:
            mark = start[1]


def _mended(line: str) -> str:
    entry = _ENTRY.fullmatch(line) if len(line) < 1000 else None
    if not entry:
        return line
    key, value = entry[1].strip(), entry[2].partition("#")[0].strip()
    if re.fullmatch(r"[\w +*]+", key):
        key = f'"{key}"'
    if _DECIMAL_COMMA.fullmatch(value):
        return f"{key} = {value.replace(',', '.')}"
    if _WORDS.fullmatch(value):
        return f"{key} = " + _TRUTH.get(value.lower(), f'"{value}"')
    return f"{key} ={entry[2]}"


def _explained(message: str, text: str, origin: str) -> BadInput:
    lines = text.rstrip().split("\n")
    found = re.search(r" \(at (?:line (\d+)|end).*", message)
    number = min(int(found[1]), len(lines)) if found and found[1] else len(lines)
    line = lines[number - 1].strip()
    entry = _ENTRY.fullmatch(line[:1000])
    value = entry[2].partition("#")[0].strip() if entry else ""
    if message.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        name = ".".join(_parts(entry[1])) if entry else line
        cause = f"{quoted(name)} is set twice. Keep one."
    elif re.fullmatch(r"[-+]?[\d.]*\d,\d[\d.,]*", value):
        cause = (
            f"in {quoted(value)}, the comma may mark decimals or thousands."
            " Write a decimal point, and no thousands separator."
        )
    elif re.fullmatch(r"[-+]?[\d.,]+ *[^\d\s.,:]\D*", value):
        cause = f"{quoted(value)} is not a number. Leave out the unit."
        if entry and _parts(entry[1])[-1] in _TIMES:
            cause = f'a time goes in quotes: write "{printable(value[:40])}".'
    else:
        reason = printable(message[: found.start()] if found else message)
        cause = f"{quoted(line)} is not valid TOML: {reason}. Write key = value."
    return BadInput(f"{origin}:{number}: {cause}")


def _parts(dotted: str) -> tuple[str, ...]:
    return tuple(part.strip().strip("\"'") for part in re.findall(_PART, dotted))


def _keys(text: str) -> Iterator[tuple[Key, int]]:
    table: Key = ()
    entries: Counter[Key] = Counter()  # of each array of tables so far
    for number, (line, inside) in enumerate(_in_strings(text.split("\n")), 1):
        if inside:
            continue
        if header := _TABLE.fullmatch(line[:1000]):
            table = ()
            *outer, last = _parts(header[2])
            for part in outer:
                table = (*table, part)
                table += (entries[table] - 1,) if table in entries else ()
            table = (*table, last)
            if header[1] == "[[":
                entries[table] += 1
                table = (*table, entries[table] - 1)
            yield table, number
        elif entry := _ENTRY.fullmatch(line[:1000]):
            yield (*table, *_parts(entry[1])), number
