"""Entry and exit actions must run in the model just as python-statemachine runs them."""

import itertools

import pytest

from proofs.faults.hunting import stepper
from proofs.loading.reference import Reference

METHOD, BUSY = "    def clear(self):", "busy = State()"
RUNS = list(itertools.product([(0, 0), (1, 0), (1, 1)], repeat=4))


def mark(name, digit, decorator="", arguments="self"):
    """An action that appends its digit to `count`, which so spells the order of all actions."""
    text = f"    def {name}({arguments}):\n        self.count = self.count * 10 + {digit}\n\n"
    return METHOD, f"    {decorator}\n{text}{METHOD}"


def spelling(toy, *edits):
    """Gives the digits after a run, once the model is seen to agree with the real chart."""
    suite = toy(
        ('done: bool = level("done", "", False)', 'done: Count = level("done", "", 0)'),
        ("self.count >= self.config.limit", "self.count"),
        ("count: Cycles", "count: Count"),
        ("self.count += 1", "self.count = self.count * 10 + 5"),
        ("self.count = 0", "self.count = self.count * 10 + 6"),
        *edits,
    )
    program = stepper(suite.machine)

    def run(rows):
        real, model = Reference("toy", {}, module=suite.module), program.start({"limit": 3})
        assert suite.machine.state["machine.count"].initial == real.variable("machine.count")
        outputs = [real.step(row) for row in rows]
        assert [tuple(model(row)) for row in rows] == outputs
        return outputs[-1][0]

    for rows in RUNS[::4]:
        run(rows)
    return lambda *go: run([(each, 0) for each in go])


BY_NAME = (
    mark("on_enter_idle", 1),
    mark("on_exit_idle", 2),
    mark("on_enter_busy", 3),
    mark("on_exit_busy", 4),
)


def test_exit_then_on_then_entry_and_the_initial_entry_at_power_on(toy):
    digits = spelling(toy, *BY_NAME)
    assert (digits(0), digits(1), digits(1, 0)) == (1, 123, 123_461)


def test_a_self_transition_leaves_and_enters_but_an_internal_one_does_not(toy):
    assert spelling(toy, *BY_NAME)(1, 1) == 123_453
    assert spelling(toy, *BY_NAME, ('on="tick"', 'on="tick", internal=True'))(1, 1) == 1235


def test_all_forms_together_keep_the_order_of_the_library(toy):
    digits = spelling(
        toy,
        (BUSY, 'busy = State(enter=["two", "three", "two"], exit="two")'),
        mark("on_enter_busy", 7),
        mark("four", 4, "@busy.enter"),
        mark("three", 3, arguments="self, now"),
        mark("two", 2),
        mark("on_enter_state", 1),
        mark("on_exit_state", 8),
        mark("nine", 9, "@idle.exit"),
    )
    assert digits(1, 0) == 1_89_12347_82_6_1


@pytest.mark.parametrize(
    "edits",
    [
        [(BUSY, 'busy = State(enter=["on_enter_busy", "one"])'), mark("on_enter_busy", 2)],
        [(BUSY, 'busy = State(enter=["one", "on_enter_state"])'), mark("on_enter_state", 2)],
        [mark("on_exit_busy", 2, "@busy.exit"), (BUSY, 'busy = State(exit="one")')],
    ],
)
def test_an_action_that_is_named_in_two_ways_runs_once(toy, edits):
    assert str(spelling(toy, mark("one", 1), *edits)(1, 0)).count("2") in (1, 3)


def test_the_source_is_active_on_exit_and_the_target_on_entry(toy):
    which = "(1 if self.idle.is_active else 0) + (2 if self.busy.is_active else 0)"
    digits = spelling(toy, mark("on_enter_state", which), mark("on_exit_state", which))
    assert digits(1, 1, 0) == 1_12_252_261


def test_a_part_is_entered_before_the_chart_that_holds_it(toy):
    part = """class Part(Chart):
    seen: Count = 1
    only = State(initial=True)
    cycle = only.to.itself()
    def on_enter_only(self):
        self.seen += 1

class Toy(Chart):
    part: Part"""
    digits = spelling(
        toy,
        ("class Toy(Chart):", part),
        ("self.take_transition(now)", "self.take_transition(now); self.part.take_transition(now)"),
        mark("on_enter_idle", "self.part.seen"),
    )
    assert digits(1, 0) == 263
