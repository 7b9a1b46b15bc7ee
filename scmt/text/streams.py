"""Wraps standard output and standard error, so that a failure to write cannot stop a run.

A stream may be closed, its reader may have gone, or its disk may be full. None of that is a reason
to change a verdict, or to leave a result file unwritten. So the text is dropped instead.
"""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO


class Stream:
    """Stands in for a standard stream. The first `failure` is raised only if it `is_essential`."""

    def __init__(self, stream: TextIO | None) -> None:
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            stream.reconfigure(errors="backslashreplace")
        self._stream = _Nowhere() if stream is None or stream.closed else stream
        self.failure: OSError | None = None
        self.is_essential = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        """Writes the text, and returns its length. After a failure, all text is dropped."""
        try:
            self._stream.write(text)
        except OSError as error:
            self._give_up(error)
        return len(text)

    def flush(self) -> None:
        """Flushes the stream. A failure is kept, and raised only if the stream is essential."""
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        with suppress(OSError):  # Python flushes the stream once more as it exits
            _to_nowhere(self._stream.fileno())
        self._stream, self.failure = _Nowhere(), error
        if self.is_essential:
            raise type(error)(error.errno, error.strerror, "standard output") from error


class _Nowhere(io.StringIO):
    def write(self, text: str) -> int:
        return len(text)


def _to_nowhere(descriptor: int) -> None:
    opened = os.open(os.devnull, os.O_RDWR)
    if opened != descriptor:
        os.dup2(opened, descriptor)
        os.close(opened)
    os.set_inheritable(descriptor, True)


@contextmanager
def guarded() -> Iterator[Stream]:
    """Puts a `Stream` in the place of both streams, and gives that of standard output."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:  # the next file that we open would get its number, and our messages
            _to_nowhere(descriptor)
    out, errors = Stream(sys.stdout), Stream(sys.stderr)
    with redirect_stdout(out), redirect_stderr(errors):
        try:
            yield out
        finally:
            was_essential, out.is_essential = out.is_essential, False
            out.flush()
            if out.failure and not was_essential and not isinstance(out.failure, BrokenPipeError):
                print(f"scmt: note: standard output is lost: {out.failure.strerror}.", file=errors)
            errors.flush()
