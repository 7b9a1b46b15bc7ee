"""Finds the header below a preamble of any length, and takes in a row of units beside it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest

from proofs.model.errors import BadInput, quoted, simplified
from sim.logs.memo import Memo
from sim.logs.reading import names
from sim.logs.reading.longform import long_columns
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.sheet import END_OF_HEADER, Cells, Head, Line, is_broken
from sim.logs.reading.units import is_no_unit, is_unit, same_unit, split_unit

# A line's number, its text if it is a comment, and its cells for each delimiter that it may have.
Candidate = tuple[int, str, dict[str, Cells]]

_MOST_LINES = 100_000
_PATIENCE = 2000  # lines read below a header that names no signal, in search of one that does
_TIME_LIKE = re.compile(r"\s*[-+−]?[.,]?\d")
_UNITS_LABEL = re.compile(r"\W*(units?|unit[aà]( di misura)?|u\.?d?m)\W*", re.IGNORECASE)


def find_head(lines: Iterable[Candidate], mapping: NameMap, origin: str) -> Head | None:
    """Returns the first line that names the time and a signal, and has a timed row below it.

    Without one, it returns the line that comes nearest, so that the refusal can say what it lacks.
    It returns None if no line names the time.
    """
    rank = Memo(partial(time_rank, mapping=mapping)).__getitem__
    comments: list[Line] = []
    waiting: list[Head] = []
    others: list[tuple[tuple[bool, bool, int, int], Head]] = []
    texts: list[tuple[int, dict[str, Cells]]] = []
    last = None

    def note(head: Head, has_row: bool) -> None:
        filled = sum(map(bool, map(str.strip, head.names)))
        others.append(((_names_signal(head, mapping), has_row, filled, -head.line), head))

    for number, comment, splits in islice(lines, _MOST_LINES):
        if comment:
            comments.append((number, comment))
        if not splits:
            continue
        is_end = any(cells[:1] == [END_OF_HEADER] for cells in splits.values())
        if is_end and not any(score[0] for score, _ in others):  # the header is still to come
            waiting, others, last = [], [], None
        above, waiting = waiting, []
        for head in above:
            cells = splits[head.delimiter]
            if head.end == head.line and _is_units(cells):
                waiting.append(_with_units(head, number, cells, origin))
            else:
                note(head, _has_time(head, cells, rank))
                last = last or (number + _PATIENCE if any(others[-1][0][:2]) else None)
        if (above and any(all(score[:2]) for score, _ in others[-len(above) :])) or (
            last and number > last
        ):
            break
        waiting += [
            Head((), number, number, cells, delimiter)
            for delimiter, cells in splits.items()
            if any(rank(cell) is not None for cell in cells)
        ]
        if not comment:
            texts.append((number, splits))
    for head in waiting:
        note(head, False)
    if not others:
        return None
    score, head = max(others, key=lambda other: other[0])
    own = [comment for comment in comments if comment[0] < head.end and comment[0] != head.line]
    titles = [(n, splits[head.delimiter] or [""]) for n, splits in texts if n < head.line]
    return _with_units_above(replace(head, comments=own, is_trace=all(score[:2])), titles, origin)


def no_header(origin: str) -> BadInput:
    """Returns the error for a file in which no header has a time column."""
    return BadInput(
        f"{origin}: there is no header with a column t for the time. Separate the columns with"
        " commas, semicolons or tabs. A mapping file (--map) can name another column as t."
    )


def time_rank(heading: str, mapping: NameMap) -> int | None:
    """Ranks a heading, after mapping, as the time column's: lowest is best, and None is unfit."""
    if len(heading) > 200 or not any(map(str.isalpha, heading)) or mapping.ignores(heading):
        return None
    return names.time_rank(_our_name(heading, mapping))


def _our_name(heading: str, mapping: NameMap) -> str:
    name = split_unit(heading)[0]
    ours = mapping.columns.get(simplified(heading)) or mapping.columns.get(simplified(name))
    return split_unit(ours)[0] if ours else name


def _names_signal(head: Head, mapping: NameMap) -> bool:
    ours = (_our_name(name[:200], mapping) for name in head.names if name.strip())
    known = (names.of_any_block(name) for name in ours if names.time_rank(name) is None)
    return long_columns(head.names) is not None or any(known)


def _has_time(head: Head, cells: Cells, rank: Callable[[str], int | None]) -> bool:
    times = [cell for name, cell in zip(head.names, cells, strict=False) if rank(name) is not None]
    return any(_TIME_LIKE.match(cell) or is_broken(cell) for cell in times)


def _bare(cell: str) -> str:
    return cell.strip().strip("[]()").strip()


def _is_units(cells: Cells) -> bool:
    """It has no number, and either a unit or only marks for none. A header's `s` is no unit."""
    units = [_bare(cell) for cell in cells]
    has_number = any(_TIME_LIKE.match(unit) and unit not in ("0/1", "1") for unit in units)
    is_header = any(names.time_rank(unit) is not None for unit in units)
    says_none = "-" in units and set(units) <= {"-", ""}
    return says_none or (any(map(is_unit, units)) and not has_number and not is_header)


def _with_units_above(head: Head, titles: list[tuple[int, Cells]], origin: str) -> Head:
    """Takes in each line that has a cell for every column, and nothing but units and a label."""
    for line, (label, *cells) in titles:
        is_labview = label == "Y_Unit_Label"
        is_labelled = is_labview or _UNITS_LABEL.fullmatch(label) is not None
        is_beside = is_labelled and not is_labview and len(cells) == len(head.names)
        own = cells if is_beside else ["" if is_labelled else label, *cells]
        is_plain = is_labelled or is_unit(_bare(label)) or _only_units(own)
        # A workbook has no empty cells at the end of a row.
        is_whole = len(own) == len(head.names) or (
            len(own) < len(head.names) and not head.delimiter
        )
        if is_labview or (is_whole and _is_units(own) and is_plain):
            head = replace(_with_units(head, line, own, origin), end=head.end)
    return replace(head, above=titles)


def _only_units(cells: Cells) -> bool:
    return all(is_unit(unit) or is_no_unit(unit) for unit in map(_bare, cells))


def _with_units(head: Head, line: int, cells: Cells, origin: str) -> Head:
    headings = []
    for heading, cell in zip_longest(head.names, cells[: len(head.names)], fillvalue=""):
        own, unit = split_unit(heading)[1], _bare(cell)
        if own and is_unit(unit) and not same_unit(own, unit):
            raise BadInput(
                f"{origin}:{line}: {quoted(heading)} has another unit here, {quoted(unit)}."
            )
        says = heading.strip() and not own and any(c.isalpha() or c in "%‰" for c in unit)
        headings.append(f"{heading.strip()} [{unit}]" if says else heading)
    return replace(head, end=line, names=headings)
