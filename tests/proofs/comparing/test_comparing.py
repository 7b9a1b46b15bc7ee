"""Two versions of a block are equivalent exactly if no run tells them apart."""

import pytest

from proofs.comparing.pair import Pair
from proofs.comparing.restrictions import restrictions
from proofs.comparing.signals import changes
from proofs.kernel import Proof
from proofs.model.problem import Problem
from proofs.verdicts.safety import established

STATES = "    idle = State(initial=True)\n    busy = State()\n"


def compare(new, base):
    return Pair(
        Problem(new.system, {}), new.machine, base.machine, {}, established(new, {})
    ).compare()


@pytest.mark.parametrize(
    "edits",
    [
        [("count", "ticks")] * 4,
        [(STATES, "    busy = State()\n    idle = State(initial=True)\n")],
        [("self.count >= self.config.limit", "not self.count < self.config.limit")],
        [("+= 1", "+= 2"), (">= self.config.limit", ">= 2 * self.config.limit")],
        [
            (', on="clear")', ")"),
            ('cond="wanted")', 'cond="wanted", on="clear")'),
            ("(self.count", "(now.go and self.count"),
        ],
    ],
)
def test_a_refactoring_is_proved_equivalent(toy, edits):
    assert isinstance(compare(toy(*edits), toy()), Proof)


def test_a_change_of_behaviour_gives_the_shortest_trace(toy):
    found = compare(toy((">= self.config", "> self.config")), toy())
    assert (len(found.trace.rows), found.shortest) == (2, True)


def test_a_difference_that_random_runs_miss_is_still_found(toy):
    rare = ("self.count += 1", "self.count += 0 if now.x == 987654 else 1")
    found = compare(toy(rare, *[("count", "ticks")] * 4), toy())
    assert found.trace.rows[-1] == (1, 987654)


def test_changed_signals_are_listed(toy):
    new = toy(('"x"', '"y"'), ('"limit", "", 3', '"limit", "", 4')).machine.interface
    listed = changes(toy().machine.interface, new)
    assert listed[:2] == ["added input y: 0 or more, default 0", "removed input x"]
    assert listed[2].startswith("changed parameter limit")


@pytest.mark.parametrize(
    ("edit", "name"),
    [
        (
            (
                "class Config:",
                "class Config:\n    @assumption\n    def long(self): return self.limit > 1",
            ),
            "long",
        ),
        (("limit: Duration", 'limit: Annotated[int, Quantity("s", 10, 2)]'), "limit"),
        (("limit: Duration = parameter", "limit: Duration = switch"), "limit"),
        (("x: Count", "x: Annotated[int, Quantity(high=9)]"), "x"),
        (('"x", "", 0', '"x", "", 0, never_falls=True'), "x"),
    ],
)
def test_every_way_to_assume_more_is_noticed(toy, edit, name):
    wide, narrow = toy().machine, toy(edit).machine
    assert [found.name for found in restrictions(wide, narrow)] == [name]
    redefined = "switch" in edit[1] or "never_falls" in edit[1]
    assert [found.name for found in restrictions(narrow, wide)] == [name] * redefined
