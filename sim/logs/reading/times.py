"""Converts the text of the time column to the cycle in which a row takes effect."""

import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta

from proofs.model.errors import BadInput, quoted
from proofs.model.signals import Domain
from sim.logs.reading.numbers import Numbers
from sim.logs.reading.units import factor, is_clock_format, is_days

SECOND = 1_000_000  # times count microseconds
CYCLE = SECOND // 10
JITTER = SECOND // 100  # a row less than this after a cycle still belongs to it
HOUR = 3600 * SECOND
DAY = 24 * HOUR
LONGEST = 30 * DAY
_EPOCH_FROM, _EPOCH_TO = 10**8 * SECOND, 10**10 * SECOND  # the years 1973 to 2286

_NUMBER = re.compile(r"[-+]?(\d{1,20}(\.\d*)?|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_TIME = r"(\d{1,3})[:.]([0-5]\d)[:.]([0-5]\d)(?:(?:[.,]|:(?=\d{3}))(\d+))?\s*([AP]M)?"
_CLOCK = re.compile(_TIME, re.ASCII | re.IGNORECASE)
_MINUTES = re.compile(r"(\d{1,4}):([0-5]\d)(?:[.,](\d+))?", re.ASCII)
_DATED = re.compile(
    rf"(\d{{1,4}})[-/.](\d\d?)[-/.](\d{{1,4}})[T, _-]+{_TIME}"
    r"\s*(Z|UTC|GMT|CES?T|([-+])(\d\d):?(\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_ZONES = {"CET": HOUR, "CEST": 2 * HOUR}
_IN_UTC = re.compile(r"(?<![a-z])(?:UTC|GMT|zulu)(?![a-z]) ?(?:([-+])(\d\d?):?(\d\d)?)?", re.I)
_FORMS = "Write seconds, HH:MM:SS.f, or a date and time such as 2025-03-14 08:00:00.1."


def seconds(cycle: int) -> str:
    """Returns the time of a cycle in seconds, as text with one decimal."""
    return f"{cycle // 10}.{cycle % 10}"


def cycle_of(time: int) -> int:
    """Returns the cycle in which a time in microseconds takes effect.

    That is the next cycle, unless the time is less than JITTER after the last one.
    """
    return (time - JITTER) // CYCLE + 1


def seconds_in(unit: str) -> float:
    """Returns the length, in seconds, of one unit of a time column."""
    if is_days(unit):
        return DAY / SECOND
    return 1 if is_clock_format(unit) else float(factor(unit, Domain(unit="s")))


def reading_of(text: str) -> float | None:
    """Returns the number in a cell, or its time of day in seconds, or None if it has neither.

    The cell is read on its own, so that it can be compared with others.
    """
    text = text.strip()
    if _NUMBER.fullmatch(plain := text.replace(",", ".")):
        return float(plain)
    if found := _MINUTES.fullmatch(text):
        return _time_of_day("0", found[1], found[2], found[3], None) / SECOND
    if found := _DATED.fullmatch(text):
        return _time_of_day(*found.groups()[3:8]) / SECOND
    found = _CLOCK.fullmatch(text)
    return _time_of_day(*found.groups()) / SECOND if found else None


def zone_in(heading: str) -> str:
    """Returns the offset that a heading such as `Time (UTC)` gives to its cells, or ""."""
    found = _IN_UTC.search(heading)
    return f"{found[1] or '+'}{int(found[2] or 0):02}:{found[3] or '00'}" if found else ""


def from_days(days: float) -> str:
    """Returns a spreadsheet's day number as a date and time, or a small one as HH:MM:SS.fff.

    The result is empty if the number can be neither.
    """
    if not 0 <= days < 2_000_000:
        return ""
    milli = round(days * 86_400_000)
    if days > 366:
        instant = datetime(1899, 12, 30) + timedelta(milliseconds=milli)
        return instant.isoformat(" ", "milliseconds")
    whole = milli // 1000
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}.{milli % 1000:03}"


class Timeline:
    """Takes the time cells of one file in order. The first row decides how they are read."""

    def __init__(self, unit: str, numbers: Numbers, zone: str | None = "") -> None:
        """`zone` is that of times which state none: an offset, "" for Italy's, None if unknown."""
        self._in_days, self._in_minutes = is_days(unit), unit.lower().startswith("mm")
        self._scale = SECOND * (1 if self._in_days else seconds_in(unit))
        self._unit, self._numbers, self._zone = unit, numbers, zone
        self._read: Callable[[str], int] = self._first
        self._is_plain: Callable[[str], object] = lambda text: False  # a short cut, once it is safe
        self._origin = 0
        self._origins: dict[bool, int] = {}  # of a date, by whether its day comes first
        self.last_text = ""
        self.last = -JITTER + 1  # the time of the row that was read last
        self.steadied: Iterator[int] | None = None  # the rows' times without their jitter
        self.time = self.last  # that row's time, steadied if the others are
        self.is_uneven = False  # some row lies between two cycles, or shares its time
        self.is_relative = False  # the times count from the first row, and not from power-on
        self.clock: int | None = None  # by that row, the time of day at 0, in cycles
        self.remarks: list[str] = []

    def cycle(self, text: str) -> int:
        """Reads the time cell of the next row, and returns the cycle in which it takes effect.

        Raises BadInput if the time is unreadable, runs backwards or exceeds 30 days.
        """
        if self._is_plain(text):
            time = round(float(text.replace(",", ".")) * self._scale) - self._origin
        else:
            time = self._read(self._as_clock(text) if self._in_days else text)
        if time < self.last:
            raise BadInput(f"time runs backwards, from {quoted(self.last_text)} to {quoted(text)}.")
        if time > LONGEST:
            raise BadInput(
                f"{quoted(text)} makes the trace span over 30 days, which is the limit."
                + " If it is not in seconds, state the unit, as in t [ms]." * (not self._unit)
            )
        if time % CYCLE or time == self.last:
            self.is_uneven = True
        self.last, self.last_text = time, text
        self.time = next(self.steadied, time) if self.steadied else time
        return (self.time - JITTER) // CYCLE + 1

    def _as_clock(self, text: str) -> str:
        plain = self._numbers.plain(text)
        return (_NUMBER.fullmatch(plain) and from_days(float(plain))) or text

    def _first(self, text: str) -> int:
        minutes = _MINUTES.fullmatch(text.strip())
        if _DATED.fullmatch(text.strip()):
            self._read, self.is_relative = self._dated, True
        elif minutes and (minutes[3] or self._in_minutes):
            self._read = self._minutes
            self._origin = self._minutes(text)
        elif found := _CLOCK.fullmatch(text.strip()):
            self._read, self._origin = self._clock, _time_of_day(*found.groups())
        else:
            self._read, start = self._number, self._number(text)
            if start > _EPOCH_TO:
                raise BadInput(
                    f"{quoted(text)} is too large for seconds, even since 1970."
                    " State the unit in the header, as in t [ms]."
                )
            self._origin = 0 if -JITTER < start < _EPOCH_FROM else start
            if self._origin < 0:
                self.remarks.append(f"The times count from the first row, at {quoted(text)}.")
        self.is_relative |= self._origin != 0
        return self._read(text)

    def _number(self, text: str) -> int:
        suffix = self._unit or "s"
        plain = self._numbers.plain(text.removesuffix(suffix) if text.endswith(suffix) else text)
        if not _NUMBER.fullmatch(plain):
            raise self._unreadable(text)
        if self.last_text:
            self._is_plain = self._numbers.is_plain
        return round(float(plain) * self._scale) - self._origin

    def _minutes(self, text: str) -> int:
        """As Excel shows a time with tenths: without its hours."""
        found = _MINUTES.fullmatch(text.strip())
        if not found:
            raise self._unreadable(text)
        time = _time_of_day("0", found[1], found[2], found[3], None) - self._origin
        if HOUR // 2 < self.last - time < HOUR:
            self._origin -= HOUR
            time += HOUR
        return time

    def _clock(self, text: str) -> int:
        found = _CLOCK.fullmatch(text.strip())
        if not found:
            raise self._unreadable(text)
        of_day = _time_of_day(*found.groups())
        time = of_day - self._origin
        if DAY // 2 < self.last - time < DAY:  # midnight has passed
            self._origin -= DAY
            time += DAY
        if self.last_text and int(found[1]) < 24:
            step, span = time - self.last, f"from {quoted(self.last_text)} to {quoted(text)}"
            if step > DAY // 2:
                raise BadInput(
                    f"{span}, time either runs backwards or jumps by over 12 hours."
                    " For such a jump, write the date as well."
                )
            if self._origin and _clock_change(of_day - step, of_day) and abs(step) < HOUR * 1.1:
                raise BadInput(
                    f"{span}, the clock may have changed for daylight saving."
                    " Write the date as well, so that it can be told."
                )
        if self._zone == "":  # without a date, no other zone tells the time in Italy
            self.clock = (of_day - time + JITTER) // CYCLE
        return time

    def _dated(self, text: str) -> int:
        found = _DATED.fullmatch(text.strip())
        if found and self._zone and not found[9]:
            found = _DATED.fullmatch(text.strip() + self._zone)
        readings = _instants(found) if found else {}
        if not self.last_text:
            self._origins = readings
        times = {k: readings[k] - origin for k, origin in self._origins.items() if k in readings}
        if not found or not times:
            raise self._unreadable(text)
        time = min(times.values(), key=lambda t: (t < self.last - HOUR, abs(t - self.last)))
        if time - self.last > DAY and any(time < t <= LONGEST for t in times.values()):
            raise BadInput(
                f"in {quoted(text)} the day and the month are unclear. Write YYYY-MM-DD."
            )
        self._origins = {k: self._origins[k] for k in times if times[k] == time}
        if self.last_text and not found[9] and not 0 <= time - self.last < HOUR:
            time -= self._daylight_saving([readings[k] for k in self._origins], time, text)
        of_day = self._in_italy(found, [readings[k] for k in self._origins])
        self.clock = None if of_day is None else (of_day - time + JITTER) // CYCLE
        return time

    def _in_italy(self, found: re.Match[str], instants: list[int]) -> int | None:
        """The time of day, unless the zone or the date leaves it open."""
        if not found[9]:
            return None if self._zone is None else _time_of_day(*found.groups()[3:8])
        offsets = set(map(_italy_ahead, instants))
        is_loose = found[9].upper() == "CET" and offsets != {HOUR}  # often said of summer time too
        return None if is_loose or len(offsets) > 1 else (instants[0] + offsets.pop()) % DAY

    def _daylight_saving(self, instants: list[int], time: int, text: str) -> int:
        """By how much Italy's clocks were put forward since the row above."""
        for instant in instants:
            day, of_day = date.fromordinal(min(instant // DAY, date.max.toordinal())), instant % DAY
            change = _clock_change(of_day - time + self.last, of_day)
            is_last_sunday = day.weekday() == 6 and day.day >= 25
            if is_last_sunday and (day.month, change) in ((3, HOUR), (10, -HOUR)):
                self._origins = {k: origin + change for k, origin in self._origins.items()}
                self.remarks.append(
                    f"The hour between {quoted(self.last_text)} and {quoted(text)} is read as the"
                    " change of daylight saving. If these times are UTC, end each with Z."
                )
                return change
        return 0

    def _unreadable(self, text: str) -> BadInput:
        if not text.strip():
            return BadInput("the time is missing.")
        if self.last_text:
            return BadInput(f"{quoted(text)} is not a time like {quoted(self.last_text)} above it.")
        if _MINUTES.fullmatch(text.strip()):
            return BadInput(
                f"{quoted(text)} may be hours and minutes, or minutes and seconds."
                " Write HH:MM:SS, or state t [mm:ss] in the header."
            )
        return BadInput(f"{quoted(text)} is not a time. {_FORMS}")


def _italy_ahead(utc: int) -> int:
    """Summer time lasts from the last Sunday of March to that of October, at 01:00 UTC."""
    year = date.fromordinal(min(max(utc // DAY, 1), date.max.toordinal())).year
    ends = (date(year, month, 31).toordinal() for month in (3, 10))
    spring, autumn = ((day - day % 7) * DAY + HOUR for day in ends)
    return 2 * HOUR if spring <= utc < autumn else HOUR


def _clock_change(before: int, now: int) -> int:
    """The change of daylight saving that could lie between two times of day, if any."""
    if before < 2 * HOUR and now >= 3 * HOUR:
        return HOUR
    return -HOUR if 2 * HOUR <= now < before <= 3 * HOUR and before - now > HOUR // 2 else 0


def _time_of_day(hours: str, minutes: str, whole: str, part: str | None, half: str | None) -> int:
    hour = int(hours) % 12 + 12 * (half.upper() == "PM") if half else int(hours)
    micro = int((part or "")[:6].ljust(6, "0"))
    return (hour * 3600 + int(minutes) * 60 + int(whole)) * SECOND + micro


def _instants(found: re.Match[str]) -> dict[bool, int]:
    """The instant if the day comes before the month (True), and if it comes after it (False)."""
    a, b, c = (int(part) for part in found.groups()[:3])
    time = _time_of_day(*found.groups()[3:8])
    if found[10]:
        time -= int(found[10] + "1") * (int(found[11]) * 60 + int(found[12] or 0)) * 60 * SECOND
    time -= _ZONES.get((found[9] or "").upper(), 0)
    year = c if c >= 100 else 2000 + c
    dates = {False: (a, b, c)} if len(found[1]) == 4 else {True: (year, b, a), False: (year, a, b)}
    instants = {}
    for day_first, parts in dates.items():
        try:
            instants[day_first] = date(*parts).toordinal() * DAY + time
        except ValueError:
            continue
    return instants
