"""Looks ahead on the lifted model for inputs that break an invariant, or that lead somewhere new.

This is random search with restarts from an archive, as in Go-Explore. States are sorted into cells
by a few of their variables. Each try starts from a cell, more often from one that was found late,
so rare states get most tries. The scout only proposes steps: the journey takes and judges them.
"""

from collections.abc import Mapping
from functools import cache
from random import Random

from proofs.loading.suite import suite_of
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import BEFORE
from proofs.model.signals import Signal
from tests.stateful.strategies import Values, round_values

Way = tuple[tuple[Values, int], ...]  # each step's changed inputs, and its number of cycles
WAITS = (1,) * 30 + (2, 2, 2, 3, 3, 5, 11, 45)  # cycles
EFFORT = 600_000  # for one look ahead, in steps times the size of the block


class Scout:
    def __init__(self, block: str) -> None:
        suite = suite_of(block)
        self._system = system = suite.system
        self._interface = interface = suite.machine.interface
        self._variables = list(suite.machine.state)
        self._charts = [chart.variable for chart in suite.machine.charts]
        holds = terms.and_(*(suite.properties[name].term for name in suite.checks))
        wanted = [holds, *(variable.next for variable in system.state.values())]
        self._program = Program(system, wanted)
        cone = system.cone(wanted)
        self._tries = EFFORT // (len(cone) + 1000)
        self._constants = sorted({t.value for t in cone if t.op == "const" and not t.is_bool})
        self._alike = {  # for each input, the variables and the parameters that have its unit
            signal.name: (
                [n for n, v in system.state.items() if v.domain.unit == signal.domain.unit],
                [p.name for p in interface.parameters if p.domain.unit == signal.domain.unit],
            )
            for signal in interface.inputs
        }
        self.start = {name: variable.initial for name, variable in system.state.items()}

    def way_on(self, config: Values, state: Values, random: Random) -> tuple[Way, Values]:
        """A way from the state, and the state at its end."""
        variables = self._variables
        watched = random.sample(variables, min(len(variables), random.choice((2, 3, 4, 6))))
        watched += random.sample(self._charts, min(len(self._charts), 3))
        archive: list[tuple[Way, Values]] = [((), state)]
        cells = {self._cell(state, watched): 0}
        for _ in range(self._tries):
            way, state = archive[max(random.choices(range(len(archive)), k=2))]
            count = random.choice((0, 1, 1, 1, 2, 3, 5, 8, 20))
            read = [signal for signal in self._interface.inputs if not signal.outside]
            signals = random.sample(read, min(count, len(read)))
            changes = {s.name: self._telling_value(s, config, state, random) for s in signals}
            way += ((changes, random.choice(WAITS)),)
            holds, state = self._after(config, state, *way[-1])
            if not holds:
                return way, state
            number = cells.setdefault(self._cell(state, watched), len(archive))
            if number == len(archive):
                archive.append((way, state))
            elif len(way) <= len(archive[number][0]) + 2 and len(way) <= 20:
                archive[number] = way, state
        return random.choice(archive)

    def _cell(self, state: Values, watched: list[str]) -> tuple[int, ...]:
        """Of a number only the sign counts, unless it is a timer."""
        cell = []
        for name in watched:
            domain, value = self._system.state[name].domain, state[name]
            rough = value if domain.counts_cycles else (value > 0) - (value < 0)
            cell.append(rough if domain.is_number else value)
        return tuple(cell)

    def _after(
        self, config: Values, state: Values, changes: Mapping[str, int], cycles: int
    ) -> tuple[bool, Values]:
        inputs, stepper = self._interface.inputs, self._program.start(config, state)
        row = [
            changes.get(s.name, s.default if s.event else state[BEFORE + s.name]) for s in inputs
        ]
        holds, *values = stepper(row)
        row = [s.default if s.event else value for s, value in zip(inputs, row, strict=True)]
        while holds and (cycles := cycles - 1):
            holds, *values = stepper(row)
        return bool(holds), dict(zip(state, values, strict=True))

    def _telling_value(self, signal: Signal, config: Values, state: Values, random: Random) -> int:
        """A value at which a comparison may turn: a stored one plus a limit, give or take 1."""
        domain, present = signal.domain, int(state[BEFORE + signal.name])
        if not domain.is_number:
            return random.choice((signal.default, *[random.randint(domain.low, domain.high)] * 2))
        variables, parameters = self._alike[signal.name]
        stored = random.choice((0, present, state[random.choice(variables)]))
        limits = (0, random.choice(self._constants), random.choice(round_values(domain) or [0]))
        limit = random.choice([*limits, *random.choices([config[p] for p in parameters] or [0])])
        value = stored + limit + random.choice((0, 0, 0, 0, 1, -1))
        if random.random() < 0.25:
            value = random.choice([0, *(special for special, _ in domain.names)])
        if signal.never_falls and value < present:
            value = present + abs(limit)
        return value if domain.admits(value) else present if signal.never_falls else signal.default


scout_of = cache(Scout)
