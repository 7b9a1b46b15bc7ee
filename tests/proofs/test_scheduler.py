"""The rounds and their budgets, and that a selection changes no verdict."""

import json
import re

import pytest

from machines import quantities
from proofs import scheduler
from proofs.engines.engine import FIRST_BUDGET
from proofs.kernel import Proof
from proofs.kernel.proposals import Invariant, Lemma
from proofs.model import spec
from proofs.model.roles import role_of
from proofs.model.terms import le
from proofs.scheduler import decide_all
from tests.effort import thorough
from tests.proofs.kernel.systems import COUNT, FREE, LIMIT, at_most

IN_LIMIT = le(COUNT, LIMIT)
GOALS = [at_most(COUNT, bound) for bound in range(20, 27)]


class Proves:
    """An engine that proves each goal for which `succeeds(goal, all its goals, budget)` is true."""

    def __init__(self, succeeds):
        self.succeeds, self.budgets = succeeds, []

    def run(self, problem, goals, known, budget):
        self.budgets.append(budget // FIRST_BUDGET)
        for goal in goals:
            if self.succeeds(goal, goals, budget):
                yield Invariant(goal, (Lemma(IN_LIMIT),), (IN_LIMIT,))


def proved(goals, **options):
    found = [item for each in decide_all(FREE, goals, **options) for item in each.items()]
    assert (
        sorted(map(goals.index, dict(found))) == list(range(len(found))) == list(range(len(goals)))
    )
    return {goal for goal, decision in found if isinstance(decision, Proof)}


def test_the_budget_doubles_until_the_goal_is_decided():
    never, late = Proves(lambda *_: False), Proves(lambda _, __, budget: budget > FIRST_BUDGET)
    assert proved(GOALS[:1], engines=[never]) == set()
    assert proved(GOALS[:1], engines=[late]) == {GOALS[0]}
    assert (never.budgets, late.budgets) == ([1, 2, 4, 8], [1, 2])


@pytest.mark.parametrize(
    "succeeds",
    [
        lambda goal, goals, budget: len(goals) == 1,  # the others mislead it
        lambda goal, goals, budget: len(goals) == len(GOALS),  # it needs all the others
        lambda goal, goals, budget: len(goals) == 2,  # only some selection would suit it
        lambda goal, goals, budget: goal is goals[0] and budget > FIRST_BUDGET,
    ],
)
@pytest.mark.parametrize("selected", [[0], [6], [1, 5], [0, 2, 3, 4, 6]])
def test_a_selection_gets_the_verdicts_of_the_whole(monkeypatch, succeeds, selected):
    for engines in ("main_engines", "standard_engines"):
        monkeypatch.setattr(scheduler, engines, lambda likely: [Proves(succeeds)])
    chosen = [GOALS[number] for number in selected]
    assert proved(chosen, among=GOALS) == proved(GOALS) & set(chosen)


def test_an_obligation_that_needs_the_lemmas_of_its_block_is_proved_alone(scmt, in_scratch_folder):
    code, out, _ = scmt("prove", "line.route_news_cancels_exactly_a_grade_target_off_the_route")
    assert (code, "1 proved" in out) == (0, True)


def test_no_engine_names_a_signal_or_a_unit():
    signals = (s for block in spec.BLOCKS for s in spec.interface(block).signals)
    names = {word for s in signals for word in (s.name, f"before.{s.name}", s.domain.unit)} - {""}
    for path in (spec.ROOT / "proofs/scheduler.py", *(spec.ROOT / "proofs/engines").rglob("*.py")):
        assert names.isdisjoint(re.findall(r'"([^"\n]*)"', path.read_text("utf-8"))), path


@thorough
def test_a_unit_may_feed_another_speed_to_its_inner_unit(whole_checkout):
    whole_checkout.edit("machines/onboard/block.py", "v=motion.v,", "v=motion.v_stimata,")
    code, _ = whole_checkout.scmt("prove", "onboard", "--json", "r.json")
    results = json.loads((whole_checkout.folder / "r.json").read_text())["obligations"]
    found = {result["name"]: result["status"] for result in results}
    assert (code, found["onboard.the_proofs_of_the_blocks_carry_over"]) == (1, "violated")
    assert set(found.values()) == {"proved", "violated"}


def test_a_specification_from_before_there_were_roles_still_has_them(monkeypatch):
    declared = {s.name: s.role for s in spec.interface("onboard").signals if s.role.kind}
    monkeypatch.delattr(quantities, "ROLES")
    assert {name: role_of({"name": name}) for name in declared} == declared
    assert len(declared) == 6
