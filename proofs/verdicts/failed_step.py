"""Shows why an induction fails: two cycles, from a state that may be unreachable."""

from collections.abc import Sequence
from contextlib import suppress

from proofs.engines.tools.pinning import pinned
from proofs.engines.tools.plausible import modest
from proofs.loading.suite import Suite
from proofs.model import terms, values
from proofs.model.evaluation import deciding, evaluate
from proofs.model.model import BEFORE, Machine, Property, within
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.model.words import name_of
from proofs.solver.session import LIGHT_EFFORT, GaveUp
from proofs.solver.solver import Solver
from proofs.solver.unrolling import Unrolling
from proofs.verdicts.results import FailedStep, Step


def failed_step(
    suite: Suite, problem: Problem, facts: Sequence[Term], judged: Property
) -> FailedStep | None:
    """Looks for two cycles on which the induction fails, and returns them ready to show.

    The property and all that is proved hold in the first cycle, and it fails in the second.
    """
    for variant in (pinned(problem, judged.term), problem):
        with suppress(GaveUp):
            if cycles := _failing(variant, terms.and_(*facts), judged.term):
                return _shown(suite, judged, *cycles)
    return None


def _failing(problem: Problem, facts: Term, goal: Term) -> list[dict[Term, int]] | None:
    system = problem.system
    run = Unrolling(problem, [goal, facts], Solver(abstract=True), from_start=False)
    run.solver.add(run.at(terms.and_(facts, goal), 0))
    run.solver.add(run.at(terms.and_(facts, terms.not_(goal)), 1))
    run.solver.mention(*(term for frame in run.frames for term in frame.values()))
    usual = [*modest(run), *(within(system.domain(n), run.frames[1][n]) for n in run.state)]
    for wishes in (usual, ()):
        if run.solver.check(*wishes, effort=LIGHT_EFFORT):
            first, second = (_values(run, cycle) for cycle in (0, 1))
            # To the solver a product is an unknown function, so its step may not be a real one.
            if evaluate([goal], first)[goal] and not evaluate([goal], second)[goal]:
                return [first, second]
    return None


def _values(run: Unrolling, cycle: int) -> dict[Term, int]:
    frame = run.frames[cycle]
    variables = (terms.var(name, term.is_bool) for name, term in frame.items())
    return dict(zip(variables, run.solver.values(list(frame.values())), strict=True))


def _shown(
    suite: Suite, judged: Property, first: dict[Term, int], second: dict[Term, int]
) -> FailedStep:
    system = suite.system
    clauses = [c for c in judged.clauses if not evaluate([c.term], second)[c.term]]
    cause = clauses[0].term if clauses else judged.term
    reasons = deciding(cause, evaluate([cause], second), system.state)
    names = [term.value for term in reasons if term.op == "var"]
    names += [n for n, term in system.outputs.items() if term.args and term in reasons]

    def value(name: str, cycle: dict[Term, int]) -> str:
        """A variable as that cycle leaves it."""
        domain = system.domain(name if name in system.state else BEFORE + name)
        term = system.state[name if name in system.state else BEFORE + name].next
        if any(t.op == "var" and t not in cycle for t in terms.walk([term])):
            return ""
        return values.show_with_unit(domain, int(evaluate([term], cycle)[term]))

    shown = dict.fromkeys(n.removeprefix(BEFORE) for n in names if n not in system.parameters)
    order = sorted(shown, key=lambda name: (name in system.state, name not in system.inputs, name))
    settings = (
        f"{p.name} = {values.show_with_unit(p.domain, second[terms.var(n, p.domain.is_bool)])}"
        for n, p in system.parameters.items()
        if n in names and not p.switch
    )
    return FailedStep(
        rows=tuple((name_of(name), value(name, first), value(name, second)) for name in order),
        clause=clauses[0].text if clauses else "",
        steps=_taken(suite.machine, names, second),
        parameters=", ".join(settings),
    )


def _taken(machine: Machine, names: Sequence[str], cycle: dict[Term, int]) -> tuple[Step, ...]:
    """Lists the transitions that the named charts take in a cycle."""

    def holds(term: Term) -> bool:
        known = all(t in cycle for t in terms.walk([term], cycle) if t.op == "var")
        return known and bool(evaluate([term], cycle)[term])

    return tuple(
        Step(chart.path or chart.name, str(each), each.guard, each.place)
        for chart in machine.charts
        for each in chart.transitions
        if chart.variable in names and holds(each.taken)
    )
