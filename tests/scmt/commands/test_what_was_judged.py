"""A result says what was judged, and where each failure lies in the repository."""

import hashlib
import html
import json
import os
import shutil
from pathlib import Path

import pytest
from junitparser import JUnitXml

from proofs.model.spec import ROOT
from scmt import __version__
from scmt.work import proving
from tests.effort import roll_away_alone

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

LOG = ROOT / "scmt/examples/traces/creeping_from_rest.csv"
CONFIG = "Param_TF_v = 3\n"
HAZARDS = """block = "roll_away"
[define]
slow = "v < limit"
limit = "Param_TF_v"
unused = "v > 9"
[[assume]]
id = "A"
always = "v < 300"
[[requirement]]
id = "H"
text = "It is at rest."
given = ["A"]
when = "slow"
then = "TF"
"""
FORMULA = (
    "when slow then TF; given A: always v < 300; where slow is v < limit; where limit is Param_TF_v"
)
OPTIONS = ["--properties", "h.toml", "--config", "c.toml"]


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


FILES = [
    {"role": "hazard log", "file": "h.toml", "sha256": sha256(HAZARDS)},
    {"role": "configuration", "file": "c.toml", "sha256": sha256(CONFIG)},
]


@pytest.fixture(autouse=True)
def files(in_scratch_folder):
    Path("h.toml").write_bytes(HAZARDS.encode())
    Path("c.toml").write_bytes(CONFIG.encode())


def loaded(name):
    return json.loads(Path(name).read_text("utf-8"))


@pytest.mark.parametrize("command", [("prove", "H"), ("check", LOG)])
def test_json_and_junit(scmt, command):
    assert scmt(*command, *OPTIONS, "--json", "r.json", "--junit", "r.xml")[0] == 0
    result = loaded("r.json")
    assert (result["scmt"], result["files"][-2:]) == (__version__, FILES)
    assert result["formulas"]["roll_away.H"] == FORMULA
    (suite,) = JUnitXml.fromfile("r.xml")
    facts = {each.name: each.value for each in suite.properties()}
    assert facts["formula roll_away.H"] == FORMULA
    assert (facts["hazard log h.toml"], facts["configuration c.toml"]) == (
        sha256(HAZARDS),
        sha256(CONFIG),
    )
    for log in result.get("logs", ()):
        assert log["sha256"] == hashlib.sha256(LOG.read_bytes()).hexdigest()


def test_only_a_selected_entry_has_its_formula_listed(scmt):
    Path("h.toml").write_text(HAZARDS + '[[requirement]]\nid = "G"\ntext = "x"\nalways = "TF"')
    assert scmt("prove", "H", *OPTIONS, "--json", "r.json", "--sarif", "r.sarif")[0] == 0
    result = loaded("r.json")
    assert result["not_selected"] == ["roll_away.G"]
    assert {o["name"]: o["formula"] for o in result["obligations"]}["roll_away.H"] == FORMULA
    in_sarif = loaded("r.sarif")["runs"][0]["properties"]
    assert (in_sarif["formulas"], in_sarif["files"]) == ({"roll_away.H": FORMULA}, result["files"])


@roll_away_alone
def test_the_summary_and_the_page(checkout):
    shutil.copy("h.toml", checkout.folder / "properties")
    shutil.copy("c.toml", checkout.folder)
    checkout.scmt("gate", "--markdown", "r.md")
    summary = (checkout.folder / "r.md").read_text().replace("\\", "")
    assert f"properties/h.toml: {sha256(HAZARDS)}" in summary and FORMULA in summary
    checkout.scmt("report", "--config", "c.toml", "--out", "r.html")
    page = html.unescape((checkout.folder / "r.html").read_text("utf-8"))
    assert all(words in page for words in (sha256(HAZARDS), sha256(CONFIG), "v < limit"))


@pytest.mark.skipif(not Path("/dev/fd").exists(), reason="needs /dev/fd")
def test_a_configuration_from_a_pipe_has_a_digest(scmt):
    reader, writer = os.pipe()
    os.write(writer, CONFIG.encode())
    os.close(writer)
    assert scmt("prove", "roll_away", "--config", f"/dev/fd/{reader}", "--json", "r.json")[0] == 0
    os.close(reader)
    assert loaded("r.json")["files"][-1]["sha256"] == sha256(CONFIG)


def test_a_file_that_is_edited_during_the_run_gets_no_verdict(scmt, monkeypatch):
    def prove_and_edit(*arguments, prove=proving.prove):
        outcome = prove(*arguments)
        Path("h.toml").write_text(HAZARDS.replace('"TF"', '"not TF"'))
        return outcome

    monkeypatch.setattr(proving, "prove", prove_and_edit)
    code, _, err = scmt("prove", "H", *OPTIONS, "--json", "r.json")
    assert (code, "h.toml: the file changed" in err, Path("r.json").exists()) == (2, True, False)


def test_nor_does_a_specification_that_is_edited(scmt, monkeypatch):
    digests = iter(["before"])
    monkeypatch.setattr("proofs.model.spec.digest", lambda: next(digests, "after"))
    code, _, err = scmt("prove", "roll_away", "--sarif", "r.sarif")
    assert (code, "specification changed" in err, Path("r.sarif").exists()) == (2, True, False)


def places(sarif):
    (run,) = loaded(sarif)["runs"]
    found = [each for r in run["results"] for each in (*r["locations"], *r["relatedLocations"])]
    artifacts = [each["physicalLocation"]["artifactLocation"] for each in found]
    return {(run["originalUriBaseIds"][a["uriBaseId"]]["uri"], a["uri"]) for a in artifacts}


@roll_away_alone
def test_sarif_paths_start_at_the_root_of_the_repository(checkout, tmp_path):
    (checkout.folder / ".git").rename(tmp_path / ".git")
    Path("safety case").mkdir()
    Path("safety case/h.toml").write_text(HAZARDS.replace('"TF"', '"not TF"'))
    checkout.edit("machines/roll_away.py", "origin >= self", "origin > self")
    given = ("--properties", tmp_path / "safety case/h.toml", "--sarif", tmp_path / "r.sarif")
    assert checkout.scmt("prove", *given, folder="machines")[0] == 1
    names = (
        "safety%20case/h.toml",
        "checkout/properties/roll_away.py",
        "checkout/machines/roll_away.py",
    )
    assert places("r.sarif") == {(tmp_path.resolve().as_uri() + "/", name) for name in names}


def test_so_do_those_of_a_hazard_log_beside_an_installed_specification(scmt, tmp_path):
    Path(".git").mkdir()
    Path("h.toml").write_text(HAZARDS.replace('"TF"', '"not TF"'))
    assert scmt("prove", "H", "--properties", tmp_path / "h.toml", "--sarif", "r.sarif")[0] == 1
    assert (tmp_path.resolve().as_uri() + "/", "h.toml") in places("r.sarif")
