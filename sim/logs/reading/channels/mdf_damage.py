"""Finds the faults of an MDF file that asammdf would ignore, or on which it would loop for ever."""

import gc
import io
import logging
import struct
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from logging.handlers import BufferingHandler
from typing import Any, BinaryIO

from proofs.files.text import printable
from proofs.model.errors import BadInput

_BLOCK = struct.Struct("<4s4xQQ")  # in MDF 4: its kind, its length and the number of its links
_PADDING = 7  # bytes, with which a writer may fill up a block


class BoundedFile(io.BufferedReader):
    """A file that stops a reader who goes round a circle of links.

    A sound file has far fewer links than bytes, so it needs fewer jumps than that.
    """

    jumps_left = 0  # none are counted while this is 0

    def seek(self, target: int, whence: int = 0, /) -> int:
        """Jumps to a place, unless the jumps are used up."""
        if self.jumps_left == 1:
            raise OSError("the links between its blocks run in a circle")
        self.jumps_left -= self.jumps_left > 0
        return super().seek(target, whence)


@contextmanager
def watched(where: str) -> Iterator[None]:
    """Turns whatever asammdf raises, logs or prints into a refusal."""
    logger, handler = logging.getLogger("asammdf"), BufferingHandler(1_000_000)
    before = logger.handlers, logger.level, logger.propagate
    logger.handlers, logger.propagate = [handler], False
    logger.setLevel(logging.WARNING)
    try:
        with redirect_stdout(io.StringIO()) as printed:
            yield
    except BadInput:
        raise
    except Exception as error:  # a damaged file can raise an error of any type
        _release(error)
        raise damaged(where, str(error) or type(error).__name__) from error
    finally:
        logger.handlers, level, logger.propagate = before
        logger.setLevel(level)
    complaints = [record.getMessage() for record in handler.buffer]
    for complaint in complaints or printed.getvalue().strip().splitlines()[-1:]:
        raise damaged(where, complaint)


def damaged(where: str, cause: str) -> BadInput:
    """Gives the refusal of a damaged file."""
    cause = printable(" ".join(cause[:200].split())).rstrip(".")
    return BadInput(f"{where}: the MDF file is damaged or cut short: {cause}.")


def check_group(file: BinaryIO, group: Any, where: str) -> None:
    """Refuses a group of MDF 4 that holds more samples than it declares, or misplaces a channel."""
    own = group.channel_group
    for channel in group.channels:
        if channel.bit_count and channel.byte_offset > own.samples_byte_nr:
            raise damaged(where, f"the channel {channel.name} lies outside its record")
    if not group.data_group.record_id_len:  # otherwise several groups share the blocks
        declared = own.cycles_nr * (own.samples_byte_nr + own.invalidation_bytes_nr)
        if _stored(file, group.data_group.data_block_addr) > declared + _PADDING:
            raise damaged(where, f"its group holds more than the {own.cycles_nr} samples it counts")


def _stored(file: BinaryIO, first: int) -> int:
    """The bytes of the records in a block of data, or in a list of such blocks."""
    total, waiting, seen = 0, [first], {0}
    while waiting:
        if (address := waiting.pop()) in seen:
            continue
        seen.add(address)
        file.seek(address)
        kind, length, links = _BLOCK.unpack(file.read(_BLOCK.size))
        if kind == b"##DT":
            total += length - _BLOCK.size
        elif kind == b"##DZ":  # compressed; it states its original length
            total += struct.unpack("<8xQ", file.read(16))[0]
        elif kind in (b"##DL", b"##HL"):
            waiting += struct.unpack(f"<{links}Q", file.read(8 * links))
    return total


def _release(error: Exception) -> None:
    """Frees a file that asammdf has half opened. Its destructor would print a traceback later."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        cause: BaseException | None = error
        while cause:
            traceback.clear_frames(cause.__traceback__)
            cause = cause.__context__
        gc.collect()
    finally:
        sys.unraisablehook = hook
