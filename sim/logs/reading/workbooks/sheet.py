"""The sheet of a workbook that holds the trace."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from zipfile import ZipFile

from proofs.files.text import printable
from proofs.model.errors import BadInput, quoted, simplified
from sim.logs.reading.header import Candidate, find_head, no_header
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.sheet import Cells, Head, directive, is_comment
from sim.logs.reading.workbooks.cells import Merge, Page, Sparse

_BATCH = 500  # rows
_FAR = 256  # empty cells after which a row's next cell cannot belong to a header


class WorkbookSheet:
    """XML is slow to read, so the rows are read once, and kept in the file `scratch`."""

    def __init__(
        self, path: Path, origin: str, mapping: NameMap, wanted: str | None, scratch: Path
    ) -> None:
        self.done, self._scratch, self._batches = 0.0, scratch, 0
        self.remarks: list[str] = []
        with _opened(path, origin) as pages:
            page, self.head = _chosen(pages, origin, mapping, wanted)
            self._width = max(n for n, name in enumerate(self.head.names) if name.strip()) + 1
            if others := ", ".join(quoted(other.name) for other in pages if other is not page):
                self.remarks.append(f"Read the sheet {quoted(page.name)}, and not {others}.")
            rows = self._within_header(page)
            with scratch.open("wb") as file:
                while batch := list(islice(rows, _BATCH)):
                    pickle.dump(batch, file)
                    self._batches += 1
        self._merges = sorted((m for m in page.merges if m.top > self.head.end), reverse=True)

    def rows(self) -> Iterator[tuple[int, Cells]]:
        """Yields each filled row below the header, with its number.

        A merged cell's value stands in each of the cells that it covers.
        """
        ahead = list(self._merges)
        covering: list[tuple[Merge, str]] = []
        with self._scratch.open("rb") as file:
            for batch in range(self._batches):
                self.done = batch / self._batches
                for number, cells in pickle.load(file):
                    while ahead and ahead[-1].top <= number:
                        merge = ahead.pop()
                        if merge.top == number and cells.get(merge.left):
                            covering.append((merge, cells[merge.left]))
                    covering = [own for own in covering if own[0].bottom >= number]
                    for merge, text in covering:
                        span = range(merge.left, min(merge.right + 1, self._width))
                        cells = cells | dict.fromkeys(span, text)
                    yield number, [cells.get(n, "") for n in range(self._width)]

    def _within_header(self, page: Page) -> Iterator[Sparse]:
        count, first = 0, ""
        for number, cells in page.rows():
            if number <= self.head.end:
                continue
            own = {n: text for n, text in cells.items() if n < self._width}
            if len(own) < len(cells):
                count += len(cells) - len(own)
                first = first or f"row {number}, column {min(cells.keys() - own.keys()) + 1}"
            if own:
                yield number, own
        if count:
            self.remarks.append(f"Ignored cells beyond the header: {count}, the first in {first}.")


@contextmanager
def _opened(path: Path, origin: str) -> Iterator[list[Page]]:
    try:
        with path.open("rb") as file:
            is_archive = file.read(2) == b"PK"
        if is_archive:
            from sim.logs.reading.workbooks import ods, xlsx

            with ZipFile(path) as archive:
                yield (ods if "content.xml" in archive.namelist() else xlsx).pages(archive)
        else:
            from sim.logs.reading.workbooks import xls

            yield xls.pages(path)
    except BadInput:
        raise
    except Exception as error:  # a damaged file can fail in any way
        cause = printable(str(error))[:200].rstrip(".") or "it is cut short"
        raise BadInput(
            f"{origin}: this is not a readable .xlsx, .ods or .xls workbook: {cause}."
        ) from error


def _chosen(
    pages: list[Page], origin: str, mapping: NameMap, wanted: str | None
) -> tuple[Page, Head]:
    if wanted is not None:
        pages = [_named(pages, wanted, origin)]
    heads = [(page, find_head(_candidates(page), mapping, origin)) for page in pages]
    found = [(page, head) for page, head in heads if head]
    traces = [(page, head) for page, head in found if head.is_trace]
    if len(traces) > 1:
        names = ", ".join(quoted(page.name) for page, _ in traces)
        raise BadInput(f"{origin}: the sheets {names} each hold a trace. Choose one with --sheet.")
    if not found:
        raise no_header(origin)
    chosen = max(traces or found, key=lambda own: sum(map(bool, own[1].names)))
    for page in pages:
        for number, comment, _ in islice(_candidates(page), 1000 * (page is not chosen[0])):
            if directive(comment) and comment not in dict(chosen[1].comments).values():
                raise BadInput(
                    f"{origin}: sheet {quoted(page.name)}, row {number}: move {quoted(comment)}"
                    f" above the header in {quoted(chosen[0].name)}, or leave it out with --sheet."
                )
    return chosen


def _named(pages: list[Page], wanted: str, origin: str) -> Page:
    by_name = {str(number): page for number, page in enumerate(pages, 1)}
    by_name |= {simplified(page.name): page for page in pages} | {page.name: page for page in pages}
    if page := by_name.get(wanted) or by_name.get(simplified(wanted)):
        return page
    names = ", ".join(quoted(page.name) for page in pages)
    raise BadInput(f"{origin}: there is no sheet {quoted(wanted)}. The sheets are {names}.")


def _candidates(page: Page) -> Iterator[Candidate]:
    for number, filled in page.rows():
        cells: Cells = []
        for position in sorted(filled):
            if position - len(cells) < _FAR or not cells:
                cells += [*[""] * (position - len(cells)), filled[position]]
        if is_comment(cells) and cells[0] != "#":
            yield number, ",".join(filter(None, cells)).strip(), {}
        elif any(map(str.strip, cells)):
            yield number, "", {"": cells}
