"""Holds a run, so that any term can be looked up in any cycle.

For each variable it keeps only the cycles in which that changes. A signal is among them, since the
system has a variable `before.X` for each. All other terms are worked out from those on demand.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import compress
from operator import ne

from proofs.causes.landmarks import Landmarks
from proofs.model.evaluation import OPERATIONS
from proofs.model.model import BEFORE
from proofs.model.terms import Term
from proofs.model.trace import Row

_REMEMBERED = 256  # cycles, whose terms are kept once they have been worked out


class Run:
    """Its cycles count from 0. In the user's own times, the first of them is `start`."""

    def __init__(
        self, model: Landmarks, config: Mapping[str, int], rows: Iterable[Row] = (), start: int = 0
    ) -> None:
        self.model, self.start, self.length = model, start, 0
        system = model.system
        self.config = {n: config.get(p.name, p.default) for n, p in system.parameters.items()}
        self._step = model.program.start(config)
        self._last: Row = tuple(variable.initial for variable in system.state.values())
        self._columns = [([-1], [initial]) for initial in self._last]
        self._by_name = dict(zip(system.state, self._columns, strict=True))
        self._known = lru_cache(_REMEMBERED)(lambda cycle: dict[Term, int]())
        for row in rows:
            self.add(row)

    def add(self, inputs: Row) -> None:
        """Runs one more cycle."""
        now = self._step(inputs)
        if now != self._last:
            changed = compress(zip(self._columns, now, strict=True), map(ne, now, self._last))
            for (cycles, values), value in changed:
                cycles.append(self.length)
                values.append(value)
        self._last, self.length = now, self.length + 1

    def after(self, name: str, cycle: int) -> int:
        """Returns a signal in a cycle, or a variable as that cycle leaves it. -1 is power-on."""
        cycles, values = self._column(name)
        return values[bisect_right(cycles, cycle) - 1]

    def since(self, name: str, cycle: int) -> int:
        """Returns the cycle in which it got the value that it has then. That may be -1."""
        cycles, _ = self._column(name)
        return cycles[bisect_right(cycles, cycle) - 1]

    def changes(self, name: str, first: int, last: int, most: int) -> list[int]:
        """Lists the latest cycles from `first` to `last` in which it changes, up to `most`."""
        cycles, _ = self._column(name)
        end = bisect_right(cycles, last)
        return cycles[max(bisect_left(cycles, max(first, 0)), end - most) : end]

    def steady_since(self, name: str, cycle: int) -> int:
        """Returns the first of the changes that have all moved a number in one direction."""
        cycles, values = self._column(name)
        n = bisect_right(cycles, cycle) - 1
        rises = n > 0 and values[n] > values[n - 1]
        while n > 1 and values[n - 1] != values[0] and (values[n - 1] > values[n - 2]) == rises:
            n -= 1
        return cycles[n]

    def value(self, term: Term, cycle: int) -> int:
        """Returns the value of a term in a cycle."""
        return self._value(term, cycle, self._known(cycle))

    def time(self, cycle: int) -> str:
        """Returns the time of a cycle as the user knows it, such as `1.5 s`."""
        return f"{(self.start + max(cycle, 0)) / 10:.1f} s"

    def _column(self, name: str) -> tuple[list[int], list[int]]:
        return self._by_name.get(name) or self._by_name[BEFORE + name]

    def _value(self, term: Term, cycle: int, known: dict[Term, int]) -> int:
        if (found := known.get(term)) is not None:
            return found
        if term.op == "const":
            found = term.value
        elif term.op == "var":
            found = self._variable(term.value, cycle)
        elif name := self.model.stored.get(term):
            found = self.after(name, cycle)
        elif term.op == "ite":
            branch = term.args[1 if self._value(term.args[0], cycle, known) else 2]
            found = self._value(branch, cycle, known)
        else:
            found = OPERATIONS[term.op](*[self._value(arg, cycle, known) for arg in term.args])
        known[term] = found
        return int(found)

    def _variable(self, name: str, cycle: int) -> int:
        if name in self.config:
            return self.config[name]
        if name in self._by_name:
            return self.after(name, cycle - 1)
        return self.after(self.model.after_cycle(name), cycle)
