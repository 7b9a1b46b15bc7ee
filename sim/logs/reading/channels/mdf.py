"""A measurement in ASAM's MDF as a recording. The optional package asammdf reads its blocks.

Each channel has the times of its own group, and nothing is interpolated. asammdf passes over many
faults of a file with no more than a warning. Here each such warning refuses the file.
"""

import gc
import io
import logging
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from proofs.files.text import open_bytes, printable
from proofs.model.errors import BadInput, quoted
from sim.logs.reading.channels.recording import Channel, Moment, Recording, Use

FINALISED, UNFINALISED = b"MDF     ", b"UnFinMF "
_UNFINALISED_FLAGS = slice(60, 64)  # in the first block
_NO_LINES = "An MDF file has no lines. A line number is the number of a sample in its channel."


def open_mdf(path: Path, origin: str, stack: ExitStack) -> Recording:
    """Reads the channels of a measurement. The stack closes the file."""
    file = stack.enter_context(open_bytes(path))
    start = file.read(64)
    if start.startswith(UNFINALISED) or any(start[_UNFINALISED_FLAGS]):
        raise BadInput(
            f"{origin}: the logger did not finalise this MDF file, so samples may be missing."
            " Finalise it with the logger's own tool, and try again."
        )
    try:
        import asammdf
    except ImportError as error:
        raise BadInput(
            f"{origin}: an MDF file needs the package asammdf, which cannot be imported. Install"
            " scmt with its extra, as in: pip install '.[mdf]'. Or run: pip install asammdf"
        ) from error
    options: dict[str, Any] = {"process_bus_logging": False}  # we decode no frames of a bus
    with _watched(origin):
        return Measurement(stack.enter_context(asammdf.MDF(file, **options)), origin)


class Measurement(Recording):
    """Every channel but the times of a group. A group's name is its number, counted from 1."""

    is_on_change = False

    def __init__(self, mdf: Any, origin: str) -> None:
        super().__init__(origin)
        self._mdf = mdf
        self._places: list[tuple[int, int]] = []
        self.remarks.append(_NO_LINES)
        for group, content in enumerate(mdf.groups):
            for index, own in enumerate(content.channels):
                if index != mdf.masters_db.get(group):
                    unit = own.unit or (own.conversion.unit if own.conversion else "")
                    name = own.name.strip() or "unnamed"
                    self.channels.append(Channel(name, f"group{group + 1}", 1, unit))
                    self._places.append((group, index))

    def moments(self, uses: Sequence[Use]) -> Iterator[Moment]:
        """Gives the samples of all channels, merged by their times."""
        from sim.logs.reading.channels.mdf_samples import merged, preview_of, samples_of

        streams = []
        for n, use in enumerate(uses):
            where = f"{self.origin}: channel {quoted(use.heading)}"
            with _watched(where):
                if use.is_read:
                    streams.append(samples_of(self._mdf, self._places[n], n, use.is_event, where))
                elif use.is_previewed:
                    streams.append(preview_of(self._mdf, self._places[n], n))
        return merged(streams, uses)


@contextmanager
def _watched(where: str) -> Iterator[None]:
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
        raise _damaged(where, str(error) or type(error).__name__) from error
    finally:
        logger.handlers, level, logger.propagate = before
        logger.setLevel(level)
    complaints = [record.getMessage() for record in handler.buffer]
    for complaint in complaints or printed.getvalue().strip().splitlines()[-1:]:
        raise _damaged(where, complaint)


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


def _damaged(where: str, cause: str) -> BadInput:
    return BadInput(
        f"{where}: the MDF file is damaged or cut short. asammdf says: {printable(cause[:200])}"
    )
