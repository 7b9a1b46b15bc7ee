"""Each of the four verdicts, from each of the engines, on a block small enough to see through."""

import re
from dataclasses import replace

import pytest

from proofs.engines.bounds import Bounds
from proofs.engines.invariants.mining import Miner
from proofs.engines.spacer import Spacer
from proofs.model import terms
from proofs.model.errors import ModelMismatch
from proofs.solver.session import GaveUp
from proofs.solver.solver import Solver
from proofs.verdicts.campaign import joined
from proofs.verdicts.results import Request, Status
from proofs.verdicts.safety import judge
from proofs.verdicts.setting import obligations
from proofs.verdicts.vacuity import witness
from scmt.text import explain
from tests.effort import thorough

REACHABLE = "every_state_and_transition_of_toy_is_reachable"
HELD = """
@record
class Held(History):
    cycles: Cycles = 0
    def after(self, now: Signals) -> "Held":
        return Held(self.cycles + 1 if now.go else 0)

@invariant()
def p(now: Signals, config: Config, held: Held):
    return implies(now.done, held.cycles > config.limit)
"""
NEVER_DONE = "\n@invariant()\ndef p(now: Signals):\n    return now.x >= 0 and not now.done\n"


def verdicts(suite, recheck=False, **config):
    request, wanted = Request(config, recheck=recheck), {o.title for o in obligations(suite)}
    judged = dict(judge(suite, request, wanted))
    return {
        name: joined(found, judged.get(name)) for name, found in witness(suite, request, wanted)
    }


def invariant(body):
    return f"\n@invariant()\ndef p(before: Signals, now: Signals):\n    {body}\n"


def test_a_sound_block_passes_every_generated_check(toy):
    found = verdicts(toy())
    assert len(found) == 5
    assert {verdict.status for verdict in found.values()} == {Status.PROVED}


def test_a_counterexample_is_the_shortest_and_names_its_clause_and_transition(toy):
    example = verdicts(toy(properties=NEVER_DONE))["p"].example
    assert (example.trace.config, example.trace.rows) == ({"limit": 1}, ((1, 0), (1, 0)))
    assert (example.shortest, example.clause) == (True, "not now.done")
    moves = [(cause.cycle, cause.statement) for cause in example.causes if cause.is_transition]
    assert [(cycle, "stays in busy" in text) for cycle, text in moves] == [(1, True), (0, False)]


def test_a_violation_thousands_of_cycles_deep_is_found(toy):
    example = verdicts(toy(properties=NEVER_DONE), limit=3000)["p"].example
    assert (len(example.trace.rows), example.shortest) == (3001, False)


@pytest.fixture
def no_mining(monkeypatch):
    monkeypatch.setattr(Miner, "prove", lambda *_, **__: None)


def test_the_lemmas_are_found_and_cvc5_agrees(toy):
    verdict = verdicts(toy(properties=HELD), recheck=True)["p"]
    assert verdict.detail == "by induction, rechecked by cvc5"
    assert any("Held.cycles" in lemma and "machine.count" in lemma for lemma in verdict.lemmas)
    assert "consecution of lemma " in verdict.certificate


def test_spacer_proves_what_induction_cannot_and_cvc5_agrees(toy, no_mining):
    assert (
        verdicts(toy(properties=HELD), recheck=True)["p"].detail == "by Spacer, rechecked by cvc5"
    )


def test_k_induction_is_rechecked(toy, no_mining, monkeypatch):
    monkeypatch.setattr(Spacer, "run", lambda *_: ())
    shift = "self.take_transition(now)\n        self.c, self.b, self.a = self.b, self.a, False"
    suite = toy(
        (
            "count: Cycles = 0",
            "count: Cycles = 0\n    a: bool = False\n    b: bool = False\n    c: bool = False",
        ),
        ("self.take_transition(now)", shift),
        ("self.count >= self.config.limit", "self.c"),
        properties=invariant("return not now.done"),
    )
    assert verdicts(suite, recheck=True)["p"].detail == "by 2-induction, rechecked by cvc5"


def test_a_bounded_search_that_finds_nothing_is_undecided(toy, no_mining, monkeypatch):
    monkeypatch.setattr(Spacer, "run", lambda *_: ())
    monkeypatch.setattr(Bounds, "run", lambda *_: ())
    verdict = verdicts(toy(properties=HELD), limit=500)["p"]
    assert verdict.status is Status.UNDECIDED
    assert re.fullmatch(r"resource limit.*first 64 cycles, which is no proof", verdict.detail)
    shown = {name: values for name, *values in verdict.failed_step.rows}
    assert shown.keys() >= {"go", "machine.count", "Held.cycles"} and "x" not in shown
    assert [step.transition for step in verdict.failed_step.steps] == ["busy -> busy"]
    assert "may be unreachable" in explain.failed_step(verdict)


def test_a_solver_out_of_budget_says_so():
    x, y, z = (terms.var(name, False) for name in "xyz")
    cube = {v: terms.mul(v, terms.mul(v, v)) for v in (x, y, z)}
    fermat = [
        terms.eq(terms.add(cube[x], cube[y]), cube[z]),
        *(terms.lt(terms.ZERO, v) for v in cube),
    ]
    with pytest.raises(GaveUp, match="resource limit"):
        Solver().check(*fermat, effort=5000)


def test_a_false_lemma_is_not_assumed(toy):
    false_lemma = "\n@lemma\ndef helper(machine: Toy):\n    return machine.count == 0\n"
    found = verdicts(toy(properties=false_lemma + NEVER_DONE))
    assert (found["helper"].status, found["p"].status) == (Status.VIOLATED, Status.VIOLATED)


@pytest.mark.parametrize(
    "body",
    [
        "return implies(now.done and not now.go, now.x == 5)",
        "return implies(now.done, now.go) and implies(now.x < 0, now.go)",
        "return implies(now.done, implies(not before.go, now.x == 5))",
        "return not (now.done and not now.go) or now.x == 5",
        "if now.done and not now.go:\n        return now.x == 5\n    return True",
        "return True",
        "return now.x == 5 if now.done and not now.go else True",
        "return now.go or not now.x < 0",
        "ok = True\n    if now.x < 0:\n        ok = now.go\n    return ok",
        "return now.go or not now.go",
    ],
)
def test_a_property_that_says_nothing_is_vacuous(toy, body):
    assert verdicts(toy(properties=invariant(body)))["p"].status is Status.VACUOUS


def test_a_branch_that_must_never_run_is_no_premise(toy):
    body = "if now.done and not now.go:\n        return False\n    return True"
    assert verdicts(toy(properties=invariant(body)))["p"].status is Status.PROVED


@thorough
def test_assumptions_that_contradict_each_other_prove_nothing(toy):
    impossible = "class Config:\n    @assumption\n    def none(self): return self.limit < 1\n"
    found = verdicts(toy(("class Config:\n", impossible), properties=NEVER_DONE))
    assert {verdict.status for verdict in found.values()} == {Status.VACUOUS}


@pytest.mark.parametrize(
    ("edit", "check", "words"),
    [
        (('unless="wanted", ', ""), "no_two_transitions_compete", "are not both enabled"),
        (("+= 1", "+= 5 // now.x"), "no_divisor_is_zero", "now.x != 0"),
        (("+= 1", "-= 1"), "every_variable_stays_in_range", "machine.count is 0 s or more"),
        (("return now.go", "return now.x >= 0"), REACHABLE, "busy -> idle can never occur"),
    ],
)
def test_each_generated_check_can_fail(toy, edit, check, words):
    verdict = verdicts(toy(edit))[check]
    assert verdict.status is Status.VIOLATED
    assert words in (verdict.example.clause if verdict.example else verdict.detail)


def test_a_model_that_is_not_the_chart_gives_no_verdict(toy):
    real, other = toy(properties=NEVER_DONE), toy(("+= 1", "+= 2"))
    with pytest.raises(ModelMismatch, match="python-statemachine gives"):
        verdicts(replace(real, machine=other.machine))


@pytest.mark.parametrize(
    "spelling",
    [
        "return implies({a} and {b}, {c})",
        "return implies({a}, implies({b}, {c}))",
        "return not ({a} and {b} and not {c})",
        "return not {a} or not {b} or {c}",
        "return {c} or not ({a} and {b})",
        "return implies(not {c}, not ({a} and {b}))",
        "return ({a} and {b} and not {c}) == False",
        "if {a} and {b} and not {c}:\n        return False\n    return True",
        "if not {a}:\n        return True\n    if {b}:\n        return {c}\n    return True",
    ],
)
@pytest.mark.parametrize(
    ("b", "c", "status"),
    [("(not now.go)", "(now.x == 5)", Status.VACUOUS), ("(now.x > 1)", "now.go", Status.PROVED)],
)
def test_every_spelling_of_a_formula_gets_one_verdict(toy, spelling, b, c, status):
    body = spelling.format(a="now.done", b=b, c=c)
    assert verdicts(toy(properties=invariant(body)))["p"].status is status


def test_an_output_that_is_declared_never_to_fall_has_to_show_it(toy):
    declared = 'done: Cycles = level("done", "", 0, never_falls=True)'
    edits = ('done: bool = level("done", "", False)', declared), (" >= self.config.limit", "")
    example = verdicts(toy(*edits))["every_variable_stays_in_range"].example
    assert example.clause == "done does not fall"


def test_what_a_conclusion_rules_out_is_no_premise(toy):
    body = "return implies(now.x > 1, not (now.done and not now.go))"
    assert verdicts(toy(properties=invariant(body)))["p"].status is Status.PROVED


def test_each_alternative_of_a_premise_must_be_able_to_occur(toy):
    body = "return implies(now.done or (now.x == 1 and now.x == 2), now.go)"
    assert verdicts(toy(properties=invariant(body)))["p"].status is Status.VACUOUS


def test_a_counter_that_wraps_leaves_nothing_undecided(toy):
    properties = HELD + "\n@invariant()\ndef q(now: Signals, config: Config, held: Held):\n"
    properties += "    return implies(held.cycles > config.limit, now.done)\n"
    found = verdicts(
        toy(("self.count += 1", "self.count = (self.count + 1) % 256"), properties=properties),
        limit=3,
    )
    assert (found["p"].status, len(found["q"].example.trace.rows)) == (Status.PROVED, 257)


def test_a_count_that_did_not_run_is_explained_in_a_block_of_the_user(toy):
    body = "return implies(now.x == 7, now.done)"
    _, done, count, chart = verdicts(toy(properties=invariant(body)))["p"].example.causes
    assert "count (0 s) is below limit" in done.facts[0].text
    assert count.statement.startswith("count = 0 s from power-on")
    assert chart.statement == "Toy is in state idle at power-on"


AGE = """
@record
class Age(History):
    cycles: Cycles = 0
    def after(self, now: Signals) -> "Age":
        return Age(self.cycles + 1 if now.done else 0)

@invariant()
def p(now: Signals, config: Config, age: Age):
    return {}
"""
FOR_A_WHILE = ("self.count >= self.config.limit", "0 < self.count <= self.config.limit")


@pytest.mark.parametrize(
    "body",
    [
        "implies(now.done, age.cycles <= config.limit)",
        "implies(age.cycles > config.limit, not now.done)",
    ],
)
@pytest.mark.parametrize(
    ("edits", "status"),
    [
        ([FOR_A_WHILE], Status.PROVED),
        ([], Status.VIOLATED),
        ([(FOR_A_WHILE[0], "self.count < 0")], Status.VACUOUS),
    ],
)
def test_an_age_that_the_invariant_forbids_is_no_missing_premise(toy, body, edits, status):
    assert verdicts(toy(*edits, properties=AGE.format(body)))["p"].status is status


def test_an_age_that_never_comes_for_another_reason_is_a_missing_premise(toy):
    body = "implies(age.cycles > config.limit, now.x > 0)"
    assert verdicts(toy(FOR_A_WHILE, properties=AGE.format(body)))["p"].status is Status.VACUOUS
