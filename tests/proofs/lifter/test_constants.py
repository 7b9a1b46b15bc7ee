"""A unit is followed through every way to compute a constant, and no callback is passed over."""

import pytest

from proofs.lifter import units
from proofs.model.errors import LiftError

GUARD, METHOD = "return now.go", "    def tick(self, now):"
IN_T = "now.x > T[now.go]"
ANY = "any(now.x > n for n in T)"
RECORD = "@record\nclass R:\n    v: "
FORMS = [  # each with @ where a unit belongs
    ("T = {go: 30@ for go in (True, False)}", IN_T),
    ("T = tuple(n@ for n in (30, 60))", ANY),
    ("T = dict.fromkeys((True, False), 30@)", IN_T),
    ("A = {True: 30@}\nT = {**A, False: KMH}", IN_T),
    ("T = {False: KMH} | {True: 30@}", IN_T),
    ("T = dict(zip((True, False), (KMH, 30@)))", IN_T),
    ("T = dict([(30@, True)])", "T.get(now.x, False)"),
    ("T = (KMH,) + (30@,)", ANY),
    ("T = (KMH,)\nT += (30@,)", ANY),
    ("T = (30@,) * 2", ANY),
    ("A = (30@,)\nT = (*A, KMH)", ANY),
    ("T = tuple(sorted({30@, 60 * KMH}))[:1]", ANY),
    ("T = tuple(map(lambda n: n@, (30, 60)))", ANY),
    ("T = tuple(range(0, 90@, 30@))", ANY),
    ("T = ()\nfor n in (30, 60):\n    T += (n@,)", ANY),
    ("A, B = 30@, 60@", "now.x > B"),
    ("A = B = 30@", "now.x > B"),
    ("B = (KMH, 30@)[1]", "now.x > B"),
    ("B = max(30@, 20@)", "now.x > B"),
    ("B = 30@ if KMH else 0", "now.x > B"),
    ("if KMH:\n    B = 30@", "now.x > B"),
    ("B = int(30.0@)", "now.x > B"),
    ("import math\nB = math.ceil(60@ / 2)", "now.x > B"),
    ("B = sum((10@, 20@))", "now.x > B"),
    ("B = 30 * KMH + 5@", "now.x > B"),
    ("def amount(n, by=1@): return n * by\nB = amount(30)", "now.x > B"),
    ("def over(v, limit=30@): return v > limit", "over(now.x)"),
    ("def over(v, *, limit=(30@,)): return v > limit[0]", "over(now.x)"),
    (RECORD + "Speed = 30@", "now.x > R().v"),
    (RECORD + "Speed = 30@\nB = R()", "now.x > B.v"),
    (RECORD + "int", "now.x > R(30@).v"),
    (RECORD + "Speed\nT = tuple(R(n@) for n in (30,))", "now.x > T[0].v"),
    ("", "any(now.x == n for n in range(0, 60@, 30@))"),
    ("", "any(now.x == n@ for n, _ in enumerate((True, True)))"),
    ("", "now.x > len((True, True))@"),
    ("", "now.x > 0 + 30@"),
    ("", "now.x > 30 * KMH - 5@"),
    ("", "now.x > 2 * (15@ if now.go else 20 * KMH)"),
]


@pytest.fixture
def lifted(toy, monkeypatch):
    """The toy, whose x is a speed. As in a checkout, a missing unit is an error."""
    monkeypatch.setattr(units, "_object_to", units.note)

    def make(top, condition, unit):
        top = top.replace("@record", "&").replace("@", unit).replace("&", "@record")
        return toy(
            ("import Count, Cycles, Duration", f"import *\n{top}"),
            ('"", 3)', '"", 3 * CYCLE)'),
            ("x: Count", "x: Speed"),
            (GUARD, f"return {condition.replace('@', unit)}"),
        )

    return make


@pytest.mark.parametrize(("top", "condition"), FORMS)
def test_only_the_right_unit_is_accepted(lifted, top, condition):
    assert lifted(top, condition, " * KMH").machine.charts
    with pytest.raises(LiftError, match=r"has no unit|is not clear"):
        lifted(top, condition, "")
    with pytest.raises(LiftError, match=r"where a speed belongs|is not clear"):
        lifted(top, condition, " * METRE")


def test_a_constant_that_cannot_be_followed_is_refused(lifted):
    with pytest.raises(LiftError, match="the unit of 30 is not clear"):
        lifted("A = []\nA.append(30)\nT = tuple(A)", ANY, "")


@pytest.mark.parametrize(
    "top",
    [
        "import scmt\nB = 30 * scmt.KMH",
        "from scmt import KMH as K\nB = 30 * K",
        "from scmt import NESSUN_VINCOLO as B",
        "from machines import quantities as q\nB = 30 * q.KMH",
    ],
)
def test_a_unit_may_be_read_from_its_module(lifted, top):
    assert lifted(top, "now.x > B", "").machine.charts


@pytest.mark.parametrize(
    "name",
    [
        "on_entry_busy",
        "on_leave_busy",
        "on_busy",
        "on_enter",
        "onEnterBusy",
        "onenter_busy",
        "om_exot_busy",
        "enter_busy",
        "busy_entered",
        "On_Exit_busy",
        "after_cylce",
        "before_busy",
        "on_transitions",
        "on_invoke_bussy",
    ],
)
def test_a_misspelt_callback_is_refused(toy, name):
    with pytest.raises(LiftError, match=f"{name} would never run: .* for example to on_"):
        toy((METHOD, f"    def {name}(self): self.count = 0\n{METHOD}"))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("\nBLOCK", "\ndef on_enter_busy(self): pass\nBLOCK"), "outside the class"),
        (("\nBLOCK", "    on_entry_busy = clear\nBLOCK"), "no such callback"),
        ((METHOD, "    def on_exit_busy(self): pass\n" * 2 + METHOD), "defined again"),
    ],
)
def test_so_is_one_that_is_lost_in_another_way(toy, edit, words):
    with pytest.raises(LiftError, match=words):
        toy(edit)


def test_such_a_name_is_accepted_where_something_names_it(toy, caplog):
    assert toy(('on="tick"', 'on="on_tick"'), ("def tick", "def on_tick")).machine.charts
    called = f"    def on_reset(self): self.count = 0\n{METHOD}\n        self.on_reset()"
    assert toy((METHOD, called)).machine.charts
    assert "never runs" not in caplog.text


def test_any_other_method_that_never_runs_gets_a_warning(toy, caplog):
    toy((', on="clear"', ""))
    assert "clear never runs" in caplog.text
