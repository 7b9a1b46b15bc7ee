"""The C computes exactly what Python does, or else it says that a result does not fit."""

import itertools
import operator

import pytest

from proofs.loading.reference import Reference
from sim.oracle import expressions, intervals
from sim.oracle.intervals import INT64
from tests.effort import thorough
from tests.sim.oracle import sums
from tests.sim.oracle.kit import code_of_module, plant, require_gcc
from tools.c_driver.replay import Replay, Status

SIZES = (0, 1, 2, 3, 7, 2**31 - 1, 2**31, 2**32, 3037000499, 3037000500, 2**62, 2**63 - 1)
NUMBERS = sorted({INT64.low, *SIZES, *(-size for size in SIZES)})
OPERATIONS = (operator.add, operator.sub, operator.mul, operator.floordiv, operator.mod)
ACCUMULATE = len(OPERATIONS)


def fits(*numbers):
    return all(INT64.low <= number <= INT64.high for number in numbers)


def may_overflow(row):
    """The C works out what its branches share, even in a cycle that takes none of them.

    The remainder comes from the quotient, and both first make the divisor positive.
    """
    _, a, b, _ = row
    return b != 0 and not fits(-a, -b, a // b * b)


def check(replay):
    smalls = itertools.cycle(range(-100, 101))
    pairs = itertools.product(range(len(OPERATIONS)), NUMBERS, NUMBERS)
    rows = [(*pair, next(smalls)) for pair in pairs] + [(ACCUMULATE, 0, 1, 99)] * 12
    charts, refused = Reference("sums", {}, module=sums), set()
    for row, answer in zip(rows, replay.steps({}, rows), strict=True):
        expected = charts.step(row)
        if answer.status == Status.OK:
            assert answer.values == expected, row
        else:
            assert answer[:2] == (Status.OVERFLOW, True), row
            assert not fits(*expected, charts.variable("machine.total")) or may_overflow(row), row
            refused.add(row[0])
    assert refused == set(range(ACCUMULATE + 1))


@pytest.fixture
def build(tmp_path):
    require_gcc()
    return lambda code, *flags: Replay(code, tmp_path, flags)


def test_each_operation_is_exact_or_overflows_and_changes_no_byte(build):
    check(build(code_of_module(sums, "sums")))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a / b - (a % b < 0)", "a / b"),
        pytest.param("a > INT64_MAX - b", "false", marks=thorough),
        pytest.param("a < INT64_MIN + b", "a <= INT64_MIN + b", marks=thorough),
        pytest.param("b >= INT64_MIN / a", "true", marks=thorough),
        ("if (overflow) {", "if (overflow) { state->total += 1;"),
    ],
)
def test_a_fault_planted_in_a_template_is_caught(old, new, build):
    code = code_of_module(sums, "sums")
    with plant(code, old, new):
        replay = build(code)
    with pytest.raises((AssertionError, RuntimeError)):
        check(replay)


@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        ("proofs.model.system.System", "is_typed", lambda self, name: True),
        (expressions.Body, "_is_wide", lambda self, term: True),
        (intervals.Intervals, "_exact", lambda self, term: intervals.Range(1, 1)),
    ],
    ids=["a declared range is trusted", "an int is taken for 64 bits", "nothing is checked"],
)
def test_a_fault_planted_in_the_analysis_is_caught(owner, name, fault, build, monkeypatch):
    target = (f"{owner}.{name}",) if isinstance(owner, str) else (owner, name)
    monkeypatch.setattr(*target, fault)
    replay = build(code_of_module(sums, "sums"), "-w")
    with pytest.raises((AssertionError, RuntimeError)):
        check(replay)
