"""Reads a large JSON object piece by piece, so that a long trace is never held in memory."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from proofs.files.text import MEBIBYTE, decoded, open_bytes
from proofs.model.errors import BadInput, quoted

_SPACE = re.compile(r"\s*")
_LARGEST = MEBIBYTE  # of one piece, in characters


def members(path: Path, origin: str, listed: str) -> Iterator[tuple[int, str, Any]]:
    """Gives the line, the key and the value of each member. `listed` comes item by item."""
    with open_bytes(path) as file, decoded(file, file.peek(64)) as stream:
        text = _Text(stream, origin)
        keys = []
        for _ in text.items("{", "}"):
            line, key = text.value()
            if not isinstance(key, str) or key in keys:
                raise text.refusal(f"{quoted(str(key))} is repeated, or is not a key")
            keys.append(key)
            text.take(":")
            for _ in text.items("[", "]") if key == listed else [None]:
                line, value = text.value()
                yield line, key, value
        if text.peek():
            raise text.refusal("more text follows its end")


class _Text:
    def __init__(self, stream: TextIO, origin: str) -> None:
        self._stream, self._origin = stream, origin
        self._text, self._at, self._line = "", 0, 1
        self._decode = json.JSONDecoder(object_pairs_hook=_object).raw_decode

    def peek(self) -> str:
        """Passes over any space, and gives the next character. It is empty at the end."""
        while True:
            if len(self._text) - self._at < _LARGEST and (more := self._stream.read(2 * _LARGEST)):
                self._text, self._at = self._text[self._at :] + more, 0
            space = _SPACE.match(self._text, self._at)
            if not space or not space[0]:
                return self._text[self._at : self._at + 1]
            self._move(space.end())

    def take(self, marks: str) -> str:
        """Takes the next character, which must be one of the marks."""
        mark = self.peek()
        if not mark or mark not in marks:
            raise self.refusal(f"expecting {' or '.join(map(repr, marks))}")
        self._at += 1
        return mark

    def items(self, opening: str, closing: str) -> Iterator[None]:
        """Stops before each item of an array or an object, which the caller then takes."""
        self.take(opening)
        if self.peek() == closing:
            self.take(closing)
            return
        yield None
        while self.take(f",{closing}") == ",":
            yield None

    def value(self) -> tuple[int, Any]:
        """Takes one value, and gives it with its first line."""
        self.peek()
        line = self._line
        try:
            value, end = self._decode(self._text, self._at)
        except json.JSONDecodeError as error:
            self._move(error.pos)
            raise self.refusal(error.msg.removesuffix(" at").lower()) from error
        except (ValueError, RecursionError) as error:
            raise self.refusal(str(error).partition(":")[0]) from error
        self._move(end)
        return line, value

    def refusal(self, cause: str) -> BadInput:
        """Gives the error for a fault at the present place."""
        return BadInput(f"{self._origin}:{self._line}: the JSON is damaged or cut short: {cause}.")

    def _move(self, end: int) -> None:
        self._line += self._text.count("\n", self._at, end)
        self._at = end


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError("an object has the same key twice")
    return found
