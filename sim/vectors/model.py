"""A block under one configuration, with an explicit state, so that a run can branch."""

from collections.abc import Iterable, Mapping

from proofs.lifter.machine import lift
from proofs.model import terms
from proofs.model.codegen import Program, Step
from proofs.model.model import BEFORE, CONFIG
from proofs.model.signals import Signal
from proofs.model.system import System, system_of
from proofs.model.terms import Term
from proofs.model.trace import Row
from sim.vectors.bench import Bench

State = Row  # the block's memory, and then the inputs of the cycle before


class Model:
    """`slots` describes the values of a state and of a row of inputs, put end to end."""

    def __init__(self, block: str, config: Mapping[str, int], bench: Bench) -> None:
        machine = lift(block)
        self.config, self.bench, self.interface = config, bench, machine.interface
        self.inputs = inputs = machine.interface.inputs
        known = {
            CONFIG + p.name: terms.constant(config[p.name], p.domain.is_bool)
            for p in machine.interface.parameters
        }
        copies = {(terms.var(s.name, s.domain.is_bool), s.default): s.name for s in inputs}
        for name, v in machine.state.items():  # these only hold an input of the cycle before
            if source := copies.get((v.next, v.initial)):
                known[name] = terms.var(BEFORE + source, v.domain.is_bool)
        fold = terms.Substitution(known.get)
        live = system_of(machine).support(machine.outputs.values())
        memory = {n: v for n, v in machine.state.items() if n in live and n not in known}

        self.memory = len(memory)
        self.width = len(memory) + len(inputs)
        self.slots = [Signal(name, (), v.domain, v.initial) for name, v in memory.items()]
        self.slots += [Signal(BEFORE + s.name, (), s.domain, s.default) for s in inputs]
        self.slots += inputs
        self.slot_of = {slot.name: n for n, slot in enumerate(self.slots)}
        self.specials = {value for slot in self.slots for value, _ in slot.domain.names}
        self.power_on: State = tuple(slot.default for slot in self.slots[: self.width])
        self.results = [fold(v.next) for v in memory.values()]
        self.results += map(fold, machine.outputs.values())
        self.remembered = [n for n in self.reads(*self.results) if n < self.width]
        self._events = [(n, s.default) for n, s in enumerate(inputs) if s.event]
        self._results = self.compiled(self.results)

    def compiled(self, wanted: Iterable[Term]) -> Step:
        """Compiles terms into a function that evaluates them on a state followed by a row."""
        system = System({slot.name: slot for slot in self.slots}, {}, {}, {}, ())
        return Program(system, wanted).start({})

    def reads(self, *roots: Term) -> list[int]:
        """Returns the numbers of the slots that the terms read, in ascending order."""
        return sorted(self.slot_of[name] for name in terms.variables(*roots))

    def result(self, state: State, row: Row) -> Row:
        """Returns the memory after one cycle, followed by the outputs of that cycle."""
        return self._results(state + row)

    def step(self, state: State, row: Row) -> tuple[State, Row]:
        """Runs one cycle, and returns the next state and the outputs."""
        result = self._results(state + row)
        return result[: self.memory] + row, result[self.memory :]

    def after(self, state: State, rows: Iterable[Row]) -> State:
        """Returns the state to which the rows lead."""
        for row in rows:
            state = self.step(state, row)[0]
        return state

    def quiet(self, state: State) -> Row:
        """Returns the inputs of a quiet cycle: no event occurs, and no other input changes."""
        row = list(state[self.memory :])
        for n, absent in self._events:
            row[n] = absent
        return tuple(row)

    def grain(self, slot: int) -> int:
        """Returns the smallest change that the bench can cause in the value of a slot."""
        if slot >= self.width:
            return self.bench.step(self.slots[slot])
        unit = self.slots[slot].domain.unit
        return min((self.bench.step(s) for s in self.inputs if s.domain.unit == unit), default=1)
