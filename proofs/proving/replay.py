"""Runs the solver's traces on the real charts, before anything is concluded from them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from proofs.model import spec, terms
from proofs.model.codegen import Program
from proofs.model.errors import ModelMismatch
from proofs.model.model import BEFORE, CONFIG, Property
from proofs.model.reference import Reference
from proofs.model.suite import Suite
from proofs.model.trace import Row, Trace
from proofs.proving.results import Example, Step


class DividesByZero(Exception):
    """The real charts raise on this trace, so it shows nothing else."""


class Replayer:
    def __init__(self, suite: Suite) -> None:
        self._suite = suite
        machine = suite.machine
        wanted = [*machine.outputs.values(), *(v.next for v in machine.state.values())]
        self._names = [*machine.outputs, *machine.state]
        self._program = Program(suite.system, wanted)

    def replay(self, trace: Trace, fails: spec.Check | None = None) -> list[Row]:
        """The real outputs, once every output and variable is seen to be as the model says.

        The property `fails`, run as plain Python, must be false in the last cycle.
        """
        suite = self._suite
        real = Reference(suite.block, trace.config, [fails] if fails else [], suite.module)
        if not real.admits(trace.rows):
            raise ModelMismatch(f"{suite.block}: the solver's trace breaks an assumption.")
        outputs = []
        for cycle, (row, model) in enumerate(
            zip(trace.rows, self._program.run(trace), strict=True)
        ):
            try:
                outputs.append(real.step(row))
            except ZeroDivisionError as error:
                raise DividesByZero(cycle) from error
            values = (*outputs[-1], *map(real.variable, suite.machine.state))
            for name, expected, found in zip(self._names, model, values, strict=True):
                if expected != found:
                    raise ModelMismatch(
                        f"{suite.block}: in cycle {cycle} the lifted model gives {name} = "
                        f"{int(expected)}, and python-statemachine gives {found}."
                    )
        try:
            if fails and real.holds(fails):
                raise ModelMismatch(f"{fails.__name__} fails in the model, but not in Python.")
        except ZeroDivisionError:
            pass  # a property that divides by zero has failed
        return outputs

    def example(self, broken: Property, trace: Trace, shortest: bool) -> Example:
        """A counterexample, replayed and explained. Raises DividesByZero."""
        suite, system = self._suite, self._suite.system
        try:
            outputs = self.replay(trace, suite.checks.get(broken.name))
        except DividesByZero as error:
            if broken.name != "no_divisor_is_zero" or error.args[0] != len(trace.rows) - 1:
                raise
            count = len(suite.machine.outputs)
            outputs = [row[:count] for row in self._program.run(trace)]
        truths = Program(system, [clause.term for clause in broken.clauses]).run(trace)[-1]
        false = [c for c, holds in zip(broken.clauses, truths, strict=True) if not holds]
        if not false:
            raise ModelMismatch(f"{broken.name} does not fail on the solver's trace.")
        named = _named_by(suite, broken, broken.clauses.index(false[0]))
        example = self.explained(trace, outputs, shortest, named, system.support([false[0].term]))
        return replace(example, clause=false[0].text, clause_place=false[0].place)

    def explained(
        self,
        trace: Trace,
        outputs: Sequence[Row],
        shortest: bool,
        named: Collection[str],
        support: Sequence[str],
    ) -> Example:
        """What matters is the `named` signals, and whatever in `support` leaves its default."""
        interface = self._suite.machine.interface
        changing = [
            signal.name
            for signal, column in zip(interface.inputs, zip(*trace.rows, strict=True), strict=True)
            if signal.name in support and set(column) != {signal.default}
        ]
        states = [
            signal.name
            for signal, column in zip(interface.outputs, zip(*outputs, strict=True), strict=True)
            if signal.name == "Stato_TT" and set(column) != {signal.default}
        ]
        return Example(
            interface=interface,
            trace=trace,
            outputs=tuple(outputs),
            shortest=shortest,
            signals=tuple(
                s.name for s in interface.signals if s.name in (*named, *changing, *states)
            ),
            parameters=tuple(p.name for p in interface.parameters if CONFIG + p.name in support),
            steps=self._steps(trace, support),
        )

    def _steps(self, trace: Trace, support: Sequence[str]) -> tuple[Step, ...]:
        """The transitions of the last cycle, or else those that could have been taken."""
        charts = [chart for chart in self._suite.machine.charts if chart.variable in support]
        pairs = [(chart, transition) for chart in charts for transition in chart.transitions]
        wanted = [transition.taken for _, transition in pairs]
        wanted += [
            terms.eq(terms.var(chart.variable, False), terms.number(chart.states.index(t.source)))
            for chart, t in pairs
        ]
        last = Program(self._suite.system, wanted).run(trace)[-1]
        moved = any(last[: len(pairs)])
        chosen = last[: len(pairs)] if moved else last[len(pairs) :]
        return tuple(
            Step(chart.path or chart.name, str(t), t.guard, moved, t.place)
            for (chart, t), applies in zip(pairs, chosen, strict=True)
            if applies and (moved or len(charts) <= 2)
        )


def _named_by(suite: Suite, broken: Property, clause: int) -> set[str]:
    """The signals that a clause reads, itself or through its histories."""
    written = next((p for p in suite.observer.properties if p.name == broken.name), None)
    if written is None:
        return set(broken.clauses[clause].text.split())
    direct = terms.variables(written.clauses[clause].term)
    history = [suite.observer.state[name].next for name in direct if name in suite.observer.state]
    # A history can read many inputs. Those that changed are shown in any case.
    outputs = [
        n for n in terms.variables(*history) if n.removeprefix(BEFORE) in suite.machine.outputs
    ]
    names = {name.removeprefix(BEFORE) for name in (*direct, *outputs)}
    inputs = names & set(suite.system.inputs)
    return names - inputs if len(inputs) > 5 else names
