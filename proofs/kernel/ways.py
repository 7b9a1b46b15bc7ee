"""Turns the claim that there is always a way out into goals, which the checker then decides.

The claim is that from every cycle with the trigger, some legal inputs lead to the target in time.

**A proof** is a few *ways*, each of which is a list of inputs. For one way, "it is legal and leads
to the target" is a condition on the state in which it starts. So the claim follows from one goal:
wherever the trigger is true, that condition is true for some way.

A way may repeat one move for a number of cycles that depends on the state. It then says by how much
each variable *drifts* in such a cycle. The goal checks this for one cycle of the stretch, and a new
free input chooses which. A goal holds for all inputs, so every cycle of the stretch is checked.

With no deadline, a proof may also have a *descent*: moves that lower a number, its rank. The goal
then says of every cycle, with a trigger or not, that some way works or that one of those moves
lowers the rank. The cycle after such a move belongs to a run too, so the goal holds of it again.
The rank cannot fall below 0, so in the end a way works.

**A refutation** is a run that ends with the trigger, and a proof that it ends in a *trap*. For that
proof the system starts in the state which the run leaves, and the goal is that the target does not
come in time.

The same check of a stretch shows that a run can go on for ever, so that no deadline is long enough.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from proofs.kernel.checker import Kernel, Proof, Refutation, Undecided
from proofs.kernel.proposals import Descent, Invariant, Move, Way
from proofs.kernel.sorts import Malformed, Sorts
from proofs.model import terms
from proofs.model.codegen import started_after
from proofs.model.model import BEFORE, CYCLES_SINCE, DISTANCE_SINCE, Variable, within
from proofs.model.problem import Problem
from proofs.model.signals import BOOLEAN, Domain, Signal
from proofs.model.system import System
from proofs.model.terms import ZERO, Substitution, Term, add, and_, le, lt, not_, or_, sub
from proofs.model.trace import Trace

ONE = terms.number(1)
State = Mapping[str, Term]


@dataclass(frozen=True)
class Escape:
    """The claim. The target may come at the trigger, in the first cycle that is due, or between."""

    trigger: Term
    target: Term
    due: Term = terms.FALSE  # it reads CYCLES_SINCE or DISTANCE_SINCE, and parameters
    odometer: Term = ZERO  # by which DISTANCE_SINCE is measured

    def cone(self, system: System) -> list[str]:
        """Returns the variables that decide if a way is legal and reaches the target in time."""
        return system.support([self.target, self.odometer, *system.constraints])

    def is_due(self, cycles: Term, distance: Term) -> Term:
        """Returns the condition that the deadline has come after these cycles and this distance."""
        return terms.replacing({CYCLES_SINCE: cycles, DISTANCE_SINCE: distance})(self.due)


def one_cycle(system: System, state: State, move: Move) -> tuple[Substitution, Term]:
    """Makes the move from the state, for one cycle.

    Returns a function that gives each term's value in that cycle, and the condition that the move
    is legal.
    """
    inputs = {name: Substitution(state.get)(term) for name, term in move.inputs}
    at = Substitution({**state, **inputs}.get)
    ranges = (within(system.domain(name), term) for name, term in inputs.items())
    rises = (le(state[BEFORE + name], inputs[name]) for name in system.rising(inputs))
    return at, and_(*ranges, *rises, *map(at, system.constraints))


def drifted(state: State, move: Move, cycles: Term) -> State:
    """Returns the state after so many cycles of a stretch, if the move's drift is right."""
    moved = {name: add(state[name], terms.mul(terms.number(d), cycles)) for name, d in move.drift}
    return {**state, **moved}


def stretch(system: System, state: State, move: Move, chosen: Term) -> tuple[Substitution, Term]:
    """Does what `one_cycle` does, for the chosen cycle of a stretch.

    The move counts as legal only if the state also changes exactly as the drift says.
    """
    at, is_legal = one_cycle(system, drifted(state, move, chosen), move)
    after = drifted(state, move, add(chosen, ONE))
    return at, and_(is_legal, *(terms.eq(at(system.state[n].next), after[n]) for n in state))


def leads_out(
    system: System, claim: Escape, way: Way, state: State, origin: Term, free: Iterator[Term]
) -> Term:
    """Returns the condition that the way is legal and reaches the target in time.

    It starts from the state after a trigger, at which the odometer read `origin`. For each stretch,
    `free` gives the unknown that chooses which cycle is checked.
    """
    cycles, goes_on, reached = ZERO, not_(claim.is_due(ZERO, ZERO)), terms.FALSE
    for move in way:
        if move.repeats is None:
            at, is_legal = one_cycle(system, state, move)
            reached = or_(reached, and_(goes_on, is_legal, at(claim.target)))
            cycles = add(cycles, ONE)
            is_late = claim.is_due(cycles, sub(at(claim.odometer), origin))
            goes_on = and_(goes_on, is_legal, not_(is_late))
            state = {name: at(system.state[name].next) for name in state}
        else:
            repeats, chosen = Substitution(state.get)(move.repeats), next(free)
            repeats = terms.ite(lt(repeats, ZERO), ZERO, repeats)
            at, is_legal = stretch(system, state, move, chosen)
            is_late = claim.is_due(add(add(cycles, chosen), ONE), sub(at(claim.odometer), origin))
            goes_on = and_(goes_on, or_(le(repeats, chosen), and_(is_legal, not_(is_late))))
            cycles, state = add(cycles, repeats), drifted(state, move, repeats)
    return reached


def ways_goal(
    problem: Problem, claim: Escape, ways: Sequence[Way], descent: Descent | None = None
) -> tuple[Problem, Term]:
    """Returns a problem, and its goal that one of the ways always works. Raises Malformed."""
    system, cone = problem.system, claim.cone(problem.system)
    for move in (move for way in ways for move in way):
        require_whole(system, cone, move)
    state = {name: system.state[name].next for name in cone if name in system.state}
    free = (terms.var(f"since.chosen_{n}", False) for n in count())
    works = [leads_out(system, claim, way, state, claim.odometer, free) for way in ways]
    goal = terms.implies(claim.trigger, or_(claim.target, *works))
    if descent:
        if claim.due is not terms.FALSE:
            raise Malformed("a descent may take any time, so it meets no deadline")
        goal = or_(claim.target, *works, *_descends(system, cone, state, descent))
    return with_free_counts(problem, goal), goal


def _descends(system: System, cone: Sequence[str], state: State, found: Descent) -> Iterator[Term]:
    """For each move, that it is legal, and that it leaves a lower rank which is not negative."""
    for move in found.moves:
        require_whole(system, cone, replace(move, repeats=found.rank))
        at, is_legal = one_cycle(system, state, move)
        after = Substitution({name: at(system.state[name].next) for name in state}.get)(found.rank)
        yield and_(is_legal, le(ZERO, after), lt(after, at(found.rank)))


def with_free_counts(problem: Problem, goal: Term) -> Problem:
    """Returns the problem with a new input, 0 or more, for each `since.` variable of the goal."""
    names = (name for name in terms.variables(goal) if name.startswith("since."))
    inputs = {name: Signal(name, (), Domain(low=0), 0, outside=True) for name in names}
    system = replace(problem.system, inputs={**problem.system.inputs, **inputs})
    return replace(problem, system=system)


def require_whole(system: System, cone: Sequence[str], move: Move) -> None:
    """Checks that a move sets each input that matters, and reads only what is known by then.

    Raises Malformed if it does not, or if something other than a number of the state drifts.
    """
    inputs, drifting = dict(move.inputs), [name for name, _ in move.drift]
    if inputs.keys() != system.inputs.keys() & cone:
        raise Malformed("a move does not give exactly the inputs that matter")
    parts = [terms.eq(terms.var(n, system.domain(n).is_bool), term) for n, term in inputs.items()]
    Sorts(system).check([*parts, le(ZERO, move.repeats or ZERO)])
    known = {*system.parameters, *(name for name in cone if name in system.state)}
    if not known.issuperset(terms.variables(*inputs.values(), move.repeats or ZERO)):
        raise Malformed("a move reads something that is not known as its cycle begins")
    if any(n not in known or n not in system.state or system.domain(n).is_bool for n in drifting):
        raise Malformed("only a number of the state can drift")


def trap_goal(problem: Problem, claim: Escape, run: Trace) -> tuple[Problem, Term]:
    """Returns the system as the run leaves it, and the goal that the target is not in time."""
    system, (origin,) = started_after(problem.system, run, [claim.odometer])
    was_due = terms.var("since.was_due", True)
    is_due = claim.is_due(CYCLES_SINCE, sub(claim.odometer, terms.number(origin)))
    state = {
        CYCLES_SINCE.value: Variable(Domain(low=0), 1, add(CYCLES_SINCE, ONE), is_age=True),
        was_due.value: Variable(BOOLEAN, 0, or_(was_due, is_due), is_stated=True),
    }
    system = replace(system, state={**system.state, **state})
    is_late = or_(was_due, claim.is_due(ZERO, ZERO))
    return Problem(system, run.config), or_(is_late, not_(claim.target))


def check_ways(
    problem: Problem,
    claim: Escape,
    ways: Sequence[Way],
    invariant: Invariant,
    descent: Descent | None = None,
) -> Proof | Undecided:
    """Returns a proof of the claim, if the invariant shows that one of the ways always works."""
    try:
        return _proved(*ways_goal(problem, claim, ways, descent), invariant)
    except Malformed as error:
        return Undecided(str(error))


def check_trap(
    problem: Problem, claim: Escape, run: Trace, invariant: Invariant
) -> tuple[Refutation, Proof] | Undecided:
    """Refutes the claim, if the run ends with a trigger and the invariant shows a trap there."""
    goal = terms.implies(claim.trigger, claim.target)
    reached = Kernel(problem, [goal]).replay(run, since=len(run.rows) - 1).get(goal)
    if reached is None:
        return Undecided("the run is not legal, or does not end with an open trigger")
    proof = _proved(*trap_goal(problem, claim, run), invariant)
    return (reached, proof) if isinstance(proof, Proof) else proof


def check_endless(
    problem: Problem,
    run: Trace,
    move: Move,
    condition: Term,
    clock: Term,
    leaps: Mapping[str, int] | None = None,
) -> Proof | Undecided:
    """Proves that the run can go on so that a condition is true with a clock beyond any bound.

    The move is repeated for ever. With `leaps` it is made once, and the inputs that are named there
    are raised by any multiple of their steps.
    """
    if not Kernel(problem, [terms.FALSE]).replay(run, since=len(run.rows) - 1):
        return Undecided("the run is not legal")
    system, chosen = started_after(problem.system, run)[0], terms.var("since.chosen", False)
    cone = system.support([condition, clock, *system.constraints])
    try:
        require_whole(system, cone, move)
    except Malformed as error:
        return Undecided(str(error))
    state = {name: system.state[name].start for name in cone if name in system.state}
    if leaps:
        more = {name: terms.mul(terms.number(step), chosen) for name, step in leaps.items()}
        inputs = ((n, add(term, more[n]) if n in more else term) for n, term in move.inputs)
        at, is_legal = one_cycle(system, state, Move(tuple(inputs)))
    else:
        at, is_legal = stretch(system, state, move, chosen)
    goal = and_(is_legal, at(condition), le(chosen, at(clock)))
    bare = with_free_counts(Problem(replace(system, constraints=()), run.config), goal)
    return _proved(bare, goal, Invariant(goal))


def _proved(problem: Problem, goal: Term, invariant: Invariant) -> Proof | Undecided:
    return Kernel(problem, [goal]).check(replace(invariant, goal=goal))
