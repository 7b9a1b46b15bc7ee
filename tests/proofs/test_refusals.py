"""Whatever the lifter does not model is refused, with the place and the way to write it."""

import re
from pathlib import Path

import pytest

from proofs.model.errors import LiftError
from proofs.model.reference import Reference

GUARD, TICK, STEP = "return now.go", "self.count += 1", "self.take_transition(now)"
METHOD, ARROW = "    def clear(self):", 'idle.to(busy, cond="wanted")'


def method(text):
    return METHOD, f"    {text}\n\n{METHOD}"


def beside(text):
    return "class Toy(Chart):", f"{text}\n\nclass Toy(Chart):"


# The edits, a word on the line that is blamed, and a part of the message.
REFUSALS = [
    ([(GUARD, "return now.x / 2 > 1")], "/ 2", "Use + - * // %"),
    ([(GUARD, "return now.x > 0.5")], "0.5", "Count in a finer unit"),
    ([(GUARD, "return now.go and now.x")], "and now.x", "such as x != 0"),
    ([(GUARD, "return now.x")], "def wanted", "such as x != 0"),
    ([(GUARD, "return now.go + 1 > 1")], "go + 1", "1 if x else 0"),
    ([(GUARD, "return now.go == 1")], "== 1", "Compare like with like"),
    ([(GUARD, "return now.x is self.count")], "x is", "Write =="),
    ([(GUARD, "return now.x in [1, 2]")], "[1, 2]", "is not modelled"),
    ([(GUARD, "return now.x in now.x")], "in now", "in needs a tuple"),
    ([(GUARD, "return len((1, 2)) > now.x")], "len(", "use min(a, b)"),
    ([(GUARD, "return (lambda: True)()")], "lambda", "is not modelled"),
    ([(GUARD, "return now.goo")], "goo", "nearest valid name is go"),
    ([(GUARD, "return nothing")], "nothing", "not defined"),
    ([(GUARD, "return now.go()")], "go()", "cannot be called"),
    ([(GUARD, "return self.wanted(now)")], "self.wanted(", "Recursion"),
    ([(GUARD, "return self.busy.is_active")], "is_active", "may not ask for its chart's state"),
    ([(GUARD, f"self.count = 7\n        {GUARD}")], "= 7", "changed in a guard"),
    ([(GUARD, f"if now.x > 0:\n            {GUARD}")], "if now.x", "Give every branch the same"),
    ([(GUARD, "if now.go:\n            a = True\n        return a")], "return a", "every branch"),
    ([(TICK, "for _ in (1, 2): pass")], "for _", "write a loop out"),
    ([(TICK, "assert now.go")], "assert", "is not modelled"),
    ([(TICK, "self.other = 1")], "other", "Declare it in the class"),
    ([(TICK, "self.count = True")], "= True", "must be int, not bool"),
    ([(TICK, "now.x = 1")], "now.x =", "records are frozen"),
    ([(TICK, 'self.send("cycle")')], "send", "Use take_transition"),
    ([(TICK, "return\n        yield")], "take_transition", "holds a yield"),
    ([(TICK, "match now.x:\n            case y: pass")], "match", "may only be a constant"),
    ([(TICK, "match now.x:\n            case 1 if now.go: pass")], "match", "Put the if inside"),
    ([(STEP, f"{STEP}\n        {STEP}  # again")], "again", "one transition in a cycle"),
    ([(STEP, "pass")], "class Toy", "never moves"),
    ([(STEP, f"{STEP}\n        a = now.go or self.clear()")], "count = 0", "Python may skip"),
    ([("count: Cycles = 0", "count: Cycles")], "class Toy", "value at power-on"),
    ([("count: Cycles = 0", "count: Cycles = 0\n    rate: float = 0")], "class Toy", "rate"),
    ([("count: Cycles = 0", 'count: "Cycle" = 0')], "class Toy", "name 'Cycle' is not defined"),
    ([("count: Cycles = 0", 'count: Cycles = 0\n    inner: "Toy"')], "class Toy", "part of itself"),
    ([('level("done"', 'level("GO"')], "", "declared twice"),
    ([('level("x", "", 0)', "0")], "", "needs level()"),
    ([method("def on_enter_busy(self): pass")], "on_enter_busy", "because of its name"),
    ([method("def on_exit_state(self): pass")], "on_exit_state", "because of its name"),
    ([method("def before_cycle(self): pass")], "before_cycle", "because of its name"),
    ([method("def after_transition(self): pass")], "after_transition", "because of its name"),
    ([method("def prepare_event(self): pass")], "prepare_event", "because of its name"),
    ([method("def __setattr__(self, n, v): pass")], "__setattr__", "is not modelled"),
    ([method("def take_transition(self, now): pass")], "def take_", "Choose another name"),
    ([method("catch_errors_as_events = True")], "catch_errors", "Choose another name"),
    ([method("listeners = [object]")], "class Toy", "listeners are not modelled"),
    ([method("jump = idle.to(busy)")], "class Toy", "belong to the event cycle"),
    ([("busy = State()", 'busy = State(enter="clear")')], "class Toy", "enter callbacks"),
    ([(ARROW, 'idle.to(busy, after="clear")')], "after=", "after callbacks"),
    ([(ARROW, 'idle.to(busy, validators="clear")')], "validators", "validator callbacks"),
    ([(ARROW, "idle.to(busy, cond=lambda: True)")], "lambda", "by name"),
    ([(ARROW, 'idle.to(busy, cond="count > 1")')], "count > 1", "only method names"),
    ([(ARROW, 'idle.to(busy, cond="count")')], 'cond="count"', "not a method"),
    ([(ARROW, 'idle.to(busy, cond=["wanted", "tick"])')], "cond=[", "one text each"),
    ([(ARROW, 'idle.to(busy, event="other")')], "event=", "only event"),
    ([(ARROW, 'busy.from_(idle, cond="wanted")')], "from_", "this form of transition"),
    ([('on="tick")', 'on="tick", internal=True)')], "internal=", "internal transitions"),
    ([("def wanted(self, now)", "def wanted(self, now, source)")], ARROW, "only self and now"),
    ([("def wanted", "async def wanted")], "async def", "not a plain function"),
    ([beside("TABLE = [1]"), (GUARD, "return now.x in TABLE")], "in TABLE", "type list"),
    (
        [beside("class E(IntEnum):\n    A = 1"), (GUARD, "return E.A is E.A")],
        "class E",
        "Enum alone",
    ),
    (
        [("class Inputs:", "class Inputs:\n    def __post_init__(self): pass")],
        "__post_init__",
        "is not modelled",
    ),
    (
        [
            beside("def wrap(f):\n    def inner(self, now): return f(self, now)\n    return inner"),
            ("    def wanted", "    @wrap\n    def wanted"),
        ],
        "def inner",
        "wrapped or nested",
    ),
]
PROPERTIES = [
    ("def p(now: Signals, machine: Toy): return machine.count > 0", "only a lemma may read"),
    ("def p(now: Signals, other): return now.go", "other is unknown"),
    ("def p(now: Signals): return now.x", "such as x != 0"),
    ("def p(now: Signals): now.go", "is not modelled"),
    ("def p(now: Signals): return now.go\n@invariant()\ndef p(now): return True", "already taken"),
    ("def no_divisor_is_zero(now: Signals): return now.go", "name of a generated check"),
]


@pytest.mark.parametrize(("edits", "blamed", "advice"), REFUSALS)
def test_a_refusal_names_the_line_and_the_way_out(toy, edits, blamed, advice):
    with pytest.raises(LiftError) as refusal:
        toy(*edits)
    file, line, message = re.fullmatch(r"(.+\.py):(\d+): (.+)", str(refusal.value)).groups()
    assert advice in message
    assert blamed in Path(file).read_text().splitlines()[int(line) - 1]


@pytest.mark.parametrize(("text", "advice"), PROPERTIES)
def test_a_property_that_cannot_be_modelled_is_refused(toy, text, advice):
    with pytest.raises(LiftError, match=re.escape(advice)):
        assert toy(properties=f"\n@invariant()\n{text}\n").properties


def test_a_guard_that_raises_is_not_swallowed(toy):
    suite = toy((GUARD, "return 1 // now.x > 0"))
    with pytest.raises(ZeroDivisionError):
        Reference("toy", {}, module=suite.module).step((0, 0))
