"""The values of a value change dump, tick by tick.

Of several values that a variable has in one tick, the last one counts. A variable is unknown until
its first value. The changes of an ignored variable, such as a fast clock, are passed over quickly.
"""

import re
from collections.abc import Iterator, Mapping

from proofs.model.errors import BadInput, quoted
from sim.logs.reading.channels.recording import Moment, Values, in_seconds, number
from sim.logs.reading.channels.vcd_head import Declarations, Variable, Words
from sim.logs.reading.numbers import Stored
from sim.logs.reading.sheet import Unknown
from sim.logs.reading.times import LONGEST

_STATES = "01xzuwlh-"  # those of Verilog and of VHDL
_SCALARS, _OTHERS = frozenset(_STATES + _STATES.upper()), frozenset("brsBRS")
_SIGNED = ("integer", "int", "shortint", "longint", "byte")
_DUMPS = ("$dumpvars", "$dumpall", "$dumpon", "$dumpoff")
_ESCAPE = re.compile(r"\\(?:x([0-9a-f]{2})|([0-3][0-7]{2}))", re.IGNORECASE)


class Changes:
    """`limits` says how many values are wanted of each variable, by its number. None means all."""

    def __init__(self, words: Words, head: Declarations, limits: Mapping[int, int | None]) -> None:
        self._words, self._head, self._limits = words, head, dict(limits)
        self._wanted: dict[str, list[int]] = {variable.code: [] for variable in head.variables}
        for n in limits:
            self._wanted[head.variables[n].code].append(n)
        self._tick = -1
        self._open: tuple[int, str] | None = None  # a section of values that awaits its $end
        self.off: tuple[int, int] | None = None  # the line and the time of a $dumpoff
        self.line = head.line
        self.end = 0  # the time at which the recording ends
        self.ends_with_time = False

    def __iter__(self) -> Iterator[Moment]:
        """Gives each tick in which a wanted variable has a value."""
        wanted, words = self._wanted, self._words.rest
        values = self._unknown_at_first()
        line, word, code = self.line, "$end", ""
        for line, word in words:
            first = word[0]
            if first == "#":
                before = self._tick
                self._advance(line, word[1:])
                if values and 0 <= before < self._tick:
                    yield self._time(line, before), values
                    values = {}
                continue
            if first in _SCALARS:
                value, code = first, word[1:] or self._code(line, word)
            elif first in _OTHERS:
                value, code = word, self._code(line, word)
            else:
                self._keyword(line, word)
                continue
            if self._tick < 0:
                self._tick = 0
            if code not in wanted:
                cause = f"no $var has the code {quoted(code)}, to which {quoted(value)} is given."
                raise self._words.refusal(line, cause)
            if wanted[code] and not self.off:
                self._store(values, line, value, wanted[code])
        self._finish(line, word, code)
        if values and self._tick >= 0:
            yield self.end, values

    def _unknown_at_first(self) -> Values:
        variables = self._head.variables
        lasting = (n for n in self._limits if variables[n].kind != "event")
        return {n: (variables[n].line, Unknown("x")) for n in lasting}

    def _advance(self, line: int, digits: str) -> None:
        if not (digits.isascii() and digits.isdigit() and len(digits) < 30):
            cause = f"{quoted('#' + digits)} is not a time. Write a whole number of ticks."
            raise self._words.refusal(line, cause)
        tick = int(digits)
        if tick < self._tick:
            cause = f"time runs backwards, from #{self._tick} to #{tick}. Is the file cut short?"
            raise self._words.refusal(line, cause)
        self._tick = tick

    def _time(self, line: int, tick: int) -> int:
        time = max(tick, 0) * self._head.tick.numerator // self._head.tick.denominator
        if time > LONGEST:
            cause = f"#{tick} is over 30 days, which is the limit. Is the $timescale right?"
            raise self._words.refusal(line, cause)
        return time

    def _code(self, line: int, value: str) -> str:
        at, code = next(self._words.rest, (0, ""))
        if at != line:
            cause = f"{quoted(value)} is not a value with its code. Is the file cut short?"
            raise self._words.refusal(line, cause)
        return code

    def _store(self, values: Values, line: int, value: str, numbers: list[int]) -> None:
        for n in list(numbers):
            variable = self._head.variables[n]
            try:
                values[n] = line, _text(value, variable)
            except ValueError as error:
                cause = f"channel {quoted(variable.name)}: {quoted(value)} is not a value of it."
                raise self._words.refusal(line, cause) from error
            if (left := self._limits[n]) is not None:
                self._limits[n] = left - 1
                if left <= 1:
                    numbers.remove(n)

    def _keyword(self, line: int, word: str) -> None:
        if word == "$comment":
            self._words.until_end(line, word)
        elif word in _DUMPS or word == "$end":
            self._open = None if word == "$end" else (line, word)
        elif word != "\x1a":
            raise self._words.refusal(line, f"{quoted(word)} is neither a time nor a value.")
        if word == "$dumpoff" and not self.off:
            self.off = line, self._time(line, self._tick)
        elif word == "$dumpon" and self.off:
            if self._time(line, self._tick) > self.off[1]:
                raise self._gap(*self.off, self._time(line, self._tick))
            self.off = None

    def _gap(self, line: int, start: int, end: int) -> BadInput:
        return self._words.refusal(
            line,
            f"$dumpoff leaves every value unknown from t = {in_seconds(start)} s to"
            f" {in_seconds(end)} s. Record without a pause, or check each part on its own.",
        )

    def _finish(self, line: int, word: str, code: str) -> None:
        if self._open:
            cause = f"{self._open[1]} has no $end. Is the file cut short?"
            raise self._words.refusal(self._open[0], cause)
        self.line, self.ends_with_time = line, word[0] == "#"
        is_open = word[0] not in "#$" and not self._words.is_closed
        if is_open and any(other != code and other.startswith(code) for other in self._wanted):
            cause = f"the file ends within this line, so the code {quoted(code)} may be cut short."
            raise self._words.refusal(line, cause)
        self.end = self.off[1] if self.off else self._time(line, self._tick)


def _text(value: str, variable: Variable) -> str:
    """A value as the text of a cell. It raises ValueError if the variable cannot have it."""
    kind = value[0].lower()
    if kind == "r":
        return number(value[1:])
    if kind == "s":
        return _ESCAPE.sub(lambda c: chr(int(c[1], 16) if c[1] else int(c[2], 8)), value[1:])
    bits = (value[1:] if kind == "b" else value).lower()
    if not bits or bits.strip(_STATES) or len(bits.lstrip("0")) > variable.width:
        raise ValueError(value)
    if odd := set(bits) - {"0", "1"}:
        return Unknown(bits[0] if set(bits) == odd and len(odd) == 1 else "x")
    whole = int(bits, 2)
    is_negative = variable.kind in _SIGNED and 1 < variable.width == whole.bit_length()
    return Stored(whole - (1 << variable.width) if is_negative else whole)
