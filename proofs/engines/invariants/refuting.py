"""Looks for real states that disprove a guess, so that no time is spent on proving it.

A CTI shows what such a state would look like. The refuter tries the CTI's inputs in sampled states
that are like it, searches a few cycles from power-on, or varies the runs that nearly break the
guess. Whatever it reaches becomes a new sample, so the same wrong guess is not made again.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from math import log1p

from proofs.engines.acceleration import accelerate
from proofs.engines.invariants.samples import Samples
from proofs.engines.tools.bounded import covering_runs
from proofs.engines.tools.pinning import pinned
from proofs.engines.tools.simulator import LONGEST_WAIT, WALK, Simulator, Visit
from proofs.engines.tools.steps import Cti, Steps
from proofs.engines.tools.targets import Target, shortfall
from proofs.model import terms
from proofs.model.evaluation import deciding, evaluate
from proofs.model.model import CONFIG
from proofs.model.terms import Term, and_, not_
from proofs.model.trace import Trace
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

NEIGHBOURS = 8
ENOUGH = 24  # samples of a kind
SOON = 4  # cycles
PARENTS = 3
BREEDING = 500  # cycles, towards one aim


class Refuter:
    def __init__(self, simulator: Simulator, steps: Steps, samples: Samples) -> None:
        self._simulator, self._steps, self._samples = simulator, steps, samples
        self._system = simulator.problem.system
        self._sought: set[Term] = set()

    def at_power_on(self, conditions: Mapping[Term, Term]) -> list[Term]:
        """Returns the keys of the conditions that hold in the first cycle. It asks all at once."""
        try:
            while values := self._steps.fails_at_power_on(and_(*conditions.values())):
                self._replay(None, values)
                conditions = {
                    k: c for k, c in conditions.items() if values.get(self._steps.fold(c))
                }
        except GaveUp:
            alone = ({key: each} for key, each in conditions.items() if len(conditions) > 1)
            return [key for each in alone for key in self.at_power_on(each)]
        return list(conditions)

    def reaches(self, condition: Term, hold: int = 0) -> bool:
        """Looks once for a run to something that no sample shows, and samples around its end."""
        if condition in self._sought:
            return False
        self._sought.add(condition)
        target, goals = Target(self._simulator.problem, condition), [not_(condition)]
        runs = () if target.filters else covering_runs(target.problem, goals, goals)
        trace = next(map(target.met_by, runs), None)
        if trace is None and (self._system.constraints or self._simulator.out_of_reach):
            trace = accelerate(target, tidy=False, effort=LIGHT_EFFORT)
        if trace:
            early, late = trace.rows[:-LONGEST_WAIT], trace.rows[-LONGEST_WAIT:]
            visit = self._simulator.follow(None, Trace(trace.config, early))
            visit = self._simulator.follow(visit, Trace(trace.config, late), keep=True)
            self._simulator.follow(visit, Trace(trace.config, late[-1:] * hold), keep=True)
            self._go_on(visit, walks=20)
        return trace is not None

    def fails_soon(self, lemma: Term) -> bool:
        """Looks once for a short run that breaks a lemma, and samples around its end."""
        if lemma in self._sought:
            return False
        self._sought.add(lemma)
        bad = Target(self._simulator.problem, not_(self._steps.after(lemma)))
        if bad.filters:
            return False
        run = Unrolling(pinned(bad.problem, bad.term), [bad.term], Solver())
        with suppress(GaveUp):
            if run.solver.check(run.at(bad.term, SOON - 1), effort=LIGHT_EFFORT // 8):
                self._go_on(self._simulator.follow(None, run.trace(SOON - 1), keep=True), walks=2)
                return True
        return False

    def withstands(self, clause: Term) -> bool:
        """Varies the runs that come nearest to breaking a clause, which may hold only by chance."""
        literals = clause.args if clause.op == "or" else (clause,)
        for literal in literals:
            others = [not_(other) for other in literals if other is not literal]
            if self._approach(not_(literal), others):
                return False
        return self._samples.allow(clause)

    def _approach(self, aim: Term, kept: Sequence[Term]) -> bool:
        """Whether it gets to the aim, from samples in which the `kept` conditions hold."""
        gap, visits = shortfall(aim), self._simulator.samples
        column, starts = self._samples.column(gap), self._samples.meeting(kept)
        starts.sort(key=lambda n: log1p(column[n]) + visits[n].length / 4)
        best = [(column[n], visits[n]) for n in starts[:PARENTS]]
        reads = [term for term in terms.walk([gap, *kept]) if term.op == "var"]
        spent = turn = 0
        while best and best[turn][0] and spent < BREEDING:
            turn = (turn + 1) % len(best)
            visit = self._simulator.vary(best[turn][1])
            spent += 4 + min(visit.length if visit else 0, 2 * WALK)
            values = evaluate([*kept, gap], self._values_in(visit, reads)) if visit else {}
            if visit and all(map(values.get, kept)) and values[gap] <= best[turn][0]:
                best[turn] = values[gap], visit
        reached = bool(best) and not best[turn][0]
        if reached or len(starts) < ENOUGH:
            visits += [visit for _, visit in best]
        return reached

    def fails_nearby(self, condition: Term, cube: Sequence[Term], cti: Cti) -> bool:
        """Says whether some inputs break the condition in a sampled state that is like the CTI."""
        visits, folded = self._samples.nearest(cube, NEIGHBOURS), self._steps.fold(condition)
        given = [t for t in cti.values if t.op == "var" and t.value not in self._system.inputs]
        states = [self._values_in(visit, given) for visit in visits]
        known = [{v: terms.constant(n, v.is_bool) for v, n in state.items()} for state in states]
        options = [and_(*map(terms.eq, each, each.values())) for each in known]
        wishes = [and_(not_(folded), terms.or_(*options))]
        if any(map(terms.is_nonlinear, cti.values)):  # known factors make the products exact
            exact = (terms.Substitution({v.value: n for v, n in k.items()}.get) for k in known)
            wishes = [
                and_(o, not_(fold(folded))) for o, fold in zip(options[:2], exact, strict=False)
            ]
        for wish in wishes:
            values = self._steps.example(folded, wish)
            for visit, state in zip(visits, states, strict=True):
                if values and state.items() <= values.items():
                    self._replay(visit, values)
                    real = {term: n for term, n in values.items() if term.op == "var"}
                    return not evaluate([folded], real)[folded]
        return False

    def suppose(self, lemma: Term, cti: Cti) -> None:
        """Records the state after the CTI as one that every later guess has to allow.

        No lemma rules the failing state out, so none may rule out the state after it.
        """
        system, values, reads = self._system, cti.values, terms.variables(lemma)
        known, part = {*cti.names, *system.inputs}, {}
        for name in dict.fromkeys((*reads, *cti.names)):
            variable = terms.var(name, system.domain(name).is_bool)
            following = self._steps.after(variable)
            if all(term in values for term in terms.walk([following]) if term.op == "var"):
                reasons = deciding(following, evaluate([following], values), system.state)
                if name in reads or all(t.value in known for t in reasons if t.op == "var"):
                    part[variable] = values[following]
        self._samples.supposed.append(part)

    def _values_in(self, visit: Visit, variables: Iterable[Term]) -> dict[Term, int]:
        known = dict(zip(self._simulator.names, visit.state, strict=True))
        return {
            v: int(known[v.value] if v.value in known else visit.config[v.value[len(CONFIG) :]])
            for v in variables
        }

    def _replay(self, visit: Visit | None, values: Mapping[Term, int]) -> None:
        """Takes the solver's step for real."""
        system, fixed = self._system, self._simulator.problem.fixed
        named = {term.value: value for term, value in values.items() if term.op == "var"}
        last = visit.inputs if visit else [signal.default for signal in system.inputs.values()]
        row = tuple(
            named.get(name, signal.default if signal.event else held)
            for (name, signal), held in zip(system.inputs.items(), last, strict=True)
        )
        parameters = system.parameters.items()
        config = {p.name: named.get(n, fixed.get(p.name, p.default)) for n, p in parameters}
        run = Trace(visit.config if visit else config, (row,))
        self._go_on(self._simulator.follow(visit, run, keep=True), walks=2)

    def _go_on(self, reached: Visit | None, walks: int) -> None:
        for _ in range(walks):
            self._simulator.wander(reached)
        for _ in range(walks // 2):
            self._simulator.linger(reached)
