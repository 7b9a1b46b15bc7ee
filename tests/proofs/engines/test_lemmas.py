"""The kinds of lemma that the prover must find by itself, and what it says when it cannot."""

import pytest

from proofs.engines.invariants import InvariantGeneration
from proofs.engines.invariants.affine import equations
from proofs.engines.simulation import RandomSimulation
from proofs.kernel import Proof
from proofs.model import terms
from proofs.model.evaluation import evaluate
from proofs.model.problem import Problem
from proofs.model.words import in_words
from proofs.scheduler import decide
from proofs.verdicts.results import Status
from tests.proofs.verdicts.test_verdicts import invariant, verdicts

PRESSED = """
@record
class Pressed(History):
    cycles: Cycles = 0
    def after(self, now: Signals) -> "Pressed":
        return Pressed(self.cycles + 1 if now.go else 0)

@invariant()
def p(now: Signals, config: Config, pressed: Pressed):
    return now.done == (pressed.cycles > {} + 2.5 * SECOND)
"""
SECOND_STAGE = """
        if self.count >= {first} and not self.late:
            self.late, self.count, self.left = True, 0, 2.5 * SECOND
        elif self.late:
            self.left = max(self.left - 1, 0)
        self.late = self.late and now.go
        return Outputs(self.late and {over})"""


def staged(toy, first, over):
    """The count starts again after a first time, and the block is done 2.5 s later."""
    return toy(
        ("import Count,", "import SECOND, Count,"),
        ("count: Cycles = 0", "count: Cycles = 0\n    left: Cycles = 0\n    late: bool = False"),
        (
            "\n        return Outputs(self.count >= self.config.limit)",
            SECOND_STAGE.format(first=first, over=over),
        ),
        properties=PRESSED.format(first.removeprefix("self.")),
    )


@pytest.mark.parametrize("first", ["self.config.limit", "60 * SECOND"])
@pytest.mark.parametrize("over", ["self.count >= 2.5 * SECOND", "self.left == 0"])
def test_timers_that_run_in_stages_need_no_lemma(toy, first, over):
    verdict = verdicts(staged(toy, first, over), recheck=True)["p"]
    assert verdict.detail == "by induction, rechecked by cvc5"


def test_a_stage_that_is_one_cycle_late_is_caught(toy):
    suite = staged(toy, "self.config.limit", "self.count > 2.5 * SECOND")
    assert verdicts(suite)["p"].status is Status.VIOLATED


SPACING = """
@record
class Laps(History):
    count: int = 0
    def after(self, now: Signals) -> "Laps":
        return Laps(self.count + (1 if now.done else 0))

@record
class Clock(History):
    cycles: Cycles = 0
    def after(self, now: Signals) -> "Clock":
        return Clock(self.cycles + 1)

@invariant()
def p(config: Config, laps: Laps, clock: Clock):
    return laps.count * config.limit <= clock.cycles

@lemma
def since(machine: Toy, config: Config, laps: Laps, clock: Clock):
    return laps.count * config.limit + machine.count <= clock.cycles
"""


def test_a_written_lemma_may_multiply_a_count_by_a_parameter(toy):
    laps = """done = self.count >= self.config.limit
        self.count = 0 if done else self.count
        return Outputs(done)"""
    suite = toy(("return Outputs(self.count >= self.config.limit)", laps), properties=SPACING)
    found = verdicts(suite, recheck=True)
    assert (found["p"].status, found["since"].status) == (Status.PROVED, Status.PROVED)


def test_a_lemma_that_is_too_long_to_write_out_is_cut(toy):
    amount = terms.var("x", False)
    for number in range(1, 20):
        amount = terms.add(terms.add(amount, terms.number(number)), amount)
    assert in_words(terms.le(amount, terms.number(7)), toy().system).endswith("...")


def test_the_equations_of_sampled_points_are_found_and_no_others():
    a, b, c, d = (terms.var(name, False) for name in "abcd")
    points = [(x, y, x + 2 * y - 3, x * y) for x in range(4) for y in range(4)]
    (found,) = equations([a, b, c, d], points)
    for point, holds in (((10, 20, 47, 0), True), ((10, 20, 48, 0), False)):
        assert evaluate([found], dict(zip((a, b, c, d), point, strict=True)))[found] == holds


PASSED_ON = """if now.go:
            self.total, self.a = self.total + 1, self.a + 1
        elif now.x == 1 and self.a > 0:
            self.a, self.b = self.a - 1, self.b + 1
        elif now.x == 2 and self.b > 0:
            self.b, self.c = self.b - 1, self.c + 1
        elif now.x == 3 and self.c > 0:
            self.c, self.d = self.c - 1, self.d + 1
        return Outputs(self.c + self.d > self.total)"""


def test_a_conservation_law_among_five_amounts_needs_no_lemma(toy):
    amounts = "".join(f"\n    {name}: Count = 0" for name in ("total", "a", "b", "c", "d"))
    suite = toy(
        ("count: Cycles = 0", f"count: Cycles = 0{amounts}"),
        ("return Outputs(self.count >= self.config.limit)", PASSED_ON),
        properties=invariant("return not now.done"),
    )
    engines = [RandomSimulation(), InvariantGeneration()]
    proof = decide(Problem(suite.system, {}), suite.properties["p"].term, engines=engines)
    assert isinstance(proof, Proof)
