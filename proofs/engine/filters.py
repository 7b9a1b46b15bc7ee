"""Recognises state that is slow to solve for: numbers fed back through rounding, as in a filter."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from proofs.engine.unrolling import Problem
from proofs.model import terms
from proofs.model.signals import BOOLEAN, Domain, Signal
from proofs.model.system import System
from proofs.model.terms import Term

Patterns = Sequence[Sequence[int]]
STEADY_PATTERNS: Patterns = ((0, *[6] * 15), (0, *[1] * 15), (100,), (0,))
PATTERNS: Patterns = (
    (0,),
    (100,),
    (0, 1, 1, 1, 1, 1, 1, 1),
    (1, 0, 0, 0, 0, 0, 0, 0),
    (1, 1, 0, 0, 0, 0, 0, 0),
    (0, 1),
    (1, 0),
    (1, 1, 0),
    (0, 0, 1),
    (1, 1, 1, 0),
    *((*[0] * rest, *[100] * (10 - rest)) for rest in range(2, 9)),
    (40, *[0] * 47),  # long enough for a filter to run down
)


def _flows(system: System, roots: Iterable[Term]) -> dict[str, frozenset[str]]:
    """For each stored number in the cone, the stored numbers that are divided on the way to it."""
    none: frozenset[str] = frozenset()
    read: dict[Term, frozenset[str]] = {}
    divided: dict[Term, frozenset[str]] = {}
    cone = [term for term in system.cone(roots) if not term.is_bool]
    for term in terms.walk(cone):
        operands = [] if term.is_bool else [arg for arg in term.args if not arg.is_bool]
        own = {term.value} if term.value in system.state else none
        read[term] = none.union(own, *(read[arg] for arg in operands))
        divided[term] = (
            read[term] if term.op == "div" else none.union(*map(divided.__getitem__, operands))
        )
    names = (term.value for term in cone if term.op == "var" and term.value in system.state)
    return {name: divided[system.state[name].next] for name in names}


def filters(system: System, roots: Iterable[Term]) -> list[str]:
    """The stored numbers in the cone of the roots whose value is computed by dividing state."""
    return [name for name, divided in _flows(system, roots).items() if divided]


def scripts(
    problem: Problem, goals: Sequence[Term], patterns: Patterns = PATTERNS
) -> Iterator[Problem]:
    """Problems in which whatever feeds a filter is known, so that no filter is left to solve.

    Inputs that count something repeat one of a few patterns. The others keep their defaults.
    """
    system = problem.system
    loops = [name for name, divided in _flows(system, goals).items() if name in divided]
    feeding = system.support(system.state[name].next for name in loops)
    parameters = [system.parameters[name] for name in feeding if name in system.parameters]
    fixed = {p.name: p.default for p in parameters if p.domain.is_number and p.domain.unit != "s"}
    inputs = [system.inputs[name] for name in feeding if name in system.inputs]
    counts = [s.name for s in inputs if s.domain.is_number and not s.domain.unit and not s.event]
    resting = {s.name: (s.default,) for s in inputs if s.name not in counts}
    if loops:
        problem = _at_rest(replace(problem, fixed={**fixed, **problem.fixed}), resting)
        yield from (replace(problem, script=resting | dict.fromkeys(counts, p)) for p in patterns)


def _at_rest(problem: Problem, inputs: Collection[str]) -> Problem:
    """The problem without the state that never moves while these inputs keep their defaults."""
    system = problem.system
    known = problem.constants | {
        name: terms.constant(system.inputs[name].default, system.domain(name).is_bool)
        for name in inputs
    }
    still = {name: v.start for name, v in system.state.items()}
    while True:
        fold = terms.Substitution((known | still).get)
        state = {name: replace(v, next=fold(v.next)) for name, v in system.state.items()}
        kept = {name: value for name, value in still.items() if state[name].next is value}
        if kept == still:
            return replace(problem, system=replace(system, state=state))
        still = kept


def loosened(problem: Problem, names: Iterable[str]) -> Problem:
    """The problem with those variables taking any value, each read from an input of its own.

    It has every run of the original and more. The new inputs come last.
    """
    system = problem.system
    inputs, state = dict(system.inputs), dict(system.state)
    for name in names:
        inputs[f"any.{name}"] = Signal(f"any.{name}", (), Domain(), 0)
        state[name] = replace(state[name], next=terms.var(f"any.{name}", False))
    return replace(problem, system=replace(system, inputs=inputs, state=state))


def blurred(problem: Problem, goals: Sequence[Term]) -> tuple[Problem, list[Term]]:
    """The problem and its goals, with each comparison that depends on a filter as a free input.

    What is left is mostly discrete. An invariant of it is an invariant of the original.
    """
    names = filters(problem.system, [*goals, *problem.facts])
    tainted: set[Term] = set()

    def is_blurred(term: Term) -> bool:
        depends = term.value in names or not tainted.isdisjoint(term.args)
        if depends and not term.is_bool:
            tainted.add(term)
        return depends and term.is_bool

    return _freed(problem, goals, is_blurred)


def cut(problem: Problem, goals: Sequence[Term]) -> tuple[Problem, list[Term]]:
    """As `blurred`, but finer: what the filters compute is free, and the distances still add up."""
    state = problem.system.state
    names = filters(problem.system, [*goals, *problem.facts])
    results = {state[name].next for name in names if state[name].domain.unit != "m"}
    return _freed(problem, goals, results.__contains__)


def _freed(
    problem: Problem, goals: Sequence[Term], is_free: Callable[[Term], bool]
) -> tuple[Problem, list[Term]]:
    """`is_free` is asked once for each term, after its arguments."""
    system = problem.system
    inputs = dict(system.inputs)
    done: dict[Term, Term] = {}

    def convert(root: Term) -> Term:
        for term in terms.walk([root], done):
            if is_free(term):
                name = f"any.{len(inputs)}"
                inputs[name] = Signal(name, (), BOOLEAN if term.is_bool else Domain(), 0)
                done[term] = terms.var(name, term.is_bool)
            else:
                done[term] = terms.BUILD[term.op](*map(done.get, term.args)) if term.args else term
        return done[root]

    state = {name: replace(v, next=convert(v.next)) for name, v in system.state.items()}
    facts, goals = tuple(map(convert, problem.facts)), list(map(convert, goals))
    kept = tuple(map(convert, system.constraints))
    system = replace(system, inputs=inputs, state=state, constraints=kept)
    return replace(problem, system=system, facts=facts), goals
