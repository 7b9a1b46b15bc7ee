"""Beside a fault, obligations that take a deep run, or a lemma that a sound block does not need."""

import json

import pytest

from tests.effort import thorough

FAULTS = {
    "a lemma about all grades but two": (
        "line/parameters.py",
        "Grado.IX: self.ix",
        "Grado.NON_NOTO: self.ix",
        "an_undisturbed_grade_target_only_comes_nearer",
        "proved",
    ),
    "lemmas that few samples test": (
        "line/target.py",
        "self.remaining != ATTESA_DATO",
        "self.remaining == ATTESA_DATO",
        "route_news_cancels_exactly_a_rank_target_off_the_route",
        "proved",
    ),
    "a ceiling on the estimate": (
        "odometry/dynamics.py",
        " and not may_be_dead",
        "",
        "a_wheel_that_gains_as_no_train_can_slips",
        "proved",
    ),
    "a run of 10 s through the estimator": (
        "odometry/block.py",
        "usable_1 or usable_2",
        "usable_1",
        "both_wheels_are_never_ignored_for_over_10_s_without_an_error",
        "violated",
    ),
    "a drift until a wheel is too slow and too fast": (
        "odometry/estimator.py",
        "share(self.speed, 40)",
        "share(self.speed, 41)",
        "a_wheel_that_gains_as_no_train_can_slips",
        "violated",
    ),
    "four cycles through the estimator": (
        "odometry/channels.py",
        "(0 if self.a.in_service",
        "(1 if self.a.in_service",
        "v_frenata_is_what_braking_leaves_of_the_estimates",
        "violated",
    ),
}


@thorough
@pytest.mark.parametrize("fault", FAULTS)
def test_nothing_is_left_undecided(whole_checkout, fault):
    file, old, new, name, status = FAULTS[fault]
    block = file.partition("/")[0]
    whole_checkout.edit(f"machines/{file}", old, new)
    code, _ = whole_checkout.scmt("prove", block, "--json", "r.json")
    results = json.loads((whole_checkout.folder / "r.json").read_text())["obligations"]
    found = {result["name"]: result["status"] for result in results}
    assert (code, found[f"{block}.{name}"]) == (1, status)
    assert "undecided" not in found.values()
