"""Finds out which mutants the invariants kill: first on stored runs, then with the solver."""

from collections.abc import Iterator, Sequence
from functools import cache

from proofs.comparing.pair import Pair
from proofs.engines.tools.bounded import BoundedSearch
from proofs.engines.tools.targets import Target
from proofs.engines.tools.walks import Walker
from proofs.faults.catalogue import Fault, behind_a_switch, seeds
from proofs.faults.fates import Fate, Mutant
from proofs.hazards import HazardLog
from proofs.kernel import Kernel, Proof, Refutation
from proofs.loading.suite import bound, suite_of, written_for
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import Machine, Observer, Property
from proofs.model.problem import Problem
from proofs.model.system import recording_of, system_of
from proofs.model.terms import Term
from proofs.model.trace import Row, Trace
from proofs.scheduler import decide_all
from proofs.solver.session import EFFORT, LIGHT_EFFORT
from proofs.verdicts.safety import established
from proofs.verdicts.setting import fixed_for, reachability

WALKS = 600
SEARCH_CYCLES = 8


def stepper(machine: Machine) -> Program:
    """Returns a program that runs the machine, and gives its outputs in each cycle."""
    return Program(system_of(machine), machine.outputs.values())


class Hunter:
    """Only an invariant that cites a requirement can kill: no lemma, and no generated check."""

    def __init__(self, block: str) -> None:
        checks = tuple(each for each in written_for(block) if not isinstance(each, HazardLog))
        self.suite = suite = suite_of(block, checks, alone=True)
        self.fixed = fixed_for(suite.machine.interface, {})
        self.killers = [
            p for p in suite.observer.properties if p.kind == "invariant" and p.requirements
        ]
        self._log = log = recording_of(suite.machine).watched_by(suite.observer)
        self._monitor = Program(log, [bound(p, log).term for p in self.killers])
        self._problem = Problem(suite.system, self.fixed)
        self._lemmas = established(suite, self.fixed)
        filtered = any(seed.fault.in_own_algorithm for seed in seeds(block))
        self._effort = (
            LIGHT_EFFORT // 2 if filtered else EFFORT // 2
        )  # a filter would use it all up
        self._original = stepper(suite.machine)
        self._walker = Walker(suite.system, self.fixed)

        goals = [premise for p in suite.properties.values() for premise in p.premises]
        goals += [goal for chart in reachability(suite) for goal in chart.goals]
        absent = [terms.not_(goal.term) for goal in goals]
        decided = decide_all(self._problem, absent, likely=False, tidy=False, effort=LIGHT_EFFORT)
        found = ([d.trace for d in each.values() if isinstance(d, Refutation)] for each in decided)
        starts = [traces[-1] for traces in found if traces]  # the others are parts of the last
        runs = [self._walker.walk(12, starts[n % len(starts)]) for n in range(WALKS // 2)]
        runs += [self._walker.walk(25) for _ in range(WALKS)]
        self.stock = [(trace, self._original.run(trace)) for trace in runs if trace]

    def hunt(self, fault: Fault, mutant: Machine, stock: list[tuple[Trace, list[Row]]]) -> Mutant:
        """Decides whether an invariant kills the mutant, or else whether it is equivalent.

        A new run that kills it joins the `stock`, for the next mutants.
        """
        if behind_a_switch(fault.block, mutant, self.fixed):
            return Mutant(fault, Fate.LEFT_OUT)
        program = stepper(mutant)
        apart: Trace | None = None
        for trace, expected in stock:
            outputs = program.run(trace)
            if outputs != expected:
                if killer := self._killer(mutant, trace, outputs):
                    return Mutant(fault, Fate.KILLED, killer)
                apart = apart or trace

        pair = Pair(self._problem, self.suite.machine, mutant, self.fixed, self._lemmas)
        differ = Target(pair.problem, terms.not_(pair.agree))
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
            if killer := self._killer(mutant, trace, program.run(trace)):
                stock.insert(0, (trace, self._original.run(trace)))
                return Mutant(fault, Fate.KILLED, killer)
        apart = differ.shrunk(apart)
        last = zip(
            mutant.outputs, program.run(apart)[-1], self._original.run(apart)[-1], strict=True
        )
        return Mutant(fault, Fate.SURVIVED, ", ".join(n for n, a, b in last if a != b), apart)

    def _killer(self, mutant: Machine, trace: Trace, outputs: Sequence[Row]) -> str | None:
        """An invariant that the mutant breaks on this run. The kernel has the last word."""
        watch = self._monitor.start(trace.config)
        for cycle, (row, output) in enumerate(zip(trace.rows, outputs, strict=True)):
            truths = watch(row + output)
            if not all(truths):
                killer = self.killers[truths.index(False)]
                problem, (goal,) = self._watching(mutant, [killer])
                if Kernel(problem, [goal]).replay(trace.until(cycle)):
                    return killer.name
                break
        return None

    def _watching(self, mutant: Machine, some: Sequence[Property]) -> tuple[Problem, list[Term]]:
        """The mutant with the histories that these invariants read, and the invariants as goals."""
        read, state = self._log.support(p.term for p in some), self.suite.observer.state
        histories = {name: state[name] for name in read if name in state}
        system = system_of(mutant).watched_by(Observer(histories, ()))
        return Problem(system, self.fixed), [system.bind(p.term) for p in some]

    def _attempts(self, apart: Trace, mutant: Machine, *, solve: bool) -> Iterator[Trace]:
        """Runs that may break a property: on from the difference, and then the solver's own."""
        yield apart
        walker = Walker(self.suite.system, self.fixed)
        yield from filter(None, (walker.walk(20, apart) for _ in range(30)))
        if not solve:
            return
        problem, goals = self._watching(mutant, self.killers)
        search = BoundedSearch(Target(problem, terms.not_(terms.and_(*goals))))
        yield from filter(None, [search.up_to(SEARCH_CYCLES, LIGHT_EFFORT)])


_hunter = cache(Hunter)


def hunt(block: str, numbers: range, every: bool) -> Iterator[Mutant]:
    """Yields the fates of some of a block's mutants. They do not depend on who hunts the others."""
    hunter = _hunter(block)
    stock = list(hunter.stock)
    for seed in seeds(block, every=every)[numbers.start : numbers.stop]:
        with terms.scratch():
            found = hunter.hunt(seed.fault, seed.machine(), stock)
        yield found
