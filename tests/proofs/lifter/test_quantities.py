"""Amounts are written with their units, exactly, and a bare number does not pass unseen."""

from decimal import Decimal

import pytest

import scmt
from proofs.faults.hunting import stepper
from proofs.lifter import units
from proofs.loading.reference import Reference
from proofs.model.errors import LiftError

GUARD = "return now.go"


@pytest.fixture
def block(toy, monkeypatch):
    """The toy, whose x is a speed. As in a checkout, a missing unit is an error."""
    monkeypatch.setattr(units, "_object_to", units.note)

    def make(*edits, top="", properties=""):
        return toy(
            ("import Count, Cycles, Duration", f"import *\n{top}"),
            ('"", 3)', '"", 0.3 * SECOND)'),
            ("x: Count", "x: SpeedField"),
            *edits,
            properties=properties,
        )

    return make


def test_the_units_are_plain_integers():
    assert [(type(u), u) for u in (scmt.KMH, scmt.METRE, scmt.SECOND)] == [
        (int, 1000),
        (int, 1000),
        (int, 10),
    ]


@pytest.mark.parametrize(
    ("amount", "steps"),
    [
        ("2.5 * KMH", 2500),
        ("KMH * 0.7", 700),
        ("round(64.1 * KMH)", 64_100),
        ("-(-1.5) * KMH", 1500),
    ],
)
@pytest.mark.parametrize("named", [False, True])
def test_the_chart_and_the_model_draw_the_same_line(block, amount, steps, named):
    suite = block(
        (GUARD, f"return now.x > {'LIMIT' if named else amount}"),
        ('"", 0.3 * SECOND)', '"", 0.1 * SECOND)'),
        top=f"LIMIT = {amount}",
    )
    for speed in (steps - 1, steps, steps + 1):
        real = Reference("toy", {}, module=suite.module)
        model = stepper(suite.machine).start({"limit": 1})
        for step in (real.step, model):
            assert [step((0, speed))[0] for _ in range(2)] == [0, speed > steps]


def test_every_default_in_whole_steps_is_exact(module_from):
    amounts = [Decimal(n) / 1000 for n in range(1, 200_000, 97)]
    listed = ", ".join(f"parameter('', '', {amount} * KMH).default" for amount in amounts)
    text = f"from machines.kit import *\nfrom scmt import KMH\nALL = [{listed}]"
    assert [(type(n), n) for n in module_from(text).ALL] == [(int, a * 1000) for a in amounts]


@pytest.mark.parametrize(
    ("top", "condition", "advice"),
    [
        ("", "now.x > 30", "30 has no unit, so it means 0.03 km/h. Write 30 * KMH for 30 km/h"),
        ("", "now.x > 64_100", "or round(64.1 * KMH) to keep it"),
        ("", "0 < now.x - now.x <= 300", "300 has no unit"),
        ("", "now.x + 5 > 0", "5 has no unit"),
        ("", "max(now.x, 5) > 0", "5 has no unit"),
        ("", "now.x in (0, 30)", "30 has no unit"),
        ("", "now.x > (30 if now.go else 40 * KMH)", "30 has no unit"),
        ("", "self.count >= 3", "Write 3 * SECOND for 3 s, or 0.3 * SECOND"),
        ("", "now.x > 30 * METRE", "30 m stands where a speed belongs"),
        ("LIMIT = 2 * 15", "now.x > LIMIT", ":7: 30 has no unit"),
        ("T = {True: KMH,\nFalse: 30}", "now.x > T[now.go]", ":8: 30 has no unit"),
        ("@record\nclass R:\n    v: Speed\nT = (R(30),)", "T[0].v > 0", "30 has no unit"),
        ("def over(v, limit): return v > limit", "over(now.x, 30)", "30 has no unit"),
        ("", "self.count > 0.25 * SECOND", "Write 0.2 * SECOND or 0.3 * SECOND"),
        ("T = (0.25 * SECOND,)", "self.count in T", ":7: 0.25 s is no whole number of steps"),
        ("", "self.count > round(0.25 * SECOND)", "no whole number of steps"),
        ("", "now.x > 64.1 * KMH", "not 64100. Write round(64.1 * KMH)"),
        ("LIMIT = 64.1 * KMH", "now.x > LIMIT", ":7: Python's floating point"),
        ("", "now.x * 0.5 > 0", "x * 3 // 2"),
        ("", "(True, False)[self.count // (0.5 * SECOND) % 2]", "makes a float of this index"),
    ],
)
def test_a_wrong_amount_is_refused_with_the_fix(block, top, condition, advice):
    with pytest.raises(LiftError) as refusal:
        block((GUARD, f"return {condition}"), top=top)
    (line,) = refusal.value.args
    assert advice in line


@pytest.mark.parametrize(
    "edit",
    [
        ("0.3 * SECOND", "300"),
        ('level("x", "", 0)', 'level("x", "", default=300)'),
        ("count: Cycles = 0", "count: Distance = 300"),
        ("self.count = 0", "self.count = 300"),
    ],
)
def test_so_is_a_bare_default_or_value(block, edit):
    with pytest.raises(LiftError, match="300 has no unit"):
        block(edit)


@pytest.mark.parametrize(
    "condition",
    [
        "now.x > 0 and now.x != NON_NOTO",
        "now.x // KMH > 30",
        "now.x >= STEPS * KMH - 1",
        "self.count + 1 > 3 * CYCLE",
    ],
)
def test_what_needs_no_unit(block, condition):
    assert block((GUARD, f"return {condition}"), top="STEPS = 5").machine.charts


def test_a_bare_number_is_an_error_in_the_checkout_and_a_warning_in_a_file_of_ones_own(checkout):
    text = """from scmt import implies, invariant, roll_away
@invariant()
def still(now: roll_away.Signals): return implies(now.v < 1, now.tf)
"""
    (checkout.folder / "own.py").write_text(text)
    code, out = checkout.scmt("prove", "still", "--properties", "own.py")
    assert (code, out.count("scmt: warning: own.py:3: 1 has no unit")) == (0, 1)
    checkout.edit("machines/roll_away.py", ">= self.config.param_tf_s", ">= 300")
    code, out = checkout.scmt("prove", "roll_away")
    assert (code, "Write 300 * METRE for 300 m" in out) == (2, True)


def test_a_revision_that_counted_in_cycles_still_loads(checkout):
    checkout.edit("machines/quantities.py", "CYCLE = 1\n", "")
    checkout.edit("machines/train_trip.py", "0.3 * SECOND", "3")
    checkout.commit()
    checkout.git("checkout", "HEAD~", "--", "machines")
    code, out = checkout.scmt("diff", "--base", "HEAD")
    assert (code, "no unit" in out) == (0, False)
