"""Watches the invariants on the signals of a log."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress

from proofs.model import spec, terms
from proofs.model.codegen import Program, Step
from proofs.model.lifter.machine import lift
from proofs.model.lifter.properties import lift_properties
from proofs.model.model import BEFORE, CONFIG, Observer, Property, Variable
from proofs.model.signals import Signal
from proofs.model.suite import bound, invariants_of
from proofs.model.system import System, recording_of
from proofs.model.terms import Substitution, Term
from proofs.model.trace import Row
from sim.checking.exercise import deciding, own_requirements
from sim.reading.names import bare

# In the unit, odometry runs before line, so it gets this output of line one cycle later.
LATE_BLOCK, LATE_SIGNAL = "odometry", "GDFVariazione"

Group = tuple[str, Observer]  # invariants that are written over the signals of one block


@dataclass(frozen=True)
class Watched:
    block: str
    invariant: Property  # over the signals of the log's block
    signals: frozenset[str]  # those that it reads, directly or through a history

    def reads(self, signal: Signal) -> bool:
        return signal.name in self.signals


@cache
def groups_for(host: str) -> tuple[Group, ...]:
    """The specification's invariants for a block, and for each block that it contains."""
    inside = set(map(bare, spec.interface(host).signals))
    blocks = spec.BLOCKS if lift(host).blocks else (host,)
    return tuple(
        (block, lift_properties(spec.block_module(block), block, _invariants(block)))
        for block in blocks
        if set(map(bare, spec.interface(block).signals)) <= inside
    )


def _invariants(block: str) -> list[spec.Check]:
    return [check for check in invariants_of(block) if vars(check)["mark"].kind == "invariant"]


class Monitors:
    """All the groups as one program, which is given each cycle's inputs and outputs."""

    def __init__(self, host: str, config: Mapping[str, int], groups: Iterable[Group]) -> None:
        system = recording_of(lift(host))
        found: list[tuple[str, Property]] = []
        for number, (block, observer) in enumerate(groups):
            own = _on_signals_of(host, block, observer, f"group{number}.")
            system = system.watched_by(own)
            found += [(block, bound(written, system)) for written in own.properties]
        self._watched = [Watched(b, p, _signals_behind(system, p.term)) for b, p in found]
        invariants = [invariant for _, invariant in found]
        wanted = [*(p.term for p in invariants), *deciding(host, config, system, invariants)]
        self._program, self._config = Program(system, wanted, config), config

    def started(self) -> "Watch":
        return Watch(self._watched, self._program.start(self._config))


class Watch:
    """The monitors on one log."""

    def __init__(self, watched: list[Watched], step: Step) -> None:
        self._watched, self._step, self.count = watched, step, len(watched)
        self._last: Row = ()
        self._broken: list[Watched] = []
        self._decided: set[int] = set()

    def see(self, inputs: Row, outputs: Row) -> list[Watched]:
        """The invariants that one more cycle breaks."""
        result = self._step(inputs + outputs)
        if result != self._last:
            self._last, holds = result, result[: self.count]
            self._decided.update(compress(range(self.count), result[self.count :]))
            self._broken = [] if all(holds) else [*compress(self._watched, (not h for h in holds))]
        return self._broken

    def exercised(self) -> set[str]:
        """The requirements whose own condition has decided something."""
        own = own_requirements([watched.invariant for watched in self._watched])
        return {requirement for n in self._decided for requirement in own[n]}


def _on_signals_of(host: str, block: str, observer: Observer, prefix: str) -> Observer:
    """The observer with the host's names for its signals, and `prefix` on its histories."""
    known = {signal.name for signal in spec.interface(host).signals}
    names = {name: prefix + name for name in observer.state}
    state: dict[str, Variable] = {}
    for signal in spec.interface(block).signals:
        name = f"{block}.{signal.name}" if f"{block}.{signal.name}" in known else signal.name
        names |= {signal.name: name, BEFORE + signal.name: BEFORE + name}
        if block != host and (block, name) == (LATE_BLOCK, LATE_SIGNAL):
            names |= {name: BEFORE + name, BEFORE + name: prefix + name}
            earlier = terms.var(BEFORE + name, signal.domain.is_bool)
            state[prefix + name] = Variable(signal.domain, signal.default, earlier)
    roots = [*(v.next for v in observer.state.values()), *(p.term for p in observer.properties)]
    roots += [clause.term for p in observer.properties for clause in p.premises]
    variables = (term for term in terms.walk(roots) if term.op == "var" and term.value in names)
    renamed = Substitution({v.value: terms.var(names[v.value], v.is_bool) for v in variables}.get)
    state |= {names[n]: replace(v, next=renamed(v.next)) for n, v in observer.state.items()}
    properties = (
        replace(
            p,
            term=renamed(p.term),
            clauses=(),
            premises=tuple(replace(clause, term=renamed(clause.term)) for clause in p.premises),
        )
        for p in observer.properties
    )
    return Observer(state, tuple(properties))


def _signals_behind(system: System, term: Term) -> frozenset[str]:
    return frozenset(name for name in system.support([term]) if not name.startswith(CONFIG))
