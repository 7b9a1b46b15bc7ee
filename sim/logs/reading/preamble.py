"""What the text above the header says about the columns, although it is not read.

A row of units is taken in with the header. Any other text is free, so it is not interpreted.
But where it may change the meaning of a column's numbers, the log is refused until the header or
a mapping file states that column's unit.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.signals import Domain
from sim.logs.reading.columns import Column
from sim.logs.reading.sheet import Cells, Head, Line, directive
from sim.logs.reading.times import reading_of
from sim.logs.reading.units import factor, is_unit

_WORD = re.compile(r"(?:[^\s,;|=:()\[\]\"'#.]|[.,:](?=\d)|:(?=mm|ss))+")
_ALSO_WORDS = ("h", "min", "us")  # these count as units only beside the name of a column
_SCALING = re.compile(
    r"\W*(scal[ea]|scaling|factor|fattore|gain|guadagno|multiplier|(offset))\b", re.I
)
_ZONES = ("tz", "zone", "fuso", "utcoffset")  # as headings
_ZONE = re.compile(r"(?<![a-z])(UTC|GMT|zulu|time.?zone|fuso orario)(?![a-z])", re.I)


def names_a_zone(head: Head, first_row: Cells) -> bool:
    """Whether the text above the header does, or a column that holds nothing else."""
    cells = (cell.strip() for cell in (*head.names, *first_row))
    in_text = any(_ZONE.search(text) for _, text in _lines(head))
    return in_text or any(_ZONE.fullmatch(cell) or simplified(cell) in _ZONES for cell in cells)


def refuse_other_measures(head: Head, columns: Mapping[Column, Domain], origin: str) -> None:
    """`columns` hold amounts, and state no unit."""
    for line, column, cause in _other_measures(head, columns):
        raise BadInput(
            f"{origin}:{line}: this line gives {cause}, which may be that of {column}. State that"
            f" column's unit in the header or in a mapping file, as in [{columns[column].unit}]."
        )


def _other_measures(
    head: Head, columns: Mapping[Column, Domain]
) -> Iterator[tuple[int, Column, str]]:
    for line, text in _lines(head):
        words = ["", *_WORD.findall(text[:10_000]), ""]
        for before, word, after in zip(words, words[1:], words[2:], strict=False):
            if len(word) > 12 or not is_unit(word) or reading_of(before) is not None:
                continue  # it is part of an amount, such as 920 mm
            for column, domain in columns.items():
                is_named = simplified(column.heading) in map(simplified, words)
                is_other = reading_of(after) is not None or word.lower() in _ALSO_WORDS
                with suppress(BadInput):
                    if (is_named or not is_other) and factor(word, domain) != 1:
                        yield line, column, f"the unit {quoted(word)}"
    for line, cells in head.above:
        if found := _SCALING.match(cells[0]):
            for column in (column for column in columns if column.position < len(cells)):
                if reading_of(cells[column.position]) not in (None, 0 if found[2] else 1):
                    yield line, column, f"the {found[1]} {quoted(cells[column.position])}"


def _lines(head: Head) -> Iterator[Line]:
    yield from ((line, " ".join(cells)) for line, cells in head.above)
    yield from ((line, text) for line, text in head.comments if not directive(text))
