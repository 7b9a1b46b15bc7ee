"""A short run that the prover found, held in memory."""

from collections.abc import Mapping
from dataclasses import dataclass

Row = tuple[int, ...]


@dataclass(frozen=True)
class Trace:
    """The value of every parameter, and of every input in each cycle, in interface order."""

    config: Mapping[str, int]
    rows: tuple[Row, ...]

    def key(self) -> object:
        """Returns the configuration and the inputs in a form that can be the key of a dict."""
        return tuple(self.config.items()), self.rows

    def until(self, cycle: int) -> "Trace":
        """Returns the start of the trace, up to and including this cycle."""
        return Trace(self.config, self.rows[: cycle + 1])
