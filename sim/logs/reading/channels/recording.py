"""What the readers of VCD, ITF and MDF have in common: channels, and their values in time."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from proofs.model.errors import BadInput, simplified
from proofs.model.signals import Signal
from proofs.model.values import parse
from sim.logs.reading.numbers import Stored
from sim.logs.reading.sheet import Line, Unknown, directive
from sim.logs.reading.times import SECOND

PREVIEW = 200  # changes of an ignored channel, which may show that it holds an input after all

Values = dict[int, Line]  # the line and the text of each value, by the number of its channel
Moment = tuple[int, Values]  # a time in microseconds, and the values that the file gives for it


class Channel(NamedTuple):
    """A channel as the file declares it. `scope` tells it from others of the same name."""

    name: str
    scope: str
    line: int
    unit: str = ""
    is_instant: bool = False  # its values do not last, even in a file of changes


@dataclass(frozen=True)
class Use:
    """What becomes of a channel. One that is not read may still be previewed."""

    heading: str
    is_read: bool
    is_previewed: bool = False
    signal: Signal | None = None  # of any block
    values: dict[str, str] = field(default_factory=dict)  # those of the mapping file

    @property
    def is_event(self) -> bool:
        """Tells whether the channel holds an event or a packet's field."""
        return self.signal is not None and self.signal.event

    def shows_event(self, text: str) -> bool:
        """Tells whether this value is an event. One that cannot be read counts as one."""
        text = self.values.get(simplified(text), text)
        if self.signal is None or not self.signal.event or not text.strip():
            return False
        try:
            return parse(self.signal.domain, text) != self.signal.default
        except BadInput:
            return True


class Recording(ABC):
    """One file. Its head is read at once, and its values when `moments` is called."""

    is_on_change = True  # a value lasts until the next one
    is_cyclic = False  # the file is ours, and gives every signal in every cycle

    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.line = 1  # at which the head ends
        self.channels: list[Channel] = []
        self.comments: list[Line] = []  # as those above the header of a trace
        self.settings: list[tuple[str, object, str]] = []  # each parameter's name, value and place
        self.remarks: list[str] = []

    @abstractmethod
    def moments(self, uses: Sequence[Use]) -> Iterator[Moment]:
        """Gives the values in order of time. There is one of the `uses` for each channel.

        In a file of changes, the last moment lies in the last cycle, even if it has no values.
        """


def in_seconds(time: int) -> str:
    """Writes a time in microseconds as seconds."""
    whole, part = divmod(abs(time), SECOND)
    return f"{'-' * (time < 0)}{whole}.{f'{part:06}'.rstrip('0') or '0'}"


def number(text: str) -> str:
    """Gives a number as the text of a cell. It raises ValueError if the text is no number."""
    return Stored(text.removesuffix(".0")) if math.isfinite(float(text)) else Unknown(text.lower())


def note(text: str) -> str:
    """Gives one of our own notes as a comment that sets nothing."""
    return f"# note: {text}" if directive(f"# {text}") else f"# {text}"
