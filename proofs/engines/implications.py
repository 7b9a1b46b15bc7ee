"""Invariant generation from a template: implications between two simple conditions.

The candidates are the ranges, and all clauses of one or two conditions that the samples allow. They
say, for example, that the brake is on while a chart is in some state. The Houdini algorithm keeps
the most of them that keep each other true. Kind 2 generates its invariants in much the same way.

This engine serves the observers of hazard logs, for which nobody writes a lemma. An observer often
repeats what the block remembers in its own way. So the conditions also include the goal's outputs
as the state holds them, and that an observer's timer is no further than one of the block's.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations, product

from proofs.engines.engine import FIRST_BUDGET, Knowledge, Proposals
from proofs.engines.induction import follows, houdini
from proofs.engines.invariants.atoms import MOST_VALUES, Atoms
from proofs.engines.invariants.samples import Samples
from proofs.engines.tools.filters import recursive_filters
from proofs.engines.tools.simulator import Simulator
from proofs.kernel.proposals import Invariant, Lemma
from proofs.model import terms
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
from proofs.model.signals import BOOLEAN, Domain, Signal
from proofs.model.terms import Term, and_, le, not_

CYCLES = 1500  # that are simulated for the samples
MOST_CANDIDATES = 1500


class Implications:
    def run(
        self, problem: Problem, goals: Sequence[Term], known: Knowledge, budget: int
    ) -> Proposals:
        """Proposes invariants for the goals that read an observer and depend on a filter.

        It works only in the first round. The miner of `invariants/` is quicker on the other goals.
        """
        system = problem.system
        for goal in known.still_open(goals if budget == FIRST_BUDGET else ()):
            read = (system.state.get(name) for name in terms.variables(goal))
            slow = recursive_filters(system, [goal]) if any(v and v.is_stated for v in read) else []
            if slow and not _follows_an_outside_amount(problem, goal):
                opaque = [system.state[name].next for name in slow if not name.startswith(BEFORE)]
                opaque += [feed.term for feed in system.feeds if not feed.term.is_bool]
                yield from _proposal(problem, goal, tuple(dict.fromkeys(opaque)), budget)


def _follows_an_outside_amount(problem: Problem, goal: Term) -> bool:
    """Such a goal needs a lemma that ties the amount to the block's, and no candidate does that."""
    amounts = (s for s in problem.system.inputs.values() if s.outside and s.domain.is_number)
    return any(BEFORE + signal.name in problem.system.support([goal]) for signal in amounts)


def _proposal(problem: Problem, goal: Term, opaque: tuple[Term, ...], effort: int) -> Proposals:
    """The `opaque` terms take any value, so that the solver need not look into the filters."""
    system = problem.system
    unknowns = {t: terms.var(f"any.{n}", t.is_bool) for n, t in enumerate(opaque) if t.args}
    coarse = terms.replacing(unknowns)
    free = {
        x.value: Signal(x.value, (), BOOLEAN if x.is_bool else Domain(), 0)
        for x in unknowns.values()
    }
    loose = replace(
        system,
        inputs={**system.inputs, **free},
        state={name: replace(v, next=coarse(v.next)) for name, v in system.state.items()},
        constraints=tuple(map(coarse, system.constraints)),
    )
    near = {*loose.support([coarse(goal)]), *system.parameters}
    wanted = [
        c
        for c in candidates(problem, [goal], of_observers=True)
        if near.issuperset(terms.variables(c))
    ]
    smaller = Problem(loose, problem.fixed)
    facts = and_(*houdini(smaller, wanted, (), effort))
    if follows(smaller, facts, coarse(goal), effort):
        yield Invariant(goal, (Lemma(facts, opaque=tuple(unknowns)),), (facts,), tuple(unknowns))


def facts_for(problem: Problem, roots: Sequence[Term], effort: int) -> list[Term]:
    """Returns conditions on the cone of influence of the roots whose conjunction is inductive."""
    found = houdini(problem, candidates(problem, roots), (), effort)
    return [fact for fact in found if fact.op != "or" or set(found).isdisjoint(fact.args)]


def candidates(
    problem: Problem, roots: Sequence[Term], *, of_observers: bool = False
) -> list[Term]:
    """Returns the ranges and the clauses of one or two conditions that hold in all samples.

    With `of_observers`, each clause ties an observer, a stored output or a test to another.
    """
    system = problem.system
    simulator = Simulator(problem, roots)
    simulator.explore(CYCLES)
    samples, atoms = Samples(simulator), Atoms(problem, simulator.names, roots)
    variables = [atoms.variable(name) for name in simulator.names]
    positions = [x for x in variables if system.total_like(x.value)]
    tests = atoms.written(simulator.names)
    flags = list(_flags(problem, atoms, variables))
    own = list(_of_observers(problem, atoms, variables, roots)) if of_observers else []

    def literals(some: Sequence[Term]) -> list[Term]:
        return list(dict.fromkeys(each for atom in some for each in (atom, not_(atom))))

    single = [*atoms.seeds, *(le(a, b) for a, b in permutations(positions, 2))]
    single += literals([*own, *tests, *flags])
    pairs = list(combinations(literals(own if of_observers else [*tests, *flags]), 2))
    pairs += product(literals(tests), literals(own))
    clauses = (
        terms.or_(a, b)
        for a, b in pairs
        if samples.where(a) | samples.where(b) == samples.all and atoms.reads(a) != atoms.reads(b)
    )
    return list(dict.fromkeys([*filter(samples.allow, single), *clauses]))[:MOST_CANDIDATES]


def _flags(problem: Problem, atoms: Atoms, variables: Sequence[Term]) -> Iterator[Term]:
    """The flags, the states of the charts, and whether each timer runs."""
    system = problem.system
    for x in (x for x in variables if x.value.removeprefix(BEFORE) not in system.inputs):
        domain = system.domain(x.value)
        if atoms.is_timer(x.value):
            yield le(x, terms.ZERO)
        elif not domain.is_number and len(domain.labels) <= MOST_VALUES:
            yield from atoms.flags(x.value)[: 1 if len(domain.labels) == 2 else None]


def _of_observers(
    problem: Problem, atoms: Atoms, variables: Sequence[Term], roots: Sequence[Term]
) -> Iterator[Term]:
    system, fold = problem.system, terms.Substitution(problem.constants.get)
    stated = [x for x in variables if system.state[x.value].is_stated]
    yield from _flags(problem, atoms, stated)
    cone = set(system.cone(roots))
    shown = (
        atoms.stored(term) for term in system.outputs.values() if term.is_bool and term in cone
    )
    yield from (fold(term) for term in shown if term and term.op in ("and", "or"))
    timers = [x for x in variables if system.domain(x.value).counts_cycles]
    yield from (le(a, b) for a in timers if a in stated for b in timers if b is not a)
