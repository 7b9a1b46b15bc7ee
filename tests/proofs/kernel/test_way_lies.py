"""False ways out, false traps and false endless runs get no verdict past the kernel."""

from dataclasses import replace

import pytest

from proofs.kernel import Proof, Undecided
from proofs.kernel.proposals import Descent, Invariant, Lemma, Move
from proofs.kernel.ways import Escape, check_endless, check_trap, check_ways, trap_goal
from proofs.model import terms
from proofs.model.model import CYCLES_SINCE, DISTANCE_SINCE, Variable
from proofs.model.problem import Problem
from proofs.model.signals import BOOLEAN, Domain, Signal
from proofs.model.system import System
from proofs.model.terms import FALSE, TRUE, ZERO, add, and_, eq, ite, le, lt, not_, number, sub
from proofs.model.trace import Trace
from proofs.scheduler import decide

GO, X, S = terms.var("go", True), terms.var("x", False), terms.var("s", False)
COUNT, LAST_S = terms.var("count", False), terms.var("before.s", False)
LATER = ite(GO, add(COUNT, X), ZERO)

# While `go` is held, the count grows by x, which is at most 1.
PRESS = System(
    inputs={
        "go": Signal("go", (), BOOLEAN, 0),
        "x": Signal("x", (), Domain(low=0, high=1), 0),
        "s": Signal("s", (), Domain(low=0), 0, never_falls=True),
    },
    parameters={},
    state={"count": Variable(Domain(low=0), 0, LATER), "before.s": Variable(Domain(low=0), 0, S)},
    outputs={},
    assumptions=(),
)
THREE = Escape(not_(GO), le(number(3), LATER), odometer=S)


def move(x=1, go=TRUE, s=LAST_S, **stretch):
    return Move((("go", go), ("x", number(x) if isinstance(x, int) else x), ("s", s)), **stretch)


def within(cycles):
    return replace(THREE, due=le(number(cycles), CYCLES_SINCE))


def holding(cycles, drift=1, **inputs):
    return move(repeats=number(cycles), drift=(("count", drift),), **inputs)


def judged(claim, *ways, rule=TRUE):
    problem = Problem(replace(PRESS, constraints=(rule,)), {})
    return check_ways(problem, claim, ways, Invariant(TRUE))


STRIDE = add(LAST_S, number(5))
WITHIN_10 = replace(THREE, due=le(number(10), DISTANCE_SINCE))
LONG_STRIDES = move(s=STRIDE, repeats=number(2), drift=(("count", 1), ("before.s", 5)))


@pytest.mark.parametrize(
    ("claim", "way"),
    [
        (THREE, (move(),) * 3),
        (within(3), (move(),) * 3),
        (within(3), (holding(2), move())),
        (THREE, (holding(-4, drift=7), *(move(),) * 3)),
        (WITHIN_10, (move(), move(s=STRIDE), move(s=STRIDE))),
    ],
)
def test_a_true_way_is_accepted(claim, way):
    assert isinstance(judged(claim, way), Proof)
    assert isinstance(judged(claim, (move(go=FALSE),), way), Proof)


@pytest.mark.parametrize(
    ("claim", "way", "rule"),
    [
        pytest.param(THREE, (move(),) * 2, TRUE, id="it is too short"),
        pytest.param(THREE, (move(3),), TRUE, id="its last input is out of range"),
        pytest.param(THREE, (move(2), move()), TRUE, id="an earlier input is out of range"),
        pytest.param(
            THREE, (move(2), holding(0), move()), TRUE, id="a stretch hides such an input"
        ),
        pytest.param(THREE, (move(s=ZERO),) * 3, TRUE, id="a total falls"),
        pytest.param(THREE, (move(),) * 3, le(LATER, number(2)), id="it breaks an assumption"),
        pytest.param(within(2), (move(),) * 3, TRUE, id="it is late"),
        pytest.param(
            replace(within(0), target=lt(ZERO, LATER)), (move(),), TRUE, id="no cycle is allowed"
        ),
        pytest.param(WITHIN_10, (move(s=STRIDE),) * 3, TRUE, id="it goes too far"),
        pytest.param(WITHIN_10, (LONG_STRIDES, move()), TRUE, id="a stretch goes too far"),
        pytest.param(within(2), (holding(2), move()), TRUE, id="a stretch takes too long"),
        pytest.param(within(2), (holding(1), move(), move()), TRUE, id="a stretch takes no time"),
        pytest.param(within(2), (holding(1, drift=2), move()), TRUE, id="a drift is wrong"),
        pytest.param(within(2), (holding(1, 2, x=2), move()), TRUE, id="a stretch is not legal"),
        pytest.param(
            within(2), (holding(-5, 0), *(move(),) * 3), TRUE, id="a stretch turns time back"
        ),
        pytest.param(
            THREE,
            (holding(5), move()),
            not_(eq(LATER, number(2))),
            id="a stretch breaks an assumption in its middle",
        ),
    ],
)
def test_a_false_way_is_refused(claim, way, rule):
    assert judged(claim, way, rule=rule) == Undecided("its implication fails")


@pytest.mark.parametrize(
    ("lie", "cause"),
    [
        (Move((("go", TRUE), ("s", LAST_S))), "exactly the inputs"),
        (move(go=number(1)), "mixes up"),
        (move(x=X), "not known"),
        (move(repeats=X), "not known"),
        (move(repeats=ZERO, drift=(("x", 1),)), "can drift"),
    ],
)
def test_a_malformed_way_is_refused(lie, cause):
    assert cause in judged(THREE, (lie, *(move(),) * 3)).cause


def test_a_descent_must_be_legal_lower_a_rank_that_ends_and_have_no_deadline():
    def descends(step, rank, claim=THREE):
        natural = le(ZERO, COUNT)
        known = Invariant(TRUE, (Lemma(natural),), (natural,))
        found = check_ways(Problem(PRESS, {}), claim, [], known, Descent((step,), rank))
        return isinstance(found, Proof)

    gap = sub(number(3), COUNT)
    assert descends(move(), gap)
    assert not descends(move(), gap, within(100))
    assert not descends(move(s=ZERO), gap)
    assert not descends(move(0), gap)
    assert not descends(move(), sub(ZERO, COUNT))
    assert not descends(Move((("go", TRUE), ("x", number(1)))), gap)
    assert not descends(move(), sub(number(3), X))


def run(*rows):
    return Trace({}, rows)


def trapped(claim, trace, rule=TRUE):
    problem = Problem(replace(PRESS, constraints=(rule,)), {})
    found = decide(*trap_goal(problem, claim, trace))
    invariant = found.invariant if isinstance(found, Proof) else Invariant(TRUE)
    return not isinstance(check_trap(problem, claim, trace, invariant), Undecided)


def test_a_trap_needs_a_legal_run_to_an_open_trigger_and_no_way_out_in_time():
    idle = run((0, 0, 7))
    assert trapped(within(2), idle)
    assert not trapped(within(3), idle)
    assert not trapped(THREE, idle)
    assert trapped(THREE, idle, rule=eq(X, ZERO))
    assert not trapped(within(2), run((0, 2, 7)))
    assert not trapped(within(0), run((0, 0, 7), (1, 0, 7)))
    assert not trapped(replace(within(0), target=not_(GO)), idle)


def test_a_trap_counts_its_distance_from_the_trigger():
    assert trapped(WITHIN_10, run((0, 0, 70)), rule=le(STRIDE, S))
    longer = replace(THREE, due=le(number(11), DISTANCE_SINCE))
    assert not trapped(longer, run((0, 0, 70)), rule=le(STRIDE, S))


def test_the_proof_of_a_trap_starts_where_the_run_ends():
    claim = replace(within(1), trigger=TRUE)
    at_power_on = Invariant(TRUE, (Lemma(eq(COUNT, ZERO)),), (eq(COUNT, ZERO),))
    found = check_trap(Problem(PRESS, {}), claim, run((1, 1, 0), (1, 1, 0)), at_power_on)
    assert isinstance(found, Undecided)


def test_an_endless_run_is_legal_keeps_its_condition_and_has_a_clock_that_runs():
    def is_endless(step, condition=GO, clock=LATER, rule=TRUE, start=(1, 1, 0), leaps=None):
        problem = Problem(replace(PRESS, constraints=(rule,)), {})
        condition = and_(condition, le(ZERO, S), le(ZERO, LATER))
        return isinstance(check_endless(problem, run(start), step, condition, clock, leaps), Proof)

    rising = move(drift=(("count", 1),))
    assert is_endless(rising)
    assert not is_endless(rising, start=(1, 2, 0))
    assert not is_endless(rising, condition=lt(LATER, number(1000)))
    assert not is_endless(rising, rule=lt(LATER, number(1000)))
    assert not is_endless(move(0))
    assert not is_endless(replace(rising, drift=(*rising.drift, ("x", 1))))
    assert not is_endless(move(0, drift=(("count", 1),)))
    assert is_endless(move(), clock=S, leaps={"s": 1})
    assert not is_endless(move(), clock=S, leaps={"s": 1}, rule=le(sub(S, LAST_S), number(9)))
