"""Runs the solver's traces on the real charts, before anything is concluded from them."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from proofs.causes import Explainer, Landmarks, Run
from proofs.hazards import Entry, Failure
from proofs.hazards import evaluate as evaluate_entry
from proofs.hazards.conditions.observers import Observers
from proofs.hazards.responses import PASSED_OVER, Response
from proofs.loading.inventory import hazard_logs
from proofs.loading.reference import Reference
from proofs.loading.suite import Suite
from proofs.model import spec, terms
from proofs.model.codegen import Program
from proofs.model.errors import ModelMismatch
from proofs.model.model import BEFORE, CONFIG, Clause, Place, Property
from proofs.model.system import recording_of
from proofs.model.trace import Row, Trace
from proofs.verdicts.results import Example

_READS = "The condition reads"


class DividesByZero(Exception):
    """The real charts raise on this trace, so it shows nothing else."""


class Replayer:
    def __init__(self, suite: Suite) -> None:
        self._suite = suite
        machine = suite.machine
        wanted = [*machine.outputs.values(), *(v.next for v in machine.state.values())]
        self._names = [*machine.outputs, *machine.state]
        self._program = Program(suite.system, wanted)

    @cached_property
    def _landmarks(self) -> Landmarks:
        return Landmarks(self._suite.machine, self._suite.observer)

    @staticmethod
    @lru_cache(maxsize=8)
    def of(suite: Suite) -> "Replayer":
        """Returns a replayer for the suite. Those of the last eight suites are reused."""
        return Replayer(suite)

    def replay(self, trace: Trace, fails: spec.Check | None = None) -> list[Row]:
        """Runs a trace on the real charts, and returns their outputs in each cycle.

        Raises ModelMismatch unless every output and variable is as the model says.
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
        """Replays a counterexample, and returns it with its explanation. Raises DividesByZero."""
        suite, system = self._suite, self._suite.system
        entry = suite.entries.get(broken.name)
        try:
            outputs = self.replay(trace, suite.checks.get(broken.name))
        except DividesByZero as error:
            if broken.name != "no_divisor_is_zero" or error.args[0] != len(trace.rows) - 1:
                raise
            count = len(suite.machine.outputs)
            outputs = [row[:count] for row in self._program.run(trace)]
        run = Run(self._landmarks, trace.config, trace.rows)
        false = [clause for clause in broken.clauses if not run.value(clause.term, run.length - 1)]
        if not false:
            raise ModelMismatch(f"{broken.name} does not fail on the solver's trace.")
        named = _named_by(suite, broken, broken.clauses.index(false[0]))
        support = system.support([false[0].term, *(clause.term for clause in broken.given)])
        example = self.shown(trace, outputs, shortest, named, support)
        example = replace(example, clause=false[0].text, clause_place=false[0].place)
        example, clause = _confirmed(entry, example) if entry else example, false[0]
        if entry and isinstance(entry.rule, Response) and len(example.outputs) < run.length:
            clause = replace(clause, term=Observers().term(entry.rule.then))
        example = _with_causes(example, run, _as_written(suite, broken, clause))
        return _as_shown(_at_its_own_lines(example, suite, entry) if entry else example)

    def answered(self, judged: Property, trace: Trace, trigger: int | None = None) -> Example:
        """Replays and explains a run whose last cycle answers a trigger. Raises DividesByZero.

        Unless it is named, the trigger is the oldest that was open in the cycle before.
        """
        suite, target = self._suite, judged.clauses[0].term
        support = suite.system.support(
            [target, *(c.term for c in (*judged.premises, *judged.given))]
        )
        named = _named_by(suite, judged, 0)
        example = self.shown(trace, self.replay(trace), False, named, support)
        run = Run(self._landmarks, trace.config, trace.rows)
        example = _with_causes(example, run, _as_written(suite, judged, judged.clauses[0]))
        if trigger is None:
            rows = tuple(inputs + outputs for inputs, outputs in example.cycles())
            still_open = evaluate_entry(
                suite.entries[judged.name], Trace(trace.config, rows[:-1])
            ).open
            trigger = still_open[0].trigger if still_open else len(rows) - 1
        return _as_shown(replace(example, marks=((trigger, "trigger"),)))

    def shown(
        self,
        trace: Trace,
        outputs: Sequence[Row],
        shortest: bool,
        named: Collection[str],
        support: Sequence[str],
    ) -> Example:
        """Chooses what to show: the `named` signals, and what in `support` leaves its default."""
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
        outside = [s.name for s in interface.inputs if s.outside and s.name in support]
        shown = {*named, *outside, *changing, *states}
        return Example(
            interface=interface,
            trace=trace,
            outputs=tuple(outputs),
            shortest=shortest,
            signals=tuple(s.name for s in interface.signals if s.name in shown),
            parameters=tuple(p.name for p in interface.parameters if CONFIG + p.name in support),
        )


def _with_causes(example: Example, run: Run, clause: Clause) -> Example:
    """Explains the clause in the last cycle, and also shows each flag through which that came."""
    causes = Explainer(run).of_clause(replace(clause, text=_READS), len(example.outputs) - 1)
    passed = {name for c in causes for name in (c.signal, *(fact.name for fact in c.facts))}
    flags = [
        signal.name
        for n, signal in enumerate(example.interface.outputs)
        if signal.name in passed
        and signal.domain.is_bool
        and any(row[n] for row in example.outputs)
    ]
    shown = (s.name for s in example.interface.signals if s.name in (*example.signals, *flags))
    return replace(example, causes=tuple(causes), signals=tuple(shown))


def _at_its_own_lines(example: Example, suite: Suite, entry: Entry) -> Example:
    """Entries share equal histories, so a link may have got the line of another entry."""

    def places(each: Entry) -> set[Place]:
        return {each.place, *(test.place for test in each.tests)}

    others = {place for each in suite.entries.values() for place in places(each)} - places(entry)
    causes = (replace(c, place=entry.place) if c.place in others else c for c in example.causes)
    return replace(example, causes=tuple(causes))


def _confirmed(entry: Entry, example: Example) -> Example:
    """Has the direct evaluator judge the run, and marks the trigger and the deadline.

    An observer that follows one trigger may have passed over another, which fails sooner.
    """
    rows = tuple(inputs + outputs for inputs, outputs in example.cycles())
    found, last = evaluate_entry(entry, Trace(example.trace.config, rows)), len(rows) - 1
    failure = found.failure
    if entry.way_out:
        failure = Failure(last, last) if last in (each.trigger for each in found.open) else None
    elif failure and PASSED_OVER in entry.environment:
        last = failure.cycle
        example = replace(
            example, trace=example.trace.until(last), outputs=example.outputs[: last + 1]
        )
    if found.broken or last != (failure.cycle if failure else found.witness):
        raise ModelMismatch(f"{entry.id}: its observer and its direct evaluation disagree.")
    marks = ((failure.trigger, "trigger"), (failure.deadline, "deadline")) if failure else ()
    return replace(example, marks=tuple((n, text) for n, text in marks if n is not None))


def _as_shown(example: Example) -> Example:
    """Without an observer's own input, and without the environment that plays no part."""
    inputs, rows = example.interface.inputs, example.trace.rows
    ours = [signal for log in hazard_logs() for signal in log.environment]

    def is_idle(n: int) -> bool:
        unread = inputs[n] in ours and inputs[n].name not in example.signals
        return unread and all(row[n] == inputs[n].default for row in rows)

    kept = [n for n, signal in enumerate(inputs) if signal != PASSED_OVER and not is_idle(n)]
    interface = replace(example.interface, inputs=tuple(inputs[n] for n in kept))
    trace = Trace(example.trace.config, tuple(tuple(row[n] for n in kept) for row in rows))
    return replace(example, interface=interface, trace=trace)


def _as_written(suite: Suite, broken: Property, clause: Clause) -> Clause:
    """Returns the clause over the names of the outputs, if it was written so."""
    written = (c for p in suite.observer.properties if p.name == broken.name for c in p.clauses)
    return next((c for c in written if suite.system.bind(c.term) is clause.term), clause)


def _named_by(suite: Suite, broken: Property, clause: int) -> set[str]:
    """The signals that a clause reads, itself or through its histories."""
    written = next((p for p in suite.observer.properties if p.name == broken.name), None)
    if written is None:
        assumed = terms.variables(*(each.term for each in broken.given))
        return {*broken.clauses[clause].text.split(), *(n.removeprefix(BEFORE) for n in assumed)}
    triggers = written.premises if written.kind == "way out" else ()
    direct = terms.variables(*(each.term for each in (written.clauses[clause], *triggers)))
    history = [suite.observer.state[name].next for name in direct if name in suite.observer.state]
    # A history can read many inputs. Those that changed are shown in any case.
    outputs = [
        n for n in terms.variables(*history) if n.removeprefix(BEFORE) in suite.machine.outputs
    ]
    assumed = (
        recording_of(suite.machine)
        .watched_by(suite.observer)
        .support(c.term for c in written.given)
    )
    outputs += [name for name in assumed if name.removeprefix(BEFORE) in suite.machine.outputs]
    names = {name.removeprefix(BEFORE) for name in (*direct, *outputs)}
    inputs = names & set(suite.system.inputs)
    return names - inputs if len(inputs) > 5 else names
