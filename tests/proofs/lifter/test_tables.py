"""A table at the top of a module is code like any other: it is proved, mutated and compared."""

import pytest

from proofs.faults.catalogue import seeds
from proofs.lifter.machine import lift
from proofs.loading.own_properties import own_properties
from proofs.loading.reference import Reference
from proofs.loading.suite import suite_of
from proofs.model.errors import LiftError

TABLE = "from machines.vocabulary import Scelta\nT = {Scelta.SI: 1%s}\n\n@record\nclass Config:"


def with_table(toy, more="", guard="T[now.x] > 0", properties=""):
    return toy(
        ("@record\nclass Config:", TABLE % more),
        ('x: Count = level("x", "", 0)', 'x: Scelta = level("x", "", Scelta.SI)'),
        ("return now.go", f"return {guard}"),
        properties=properties,
    )


def test_a_table_must_cover_the_values_that_can_reach_it(toy):
    with pytest.raises(LiftError, match=r"T has no entry for Scelta\.NO\. "):
        with_table(toy)
    guarded = "now.x is not Scelta.NO and T[now.x] > 0"
    stated = f"@invariant()\ndef p(now: Signals): return {guarded}"
    assert "p" in with_table(toy, guard=guarded, properties=stated).properties


def test_each_round_of_a_property_is_a_premise_in_its_own_words(toy):
    stated = "@invariant()\ndef p(now): return all(implies(now.x is x, now.done) for x in Scelta)"
    premises = with_table(toy, ", Scelta.NO: 0", properties=stated).properties["p"].premises
    assert [each.text for each in premises] == ["now.x is Scelta.SI", "now.x is Scelta.NO"]


def test_a_table_that_is_changed_after_the_lifting_gives_no_verdict(toy):
    suite = with_table(toy, ", Scelta.NO: 0")
    kept = dict(suite.module.T)
    suite.module.T.clear()
    try:
        with pytest.raises(LiftError, match="T is changed after this line"):
            Reference("toy", {}, module=suite.module)
    finally:
        suite.module.T.update(kept)


def test_a_file_of_ones_own_has_its_tables_under_any_name(tmp_path):
    path = tmp_path / "OWN.PY"
    path.write_text(
        "from scmt import invariant, roll_away\nT = {True: 0, False: 0}\n@invariant()\n"
        "def p(now: roll_away.Signals): return now.v >= T[now.tf]"
    )
    assert "p" in suite_of("roll_away", own_properties(path)["roll_away"], alone=True).properties


def test_each_entry_of_the_gradients_is_a_mutant():
    found = [s for s in seeds("odometry", every=True) if s.fault.kind == "wrong table entry"]
    assert len({seed.fault.place for seed in found}) == 9
    assert found[0].fault.mutated == "GRADIENTS[Grado.I] = -6 * PER_MILLE + 1"
    assert found[0].machine().outputs["di"] is not lift("odometry").outputs["di"]


def test_mutate_and_diff_see_a_table_and_an_entry_action(checkout):
    chart = "machines/roll_away.py"
    checkout.edit(chart, "class RollAway", "REST = ((0, True),)\n\n\nclass RollAway")
    checkout.edit(chart, "now.v == 0", "any(now.v == row[0] and row[1] for row in REST)")
    checkout.edit(chart, ', on="count_from_here"', "")
    checkout.edit(chart, '["report", "count_from_here"]', '"report"')
    checkout.edit(chart, "armed = State()", 'armed = State(enter="count_from_here")')
    assert checkout.scmt("diff", "roll_away", "--base", "HEAD")[0] == 0
    checkout.scmt("mutate", "roll_away", "--json", "m.json")
    fates = (checkout.folder / "m.json").read_text()
    for mutated in ("REST[0][0] = 0 + 1", "REST[0][1] = False", '"disarmed -> armed if stopped"'):
        assert mutated in fates
    checkout.commit()
    checkout.edit(chart, "((0, True),)", "((KMH, True),)")
    assert checkout.scmt("diff", "roll_away", "--base", "HEAD")[0] == 1
