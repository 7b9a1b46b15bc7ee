"""The states that a correct unit could be in, followed from cycle to cycle.

For each state that a chart may be in, the chart's own variables have a set of values each. The
charts are kept apart, so that their numbers add up and do not multiply.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from proofs.model import terms
from proofs.model.model import CONFIG, Machine
from proofs.model.system import System
from proofs.model.terms import Substitution, Term
from sim.logs.checking.possible import ranges
from sim.logs.checking.possible.evaluation import Contradiction, Evaluation, Value, flat, joined
from sim.logs.checking.possible.ranges import EITHER, FALSE, TRUE, Spans

Box = dict[str, Value]
Cases = dict[int, Box]  # by the state of the chart
State = list[Cases]  # for each part

_CHANGES = 4  # of a variable's values, after which they are widened to all of its domain


class Chart(NamedTuple):
    """Variables that are kept apart by the value of one of them, and that change by `guards`."""

    variable: str
    prefix: str  # of the names of all of them
    guards: list[Term]


def parts_of(machine: Machine) -> list[Chart]:
    """Returns the charts of a machine, each with the prefix of its variables and its guards.

    The inner charts come first, since their names start as those of the outer ones do.
    """
    return [
        Chart(c.variable, c.variable.removesuffix("state"), [t.enabled for t in c.transitions])
        for c in sorted(machine.charts, key=lambda chart: -len(chart.variable))
    ]


@dataclass(frozen=True)
class _Part:
    """A chart with its variables. The variables of no chart are a part too."""

    chart: str | None  # the variable of its state
    updates: dict[str, Term]
    guards: list[Term]


class Possible:
    """The part of a system that lies behind some `outputs`, with a fixed configuration."""

    def __init__(
        self,
        system: System,
        charts: Sequence[Chart],
        config: Mapping[str, int],
        outputs: Mapping[str, Term],
        error: int,
    ) -> None:
        """`error` is the most by which the rounded distance falls short."""
        constants = {
            name: terms.constant(config[name.removeprefix(CONFIG)], parameter.domain.is_bool)
            for name, parameter in system.parameters.items()
        }
        fold = Substitution(constants.get)
        self._outputs = {name: fold(term) for name, term in outputs.items()}
        cone = [term.value for term in system.cone(outputs.values()) if term.op == "var"]
        self.inputs = [name for name in cone if name in system.inputs]
        self._variables = {name: system.state[name] for name in cone if name in system.state}
        self._domains = {n: ranges.values_of(v.domain) for n, v in self._variables.items()}
        self._error, self.work = error, [0]
        left = dict(self._variables)
        self._parts = []
        for chart in charts:
            if chart.variable in left:
                own = [n for n in left if n.startswith(chart.prefix)]
                updates = {name: fold(left.pop(name).next) for name in own}
                self._parts.append(_Part(chart.variable, updates, list(map(fold, chart.guards))))
        self._parts.append(_Part(None, {name: fold(v.next) for name, v in left.items()}, []))

    def at_power_on(self) -> State:
        """Returns the state in which each variable has exactly its initial value."""
        return [
            {
                self._variables[part.chart].initial if part.chart else 0: {
                    n: Value(ranges.exactly(self._variables[n].initial)) for n in part.updates
                }
            }
            for part in self._parts
        ]

    def reachable(self, inputs: Mapping[str, Value]) -> State:
        """Returns a state that covers all that any number of cycles with these inputs can reach."""
        state = self.at_power_on()
        changes: Counter[tuple[int, str]] = Counter()
        while True:
            grown = [{key: dict(box) for key, box in cases.items()} for cases in state]
            for cases, new in zip(grown, self.step(state, inputs, {}, True)[0], strict=True):
                for key, box in new.items():
                    old = cases.get(key, box)
                    cases[key] = self._joined(old, box)
                    for name in (name for name in box if cases[key][name] != old[name]):
                        changes[key, name] += 1
                        if changes[key, name] > _CHANGES and self._variables[name].domain.is_number:
                            cases[key][name] = Value(self._domains[name])
            if grown == state:
                return state
            state = grown

    def step(
        self, state: State, inputs: Mapping[str, Value], seen: Mapping[str, Spans], is_read: bool
    ) -> tuple[State, dict[str, Spans]]:
        """Returns the next state and the outputs of the units whose outputs are among `seen`.

        With `is_read`, the distance has been read anew. Raises Contradiction if no unit is left.
        """
        variables = dict(inputs)
        for cases in state:
            box, *others = cases.values()
            for other in others:
                box = self._joined(box, other)
            variables |= box
        assumed = [(self._outputs[name], spans) for name, spans in seen.items()]
        whole = Evaluation(variables, self._error, self.work).fork({}, *assumed)
        outputs = {name: whole.spans(term) for name, term in self._outputs.items()}
        following = []
        for part, cases in zip(self._parts, state, strict=True):
            new: Cases = {}
            shown: dict[str, Spans] = {}
            for way in self._ways(part, cases, whole):
                with suppress(Contradiction):
                    box = {n: self._kept(n, way.value(t), is_read) for n, t in part.updates.items()}
                    own = (
                        outputs
                        if way is whole
                        else {n: way.spans(t) for n, t in self._outputs.items()}
                    )
                    shown = {n: ranges.union(s, shown.get(n, s)) for n, s in own.items()}
                    for key, narrowed in self._by_state(part, box):
                        new[key] = self._joined(new[key], narrowed) if key in new else narrowed
            if not new:
                raise Contradiction
            outputs = {name: ranges.common(spans, shown[name]) for name, spans in outputs.items()}
            following.append(new)
        if not all(outputs.values()):
            raise Contradiction
        return following, outputs

    def _ways(self, part: _Part, cases: Cases, whole: Evaluation) -> Iterator[Evaluation]:
        """One for each state that the chart may be in, and each transition that it may take."""
        for box in cases.values():
            with suppress(Contradiction):
                way = whole if len(cases) == 1 else whole.fork(box)
                for guard in part.guards:
                    if way.spans(guard) == EITHER:
                        with suppress(Contradiction):
                            yield way.fork({}, (guard, TRUE))
                        way = way.fork({}, (guard, FALSE))
                yield way

    def _by_state(self, part: _Part, box: Box) -> Iterator[tuple[int, Box]]:
        if part.chart is None:
            yield 0, box
            return
        for low, high in box[part.chart].spans:
            for key in range(low, high + 1):
                yield key, box | {part.chart: Value(ranges.exactly(key))}

    def _kept(self, name: str, value: Value, is_read: bool) -> Value:
        """As the next cycle finds it: the present rounding error has become the last one."""
        if is_read and (value.last or value.present):
            value = Value(flat(value._replace(present=0), self._error), value.present)
        if value.last:
            return value
        if spans := ranges.common(value.spans, self._domains[name]):
            return Value(spans)
        raise Contradiction

    def _joined(self, a: Box, b: Box) -> Box:
        return {name: joined(value, b[name], self._error) for name, value in a.items()}
