"""Warns of each PI with no DAPP. It leaves no appointment to supervise, but a cell may be missing.

To take an empty DAPP for the neutral value is our reading, so whoever reads the log is told. A Tag
needs no DAPP, and a DAPP of Neutro ends the chain on purpose.
"""

from collections.abc import Container, Mapping, Sequence

from proofs.model.signals import Signal
from proofs.model.values import show
from sim.logs.reading.times import seconds


class ChainEnds:
    """Counts the PIs that have no DAPP. In a block without the appointment, it finds none."""

    def __init__(self, inputs: Sequence[Signal], with_a_column: Container[Signal]) -> None:
        places = {signal.name: n for n, signal in enumerate(inputs)}
        self._inputs, self._with_a_column = inputs, with_a_column
        self._tip, self._dapp = places.get("TIP"), places.get("DAPP")
        self._count = 0
        self._first = ""

    def see(self, cycle: int, values: Sequence[int], lines: Mapping[int, int]) -> None:
        """Takes a cycle's inputs, and the line of each event that is present in it."""
        tip = self._tip
        if tip is None or self._dapp is None or tip not in lines or self._dapp in lines:
            return
        if show(self._inputs[tip].domain, values[tip]) != "TAG":
            self._count += 1
            self._first = self._first or f"line {lines[tip]} (t = {seconds(cycle)} s)"

    def remarks(self) -> list[str]:
        """Returns one warning about the PIs that had no DAPP, or [] if there were none."""
        if self._dapp is None or not self._count:
            return []
        which = "1 PI has no DAPP, at"
        if self._count > 1:
            which = f"{self._count} PIs have no DAPP, the first at"
        if self._inputs[self._dapp] in self._with_a_column:
            effect = (
                "We take that for the end of the chain of appointments, so a missing PI goes"
                " unnoticed until the next DAPP. Give the distance, or write Neutro if the chain"
                " does end there."
            )
        else:
            effect = (
                "No column holds DAPP, so no appointment is supervised at all. Add that column, or"
                " name it in a mapping file (--map)."
            )
        return [f"{which} {self._first}. {effect}"]
