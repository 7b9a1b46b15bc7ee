"""Opens a file of any format as a sheet: from a pipe too, compressed, or in the long form."""

import gzip
import hashlib
import shutil
import stat
import sys
import tempfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from proofs.files.text import PIPED, open_bytes, printable
from proofs.model.errors import BadInput
from sim.logs.reading.channels.formats import recording_in
from sim.logs.reading.channels.sheet import ChannelSheet
from sim.logs.reading.columns import time_column
from sim.logs.reading.delimited import TextSheet
from sim.logs.reading.labview import X_VALUE, LabViewSheet
from sim.logs.reading.longform import LongSheet, long_columns
from sim.logs.reading.mapping import NameMap
from sim.logs.reading.names import of_any_block
from sim.logs.reading.sheet import Sheet

STANDARD_INPUT = Path("-")
_GZIP, _WORKBOOKS = b"\x1f\x8b", (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".log",
    ".dat",
    ".lvm",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".vcd",
    ".itf.json",
    ".mf4",
    ".mdf",
    ".gz",
)


def origin_of(path: Path) -> str:
    """Returns the name by which messages refer to the file."""
    return "standard input" if path == STANDARD_INPUT else printable(str(path))


def logs_in(folder: Path) -> tuple[list[Path], list[Path]]:
    """Returns the files below a folder that are named like logs, and then all the others.

    Hidden files and folders are among the others. Raises BadInput if there is no log.
    """
    files = list(_files_below(folder, set()))
    logs = list(filter(_is_named_as_log, files))
    if not logs:
        raise BadInput(f"{origin_of(folder)}: the folder holds no {', '.join(_SUFFIXES)} file.")
    return logs, [path for path in files if not _is_named_as_log(path)]


def _is_named_as_log(path: Path) -> bool:
    return path.name.lower().endswith(_SUFFIXES) and not path.name.startswith(".")


def _files_below(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Follows links, and enters each folder once. What cannot be looked at may hide a log."""
    seen.add(folder.resolve())
    path = folder
    try:
        for path in sorted(folder.iterdir()):
            if path.name.startswith("~$"):  # the lock on a workbook that is open
                continue
            if path.name.startswith(".") or not stat.S_ISDIR(path.stat().st_mode):
                yield path
            elif path.resolve() not in seen:
                yield from _files_below(path, seen)
    except OSError as error:
        raise BadInput(
            f"{origin_of(path)}: it cannot be read, so logs may be missed: {error.strerror}."
            " Mend its permissions or its link, or move it out of the folder."
        ) from error


@contextmanager
def open_sheet(
    path: Path, mapping: NameMap, wanted: str | None, outside: Callable[[], Collection[str]] = tuple
) -> Iterator[Sheet]:
    """Opens a file as a sheet. `outside` gives the simplified names of the environment."""
    origin, name = origin_of(path), path.name.removesuffix(".gz")
    with ExitStack() as stack:

        def scratch() -> Path:
            return Path(stack.enter_context(tempfile.TemporaryDirectory())) / "log"

        if path == STANDARD_INPUT or not path.is_file():  # a pipe can be read only once
            path = _copied(path, scratch())
        if _start(path).startswith(_GZIP):
            path = _unpacked(path, scratch(), origin)
        sheet: Sheet
        if _start(path) in _WORKBOOKS:
            from sim.logs.reading.workbooks.sheet import WorkbookSheet

            sheet = WorkbookSheet(path, origin, mapping, wanted, scratch())
        elif recording := recording_in(path, name, origin, stack):
            sheet = ChannelSheet(recording, mapping, outside(), scratch())
        else:
            sheet = TextSheet(path, origin, mapping)
        if sheet.head.names[0].strip() == X_VALUE:
            sheet = LabViewSheet(sheet, mapping, origin)
        yield _in_usual_form(sheet, mapping, origin)


def _in_usual_form(sheet: Sheet, mapping: NameMap, origin: str) -> Sheet:
    columns = long_columns(sheet.head.names)
    if columns and sheet.head.has_channels:
        return LongSheet(sheet, columns, 0, origin)
    time = time_column(sheet.head, mapping, origin).position
    others = (name for n, name in enumerate(sheet.head.names) if n != time)
    if columns and not any(of_any_block(mapping.translated(name)[0]) for name in others):
        return LongSheet(sheet, columns, time, origin)
    return sheet


def _start(path: Path) -> bytes:
    with open_bytes(path) as file:
        return file.read(4)


def _copied(path: Path, copy: Path) -> Path:
    with copy.open("wb") as file:
        if path != STANDARD_INPUT:
            with open_bytes(path) as pipe:
                shutil.copyfileobj(pipe, file)
        elif hasattr(sys.stdin, "buffer"):
            shutil.copyfileobj(sys.stdin.buffer, file)
        elif sys.stdin:
            file.write(sys.stdin.read().encode(errors="replace"))
    with copy.open("rb") as written:
        PIPED[path] = hashlib.file_digest(written, "sha256").hexdigest()
    return copy


def _unpacked(path: Path, copy: Path, origin: str) -> Path:
    try:
        with gzip.open(path) as packed, copy.open("wb") as file:
            shutil.copyfileobj(packed, file)
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise BadInput(f"{origin}: the gzip file is damaged or cut short.") from error
    return copy
