"""Watches the invariants on the signals of a log."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from proofs.model import spec, terms
from proofs.model.codegen import Program
from proofs.model.lifter.machine import lift
from proofs.model.lifter.properties import lift_properties
from proofs.model.model import Property
from proofs.model.signals import Signal
from proofs.model.suite import bound, invariants_of
from proofs.model.system import recording_of
from proofs.model.trace import Row
from sim.reading.rows import picker

WHOLE_UNIT = "onboard"
# In the unit, odometry runs before line, so it gets this output of line one cycle later.
LATE_BLOCK, LATE_SIGNAL = "odometry", "GDFVariazione"


@dataclass(frozen=True)
class Watched:
    block: str
    invariant: Property
    signals: frozenset[str]  # those that it reads, directly or through a history

    def reads(self, signal: Signal) -> bool:
        return signal.name.removeprefix(f"{self.block}.") in self.signals


@cache
def _program(block: str) -> tuple[list[Watched], Program]:
    """The program gives whether each invariant holds, then whether a premise of each does."""
    checks = [check for check in invariants_of(block) if vars(check)["mark"].kind == "invariant"]
    observer = lift_properties(spec.block_module(block), block, checks)
    system = recording_of(lift(block)).watched_by(observer)
    found = [bound(written, system) for written in observer.properties]
    premises = [terms.or_(*(clause.term for clause in p.premises)) for p in found]
    watched = [Watched(block, p, frozenset(system.support([p.term]))) for p in found]
    return watched, Program(system, [*(p.term for p in found), *premises])


class _Monitor:
    """The invariants of one block, fed by name from the signals of `host`."""

    def __init__(self, block: str, host: str, config: Mapping[str, int]) -> None:
        self.watched, program = _program(block)
        self.step = program.start(config)
        self.last: Row = ()
        self.broken: list[Watched] = []
        self.exercised: set[int] = set()
        positions = {s.name: n for n, s in enumerate(spec.interface(host).signals)}
        if (host, block) == (WHOLE_UNIT, LATE_BLOCK):
            positions[LATE_SIGNAL] = -1
        names = [signal.name for signal in spec.interface(block).signals]
        self.pick = picker([positions.get(f"{block}.{n}") or positions[n] for n in names])

    def note(self, result: Row) -> None:
        count = len(self.watched)
        self.last = result
        self.broken = [w for w, holds in zip(self.watched, result, strict=False) if not holds]
        self.exercised.update(n for n, met in enumerate(result[count:]) if met)


class Monitors:
    """A log of the whole unit is also watched by the invariants of each of its blocks."""

    def __init__(self, block: str, config: Mapping[str, int]) -> None:
        blocks = spec.BLOCKS if block == WHOLE_UNIT else (block,)
        self._monitors = [_Monitor(part, block, config) for part in blocks]
        self.count = sum(len(monitor.watched) for monitor in self._monitors)
        signals = spec.interface(block).signals
        self._late_at = next((n for n, s in enumerate(signals) if s.name == LATE_SIGNAL), 0)
        self._late = signals[self._late_at].default

    def see(self, inputs: Row, outputs: Row) -> list[Watched]:
        """The invariants that one more cycle breaks."""
        values = (*inputs, *outputs, self._late)
        self._late = values[self._late_at]
        broken = []
        for monitor in self._monitors:
            result = monitor.step(monitor.pick(values))
            if result != monitor.last:
                monitor.note(result)
            broken += monitor.broken
        return broken

    def exercised(self) -> Iterator[Property]:
        """The invariants with a premise that has been true."""
        for monitor in self._monitors:
            yield from (monitor.watched[n].invariant for n in sorted(monitor.exercised))
