"""What is known of the state when a trigger comes: the lemmas from which a table starts.

The candidates are the ranges, and all clauses of one or two simple conditions that the samples
allow. They say, for example, that the brake is on while a chart is in some state. The Houdini
algorithm keeps the most of them that keep each other true.
"""

from collections.abc import Sequence
from itertools import combinations, permutations

from proofs.engines.induction import houdini
from proofs.engines.invariants.atoms import MOST_VALUES, Atoms
from proofs.engines.invariants.samples import Samples
from proofs.engines.tools.simulator import Simulator
from proofs.model import terms
from proofs.model.model import BEFORE
from proofs.model.problem import Problem
from proofs.model.terms import Term, not_

CYCLES = 1500  # that are simulated for the samples
MOST_CANDIDATES = 1500


def facts_for(problem: Problem, roots: Sequence[Term], effort: int) -> list[Term]:
    """Conditions on the cone of the roots whose conjunction is inductive."""
    system = problem.system
    simulator = Simulator(problem, roots)
    simulator.explore(CYCLES)
    samples, atoms = Samples(simulator), Atoms(problem, simulator.names, roots)
    variables = [atoms.variable(name) for name in simulator.names]
    positions = [x for x in variables if system.total_like(x.value)]
    candidates = [*atoms.seeds, *(terms.le(a, b) for a, b in permutations(positions, 2))]
    simple = atoms.written(simulator.names)
    for x in (x for x in variables if x.value.removeprefix(BEFORE) not in system.inputs):
        domain = system.domain(x.value)
        if atoms.is_timer(x.value):
            simple.append(terms.le(x, terms.ZERO))
        elif not domain.is_number and len(domain.labels) <= MOST_VALUES:
            simple += atoms.flags(x.value)[: 1 if len(domain.labels) == 2 else None]
    literals = {each: samples.where(each) for atom in simple for each in (atom, not_(atom))}
    candidates = list(filter(samples.allow, [*candidates, *literals]))
    candidates += [
        terms.or_(a, b)
        for (a, here), (b, there) in combinations(literals.items(), 2)
        if here | there == samples.all and atoms.reads(a) != atoms.reads(b)
    ]
    found = houdini(problem, list(dict.fromkeys(candidates))[:MOST_CANDIDATES], (), effort)
    return [fact for fact in found if fact.op != "or" or set(found).isdisjoint(fact.args)]
