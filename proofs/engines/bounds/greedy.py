"""Drives a system greedily: each cycle gets the legal inputs that make some amounts greatest.

The amounts stand in order of importance. Finding such inputs takes many questions, so they are
guessed from the earlier ones, in strides that double. A stride is kept if it is legal, and if no
inputs are better in its last cycle.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from operator import add

from proofs.engines.bounds.courses import MEMORY, continued
from proofs.engines.bounds.cycle import OneCycle
from proofs.engines.tools.bounded import BoundedSearch
from proofs.engines.tools.targets import Target
from proofs.model import terms
from proofs.model.codegen import Program, started_after
from proofs.model.problem import Problem
from proofs.model.system import System
from proofs.model.terms import Term, and_, eq, le, lt, number
from proofs.model.trace import Row, Trace
from proofs.solver.session import LIGHT_EFFORT

LONGEST_STRIDE = 64
SEARCHED = 10  # cycles, in which a bounded search may find what no greedy choice does
PATIENCE = 3  # cycles without progress, after which that search is made
MOST_PUSHES = 2  # such searches in one run


def onward_to(problem: Problem, run: Trace, wanted: Term) -> Trace | None:
    """Returns the run with a few more cycles, in the last of which `wanted` is true; or None."""
    if run.rows:
        problem = replace(problem, system=started_after(problem.system, run)[0])
    found = BoundedSearch(Target(problem, wanted), tidy=True).up_to(SEARCHED, LIGHT_EFFORT)
    return found and Trace(run.config, run.rows + found.rows)


class Greedy:
    def __init__(
        self, problem: Problem, keep: Term, aims: Sequence[Term], stop: Term, questions: int
    ) -> None:
        """All parameters are fixed. The last cycle must meet `stop`, and the others `keep`."""
        self._problem, self._keep, self._aims, self._stop = problem, keep, list(aims), stop
        self._cycle, system = OneCycle(problem, [keep, stop, *aims]), problem.system
        self._cycle.questions = questions
        self._signals = list(system.inputs.values())
        self._names = [name for name in self._cycle.support if name in system.state]
        self._moved = [n for n, name in enumerate(system.inputs) if name in self._cycle.support]
        self._numbers = [
            n
            for n in self._moved
            if self._signals[n].domain.is_number and not self._signals[n].event
        ]
        self._inputs = [_variable(system, self._signals[n].name) for n in self._moved]
        following = [system.state[name].next for name in self._names]
        self._program = Program(system, [and_(*system.constraints), keep, stop, *following, *aims])
        self._bounded = list(range(len(aims)))  # the aims that have not been seen to lack a bound

    def drive(self, start: Trace, cycles: int, *, must_grow: bool = False) -> Trace | None:
        """Returns the run from the start until `stop`, if it gets there in so many cycles.

        If the first aim `must_grow` and has come to rest, a bounded search tries to get it going.
        """
        self._restart(start)
        if row := self._best(self._stop, []):
            return self._run([row])
        stride, end, pushes = 1, len(start.rows) + cycles, 0
        while len(self._rows) < end:
            guessed, results = self._followed(self._guessed(stride))
            if results and results[-1][2]:
                return self._run(guessed)
            if len(results) == stride and self._is_best(results):
                self._take(guessed, results)
                stride = min(2 * stride, LONGEST_STRIDE)
            elif stride > 1:
                stride = max(stride // 4, 1)
                continue
            elif row := self._best(self._keep, self._bounded):
                if (result := self._result(self._state, self._last_row(), row)) is None:
                    return None
                self._take([row], [result])
            else:
                end = 0
            if row := self._best(self._stop, []):
                return self._run([row])
            if (
                must_grow
                and len(self._progress) > PATIENCE
                and self._progress[-1] == self._progress[-1 - PATIENCE]
            ):
                pushes += 1
                if pushes > MOST_PUSHES or not (further := self._unstuck()):
                    return None
                self._restart(further)
                stride = 1
        return None

    def _restart(self, run: Trace) -> None:
        system = started_after(self._problem.system, run)[0] if run.rows else self._problem.system
        self._config, self._rows, self._since = run.config, list(run.rows), len(run.rows)
        self._state: Row = tuple(system.state[name].initial for name in self._names)
        self._progress: list[int] = []

    def _run(self, more: Sequence[Row] = ()) -> Trace:
        return Trace(self._config, (*self._rows, *more))

    def _unstuck(self) -> Trace | None:
        """It is best to bring the charts to their idle states, where none holds the run back."""
        system = self._problem.system
        kept = replace(
            self._problem, system=replace(system, constraints=(*system.constraints, self._keep))
        )
        idle = Trace(self._config, (tuple(signal.default for signal in self._signals),))
        resting = started_after(system, idle)[0].state
        charts = (resting[name] for name in self._names if system.domain(name).labels)
        at_rest = and_(*(eq(chart.next, chart.start) for chart in charts))
        grows = lt(number(self._progress[-1]), self._aims[0])
        return onward_to(kept, self._run(), and_(grows, at_rest)) or onward_to(
            kept, self._run(), grows
        )

    def _last_row(self) -> Row:
        last = self._rows[-1] if self._rows else [signal.default for signal in self._signals]
        return tuple(s.default if s.event else v for s, v in zip(self._signals, last, strict=True))

    def _guessed(self, count: int) -> list[Row]:
        columns = [[value] * count for value in self._last_row()]
        recent = self._rows[max(self._since - 1, len(self._rows) - MEMORY, 0) :]
        for n in self._numbers if recent else ():
            columns[n] = continued([row[n] for row in recent], count)
        return list(zip(*columns, strict=True))

    def _followed(self, guessed: Sequence[Row]) -> tuple[list[Row], list[Row]]:
        """The rows with the program's results, while they are legal and kept, or up to `stop`.

        A guess is often off by one step of rounding, so each number is also tried one step away.
        """
        rows, results, state, last = list[Row](), list[Row](), self._state, self._last_row()
        shift = [0] * len(last)
        for guess in guessed:
            row = tuple(map(add, guess, shift))
            result = self._result(state, last, row)
            for n, step in product(self._numbers, (1, -1)):
                other = (*row[:n], row[n] + step, *row[n + 1 :])
                if self._rank(found := self._result(state, last, other)) > self._rank(result):
                    row, result, shift[n] = other, found, shift[n] + step
            if result is None:
                break
            rows.append(last := row)
            results.append(result)
            state = result[3 : 3 + len(self._names)]
            if result[2]:
                break
        return rows, results

    def _result(self, state: Row, last: Row, row: Row) -> Row | None:
        """What the program gives for one cycle. None unless it is legal, and is kept or stops."""
        for n in self._numbers:
            signal = self._signals[n]
            if not signal.domain.admits(row[n]) or (signal.never_falls and row[n] < last[n]):
                return None
        result = self._program.start(self._config, dict(zip(self._names, state, strict=True)))(row)
        return result if result[0] and (result[1] or result[2]) else None

    def _rank(self, result: Row | None) -> tuple[int, ...]:
        aims = result[3 + len(self._names) :] if result else ()
        return (result[2], *(aims[n] for n in self._bounded)) if result else ()

    def _take(self, rows: Sequence[Row], results: Sequence[Row]) -> None:
        self._rows += rows
        self._state = results[-1][3 : 3 + len(self._names)]
        self._progress += [result[3 + len(self._names)] for result in results if self._aims]

    def _in_state(self, state: Row) -> Term:
        variables = (_variable(self._problem.system, name) for name in self._names)
        return and_(
            *(eq(x, terms.constant(v, x.is_bool)) for x, v in zip(variables, state, strict=False))
        )

    def _is_best(self, results: Sequence[Row]) -> bool:
        state = results[-2][3:] if results[1:] else self._state
        values, better = results[-1][3 + len(self._names) :], terms.FALSE
        for n in reversed(self._bounded):
            aim, value = self._aims[n], number(values[n])
            better = terms.or_(lt(value, aim), and_(eq(aim, value), better))
        return self._cycle.example(and_(self._in_state(state), self._keep, better)) is None

    def _best(self, required: Term, aims: Sequence[int]) -> Row | None:
        """The best inputs that meet a condition. As many as can be stay on their course."""
        cycle, given = self._cycle, and_(self._in_state(self._state), required)
        if (values := cycle.example(given, self._aims)) is None:
            return None
        guessed = self._guessed(1)
        expected = [result[3 + len(self._names) :] for result in self._followed(guessed)[1]]
        for n in list(aims):
            aim = self._aims[n]
            (low,) = cycle.example(given, [aim]) or [values[n]]
            for near in (expected[0][n] - 1,) if expected and low < expected[0][n] - 1 else ():
                (low,) = cycle.example(and_(given, le(number(near), aim)), [aim]) or [low]
            if (most := cycle.greatest(aim, given, low)) is None:
                self._bounded.remove(n)
            else:
                given = and_(given, eq(aim, number(most)))
        row = list(guessed[0])
        wishes = [
            eq(x, terms.constant(row[n], x.is_bool))
            for n, x in zip(self._moved, self._inputs, strict=True)
        ]
        for n, value in zip(self._moved, self._granting(given, wishes)[1], strict=True):
            row[n] = value
        return tuple(row)

    def _granting(self, given: Term, wishes: Sequence[Term]) -> tuple[Term, list[int]]:
        """Adds each wish that can still be met, by halves, and gives the inputs of such a cycle."""
        numbers = [w for w, n in zip(wishes, self._moved, strict=True) if n in self._numbers]
        for group in ([w for w in wishes if w not in numbers], *([w] for w in numbers)):
            pending = [group]
            while pending:
                some = pending.pop()
                if self._cycle.example(and_(given, *some)) is not None:
                    given = and_(given, *some)
                elif len(some) > 1:
                    pending += [some[len(some) // 2 :], some[: len(some) // 2]]
        return given, self._cycle.example(given, self._inputs) or []


def _variable(system: System, name: str) -> Term:
    return terms.var(name, system.domain(name).is_bool)
