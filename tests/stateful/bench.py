"""Runs a block twice, as it is written and as it is lifted, and compares the two in each cycle."""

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
    """A property is false on python-statemachine."""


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


class Bench:
    """One powered-on block. `reached` collects the names of its states and transitions.

    The properties are proved for the first reading of each switch. Under a second one they may be
    false, but the two versions must still agree on whether they are.
    """

    def __init__(self, model: Lifted, config: Mapping[str, int]) -> None:
        self.interface = interface = model.machine.interface
        self.reached: set[str] = set()
        self._model = model
        self._reference = Reference(interface.block, config, model.checks)
        self._stepper = model.program.start(config)
        self._cycle = 0
        self._first_reading = all(
            config.get(p.name, p.default) == p.default for p in interface.parameters if p.switch
        )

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
        where = f"{self.interface.block}, cycle {self._cycle}"
        results = iter(self._stepper(inputs))
        for (name, value), other in zip(written, islice(results, len(written)), strict=True):
            if value != other:
                raise ModelMismatch(
                    f"{where}: {name} is {value} as written, but {other} as lifted."
                )
        broken = [name for name, holds in verdicts.items() if not holds]
        if broken and self._first_reading:
            raise PropertyBroken(f"{where}: {', '.join(broken)} does not hold.")

        self.reached.update(n for n, taken in zip(model.transitions, results, strict=True) if taken)
        self.reached.update(
            state_name(chart, chart.states[variables[chart.variable]])
            for chart in model.machine.charts
        )
        self._cycle += 1
        return outputs


class UnitBench:
    """The whole unit, and each block on its own with the inputs that the unit gave it."""

    def __init__(self, config: Mapping[str, int]) -> None:
        self._unit = Bench(lifted(spec.UNIT), config)
        unit = lifted(spec.UNIT).machine
        self._fed_back = {use.block: fed_back(use, unit) for use in unit.uses}
        self._blocks = [Bench(lifted(use.block), config) for use in unit.uses]
        self.reached = self._unit.reached
        self._fast = power_on(spec.UNIT, config)
        self._before = {signal.name: signal.default for signal in self._unit.interface.outputs}

    def step(self, inputs: Row) -> Row:
        outputs = self._unit.step(inputs)
        if self._fast(inputs) != outputs:
            raise ModelMismatch("The stepper that runs traces differs from python-statemachine.")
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
