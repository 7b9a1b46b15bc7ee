"""Colour, tables and progress, on a terminal or through a pipe."""

import os
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

_QUIET_SECONDS = 10
_COLOURS = {"green": "32", "red": "1;31", "yellow": "33", "dim": "2", "bold": "1"}


def paint(text: str, colour: str) -> str:
    """Returns the text in colour, unless output is not a colour terminal or NO_COLOR is set."""
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    if plain or not sys.stdout.isatty():
        return text
    return f"\x1b[{_COLOURS[colour]}m{text}\x1b[0m"


def width() -> int:
    """Returns the terminal's width. A pipe gets long lines, so that they can be searched."""
    return max(shutil.get_terminal_size().columns, 30) if sys.stdout.isatty() else 200


def paragraph(text: str, indent: str = "", hanging: str | None = None) -> str:
    """Wraps a text to the terminal, at 100 columns at most. For a pipe it keeps long lines.

    `indent` starts the first line. `hanging`, if given, starts the others instead.
    """
    return textwrap.fill(
        text,
        min(width(), 100) if sys.stdout.isatty() else 10_000,
        initial_indent=indent,
        subsequent_indent=indent if hanging is None else hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(
    rows: Sequence[Sequence[str]], indent: str = "", colours: Mapping[str, str] | None = None
) -> str:
    """Aligns the columns. What is too wide for the terminal continues below, in a second table.

    `colours` gives the colour of each cell that has one of those texts.
    """

    def padded(text: str, size: int) -> str:
        shown = paint(text, colours[text]) if colours and text in colours else text
        return shown + " " * (size - len(text))

    widths = [max(len(row[n]) for row in rows) for n in range(len(rows[0]))]
    parts: list[list[int]] = [[0]]
    for column in range(1, len(widths)):
        needed = len(indent) + sum(widths[n] + 2 for n in parts[-1]) + widths[column]
        if needed > width() and len(parts[-1]) > 1 and sys.stdout.isatty():
            parts.append([0])
        parts[-1].append(column)
    return "\n\n".join(
        "\n".join(
            (indent + "  ".join(padded(row[n], widths[n]) for n in part)).rstrip() for row in rows
        )
        for part in parts
    )


def plural(count: int, noun: str) -> str:
    """Returns a count with its noun, which gets an s unless the count is 1."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with (done, total). It draws a bar only if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def status(first: str) -> Iterator[Callable[[str], None]]:
    """Gives a function to call with a line on the work's progress, which has no known end.

    A terminal shows the latest line. Through a pipe, a line is written only now and then.
    """
    if not sys.stderr.isatty():
        last = time.monotonic()

        def write(line: str) -> None:
            nonlocal last
            if time.monotonic() - last > _QUIET_SECONDS:
                print(f"scmt: working: {line}", file=sys.stderr, flush=True)
                last = time.monotonic()

        yield write
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(first)) as spinner:
        yield lambda line: spinner.update(Text(line))
