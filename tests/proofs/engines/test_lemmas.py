"""The kinds of lemma that the prover must find by itself, and what it says when it cannot."""

import pytest

from proofs.model import terms
from proofs.model.words import in_words
from proofs.verdicts.results import Status
from tests.proofs.verdicts.test_verdicts import verdicts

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
