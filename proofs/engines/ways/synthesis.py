"""Finds one list of inputs that leads to the target from each of several starts.

The inputs of each move are unknowns, which all the starts share, and the solver picks their values.
A number that depends on its own last value, such as a distance, may be given as a step from that.
A number may also be given as a step from a parameter, such as a threshold that it has to pass.

A way that waits for a timer cannot have one length for all parameters. So a move may be followed by
a stretch of the same move, which lasts until a variable reaches a parameter or 0.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, repeat

from proofs.engines.tools.filters import filters
from proofs.engines.tools.plausible import grant
from proofs.engines.tools.rates import rates_of
from proofs.engines.tools.shrinking import shrink
from proofs.engines.tools.targets import Target
from proofs.kernel.proposals import Move, Way
from proofs.kernel.ways import Escape, leads_out
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.evaluation import evaluate
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
from proofs.model.signals import Domain, Signal
from proofs.model.terms import ZERO, Substitution, Term, add, eq, number, sub
from proofs.model.trace import Row, Trace
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver

LONGEST = 10  # moves that the solver is asked for
MORE_MOVES = 3  # that a way may grow by, to serve one more start


@dataclass(frozen=True, eq=False)
class Start:
    """A run that ends with a trigger, and the values that it leaves."""

    run: Trace
    values: Mapping[str, Term]  # of the state and the parameters
    origin: Term  # the odometer at the trigger


class Synthesiser:
    def __init__(self, problem: Problem, claim: Escape) -> None:
        self._problem, self._system, self._claim = problem, problem.system, claim
        system, cone = problem.system, claim.cone(problem.system)
        self._inputs = [signal for name, signal in system.inputs.items() if name in cone]
        self._state = [name for name in cone if name in system.state]
        self._parameters = [name for name in cone if name in system.parameters]
        self._stepped = {n for n in rates_of(system) if BEFORE + n in cone}
        # The solver cannot steer a filter, so the numbers that feed one keep their defaults.
        self._is_hard = bool(filters(system, [claim.target, *system.constraints]))
        self._program = Program(
            system, [*(system.state[n].next for n in self._state), claim.odometer]
        )

    def start_of(self, run: Trace) -> Start:
        """Replays a run, and returns it with the state, parameters and odometer that it leaves."""
        system, width = self._system, len(self._system.inputs)
        run = Trace(run.config, tuple(row[:width] for row in run.rows))
        *after, origin = self._program.run(run)[-1]
        known = zip(self._state, after, strict=True)
        values = {name: terms.constant(v, system.domain(name).is_bool) for name, v in known}
        return Start(run, values | Problem(system, run.config).constants, number(origin))

    def serves(self, way: Way, start: Start) -> bool:
        """Says whether the way leads from this start to the target in time.

        Of a stretch it tries the first two cycles. The kernel's goal covers all of them.
        """
        return all(self._works(way, start, number(chosen)) is terms.TRUE for chosen in (0, 1))

    def _works(self, way: Way, start: Start, chosen: Term = ZERO) -> Term:
        state = {name: start.values[name] for name in self._state}
        works = leads_out(self._system, self._claim, way, state, start.origin, repeat(chosen))
        return Substitution(start.values.get)(works)

    def with_a_stretch(self, way: Way, starts: Sequence[Start]) -> Way | None:
        """Tries to put a stretch in the way, so that it serves the last start and most others."""
        found = dict.fromkeys(w for start in starts[::-1] for w in self._stretched(way, start))
        useful = (other for other in found if self.serves(other, starts[-1]))
        return max(
            useful, key=lambda w: sum(self.serves(w, start) for start in starts), default=None
        )

    def widened(self, way: Way, starts: Sequence[Start]) -> Way | None:
        """Looks for a way that is not much longer than this one, and serves all the starts."""
        if any(move.repeats for move in way):
            return None
        return self.shortest(starts, range(len(way), min(len(way) + MORE_MOVES, LONGEST) + 1))

    def shortest(
        self, starts: Sequence[Start], lengths: range = range(1, LONGEST + 1)
    ) -> Way | None:
        """Returns a way for all the starts, of the first length for which the solver finds one.

        The way is as plain as can be. Returns None if there is none, or the solver gives up.
        """
        for length in lengths:
            solver, way = Solver(), tuple(map(self._unknown_move, range(length)))
            unknowns = [t for m in way for _, term in m.inputs for t in _unknowns(term)]
            solver.mention(*unknowns)
            solver.add(terms.and_(*(self._works(way, start) for start in starts)))
            try:
                if not solver.check(effort=LIGHT_EFFORT):
                    continue
                grant(solver, list(self._wishes(way)))
            except GaveUp:
                return None
            values = zip(unknowns, solver.values(unknowns), strict=True)
            chosen = terms.replacing({t: terms.constant(value, t.is_bool) for t, value in values})
            return tuple(Move(tuple((n, chosen(term)) for n, term in m.inputs)) for m in way)
        return None

    def _unknown_move(self, position: int) -> Move:
        return Move(tuple((s.name, self._unknown_input(s, position)) for s in self._inputs))

    def _unknown_input(self, signal: Signal, position: int) -> Term:
        """A number may count from its last value or from a parameter, if a flag chooses that."""
        name, domain = signal.name, signal.domain
        value, last = (
            terms.var(f"move {position} {name}", domain.is_bool),
            terms.var(BEFORE + name, False),
        )
        if not domain.is_number:
            return value
        if self._is_hard and not signal.event:
            return last if signal.never_falls else number(signal.default)
        bases = [*[last] * (name in self._stepped and not signal.never_falls), *self._like(domain)]
        base = ZERO
        for n, each in enumerate(bases):
            base = terms.ite(terms.var(f"move {position} {name} from {n}", True), each, base)
        return add(add(last, base) if signal.never_falls else base, value)

    def _like(self, domain: Domain) -> list[Term]:
        """The parameters that matter, and that are measured in the same steps."""
        domains = {name: self._system.domain(name) for name in self._parameters}
        alike = (n for n, d in domains.items() if (d.unit, d.scale) == (domain.unit, domain.scale))
        return [terms.var(name, False) for name in alike if domains[name].is_number]

    def _wishes(self, way: Way) -> Iterator[Term]:
        """That an input keeps its default throughout, and otherwise that it seldom changes."""
        columns = {s: [_unknowns(dict(m.inputs)[s.name]) for m in way] for s in self._inputs}
        columns = {signal: column for signal, column in columns.items() if column[0]}
        plain = {
            signal: [_is_plain(signal, own) for own in column] for signal, column in columns.items()
        }
        yield from (terms.and_(*own) for own in plain.values())
        for signal, column in columns.items():
            for n in range(1, len(way)) if not signal.event else ():
                yield terms.and_(*map(eq, column[n - 1], column[n]))
            yield from plain[signal]
            yield from (eq(own[-1], ZERO) for own in column if not own[-1].is_bool)
            for near in (1, -1):  # just beyond a threshold
                yield from (eq(own[-1], number(near)) for own in column if own[1:])
            yield from (terms.not_(flag) for own in column for flag in own[:-1])

    def along(self, start: Start, run: Trace) -> Way:
        """Returns the way that a run from the start takes, with stretches where those serve too."""
        moves, earlier = [], dict(zip(self._system.inputs, start.run.rows[-1], strict=True))
        for row in run.rows:
            now, inputs = dict(zip(self._system.inputs, row, strict=True)), []
            for signal in self._inputs:
                name = signal.name
                if signal.never_falls or name in self._stepped:
                    term = add(terms.var(BEFORE + name, False), number(now[name] - earlier[name]))
                else:
                    term = terms.constant(now[name], signal.domain.is_bool)
                inputs.append((name, term))
            moves.append(Move(tuple(inputs)))
            earlier = now
        way = tuple(moves)
        while True:
            shorter = (other for other in self._stretched(way, start) if len(other) < len(way))
            if (found := next((w for w in shorter if self.serves(w, start)), None)) is None:
                return way
            way = found

    def _stretched(self, way: Way, start: Start) -> Iterator[Way]:
        """The way, with a stretch in place of the repeats of one of its moves."""
        first = 0
        for move, same in groupby(way):
            end = first + len(list(same))
            if not any(each.repeats for each in way[first : end + 1]):
                lead = (*way[:first], move)
                before, after = (self._walk(own, start)[1] for own in (lead, (*lead, move)))
                drift = tuple((n, after[n] - before[n]) for n in before if after[n] != before[n])
                if drift and all(self._system.domain(name).is_number for name, _ in drift):
                    for repeats in (*self._until(drift), number(end - first - 1)):
                        yield (*lead, Move(move.inputs, repeats, drift), *way[end:])
                        if end == len(way):  # the target counts only in a move of its own
                            yield (*lead, Move(move.inputs, repeats, drift), move)
            first = end

    def _until(self, drift: Sequence[tuple[str, int]]) -> Iterator[Term]:
        """The numbers of cycles in which a drifting variable gets to a parameter, or to 0."""
        for name, step in drift:
            variable = terms.var(name, False)
            for limit in (*self._like(self._system.domain(name)), ZERO):
                gap = sub(limit, variable) if step > 0 else sub(variable, limit)
                whole = terms.floordiv(gap, number(abs(step)))
                yield from (whole, sub(whole, number(1)), add(whole, number(1)))

    def _walk(self, way: Way, start: Start) -> tuple[list[Row], dict[str, int]]:
        """The inputs of each cycle along the way, and the state after the last."""
        state = {name: int(start.values[name].value) for name in self._state}
        step, rows = self._program.start(start.run.config, state), list[Row]()

        def value(term: Term) -> int:
            known = {n: terms.constant(v, self._system.domain(n).is_bool) for n, v in state.items()}
            folded = Substitution({**start.values, **known}.get)(term)
            return int(evaluate([folded], {})[folded])

        last = zip(self._system.inputs.values(), start.run.rows[-1], strict=True)
        idle = {s.name: old if s.never_falls else s.default for s, old in last}
        for move in way:
            for _ in range(value(move.repeats) if move.repeats else 1):
                rows.append(tuple((idle | {n: value(term) for n, term in move.inputs}).values()))
                state = dict(zip(self._state, map(int, step(rows[-1])), strict=False))
        return rows, state

    def followed(self, way: Way, start: Start) -> tuple[Trace, int]:
        """Returns a plain run to a trigger and then along the way, and the trigger's cycle."""
        claim = self._claim

        def served(run: Trace) -> Trace | None:
            met = open_trigger.met_by(run)
            return met if met and self.serves(way, self.start_of(met)) else None

        open_trigger = Target(self._problem, terms.and_(claim.trigger, terms.not_(claim.target)))
        start = self.start_of(shrink(self._problem, start.run, served))
        trigger = len(start.run.rows) - 1
        run = Trace(start.run.config, (*start.run.rows, *self._walk(way, start)[0]))
        reached = Program(self._system, [claim.target]).run(run)
        return run.until(reached.index((True,), trigger)), trigger


def _unknowns(term: Term) -> list[Term]:
    return [t for t in terms.walk([term]) if t.op == "var" and t.value.startswith("move ")]


def _is_plain(signal: Signal, unknowns: Sequence[Term]) -> Term:
    """That an input has its default, or that a total stays as it is."""
    *is_step, value = unknowns
    default = terms.constant(0 if signal.never_falls else signal.default, value.is_bool)
    return terms.and_(eq(value, default), *map(terms.not_, is_step))
