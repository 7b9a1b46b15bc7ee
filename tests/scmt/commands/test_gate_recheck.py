"""`gate --recheck` has cvc5 check the checkout's proofs, and those against the base."""

import json
import os

import pytest

from proofs.model.spec import ROOT
from tests.effort import roll_away_alone

LOG = """block = "roll_away"
[[requirement]]
id = "HZ-1"
when = "v >= {} km/h and Param_TF_v <= 10 km/h"
then = "not TF"
"""


def statuses(checkout):
    results = json.loads((checkout.folder / "r.json").read_text())["obligations"]
    return {result["name"]: (result["status"], result["detail"]) for result in results}


@pytest.fixture
def strengthened(checkout):
    log = checkout.folder / "properties/hazards.toml"
    log.write_text(LOG.format(30))
    checkout.commit()
    log.write_text(LOG.format(20))
    return checkout


@roll_away_alone
def test_cvc5_accepts_the_proofs_of_a_sound_change(strengthened):
    code, out = strengthened.scmt("gate", "--base", "HEAD", "--recheck", "--json", "r.json")
    assert code == 0, out
    assert statuses(strengthened)["roll_away.HZ-1"][1].endswith("rechecked by cvc5")


@roll_away_alone
def test_without_an_answer_from_cvc5_no_proof_counts(strengthened, tmp_path):
    (tmp_path / "cvc5.py").write_text("raise ImportError('broken')")
    path = os.pathsep.join([str(tmp_path), str(ROOT)])
    arguments = ("gate", "--base", "HEAD", "--json", "r.json")
    assert strengthened.scmt(*arguments, "--recheck", PYTHONPATH=path)[0] == 1
    found = statuses(strengthened)
    assert found["roll_away.HZ-1"][0] == "undecided" and "cvc5 stops" in found["roll_away.HZ-1"][1]
    assert "not shown to imply it" in found["base.roll_away.HZ-1"][1]
