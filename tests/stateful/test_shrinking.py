"""Shrinking keeps only what a failure needs, and keeps to its budget."""

from tests.stateful.shrinking import Step, shrunk

START = Step("power_on", {"config": {"a": 1, "b": 2}})
LONG = [START, *(Step("give", {"inputs": {"x": n, "y": 0}, "cycles": 40}) for n in range(200))]


def attempts(log):
    """It fails once x has been 17 for 5 cycles, and then 120."""

    def attempt(steps):
        log.append(steps)
        armed = False
        for count, (_, given) in enumerate(steps[1:], 2):
            if armed and given["inputs"].get("x") == 120:
                return list(steps[:count]), 1
            armed |= given["inputs"].get("x") == 17 and given["cycles"] >= 5
        return None, 1

    return attempt


def test_only_the_steps_signals_and_cycles_that_matter_are_left():
    assert shrunk(LONG, attempts([]), budget=1000) == [
        Step("power_on", {"config": {}}),
        Step("give", {"inputs": {"x": 17}, "cycles": 5}),
        Step("give", {"inputs": {"x": 120}, "cycles": 1}),
    ]


def test_a_spent_budget_still_leaves_a_failing_journey():
    log = []
    steps = shrunk(LONG, attempts(log), budget=6)
    assert len(log) == 6 and 3 < len(steps) < len(LONG)
    assert attempts([])(steps)[0]
