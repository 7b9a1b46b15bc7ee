"""The time column: from its text to the cycle in which a row takes effect."""

import re
from collections.abc import Callable
from datetime import date

from proofs.model.errors import BadInput, quoted
from proofs.model.signals import Domain
from sim.reading.numbers import Numbers
from sim.reading.units import factor, is_clock_format

SECOND = 1_000_000  # times count microseconds
CYCLE = SECOND // 10
JITTER = SECOND // 100  # a row less than this after a cycle still belongs to it
DAY = 86_400 * SECOND
LONGEST = 30 * DAY
_EPOCH_FROM, _EPOCH_TO = 10**8 * SECOND, 10**10 * SECOND  # the years 1973 to 2286

_NUMBER = re.compile(r"[-+]?(\d{1,20}\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_TIME = r"(\d{1,3})[:.]([0-5]\d)[:.]([0-5]\d)(?:[.,](\d+))?\s*([AP]M)?"
_CLOCK = re.compile(_TIME, re.ASCII | re.IGNORECASE)
_DATED = re.compile(
    rf"(\d{{1,4}})[-/.](\d\d?)[-/.](\d{{1,4}})[T, ]+{_TIME}\s*(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_FORMS = "Write seconds, HH:MM:SS.f, or a date and time such as 2025-03-14 08:00:00.1."


def seconds(cycle: int) -> str:
    return f"{cycle // 10}.{cycle % 10}"


class Timeline:
    """Takes the time cells of one file in order. The first row decides how they are read."""

    def __init__(self, unit: str, numbers: Numbers) -> None:
        self._scale = float(
            SECOND * (1 if is_clock_format(unit) else factor(unit, Domain(unit="s")))
        )
        self._numbers = numbers
        self._read: Callable[[str], int] = self._first
        self._is_plain: Callable[[str], object] = lambda text: (
            False
        )  # a short cut, once one is safe
        self._origin = 0
        self._last, self._last_text = -JITTER + 1, ""
        self._origins: dict[bool, int] = {}  # of a date, by whether its day comes first

    def cycle(self, text: str) -> int:
        if self._is_plain(text):
            time = round(float(text.replace(",", ".")) * self._scale) - self._origin
        else:
            time = self._read(text)
        if time < self._last:
            if not self._last_text:
                raise BadInput(f"{quoted(text)} is before power-on, which is at 0.")
            raise BadInput(
                f"time runs backwards, from {quoted(self._last_text)} to {quoted(text)}."
            )
        if time > LONGEST:
            raise BadInput(f"{quoted(text)} makes the trace span over 30 days, which is the limit.")
        self._last, self._last_text = time, text
        return (time - JITTER) // CYCLE + 1

    def _first(self, text: str) -> int:
        if _DATED.fullmatch(text.strip()):
            self._read = self._dated
        elif found := _CLOCK.fullmatch(text.strip()):
            self._read, self._origin = self._clock, _time_of_day(*found.groups())
        else:
            self._read, start = self._number, self._number(text)
            if start > _EPOCH_TO:
                raise BadInput(
                    f"{quoted(text)} is too large for seconds, even since 1970."
                    " State the unit in the header, as in t [ms]."
                )
            self._origin = start if start >= _EPOCH_FROM else 0
        return self._read(text)

    def _number(self, text: str) -> int:
        plain = self._numbers.plain(text)
        if not _NUMBER.fullmatch(plain):
            raise self._unreadable(text)
        if self._last_text:
            self._is_plain = self._numbers.is_plain
        return round(float(plain) * self._scale) - self._origin

    def _clock(self, text: str) -> int:
        found = _CLOCK.fullmatch(text.strip())
        if not found:
            raise self._unreadable(text)
        time = _time_of_day(*found.groups()) - self._origin
        if DAY // 2 < self._last - time < DAY:  # midnight has passed
            self._origin -= DAY
            time += DAY
        if time - self._last > DAY // 2 and self._last_text and int(found[1]) < 24:
            raise BadInput(
                f"from {quoted(self._last_text)} to {quoted(text)}, time either runs backwards or"
                " jumps by over 12 hours. For such a jump, write the date as well."
            )
        return time

    def _dated(self, text: str) -> int:
        found = _DATED.fullmatch(text.strip())
        readings = _instants(found) if found else {}
        if not self._last_text:
            self._origins = readings
        times = {k: readings[k] - origin for k, origin in self._origins.items() if k in readings}
        if not times:
            raise self._unreadable(text)
        time = min(times.values(), key=lambda t: (t < self._last, abs(t - self._last)))
        if time - self._last > DAY and any(time < t <= LONGEST for t in times.values()):
            raise BadInput(
                f"in {quoted(text)} the day and the month are unclear. Write YYYY-MM-DD."
            )
        self._origins = {k: self._origins[k] for k in times if times[k] == time}
        return time

    def _unreadable(self, text: str) -> BadInput:
        if not text.strip():
            return BadInput("the time is missing.")
        if self._last_text:
            return BadInput(
                f"{quoted(text)} is not a time like {quoted(self._last_text)} above it."
            )
        if text.strip("[]() ").lower() in ("s", "sec", "ms"):
            return BadInput(f"{quoted(text)} is a unit. Put units in the header, as in t [s].")
        return BadInput(f"{quoted(text)} is not a time. {_FORMS}")


def _time_of_day(hours: str, minutes: str, whole: str, part: str | None, half: str | None) -> int:
    hour = int(hours) % 12 + 12 * (half.upper() == "PM") if half else int(hours)
    micro = int((part or "")[:6].ljust(6, "0"))
    return (hour * 3600 + int(minutes) * 60 + int(whole)) * SECOND + micro


def _instants(found: re.Match[str]) -> dict[bool, int]:
    """The instant if the day comes before the month (True), and if it comes after it (False)."""
    a, b, c = (int(part) for part in found.groups()[:3])
    time = _time_of_day(*found.groups()[3:8])
    if found[9]:
        time -= int(found[9] + "1") * (int(found[10]) * 60 + int(found[11] or 0)) * 60 * SECOND
    year = c if c >= 100 else 2000 + c
    dates = {False: (a, b, c)} if len(found[1]) == 4 else {True: (year, b, a), False: (year, a, b)}
    instants = {}
    for day_first, parts in dates.items():
        try:
            instants[day_first] = date(*parts).toordinal() * DAY + time
        except ValueError:
            continue
    return instants
