"""Runs a block, and asserts its invariants in each cycle.

A `Bench` runs it twice, as it is written and as it is lifted, and compares the two. A `LiftedBench`
runs only the lifted model, which is about a hundred times as fast.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

from proofs.loading.reference import Reference
from proofs.loading.suite import suite_of
from proofs.loading.wiring import fed_back
from proofs.model import spec
from proofs.model.codegen import Program
from proofs.model.errors import ModelMismatch, ScmtError
from proofs.model.model import ChartModel, Machine, Transition
from proofs.model.trace import Row
from sim.stepper import power_on


class PropertyBroken(ScmtError):
    """An invariant is false."""


@dataclass(frozen=True)
class Lifted:
    """`program` gives the outputs, the variables, the checks and the transitions, in that order."""

    machine: Machine
    checks: tuple[spec.Check, ...]
    transitions: tuple[str, ...]
    program: Program


def state_name(chart: ChartModel, state: str) -> str:
    return f"{chart.path}: {state}"


def transition_name(chart: ChartModel, transition: Transition) -> str:
    return f"{chart.path}: {transition} if {transition.guard}"


def everything_in(machine: Machine) -> set[str]:
    """The name of every state and every transition."""
    states = {state_name(chart, state) for chart in machine.charts for state in chart.states}
    return states | {transition_name(c, t) for c in machine.charts for t in c.transitions}


@cache
def lifted(block: str, extra: tuple[spec.Check, ...] = ()) -> Lifted:
    suite = suite_of(block, extra) if extra else suite_of(block)
    machine, system = suite.machine, suite.system
    checks = tuple(suite.checks.values())
    transitions = [(chart, t) for chart in machine.charts for t in chart.transitions]
    wanted = [
        *(machine.outputs[signal.name] for signal in machine.interface.outputs),
        *(variable.next for variable in machine.state.values()),
        *(suite.properties[check.__name__].term for check in checks),
        *(transition.taken for _, transition in transitions),
    ]
    names = tuple(transition_name(*pair) for pair in transitions)
    return Lifted(machine, checks, names, Program(system, wanted))


class LiftedBench:
    """One powered-on block. Its invariants are asserted under the first reading of each switch."""

    def __init__(self, model: Lifted, config: Mapping[str, int]) -> None:
        self.interface = interface = spec.interface(model.machine.interface.block)
        self._outside = tuple(s.default for s in model.machine.interface.inputs if s.outside)
        self.reached: set[str] = set()
        self._model = model
        self._stepper = model.program.start(config)
        self._cycle = 0
        self._first_reading = all(
            config.get(p.name, p.default) == p.default for p in interface.parameters if p.switch
        )
        first = len(interface.outputs) + len(model.machine.state)
        self._verdicts = slice(first, first + len(model.checks))

    def step(self, inputs: Sequence[int]) -> Row:
        results = self._stepper((*inputs, *self._outside))
        self._require(results[self._verdicts])
        self._cycle += 1
        return results[: len(self.interface.outputs)]

    def _require(self, verdicts: Sequence[int]) -> None:
        if self._first_reading and not all(verdicts):
            pairs = zip(self._model.checks, verdicts, strict=True)
            broken = ", ".join(check.__name__ for check, holds in pairs if not holds)
            raise PropertyBroken(f"{self._where()}: {broken} does not hold.")

    def _where(self) -> str:
        return f"{self.interface.block}, cycle {self._cycle}"


class Bench(LiftedBench):
    """It also runs python-statemachine. `reached` collects the states and transitions, by name.

    Under a second reading an invariant may be false, but the two must agree on whether it is.
    """

    def __init__(self, model: Lifted, config: Mapping[str, int]) -> None:
        super().__init__(model, config)
        self._reference = Reference(self.interface.block, config, model.checks)
        self._tuned = power_on(self.interface.block, config)

    def step(self, inputs: Sequence[int]) -> Row:
        model, reference = self._model, self._reference
        outputs = reference.step(inputs)
        variables = {name: reference.variable(name) for name in model.machine.state}
        verdicts = {check.__name__: reference.holds(check) for check in model.checks}
        written = [
            *zip((signal.name for signal in self.interface.outputs), outputs, strict=True),
            *variables.items(),
            *verdicts.items(),
        ]
        results = iter(self._stepper((*inputs, *self._outside)))
        for (name, value), other in zip(written, islice(results, len(written)), strict=True):
            if value != other:
                raise ModelMismatch(
                    f"{self._where()}: {name} is {value} as written, but {other} as lifted."
                )
        if self._tuned(inputs) != outputs:
            raise ModelMismatch(
                f"{self._where()}: the stepper that runs traces gives other outputs."
            )
        self._require(list(verdicts.values()))

        self.reached.update(n for n, taken in zip(model.transitions, results, strict=True) if taken)
        self.reached.update(
            state_name(chart, chart.states[variables[chart.variable]])
            for chart in model.machine.charts
        )
        self._cycle += 1
        return outputs


class UnitBench:
    """The whole unit, and each block on its own with the inputs that the unit gave it."""

    def __init__(self, config: Mapping[str, int], *, as_written: bool = True) -> None:
        bench = Bench if as_written else LiftedBench
        self._unit = bench(lifted(spec.UNIT), config)
        unit = lifted(spec.UNIT).machine
        self._fed_back = {use.block: fed_back(use, unit) for use in unit.uses}
        self._blocks = [bench(lifted(use.block), config) for use in unit.uses]
        self.reached = self._unit.reached
        self._before = {signal.name: signal.default for signal in self._unit.interface.outputs}

    def step(self, inputs: Row) -> Row:
        outputs = self._unit.step(inputs)
        names = (signal.name for signal in self._unit.interface.signals)
        now = dict(zip(names, inputs + outputs, strict=True))
        for bench in self._blocks:
            block = bench.interface.block
            given = now | {name: self._before[name] for name in self._fed_back[block]}
            alone = bench.step([given[signal.name] for signal in bench.interface.inputs])
            for signal, value in zip(bench.interface.outputs, alone, strict=True):
                if value != now.get(f"{block}.{signal.name}", now.get(signal.name)):
                    raise ModelMismatch(f"{signal.name} differs between {block} and the unit.")
        self._before = now
        return outputs
