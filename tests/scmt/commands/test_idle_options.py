"""An option that has no effect is reported, and changes no exit code."""

from pathlib import Path

import pytest

from proofs.model.spec import ROOT
from sim.logs import memory

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

ENTRY = '[[requirement]]\nid = "{}"\nblock = "{}"\ntext = "x"\nalways = "{}"\n'
KEY = "in --config, T_funzione_max has no effect: there is no such parameter in roll_away."
OTHER = "in h.toml, H2 has no effect: it is about train_trip, not roll_away."
TESTGEN = "testgen roll_away --out v --timeout 0.001"


@pytest.fixture(autouse=True)
def files(in_scratch_folder):
    Path("c.toml").write_text("Param_TF_v = 3\nT_funzione_max = 4")
    own = ENTRY.format("H1", "roll_away", "TF or v >= Param_TF_v")
    Path("h.toml").write_text(own + ENTRY.format("H2", "train_trip", "TF"))


@pytest.mark.parametrize(
    ("command", "code", "words"),
    [
        ("prove roll_away --config c.toml", 0, KEY),
        ("find roll_away TF --config c.toml", 0, KEY),
        ("find roll_away v<0 --out t.csv", 1, "--out has no effect"),
        ("diff roll_away --base-config c.toml --config c.toml", 0, "in --base-config, T_funzione"),
        ("export roll_away --format dot --out . --config c.toml", 0, KEY),
        ("export roll_away --format dot --out . --no-lemmas", 0, "--no-lemmas has no effect"),
        ("export roll_away --format dot --out . --properties h.toml", 0, "--properties has no"),
        ("export roll_away --format smt2 --out . --properties h.toml", 0, OTHER),
        (f"{TESTGEN} --config c.toml", 3, KEY),
        (f"{TESTGEN} --properties h.toml", 3, OTHER),
        (f"{TESTGEN} --step m=1 --step s=2", 3, "--step m=1 has no effect"),
        (f"{TESTGEN} --explain a 1 --step m=1", 2, "each of --timeout, --step has no effect"),
    ],
)
def test_it_is_reported(scmt, command, code, words):
    found, _, err = scmt(*command.split())
    assert (found, words in err) == (code, True), err


def test_an_option_that_has_an_effect_is_not(scmt):
    assert scmt("prove", "roll_away", "train_trip", "--config", "c.toml")[::2] == (0, "")


def test_the_memory_overrides_the_configured_distance(scmt):
    memory.save(Path("m.json"), 5)
    Path("c.toml").write_text("Stot_iniziale = 7")
    scenario = next(ROOT.glob("tests/data/*/scenario.toml"))
    code, _, err = scmt("simulate", scenario, "--config", "c.toml", "--memory", "m.json")
    assert (code, "at c.toml:1, Stot_iniziale has no effect" in err) == (0, True)
