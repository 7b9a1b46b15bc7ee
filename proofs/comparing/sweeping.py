"""Finds the parts of one version that equal parts of the other, so that all above them is shared.

A small rewrite early in a cycle changes every term that depends on it. Proving that one place
equal is easy, while comparing the outputs as a whole may be out of reach.
"""

from collections.abc import Sequence
from contextlib import suppress

from proofs.engine.traces.walks import Walker
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.terms import Term
from proofs.solver.solver import LIGHT_EFFORT, GaveUp, Solver
from proofs.solver.unrolling import Problem, Unrolling

WALKS = 150
TRIES = 3  # of our terms that behave alike on the random runs


def swept(problem: Problem, ours: Sequence[Term], root: Term) -> Term:
    """`root`, with each part that is proved equal to a part of `ours`, in any state, replaced."""
    known, parts = terms.walk(ours), terms.walk([root])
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

    done = {term: term for term in known}
    for term in parts:
        if term not in done:
            new = terms.BUILD[term.op](*map(done.get, term.args)) if term.args else term
            if new.args and done.get(new) is not new:
                reads = set(terms.variables(new))
                likely = sorted(
                    alike.get((term.is_bool, behaviour.get(term)), ()),
                    key=lambda own: len(reads.symmetric_difference(terms.variables(own))),
                )
                new = next((own for own in likely[:TRIES] if equal(new, own)), new)
            done[term] = new
    return done[root]
