"""What the text around the table says about the columns, although it is not read.

That is the text above the first row and below the last, and the first cell of each column that is
not read. A row of units is taken in with the header. Any other text is free, so it is not
interpreted. But where it may change the meaning of a column's numbers, the log is refused until
the header or a mapping file states that column's unit.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.signals import Domain
from sim.logs.reading.columns import Column, Layout
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.sheet import Cells, Head, Line, Sheet, directive, starts_as_number
from sim.logs.reading.times import reading_of
from sim.logs.reading.units import factor, is_unit

_WORD = re.compile(r"(?:[^\s,;|=:()\[\]\"'#.]|[.,:](?=\d)|:(?=mm|ss))+")
_ALSO_WORDS = ("h", "min", "us")  # these count as units only beside the name of a column
_OTHER_SPEED = re.compile(  # those that a header cannot state in this way
    r"(?:\b(?:(?:\w*met(?:r[ie]|er)s?|[cm]?m|ft|feet) ?(?:/|per |al ) ?(?:s|sec\w*|min\w*)"
    r"|m[ ·.*]s\^?[-⁻][1¹]|knots|miles per hour|unit[sàa]?\W{1,3}(?-i:SI)|(?-i:SI) units))"
    r"(?![\w^/])",
    re.I,
)
_SCALING = re.compile(r"scal[ea]|scaling|factor|fattore|gain|guadagno|multiplier|(offset)", re.I)
_ZONES = ("tz", "zone", "fuso", "utcoffset")  # as headings
_ZONE = re.compile(r"(?<![a-z])(UTC|GMT|zulu|time.?zone|fuso orario)(?![a-z])", re.I)
_TIME_ABROAD = re.compile(r"\d:\d\d:\d\d([.,]\d+)?(Z|(?!\+0[12]:?00)[-+]\d\d:?\d\d)(?![\w:])")
_MOST_LINES = 1000  # below the header, and again below the last row


def unread_text(sheet: Sheet, layout: Layout, mapping: NameMap) -> Iterator[Line]:
    """Yields each piece of text around the table that is not read as data, with its line.

    A remark between two rows is about that moment and not about a column, so it is left out.
    """
    head, time = sheet.head, layout.time.position
    yield from ((line, " ".join(cells)) for line, cells in head.above)
    yield from ((line, text) for line, text in head.comments if not directive(text))
    ignored = [column for column in layout.ignored if not mapping.ignores(column.heading)]
    beside = [(line, cell) for line, name, cell in head.beside if not mapping.ignores(name)]
    since_row: deque[tuple[int, Cells]] = deque(maxlen=_MOST_LINES)
    first: list[tuple[int, Cells]] | None = None
    for line, cells in sheet.rows():
        if len(cells) < layout.width or not starts_as_number(cells[time]):
            since_row.append((line, cells))
            continue
        if first is None:
            first = list(since_row)
            beside += [(line, cells[column.position]) for column in ignored]
        since_row.clear()
    around = (*(first or ()), *since_row)
    yield from ((line, " ".join(cells)) for line, cells in around if cells != head.names)
    yield from (
        (line, cell) for line, cell in beside if is_unit(cell) or _ZONE.fullmatch(cell.strip())
    )


def names_a_zone(head: Head, texts: Iterable[Line]) -> bool:
    """Tells whether a heading or the unread text names a time zone.

    A time with Italy's own offset does not count.
    """
    names = map(str.strip, head.names)
    return any(_ZONE.fullmatch(name) or simplified(name) in _ZONES for name in names) or any(
        _ZONE.search(text) or _TIME_ABROAD.search(text) for _, text in texts
    )


def refuse_other_measures(
    head: Head, texts: Iterable[Line], columns: Mapping[Column, Domain], origin: str
) -> None:
    """Raises BadInput if the unread text may give a column another unit, a scale or an offset.

    `columns` are those that hold amounts and state no unit.
    """
    for line, column, cause in _other_measures(head, texts, columns) if columns else ():
        raise BadInput(
            f"{origin}:{line}: this line gives {cause}, which may be that of {column}. State that"
            f" column's unit in the header or in a mapping file, as in [{columns[column].unit}]."
        )


def _other_measures(
    head: Head, texts: Iterable[Line], columns: Mapping[Column, Domain]
) -> Iterator[tuple[int, Column, str]]:
    for line, text in texts:
        for column, cause in _measures_in(text[:10_000], columns):
            yield line, column, cause
    for line, cells in head.above:
        if found := _SCALING.fullmatch(re.split(r"\W+", f" {cells[0]}", maxsplit=2)[1]):
            for column in (column for column in columns if column.position < len(cells)):
                if _changes(found, cells[column.position]):
                    yield line, column, f"the {found[0]} {quoted(cells[column.position])}"


def _measures_in(text: str, columns: Mapping[Column, Domain]) -> Iterator[tuple[Column, str]]:
    """A unit that follows a number is part of an amount, such as 920 mm, and does not count."""
    words = ["", *_WORD.findall(text), ""]
    keys = set(map(simplified, words))
    named = [column for column in columns if simplified(column.heading) in keys]
    for before, word, after in zip(words, words[1:], words[2:], strict=False):
        if (found := _SCALING.fullmatch(word)) and _changes(found, after):
            yield from ((column, f"the {word} {quoted(after)}") for column in named)
        if len(word) > 12 or not is_unit(word) or reading_of(before) is not None:
            continue
        is_other = starts_as_number(after) or word.lower() in _ALSO_WORDS
        for column in named if is_other else columns:
            with suppress(BadInput):
                if factor(word, columns[column]) != 1:
                    yield column, f"the unit {quoted(word)}"
    for found in _OTHER_SPEED.finditer(text):
        if not text[: found.start()].rstrip()[-1:].isdigit():
            speeds = (column for column, domain in columns.items() if domain.unit == "km/h")
            yield from ((column, f"the unit {quoted(found[0])}") for column in speeds)


def _changes(scaling: re.Match[str], number: str) -> bool:
    """An offset of 0 and a factor of 1 change nothing."""
    return reading_of(number) not in (None, 0 if scaling[1] else 1)
