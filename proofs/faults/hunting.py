"""Decides the fate of mutants: first on a stock of runs, then with the solver."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from proofs.comparing.pair import Pair
from proofs.engine.decide import Proof, Refutation
from proofs.engine.traces.bounded import Search
from proofs.engine.traces.cover import Cover
from proofs.engine.traces.goals import Goal
from proofs.engine.traces.walks import Walker
from proofs.faults.catalogue import Fault, behind_a_switch, seeds
from proofs.faults.fates import Fate, Mutant
from proofs.loading.suite import Suite, bound, suite_of
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import Machine
from proofs.model.system import recording_of, system_of
from proofs.model.trace import Row, Trace
from proofs.solver.solver import EFFORT, LIGHT_EFFORT, GaveUp
from proofs.solver.unrolling import Problem
from proofs.verdicts.safety import established
from proofs.verdicts.setting import fixed_for, reachability

WALKS = 600
SEARCH_CYCLES = 8


def stepper(machine: Machine) -> Program:
    return Program(system_of(machine), machine.outputs.values())


class Hunter:
    """Only an invariant that cites a requirement can kill: no lemma, and no generated check."""

    def __init__(self, block: str) -> None:
        self.suite = suite = suite_of(block)
        self.fixed = fixed_for(suite.machine.interface, {})
        self.killers = [
            p for p in suite.observer.properties if p.kind == "invariant" and p.requirements
        ]
        log = recording_of(suite.machine).watched_by(suite.observer)
        self._monitor = Program(log, [bound(p, log).term for p in self.killers])
        self._problem = established(suite, self.fixed)[0]
        filtered = any(seed.fault.in_own_algorithm for seed in seeds(block))
        self._effort = (
            LIGHT_EFFORT // 2 if filtered else EFFORT // 2
        )  # a filter would use it all up
        self._original = stepper(suite.machine)
        self._walker = Walker(suite.system, self.fixed)

        goals = [premise for p in suite.properties.values() for premise in p.premises]
        goals += [goal for chart in reachability(suite) for goal in chart.goals]
        cover = Cover(suite.system, {goal: goal.term for goal in goals})
        cover.search(Problem(suite.system, self.fixed), goals)
        starts = [trace for trace, _ in cover.runs]
        runs = [self._walker.walk(12, starts[n % len(starts)]) for n in range(WALKS // 2)]
        runs += [self._walker.walk(25) for _ in range(WALKS)]
        self.stock = [(trace, self._original.run(trace)) for trace in runs if trace]

    def hunt(self, fault: Fault, mutant: Machine, stock: list[tuple[Trace, list[Row]]]) -> Mutant:
        """A run that the solver finds joins the `stock`, for the next mutants."""
        if behind_a_switch(fault.block, mutant, self.fixed):
            return Mutant(fault, Fate.LEFT_OUT)
        program = stepper(mutant)
        apart: Trace | None = None
        for trace, expected in stock:
            outputs = program.run(trace)
            if outputs != expected:
                if killer := self._killer(trace, outputs):
                    return Mutant(fault, Fate.KILLED, killer)
                apart = apart or trace

        pair = Pair(self._problem, self.suite.machine, mutant, self.fixed)
        differ = Goal(pair.problem, terms.not_(pair.agree))
        if apart is None:
            if fault.in_own_algorithm:
                return Mutant(fault, Fate.UNDECIDED, "no random run tells it apart")
            decision = pair.compare(tidy=False, effort=self._effort)
            if isinstance(decision, Proof):
                return Mutant(fault, Fate.EQUIVALENT)
            if not isinstance(decision, Refutation):
                return Mutant(fault, Fate.UNDECIDED, decision.cause)
            apart = decision.trace
        apart = differ.met_by(apart) or apart
        for trace in self._attempts(apart, mutant, solve=not fault.in_own_algorithm):
            if killer := self._killer(trace, program.run(trace)):
                stock.insert(0, (trace, self._original.run(trace)))
                return Mutant(fault, Fate.KILLED, killer)
        apart = differ.shrunk(apart)
        last = zip(
            mutant.outputs, program.run(apart)[-1], self._original.run(apart)[-1], strict=True
        )
        return Mutant(fault, Fate.SURVIVED, ", ".join(n for n, a, b in last if a != b), apart)

    def _killer(self, trace: Trace, outputs: Sequence[Row]) -> str | None:
        watch = self._monitor.start(trace.config)
        for row, output in zip(trace.rows, outputs, strict=True):
            truths = watch(row + output)
            if not all(truths):
                return self.killers[truths.index(False)].name
        return None

    def _attempts(self, apart: Trace, mutant: Machine, *, solve: bool) -> Iterator[Trace]:
        """Runs that may break a property: on from the difference, and then the solver's own."""
        yield apart
        walker = Walker(self.suite.system, self.fixed)
        yield from filter(None, (walker.walk(20, apart) for _ in range(30)))
        if not solve:
            return
        suite = Suite(mutant, replace(self.suite.observer, properties=tuple(self.killers)))
        holds = terms.and_(*(suite.properties[p.name].term for p in self.killers))
        search = Search(Goal(Problem(suite.system, self.fixed), terms.not_(holds)), tidy=False)
        with suppress(GaveUp):
            for cycle in range(SEARCH_CYCLES):
                yield from filter(None, [search.at(cycle, LIGHT_EFFORT)])


_hunter = cache(Hunter)


def hunt(block: str, numbers: range, every: bool) -> Iterator[Mutant]:
    """The fates of some of a block's mutants. They do not depend on who hunts the others."""
    hunter = _hunter(block)
    stock = list(hunter.stock)
    for seed in seeds(block, every=every)[numbers.start : numbers.stop]:
        with terms.scratch():
            found = hunter.hunt(seed.fault, seed.machine(), stock)
        yield found
