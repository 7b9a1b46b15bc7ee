"""Joins the single wires of a bus, such as `state [0]` and `state [1]`, into one number."""

import re
from collections import defaultdict
from collections.abc import Sequence

from sim.logs.reading.channels.recording import Channel, Values
from sim.logs.reading.channels.vcd_head import Variable
from sim.logs.reading.sheet import Line, Unknown


class Bus:
    """`wires` are the numbers of its variables, from bit 0 upwards."""

    def __init__(self, channel: Channel, wires: Sequence[int]) -> None:
        self.channel, self.wires = channel, wires

    def value(self, now: Values) -> Line:
        """Returns the number that the wires show. It is unknown if any of them is."""
        bits = [now.get(n, (self.channel.line, Unknown("x"))) for n in self.wires]
        line = max(line for line, _ in bits)
        if any(text not in ("0", "1") for _, text in bits):
            return line, Unknown("x")
        return line, str(int("".join(text for _, text in reversed(bits)), 2))


def buses_of(variables: Sequence[Variable]) -> list[Bus]:
    """Finds each set of wires whose bits count from 0 with no gap, and whose name is free."""
    groups = defaultdict[tuple[tuple[str, ...], str], dict[int, int]](dict)
    for n, variable in enumerate(variables):
        if variable.width == 1 and (found := re.fullmatch(r"(.+)\.(\d{1,3})", variable.name)):
            groups[variable.scope, found[1]].setdefault(int(found[2]), n)
    taken = {(variable.scope, variable.name) for variable in variables}
    return [
        Bus(
            Channel(name, ".".join(scope), variables[bits[0]].line),
            [bits[bit] for bit in sorted(bits)],
        )
        for (scope, name), bits in groups.items()
        if len(bits) > 1 and max(bits) == len(bits) - 1 and (scope, name) not in taken
    ]
