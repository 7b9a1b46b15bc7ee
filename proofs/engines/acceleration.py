"""Bounded model checking with loop acceleration.

A long run often consists of a few stretches in which everything changes at a steady rate: a timer
counts, or a total grows. So each step of the search may jump over any number of such cycles, and
that number is one more unknown. A jump is checked at both of its ends but not in between, so it is
a guess. The run is then written out, and kept only if it really breaks the goal.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product

from proofs.engines.engine import FIRST_BUDGET, Knowledge, Proposals
from proofs.engines.tools.pinning import pinned
from proofs.engines.tools.plausible import modest, polish
from proofs.engines.tools.rates import accumulates, rates_of
from proofs.engines.tools.targets import Target
from proofs.kernel.proposals import Counterexample
from proofs.model import roles, terms
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
from proofs.model.terms import ZERO, Term, add, and_, eq, ite, le, number, or_, sub
from proofs.model.trace import Row, Trace
from proofs.solver.session import GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

MOST_STEPS = 10
LONGEST = 2**20  # cycles of one jump, which is 29 hours
BITS = 16  # a jump at any pace is shorter than 2**BITS cycles


class LoopAcceleration:
    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Proposes runs that break the open goals and consist of a few steady stretches."""
        any_pace = (False, True) if budget > FIRST_BUDGET else (False,)
        for goal in known.still_open(goals):
            target = Target(problem, terms.not_(goal))
            effort = budget // (20 if target.filters else 2)
            if trace := accelerate(target, tidy=known.tidy, effort=effort, any_pace=any_pace):
                yield Counterexample(trace, polished=True)


class Jumping(Unrolling):
    """After step n, the run goes on in the same way for `repeats[n]` further cycles."""

    def __init__(
        self, problem: Problem, target: Term, held: Mapping[str, int], *, any_pace: bool
    ) -> None:
        """Totals grow at one of a few usual paces, unless `any_pace`, which is slow to solve."""
        system = problem.system
        self.repeats: list[Term] = []
        self._bits: list[Term] = []
        ramps = rates_of(system)
        self.rates: dict[str, Sequence[int] | None] = {}  # of what may move; None is any rate
        for name in system.support([target, *system.constraints]):
            domain, signal = system.domain(name), name.removeprefix(BEFORE)
            if name not in system.state or not domain.is_number:
                continue
            if signal in system.inputs and signal not in ramps:
                continue
            if total := system.total_like(name):
                paces = dict.fromkeys((0, *total.role.usual, *ramps.get(total.name, ())))
                self.rates[name] = None if any_pace else [k * n for n in paces for k in (1, -1)]
            elif accumulates(system, name) and domain.high is None and signal not in system.inputs:
                self.rates[name] = (0, 1, -1)
            elif signal in ramps:
                self.rates[name] = ramps[signal]
        self.ramps = [n for n in system.inputs if BEFORE + n in self.rates]
        super().__init__(problem, [target], Solver(), held=held)

    def _successor(self, cycle: int) -> dict[str, Term]:
        repeats = terms.var(f"repeats@{cycle}", False)
        self.repeats.append(repeats)
        self.solver.add(and_(le(ZERO, repeats), terms.lt(repeats, number(LONGEST))))
        self._bits = []
        state = {}
        for name in self.state:
            after = self.after(name, cycle)
            if name in self.rates:
                after = add(after, self._times(repeats, self.change(name, cycle), self.rates[name]))
            state[name] = self._named(name, after, cycle + 1)
        return state

    def _open(self, state: dict[str, Term]) -> None:
        super()._open(state)
        if self.repeats:
            steady = and_(*self._steady(len(self.repeats) - 1))
            self.solver.add(or_(eq(self.repeats[-1], ZERO), steady))

    def _steady(self, cycle: int) -> Iterator[Term]:
        """The cycle repeats itself, and so does the last cycle of the jump."""
        first, following = self.frames[cycle], self.frames[cycle + 1]
        last = first | {n: sub(following[n], self.change(n, cycle)) for n in self.rates}
        last |= {name: following[BEFORE + name] for name in self.ramps}
        at_last = terms.Substitution(last.__getitem__)
        yield at_last(and_(*self.system.constraints))
        for name in self.ramps:
            low, high = self.system.domain(name).low, self.system.domain(name).high
            yield terms.TRUE if low is None else le(number(low), last[name])
            yield terms.TRUE if high is None else le(last[name], number(high))
        for name in self.state:
            end, rates = at_last(self.system.state[name].next), self.rates.get(name, (0,))
            if rates is None:  # it counts whole steps: the steps may differ by one
                slack = sub(end, following[name])
                yield and_(le(number(-1), slack), le(slack, number(1)))
            elif name in self.rates:
                yield eq(end, following[name])
                yield or_(*(eq(self.change(name, cycle), number(rate)) for rate in rates))
            else:
                yield and_(eq(end, following[name]), eq(following[name], first[name]))

    def change(self, name: str, cycle: int) -> Term:
        """Returns by how much a state variable changes in the first cycle of a step."""
        return sub(self.after(name, cycle), self.frames[cycle][name])

    def _times(self, repeats: Term, change: Term, rates: Sequence[int] | None) -> Term:
        """A product kept linear: by cases, or else with the number of repeats in binary."""

        def weighted(value: Term) -> Term:
            total = ZERO
            for n, bit in enumerate(self._bits):
                total = add(total, ite(bit, terms.mul(number(2**n), value), ZERO))
            return total

        if change.op == "const":
            return terms.mul(change, repeats)
        if rates is not None:
            product = ZERO
            for rate in map(number, filter(None, rates)):
                product = ite(eq(change, rate), terms.mul(rate, repeats), product)
            return product
        if not self._bits:
            self._bits = [terms.var(f"{repeats.value}.{n}", True) for n in range(BITS)]
        self.solver.add(or_(eq(change, ZERO), eq(repeats, weighted(number(1)))))
        return weighted(change)

    def extra_cycles(self, last: int) -> Term:
        """Returns the number of cycles that the jumps before step `last` add to the run."""
        total = ZERO
        for repeats in self.repeats[:last]:
            total = add(total, repeats)
        return total


def accelerate(
    target: Target, *, tidy: bool, effort: int, any_pace: Sequence[bool] = (False, True)
) -> Trace | None:
    """Returns a run to the target that is made of a few steady stretches, if one is found.

    With `tidy` it is the shortest of that many stretches, and has plausible values.
    """
    for (problem, held), free in product(_variants(target), any_pace):
        if free and target.filters:
            continue
        run = Jumping(problem, target.term, held, any_pace=free)
        if free and None not in run.rates.values():
            break
        with suppress(GaveUp):
            for last in range(1, MOST_STEPS) if run.rates else ():
                if found := _in_steps(target, run, last, tidy, effort):
                    return found
                if run.solver.spent() > effort:
                    break
    return None


def _variants(target: Target) -> Iterator[tuple[Problem, dict[str, int]]]:
    """Problems, each with the inputs that it holds. With no pulses, most filters fold away."""
    if target.filters and (pulses := target.problem.system.inputs_in_role(roles.PULSES)):
        yield pinned(target.problem, target.term), {signal.name: 0 for signal in pulses}
    yield pinned(target.loose, target.term), {}


def _in_steps(target: Target, run: Jumping, last: int, tidy: bool, effort: int) -> Trace | None:
    required = [run.at(target.term, last)]
    run.solver.mention(*(run.change(BEFORE + n, step) for n in run.ramps for step in range(last)))
    if not run.solver.check(*required, effort=effort):
        return None
    best = None if tidy else _confirmed(target, run, last)
    if best is None:
        with suppress(GaveUp):
            usual = list(modest(run))
            required += usual if run.solver.check(*required, *usual, effort=effort // 4) else []
            run.solver.check(*required, effort=effort)
            required.append(_fewest_cycles(run, last, required, effort))
            best = _confirmed(target, run, last)
            if best and tidy:
                polish(run, last, required)
                best = _confirmed(target, run, last) or best
    return best


def _fewest_cycles(run: Jumping, last: int, required: Sequence[Term], effort: int) -> Term:
    """As few as the solver can show within its budget."""
    extra = run.extra_cycles(last)
    low, high = 0, sum(run.solver.values(run.repeats[:last]))
    with suppress(GaveUp):
        while low < high:
            middle = min((low + high) // 2, 4 * low + 256) if high - low > 1 else low
            if run.solver.check(*required, le(extra, number(middle)), effort=effort // 4):
                high = sum(run.solver.values(run.repeats[:last]))
            else:
                low = middle + 1
    bound = le(extra, number(high))
    run.solver.check(*required, bound, effort=2 * effort)
    return bound


def _confirmed(target: Target, run: Jumping, last: int) -> Trace | None:
    """Writes the jumps out and runs them. Rounding can make a distance take a little longer."""
    steps = run.trace(last)
    counts = [1 + repeats for repeats in run.solver.values(run.repeats[:last])] + [1]
    columns = [list(run.system.inputs).index(name) for name in run.ramps]
    slopes = [
        dict(
            zip(
                columns,
                run.solver.values([run.change(BEFORE + n, step) for n in run.ramps]),
                strict=True,
            )
        )
        for step in range(last)
    ]
    longest = counts.index(max(counts))
    for more in (0,) if run.ramps else (0, 1, 2, counts[longest] // 8):
        rows: list[Row] = []
        for n, (row, slope) in enumerate(zip(steps.rows, (*slopes, {}), strict=True)):
            count = counts[n] + (more if n == longest else 0)
            rows += (
                [_moved(row, slope, k) for k in range(count)]
                if any(slope.values())
                else [row] * count
            )
        if found := target.met_by(Trace(steps.config, tuple(rows))):
            return found
    return None


def _moved(row: Row, slope: dict[int, int], cycles: int) -> Row:
    return tuple(value + cycles * slope.get(n, 0) for n, value in enumerate(row))
