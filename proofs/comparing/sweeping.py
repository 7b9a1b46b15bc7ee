"""SAT sweeping: finds the parts of one version that equal parts of the other.

A small rewrite early in a cycle changes every term that depends on it. Proving that one place
equal is easy, while comparing the outputs as a whole may be out of reach. Parts that have the same
values on random runs are the candidates, and the solver tries them from the inside out.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from proofs.engines.tools.walks import Walker
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling

WALKS = 150
TRIES = 3  # of our terms that behave alike on the random runs


def equal_parts(
    problem: Problem, ours: Sequence[Term], theirs: Sequence[Term], images: Mapping[Term, Term]
) -> Iterator[Term]:
    """Yields equations between a part of `theirs` and one of `ours`. Each may use earlier ones.

    They hold in any state in which each variable in `images` has the value of its image.
    """
    known, parts = terms.walk(ours), terms.walk(theirs)
    everything = list(dict.fromkeys(known + parts))
    program = Program(problem.system, everything)
    runs = Walker(problem.system, problem.fixed).mixed(WALKS, 10)
    columns = zip(*(row for run in runs for row in program.run(run)), strict=True)
    behaviour = dict(zip(everything, map(hash, columns), strict=False))
    alike: dict[tuple[bool, int | None], list[Term]] = {}
    for term in known:
        alike.setdefault((term.is_bool, behaviour.get(term)), []).append(term)

    def equal(a: Term, b: Term) -> bool:
        run = Unrolling(problem, [a, b], Solver(abstract=True), from_start=False)
        with suppress(GaveUp):
            return not run.solver.check(
                run.at(terms.not_(terms.eq(a, b)), 0), effort=LIGHT_EFFORT // 4
            )
        return False

    done = {term: term for term in known} | dict(images)
    for term in parts:
        if term not in done:
            new = terms.BUILD[term.op](*map(done.get, term.args)) if term.args else term
            if new.args and done.get(new) is not new:
                reads = set(terms.variables(new))
                likely = sorted(
                    alike.get((term.is_bool, behaviour.get(term)), ()),
                    key=lambda own: len(reads.symmetric_difference(terms.variables(own))),
                )
                if own := next((own for own in likely[:TRIES] if equal(new, own)), None):
                    new = own
                    yield terms.eq(term, own)
            done[term] = new
