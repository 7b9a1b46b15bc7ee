"""Whatever the lifter does not model is refused, with the place and the way to write it."""

import re
import shutil
from pathlib import Path

import pytest

from proofs.loading.reference import Reference
from proofs.model.errors import LiftError
from proofs.model.spec import ROOT

GUARD, TICK, STEP = "return now.go", "self.count += 1", "self.take_transition(now)"
METHOD, ARROW = "    def clear(self):", 'idle.to(busy, cond="wanted")'


def method(text):
    return METHOD, f"    {text}\n\n{METHOD}"


def beside(text):
    return "class Toy(Chart):", f"{text}\n\nclass Toy(Chart):"


# The edits, a word on the line that is blamed, and a part of the message.
REFUSALS = [
    ([(GUARD, "return now.x / 2 > 1")], "/ 2", "Use + - * // %"),
    ([(GUARD, "return now.x > 0.5")], "0.5", "Give it its unit"),
    ([(GUARD, "return now.go and now.x")], "and now.x", "such as x != 0"),
    ([(GUARD, "return now.x")], "def wanted", "such as x != 0"),
    ([(GUARD, "return now.go + 1 > 1")], "go + 1", "1 if x else 0"),
    ([(GUARD, "return now.go == 1")], "== 1", "Compare like with like"),
    ([(GUARD, "return now.x is self.count")], "x is", "Write =="),
    ([(GUARD, "return now.x in [1, 2]")], "[1, 2]", "is not modelled"),
    ([(GUARD, "return now.x in now.x")], "in now", "needs a tuple or a dict"),
    ([(GUARD, "return sum(n for n in (1, 2)) > now.x")], "sum(", "use min(a, b)"),
    ([(GUARD, "return (lambda: True)()")], "lambda", "is not modelled"),
    ([(GUARD, "return max(now.x, 1, 'a') > 1")], "max(", "type str"),
    ([(GUARD, "return {1: True}[now.x]")], "{1:", "no entry for"),
    ([(GUARD, "return (True, False)[now.x]")], "[now.x]", "Test 0 <= now.x < 2 first"),
    ([(GUARD, "return {1: True}.get(now.x)")], ".get", "with the default"),
    ([(GUARD, "return {now.x: True}.get(1, False)")], ".get", "keys are constants"),
    ([(GUARD, "return {1: True, 1: False}[1]")], "{1:", "key twice"),
    ([(GUARD, "return any(n == 1 for n in range(now.x))")], "range", "constant bounds"),
    ([(GUARD, "return any(n == now.x for n in range(999))")], "range", "more than 200"),
    ([(GUARD, "return any([now.go for n in (1, 2)])")], "any(", "Write any(... for ...)"),
    ([(TICK, "any(True for self.count in (1, 2))")], "any(", "Python may skip"),
    ([beside("T = {1: 2}"), (TICK, "T[1] = 3")], "T[1]", "a table is a constant"),
    ([beside("T = {1: 2}"), (TICK, "T.clear()")], "T.clear", "A table is a constant"),
    ([beside("T = {1: 2}\nT[1] = 3"), (TICK, "self.count = T[1]")], "T = {", "changed after"),
    ([beside("T = {\n1: 2,\n1: 3}"), (TICK, "self.count = T[1]")], "1: 3", "twice"),
    ([beside("T = {1: 2}"), ("(self):", "(self, t=T):"), (TICK, "pass")], "def clear", "only self"),
    ([('level("x", "", 0)', 'level("x", "", -1)')], "x: Count", "outside its range"),
    ([('level("x", "", 0)', 'level("x", "", True)')], "x: Count", "outside its type"),
    ([('level("x", "", 0)', 'level("Go", "", 0)')], "x: Count", "declared twice"),
    ([('level("x", "", 0)', 'level("x", "", 0, role="pace")')], "x: Count", "unknown role"),
    ([('level("x", "", 0)', 'level("x", "", 0, role="fault")')], "x: Count", "wrong type"),
    ([('level("x", "", 0)', 'level("x", "", 0, role="distance")')], "x: Count", "never_falls"),
    ([('level("x", "", 0)', 'switch("x", "", 0)')], "x: Count", "is a signal"),
    ([("x: Count", 'x: "Cont"')], "", "name 'Cont' is not defined"),
    ([("x: Count", "x: float")], "x: float", "has the type float"),
    ([('"", 3)', '"", 0.25 * 10)')], "limit:", "no whole number of steps of 0.1 s"),
    ([(GUARD, "return now.goo")], "goo", "nearest valid name is go"),
    ([(GUARD, "return nothing")], "nothing", "not defined"),
    ([(GUARD, "return now.go()")], "go()", "cannot be called"),
    ([(GUARD, "return self.wanted(now)")], "self.wanted(", "Recursion"),
    ([(GUARD, "return self.busy.is_active")], "is_active", "may not ask for its chart's state"),
    ([(GUARD, f"self.count = 7\n        {GUARD}")], "= 7", "changed in a guard"),
    ([(GUARD, f"if now.x > 0:\n            {GUARD}")], "if now.x", "Give every branch the same"),
    ([(GUARD, "if now.go:\n            a = True\n        return a")], "return a", "every branch"),
    ([(TICK, "while now.go: self.count += 1")], "while", "for over a constant table"),
    ([(TICK, "assert now.go")], "assert", "is not modelled"),
    ([(TICK, "self.other = 1")], "other", "Declare it in the class"),
    ([(TICK, "self.count = True")], "= True", "must be int, not bool"),
    ([(TICK, "now.x = 1")], "now.x =", "records are frozen"),
    ([(TICK, 'self.send("cycle")')], "send", "Use take_transition"),
    ([(TICK, "return\n        yield")], "def tick", "holds a yield"),
    ([(TICK, "match now.x:\n            case y: pass")], "case y", "may only be a constant"),
    ([(TICK, "match now.x:\n            case 1 if now.go: pass")], "case 1", "Put the if inside"),
    ([(STEP, f"{STEP}\n        {STEP}  # again")], "again", "one transition in a cycle"),
    ([(STEP, "pass")], "class Toy", "never moves"),
    (
        [(STEP, f"{STEP}\n        a = self.clear() if now.go else self.clear()")],
        "count = 0",
        "Python may skip",
    ),
    ([("count: Cycles = 0", "count: Cycles")], "count: Cycles", "value at power-on"),
    (
        [("count: Cycles = 0", "count: Cycles = 0\n    rate: float = 0")],
        "rate: float",
        "type float",
    ),
    ([("count: Cycles = 0", 'count: "Cycle" = 0')], "class Toy", "name 'Cycle' is not defined"),
    ([("count: Cycles = 0", 'count: Cycles = 0\n    inner: "Toy"')], "class Toy", "part of itself"),
    ([('level("done"', 'level("GO"')], "", "declared twice"),
    ([('level("x", "", 0)', "0")], "x: Count", "needs level()"),
    ([method("def on_enter_bussy(self): pass")], "on_enter_bussy", "nearest valid name is busy"),
    ([method("def on_exit_state(self, state): pass")], "on_exit_state", "only self and now"),
    ([method("def on_enter_idle(self, now): pass")], "on_enter_idle", "when there is no now"),
    ([method("def on_enter_idle(self): self.count = self.config.limit")], "on_enter", "a constant"),
    ([method("def on_invoke_busy(self): pass")], "on_invoke_busy", "because of its name"),
    ([method("def on_cycle(self): pass")], "on_cycle", "because of its name"),
    ([method("def on_enter_busy(self, now): self.take_transition(now)")], "on_enter", "once"),
    ([(TICK, "self.count = 1 if self.busy.is_active else 0")], "is_active", "entry or exit"),
    ([method("def before_cycle(self): pass")], "before_cycle", "because of its name"),
    ([method("def after_transition(self): pass")], "after_transition", "because of its name"),
    ([method("def prepare_event(self): pass")], "prepare_event", "because of its name"),
    ([method("def __setattr__(self, n, v): pass")], "__setattr__", "is not modelled"),
    ([method("def take_transition(self, now): pass")], "def take_", "Choose another name"),
    ([method("catch_errors_as_events = True")], "catch_errors", "Choose another name"),
    ([method("listeners = [object]")], "listeners =", "listeners are not modelled"),
    ([method("jump = idle.to(busy)")], "jump =", "belong to the event cycle"),
    ([("busy = State()", 'busy = State(invoke="clear")')], "invoke=", "invoke callbacks"),
    ([(ARROW, 'idle.to(busy, after="clear")')], "after=", "after callbacks"),
    ([(ARROW, 'idle.to(busy, validators="clear")')], "validators", "validator callbacks"),
    ([(ARROW, "idle.to(busy, cond=lambda: True)")], "lambda", "by name"),
    ([(ARROW, 'idle.to(busy, cond="count > 1")')], "count > 1", "only method names"),
    ([(ARROW, 'idle.to(busy, cond="count")')], 'cond="count"', "not a method"),
    ([(ARROW, 'idle.to(busy, cond=["wanted", "tick"])')], "cond=[", "one text each"),
    ([(ARROW, 'idle.to(busy, event="other")')], "event=", "only event"),
    ([(ARROW, 'busy.from_(idle, cond="wanted")')], "from_", "this form of transition"),
    ([("busy = State()", "busy = State(exit=lambda: None)")], "exit=", "by name"),
    (
        [("State()", 'State(exit="f")'), method("@busy.exit\n    def f(self): pass")],
        "exit=",
        "twice",
    ),
    ([("busy = State()", 'busy = State(enter="nothing")')], "enter=", "not a method"),
    ([("def wanted(self, now)", "def wanted(self, now, source)")], "source)", "only self and now"),
    ([("def wanted", "async def wanted")], "async def", "not a plain function"),
    ([beside("TABLE = [1]"), (GUARD, "return now.x in TABLE")], "TABLE = ", "type list"),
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
    ("def p(now: Signals):\n    for n in (1, 2): return now.x > n", "in the first round"),
    ("def p(now: Signals):\n    for n in (1, 2): ok = now.x > n\n    return ok", "last round"),
    ("def p(now: Signals): return implies(now.x in (1,), {1: now.go}[now.x])", "no entry for"),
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


def blamed_lines(refusal):
    found = [re.match(r"(.+?\.py):(\d+): ", line).groups() for line in str(refusal).splitlines()]
    return [Path(file).read_text().splitlines()[int(n) - 1].strip() for file, n in found]


def test_every_mistake_is_refused_once_and_in_order(toy):
    slips = [
        ('limit: Duration = parameter("limit", "", 3)', 'limit: Duration = parameter("l", "", 0)'),
        ('x: Count = level("x", "", 0)', 'x: float = level("x", "", 0)'),
        ('done: bool = level("done", "", False)', 'done: bool = level("done", "", 2)'),
        ("count: Cycles = 0", "count: Cycles"),
        ("busy = State()", 'busy = State(exit="nothing")'),
        (ARROW, 'idle.to(busy, cond="wanted", after="late")'),
        (GUARD, "half = self.count / 2\n        return half > now.x and abs(half) in (1, half)"),
        (TICK, "self.other = 1\n        self.count = self.other"),
        (METHOD, "    def late(self, now):\n        assert now.go\n\n" + METHOD),
    ]
    with pytest.raises(LiftError) as refusal:
        toy(*slips)
    expected = [new.split("\n")[0] for _, new in slips[:-1]]
    assert blamed_lines(refusal.value) == [*expected, "assert now.go"]


def test_so_it_is_among_properties_and_their_histories(toy):
    with pytest.raises(LiftError) as refusal:
        toy(
            properties="""
            @record
            class Past(History):
                seen: bool = 0
                def after(self, now):
                    return Past(now.gone)
            @invariant()
            def p(now: Signals, past: Past):
                return past.seen and now.x
            @invariant()
            def q(now: Signals, past: Past, other):
                return other.go or now.x / 2 > 1
            """
        )
    starts = ["seen:", "return Past", "return past", "@invariant", "return other"]
    lines = blamed_lines(refusal.value)
    assert all(line.startswith(start) for line, start in zip(lines, starts, strict=True))


def test_one_run_of_a_command_shows_those_of_every_file(checkout):
    shutil.copy(ROOT / "tests/data/nested_chart.py", checkout.folder / "machines/supero.py")
    checkout.edit("machines/__init__.py", "\nUNIT =", "\nBLOCKS += ('supero',)\nUNIT =")
    checkout.edit("machines/supero.py", "12 * SECOND", "0")
    checkout.edit("machines/supero.py", "120 * METRE", "120")
    checkout.edit("machines/supero.py", "return now.p_sr\n", "return now.p_sr + 1\n")
    checkout.edit("properties/roll_away.py", "now.tf", "now.tff")
    code, out = checkout.scmt("prove", "roll_away")
    lines = out.splitlines()
    assert (code, len(set(lines))) == (2, len(lines))
    source = (checkout.folder / "machines/supero.py").read_text().splitlines()
    for line, blamed in zip(lines, ("t_sr:", "d_sr:", "class active", "p_sr + 1"), strict=False):
        assert blamed in source[int(line.removeprefix("scmt: error: machines/supero.py:")[:2]) - 1]
    assert "Write them flat, as active_held, active_released" in lines[2]
    assert lines[4:] and all("properties/roll_away.py" in x and "tff" in x for x in lines[4:])


def test_a_guard_that_raises_is_not_swallowed(toy):
    suite = toy((GUARD, "return 1 // now.x > 0"))
    with pytest.raises(ZeroDivisionError):
        Reference("toy", {}, module=suite.module).step((0, 0))
