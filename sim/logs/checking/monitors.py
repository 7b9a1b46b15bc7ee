"""Watches the invariants on the signals of a log."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress
from operator import not_

from proofs.hazards.environment import extended
from proofs.lifter.machine import lift
from proofs.lifter.properties import lift_properties
from proofs.loading.suite import bound, invariants_of
from proofs.loading.wiring import fed_back
from proofs.model import spec, terms
from proofs.model.codegen import Program, Step
from proofs.model.model import BEFORE, CONFIG, Observer, Property, Variable
from proofs.model.signals import Signal
from proofs.model.system import System, recording_of
from proofs.model.terms import Substitution, Term
from proofs.model.trace import Row
from sim.logs.checking.exercise import deciding, own_requirements
from sim.logs.checking.stretches import Stretches, stretches_among
from sim.logs.reading.rows import picker

ELAPSED = "history.t"  # the variable behind the `t` of a hazard log

_WORTH_COMPILING = 2000  # cycles, which take about as long as to compile a program

Group = tuple[str, Observer]  # invariants that are written over the signals of one block


@dataclass(frozen=True)
class Watched:
    block: str
    invariant: Property  # over the signals of the log's block
    signals: frozenset[str]  # those that it reads, directly or through a history

    def reads(self, signal: Signal) -> bool:
        """Tells whether the invariant reads the signal, directly or through a history."""
        return signal.name in self.signals


def blocks_in(host: str) -> list[str]:
    """Returns the name of a block, followed by those of the blocks that it contains."""
    return [host, *(use.block for use in lift(host).uses)]


@cache
def groups_for(host: str) -> tuple[Group, ...]:
    """Returns the specification's invariants for a block, and for each block inside it."""
    return tuple(
        (block, lift_properties(spec.block_module(block), block, _invariants(block)))
        for block in spec.BLOCKS
        if block in blocks_in(host)
    )


def _invariants(block: str) -> list[spec.Check]:
    return [check for check in invariants_of(block) if vars(check)["mark"].kind == "invariant"]


def watching(
    host: str, groups: Iterable[Group], outside: Sequence[Signal]
) -> tuple[System, dict[str, Watched]]:
    """Returns the recording of a block with all the groups, and each property by group and name."""
    machine = lift(host)
    system = recording_of(replace(machine, interface=extended(machine.interface, outside)))
    found: dict[str, tuple[str, Property]] = {}
    for number, (block, observer) in enumerate(groups):
        own = on_signals_of(host, block, observer, f"group{number}.")
        system = system.watched_by(own)
        found |= {f"group{number}.{p.name}": (block, bound(p, system)) for p in own.properties}
    watched = {n: Watched(b, p, _signals_behind(system, p.term)) for n, (b, p) in found.items()}
    return system, watched


class Monitors:
    """All the groups as one program, for one block and one configuration."""

    def __init__(
        self,
        host: str,
        config: Mapping[str, int],
        groups: Iterable[Group],
        outside: Sequence[Signal] = (),
    ) -> None:
        """The variables of the environment `outside` follow the block's own inputs."""
        system, self.by_name = watching(host, groups, outside)
        self.watched = list(self.by_name.values())
        invariants = [watched.invariant for watched in self.watched]
        self._holds = [invariant.term for invariant in invariants]
        self._decides = deciding(host, config, system, invariants)
        self.config, self._signals = config, list(system.inputs.values())
        # The programs keep no state, so that one can stand in for another in any cycle.
        earlier = [BEFORE + name for name in system.inputs]
        histories = [name for name in system.state if not name.startswith(BEFORE)]
        self._updates = [system.state[name].next for name in histories]
        given = {
            name: Signal(name, (), system.state[name].domain, system.state[name].initial)
            for name in earlier + histories
        }
        self._system = replace(system, inputs={**system.inputs, **given}, state={})
        self.before = tuple(given[name].default for name in earlier)
        self.histories = tuple(given[name].default for name in histories)
        self.names = histories
        self.full = self._program([*self._holds, *self._decides, *self._updates])

    def quick(self, still: Mapping[int, int], decided: Container[int]) -> Program:
        """Compiles a faster program for cycles in which some signals keep their values.

        `still` gives these values by position. The program's first result is true if nothing is
        broken or newly decided. Its other results are the histories.
        """
        known = {
            prefix + self._signals[n].name: terms.constant(value, self._signals[n].domain.is_bool)
            for n, value in still.items()
            for prefix in ("", BEFORE)
        }
        news = (term for n, term in enumerate(self._decides) if n not in decided)
        is_quiet = terms.and_(*self._holds, *map(terms.not_, news))
        return self._program(map(Substitution(known.get), [is_quiet, *self._updates]))

    def _program(self, wanted: Iterable[Term]) -> Program:
        return Program(self._system, wanted, self.config)


class Watch:
    """The monitors on one log. In a long one, they skip the signals that have never changed."""

    def __init__(self, monitors: Monitors, start: int = 0) -> None:
        """`start` is the first cycle, from which the `t` of a hazard log counts on."""
        self._monitors, self.count = monitors, len(monitors.watched)
        self._before = monitors.before
        initial = zip(monitors.names, monitors.histories, strict=True)
        self._histories = tuple(start if name.endswith(ELAPSED) else v for name, v in initial)
        self._decided: set[int] = set()
        self._still: dict[int, int] | None = None
        self._pick = picker([])
        self._picked: Row = ()
        self._full = monitors.full.start(monitors.config)
        self._quick: Step | None = None
        self._slow_cycles = 0
        self._stretches: dict[str, Stretches] = stretches_among(monitors.names)

    def see(self, inputs: Row, outputs: Row) -> list[Watched]:
        """Takes one more cycle, and returns the invariants that it breaks."""
        broken = self._step(inputs + outputs)
        for name, stretches in self._stretches.items():
            if stretches.is_broken_by(self._histories):
                broken.append(self._monitors.by_name[name])
        return broken

    def _step(self, now: Row) -> list[Watched]:
        values, self._before = now + self._before + self._histories, now
        if self._still is None or self._pick(now) != self._picked:
            self._keep_still(now)
        elif self._quick and (result := self._quick(values))[0]:
            self._histories = result[1:]
            return []
        count, result = self.count, self._full(values)
        holds, self._histories = result[:count], result[2 * count :]
        self._decided.update(compress(range(count), result[count:]))
        self._slow_cycles += 1
        if self._still and self._slow_cycles % _WORTH_COMPILING == 0 and all(holds):
            self._quick = self._monitors.quick(self._still, self._decided).start({})
        return [] if all(holds) else list(compress(self._monitors.watched, map(not_, holds)))

    def histories_of(self, group: int) -> dict[str, int]:
        """Returns the present value of each history variable of one group, by its own name."""
        prefix, known = f"group{group}.", zip(self._monitors.names, self._histories, strict=True)
        own = {name.removeprefix(prefix): v for name, v in known if name.startswith(prefix)}
        for name, stretches in self._stretches.items():
            if name.startswith(prefix):
                own[f"open.{name.removeprefix(prefix)}"] = stretches.open_for
        return own

    def exercised(self) -> set[str]:
        """Returns the requirements whose own condition has decided something so far."""
        own = own_requirements([watched.invariant for watched in self._monitors.watched])
        return {requirement for n in self._decided for requirement in own[n]}

    def _keep_still(self, now: Row) -> None:
        still = dict(enumerate(now)) if self._still is None else self._still
        self._still = {n: value for n, value in still.items() if now[n] == value}
        self._pick, self._quick = picker(list(self._still)), None
        self._picked = self._pick(now)


def on_signals_of(host: str, block: str, observer: Observer, prefix: str) -> Observer:
    """Returns the observer with the host's names for its signals, and `prefix` on its histories."""
    known = {signal.name for signal in spec.interface(host).signals}
    names = {name: prefix + name for name in observer.state}
    state: dict[str, Variable] = {}
    unit = lift(host)
    # A block gets the outputs of those that run after it one cycle late.
    late = {name for use in unit.uses if use.block == block for name in fed_back(use, unit)}
    for signal in spec.interface(block).signals:
        name = f"{block}.{signal.name}" if f"{block}.{signal.name}" in known else signal.name
        names |= {signal.name: name, BEFORE + signal.name: BEFORE + name}
        if signal.name in late:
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
            cases=(),
            premises=tuple(replace(clause, term=renamed(clause.term)) for clause in p.premises),
        )
        for p in observer.properties
    )
    return Observer(state, tuple(properties))


def _signals_behind(system: System, term: Term) -> frozenset[str]:
    return frozenset(name for name in system.support([term]) if not name.startswith(CONFIG))
