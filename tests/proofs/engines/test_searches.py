"""The searches for counterexamples that neither chance nor a short bounded search finds."""

import pytest

from machines.odometry import estimator
from proofs.engines.guided.climbing import Climb, cube_of
from proofs.engines.guided.drifting import Drift, closed_bounds
from proofs.engines.tools.bounded import BoundedSearch, onward
from proofs.engines.tools.simulator import Simulator
from proofs.engines.tools.targets import Target
from proofs.engines.tools.variation import Varier
from proofs.kernel import Proof, Refutation
from proofs.lifter.machine import lift_module
from proofs.loading.suite import Suite, suite_of
from proofs.model import spec, terms
from proofs.model.evaluation import evaluate
from proofs.model.problem import Problem
from proofs.model.terms import and_, eq, le, number, or_
from proofs.model.trace import Trace
from proofs.scheduler import decide
from proofs.solver.reals import RealSolver
from proofs.solver.session import EFFORT
from tests.proofs.verdicts.test_verdicts import invariant

NEVER_DONE = invariant("return not now.done")
IDLE = Trace({"limit": 3}, ((0, 0),))
X, Y = terms.var("x", False), terms.var("y", False)


def done_when(toy, condition, *edits):
    suite = toy(("self.count >= self.config.limit", condition), *edits, properties=NEVER_DONE)
    return Problem(suite.system, {}), suite.properties["p"].term


def test_only_the_conditions_that_decide_are_climbed_towards():
    low, high, other = le(X, number(3)), le(number(9), X), le(Y, number(0))
    goal = or_(and_(low, other), high)
    values = evaluate([goal], {X: 5, Y: 0})
    assert set(cube_of(goal, values)) == {terms.not_(low), terms.not_(high)}


def test_a_climb_finds_a_narrow_window_that_simulation_misses(toy):
    problem, goal = done_when(toy, "self.count >= 40 and 70_001 <= now.x <= 70_003")
    simulation = Simulator(problem, [goal])
    simulation.explore(20_000)
    assert not simulation.broken

    names = terms.variables(goal)
    state = {"x": 70_002, "go": 1, "machine.count": 50, "machine.state": 1}
    values = {terms.var(n, problem.system.domain(n).is_bool): state[n] for n in names}
    climb = Climb(problem, goal, cube_of(goal, evaluate([goal], values)), seed=0)
    found = climb.from_any([], [IDLE, Trace(IDLE.config, ((1, 0),) * 2)])
    assert Target(problem, terms.not_(goal)).met_by(found) == found


def test_a_drift_is_followed_until_two_thresholds_cross(toy):
    """The window opens after 201 cycles, and is then one value wide."""
    problem, goal = done_when(toy, "70_200 < now.x <= 70_000 + self.count")
    anywhere = {"x": 70_201, "go": 1, "machine.count": 200, "machine.state": 1}
    values = {terms.var(n, problem.system.domain(n).is_bool): v for n, v in anywhere.items()}
    ways = [cube_of(goal, evaluate([goal], values))]
    bounds = closed_bounds(problem, ways, [IDLE])
    run = next(Drift(problem, ways, bounds, seed=0).crossings([IDLE]))
    bad = Target(problem, terms.not_(goal))
    assert bad.met_by(run) is None
    assert onward(bad, run, EFFORT).rows[-1][1] > 70_200
    assert closed_bounds(problem, ways, [IDLE, run]) is None


@pytest.mark.parametrize("error", [-1, 0, 1])
def test_a_threshold_that_is_off_by_one_is_landed_on(monkeypatch, error):
    observer = suite_of("odometry").observer
    monkeypatch.setattr(estimator, "PARTING", estimator.PARTING + error)
    suite = Suite(lift_module(spec.block_module("odometry"), "odometry"), observer)
    problem = Problem(suite.system, {})
    goal = suite.properties["the_course_follows_the_estimate_while_an_axle_adheres"].term
    assert isinstance(decide(problem, goal, tidy=False), Refutation if error else Proof)


def test_variations_keep_to_the_ranges_and_to_what_is_fixed(toy):
    problem, _ = done_when(toy, "now.x > 3")
    varier, run = Varier(Problem(problem.system, {"limit": 3}), ["x", "config.limit"]), IDLE
    runs = [run := varier.varied(run) for _ in range(300)]
    go, x = zip(*(row for each in runs for row in each.rows), strict=True)
    assert ({each.config["limit"] for each in runs}, set(go), min(x)) == ({3}, {0}, 0)
    assert len(set(x)) > 10


def test_a_sketch_is_mended_into_a_run_that_rounds_as_the_block_does(toy):
    problem, goal = done_when(
        toy,
        "self.count == 3 and self.level == 12_345 and now.x == 0",
        ("count: Cycles = 0", "count: Cycles = 0\n    level: Count = 0"),
        (
            "        return Outputs",
            "        self.level = (6 * self.level + now.x) // 7\n        return Outputs",
        ),
    )
    bad = Target(problem, terms.not_(goal))
    found = BoundedSearch(bad, quick=True).up_to(6, EFFORT)
    assert (len(found.rows), bad.met_by(found)) == (4, found)


@pytest.mark.parametrize(("thirds", "rounded"), [(7, 2), (8, 3), (-8, -3), (9, 3)])
def test_real_values_are_rounded_to_the_nearest(toy, thirds, rounded):
    solver = RealSolver(toy().system)
    assert solver.check(eq(terms.mul(number(3), Y), number(thirds)))
    assert solver.values([Y]) == [rounded]


def test_a_search_that_gave_up_has_cleared_nothing(toy):
    problem, goal = done_when(toy, "self.count >= 2 and 3 * now.x == 999")
    starved, search = (BoundedSearch(Target(problem, terms.not_(goal))) for _ in range(2))
    assert (starved.up_to(8, 1), starved.clean < 3) == (None, True)
    assert (len(search.up_to(8, EFFORT).rows), search.clean) == (3, 2)
