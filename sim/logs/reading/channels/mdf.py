"""A measurement in ASAM's MDF as a recording. The optional package asammdf reads its blocks.

Each channel has the times of its own group, and nothing is interpolated. asammdf passes over many
faults of a file with no more than a warning. Here each such warning refuses the file.
"""

import io
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from proofs.model.errors import BadInput, quoted
from sim.logs.reading.channels.mdf_damage import BoundedFile, check_group, watched
from sim.logs.reading.channels.recording import Channel, Moment, Recording, Use

FINALISED, UNFINALISED = b"MDF     ", b"UnFinMF "
_UNFINALISED_FLAGS = slice(60, 64)  # in the first block
_NO_LINES = "An MDF file has no lines. A line number is the number of a sample in its channel."


def open_mdf(path: Path, origin: str, stack: ExitStack) -> Recording:
    """Reads the channels of a measurement. The stack closes the file."""
    file = stack.enter_context(BoundedFile(io.FileIO(path)))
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
    file.jumps_left = 10_000 + path.stat().st_size
    with watched(origin):
        mdf = stack.enter_context(asammdf.MDF(file, **options))
        file.jumps_left = 0
        return Measurement(mdf, file, origin)


class Measurement(Recording):
    """Every channel but the times of a group. A group's name is its number, counted from 1."""

    is_on_change = False

    def __init__(self, mdf: Any, file: BinaryIO, origin: str) -> None:
        super().__init__(origin)
        self._mdf, self._file = mdf, file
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
            with watched(where):
                if use.is_read and self._mdf.version >= "4":
                    check_group(self._file, self._mdf.groups[self._places[n][0]], where)
                if use.is_read:
                    streams.append(samples_of(self._mdf, self._places[n], n, use.is_event, where))
                elif use.is_previewed:
                    streams.append(preview_of(self._mdf, self._places[n], n))
        return merged(streams, uses)
