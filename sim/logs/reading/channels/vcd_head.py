"""The words of a value change dump (IEEE 1364), and the declarations that stand above its values.

The standard allows no space and no accent in a name, but a logic analyser writes whatever its user
has typed. So a name is all the words up to `$end`.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from proofs.files.text import decoded, open_bytes
from proofs.model.errors import BadInput, quoted
from sim.logs.reading.sheet import Line
from sim.logs.reading.times import SECOND

_TIMESCALE = re.compile(r"(\d{1,9}(?:\.\d{1,9})?) ?([munpf]?)s", re.ASCII | re.IGNORECASE)
_PREFIXES = ("", "m", "u", "n", "p", "f")
_BITS = re.compile(r"(.+?) ?\[(-?\d+)(:-?\d+)?\]")
_STRUCTURE = ("$var", "$scope", "$upscope", "$timescale", "$enddefinitions")


class Variable(NamedTuple):
    """One `$var`. Several may share a `code`, and then they have the same values."""

    kind: str
    width: int
    code: str
    name: str
    scope: tuple[str, ...]
    line: int


class Words:
    """The words of a file, each with its line. `is_closed` tells whether the last one is whole."""

    def __init__(self, path: Path, origin: str) -> None:
        self.origin, self.is_closed = origin, True
        self.rest = self._read(path)

    def until_end(self, line: int, keyword: str) -> list[Line]:
        """Takes the words of the section that `keyword` has opened."""
        found: list[Line] = []
        for word in self.rest:
            if word[1] == "$end":
                return found
            if word[1] in _STRUCTURE:
                break
            found.append(word)
        raise self.refusal(line, f"{quoted(keyword)} has no $end. Is the file cut short?")

    def refusal(self, line: int, cause: str) -> BadInput:
        """Gives the error for a fault in one line."""
        return BadInput(f"{self.origin}:{line}: {cause}")

    def _read(self, path: Path) -> Iterator[Line]:
        text = "\n"
        with open_bytes(path) as file, decoded(file, file.peek(64)) as stream:
            for line, text in enumerate(stream, 1):
                for word in text.split():
                    yield line, word
        self.is_closed = text[-1].isspace()


class Declarations:
    """Takes the words up to `$enddefinitions`."""

    def __init__(self, words: Words) -> None:
        self._words = words
        self._scope: list[str] = []
        self.variables: list[Variable] = []
        self.comments: list[Line] = []
        self.unread: list[int] = []  # the lines with text that we do not know
        self.tick = Fraction(0)  # in microseconds
        self.line = 1
        for self.line, word in words.rest:
            if not word.startswith("$") or word == "$end":
                self.unread.append(self.line)
                continue
            section = words.until_end(self.line, word)
            if word == "$enddefinitions":
                break
            self._take(word, section)
        else:
            raise self._refusal("the file ends before $enddefinitions. Is it cut short?")
        if not self.tick:
            raise self._refusal(
                "no $timescale gives the unit of the times. Add one above this line, as in"
                " $timescale 1 us $end."
            )

    def _take(self, keyword: str, section: list[Line]) -> None:
        texts = [text for _, text in section]
        if keyword == "$var":
            self.variables.append(self._variable(texts))
        elif keyword == "$scope":
            self._scope.append(" ".join(texts[1:] or texts))
        elif keyword == "$upscope":
            del self._scope[-1:]
        elif keyword == "$timescale":
            self.tick = self._timescale(" ".join(texts))
        elif keyword == "$comment":
            lines = groupby(section, itemgetter(0))
            self.comments += [(line, " ".join(text for _, text in own)) for line, own in lines]
        elif keyword == "$timezero" and texts != ["0"]:
            raise self._refusal("$timezero shifts the times. Save the file without it.")
        elif keyword not in ("$date", "$version", "$timezero"):
            self.unread.append(self.line)

    def _variable(self, texts: list[str]) -> Variable:
        if len(texts) < 4 or not re.fullmatch("[0-9]{1,9}", texts[1]):
            raise self._refusal("$var needs a type, a width, a code and a name.")
        name, width = " ".join(texts[3:]).removeprefix("\\"), int(texts[1])
        if bits := _BITS.fullmatch(name):  # it must not be taken for a unit
            name = bits[1] if bits[3] else f"{bits[1]}.{bits[2]}"
        return Variable(texts[0].lower(), width, texts[2], name, tuple(self._scope), self.line)

    def _timescale(self, text: str) -> Fraction:
        found = _TIMESCALE.fullmatch(re.sub("[µμ]", "u", text))
        if not found or not float(found[1]):
            raise self._refusal(f"{quoted(text)} is not a timescale, such as 1 us or 100 ns.")
        tick = Fraction(found[1]) * Fraction(SECOND, 1000 ** _PREFIXES.index(found[2].lower()))
        if self.tick not in (0, tick):
            raise self._refusal("there are two different timescales. Keep one.")
        return tick

    def _refusal(self, cause: str) -> BadInput:
        return self._words.refusal(self.line, cause)
