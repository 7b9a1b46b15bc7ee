"""Text as people save it: in any usual encoding, with any line ending."""

import codecs
import hashlib
import io
from pathlib import Path
from typing import BinaryIO

from proofs.model.errors import BadInput

MEBIBYTE = 1 << 20
PIPED: dict[Path, str] = {}  # the SHA-256 of what `read_text` took from each pipe
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("scmt.windows-1252", _as_windows_1252)


def open_bytes(path: Path) -> io.BufferedReader:
    """Opens a file to read its bytes, or raises BadInput with the reason why it cannot."""
    try:
        return path.open("rb")
    except OSError as error:
        cause = "this is a folder" if path.is_dir() else error.strerror
        raise BadInput(f"{printable(str(path))}: cannot be read: {cause}.") from error


def decoded(file: BinaryIO, start: bytes) -> io.TextIOWrapper:
    """Returns a text stream for a file, whose encoding it tells from the first bytes `start`.

    It knows UTF-16 and UTF-32. In any other file, bytes that are not UTF-8 are Windows-1252.
    """
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return io.TextIOWrapper(file, encoding, "replace")
    even, odd = start[:64:2].count(0), start[1:64:2].count(0)
    if abs(even - odd) > len(start[:64]) // 4:
        return io.TextIOWrapper(file, "utf-16-be" if even > odd else "utf-16-le", "replace")
    return io.TextIOWrapper(file, "utf-8-sig", "scmt.windows-1252")


def read_text(path: Path) -> str:
    """Reads all of a small text file, such as a configuration. Over 16 MiB it is refused."""
    with open_bytes(path) as file:
        content = file.read(16 * MEBIBYTE + 1)
    if not path.is_file():
        PIPED[path] = hashlib.sha256(content).hexdigest()
    text = decoded(io.BytesIO(content), content).read()
    if len(content) > 16 * MEBIBYTE:
        raise BadInput(f"{printable(str(path))}: the file is over 16 MiB. Is it the right one?")
    if "\0" in text:
        raise BadInput(f"{printable(str(path))}: this is not a text file.")
    return text


def printable(text: str) -> str:
    """Returns a user's text on one line, with every control character spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
