"""No result of an earlier run is left standing by a run that ends without a verdict."""

import json
import os
import signal
from pathlib import Path

import pytest
from junitparser import JUnitXml

from proofs.model.spec import ROOT
from scmt import cli
from scmt.work import proving
from tests.effort import roll_away_alone

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

LOG = ROOT / "scmt/examples/traces/creeping_from_rest.csv"
FILES = ["--json", "r.json", "--junit", "r.xml", "--sarif", "r.sarif"]
PROVE = ["prove", "roll_away"]
HAZARDS = 'block = "roll_away"\n[[requirement]]\nid = "H"\ntext = "x"\nalways = "{}"\n'


def assert_withdrawn(code, words, folder=Path()):
    result = json.loads((folder / "r.json").read_text())
    assert (result["exit_code"], words in result["error"]) == (code, True)
    assert "obligations" not in result
    (suite,) = JUnitXml.fromfile(str(folder / "r.xml"))
    assert suite.tests == suite.errors == 1
    (run,) = json.loads((folder / "r.sarif").read_text())["runs"]
    assert not run["invocations"][0]["executionSuccessful"]
    assert run["results"][0]["level"] == "error"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([*PROVE, *FILES, "--config", "none.toml"], "none.toml"),
        ([*PROVE, "--timeout", "soon", *FILES], "positive number"),
        ([*PROVE, "--frobnicate", *FILES], "unrecognized"),
        ([*PROVE, *FILES, "--config"], "expected one argument"),
        ([*PROVE, "--json=r.json", "--junit=r.xml", "--sarif=r.sarif", "nothing"], "unrecognized"),
        ([*PROVE, "--js", "r.json", "--jun=r.xml", "--sarfi", "r.sarif"], "unrecognized"),
        ([*PROVE, "--json", "other.json", *FILES], "given twice"),
        (["porve", *FILES], "not a command"),
    ],
)
def test_a_refusal_withdraws_the_results(scmt, arguments, words):
    assert scmt(*PROVE, *FILES)[0] == 0
    assert scmt(*arguments)[0] == 2
    assert_withdrawn(2, words)
    assert scmt(*PROVE, *FILES)[0] == json.loads(Path("r.json").read_text())["exit_code"] == 0


@pytest.mark.parametrize(
    ("error", "code", "words"),
    [(KeyboardInterrupt, 130, "interrupted"), (KeyError, 70, "KeyError")],
)
def test_so_does_an_interruption_or_a_crash(scmt, monkeypatch, error, code, words):
    def stop(*_):
        raise error

    assert scmt(*PROVE, *FILES)[0] == 0
    monkeypatch.setattr(proving, "prove", stop)
    assert scmt(*PROVE, *FILES)[0] == code
    assert_withdrawn(code, words)


def test_a_result_does_not_stay_if_the_next_one_cannot_be_written(scmt):
    Path("r.xml").mkdir()
    assert scmt(*PROVE, *FILES)[0] == json.loads(Path("r.json").read_text())["exit_code"] == 2


@roll_away_alone
@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_killed_run_leaves_no_result(checkout, name):
    assert checkout.scmt(*PROVE, *FILES)[0] == 0
    os.mkfifo(pipe := checkout.folder / "c.toml")
    with checkout.start(*PROVE, *FILES, "--config", pipe) as process, pipe.open("w"):
        process.send_signal(getattr(signal, name))
        process.wait()
    assert_withdrawn(130, "nothing is established", checkout.folder)


@pytest.mark.parametrize("checkout", [["train_trip"]], indirect=True)
def test_a_specification_that_cannot_be_loaded_leaves_no_result(checkout):
    log = ROOT / "scmt/examples/traces" / "signal_passed_at_danger.csv"
    runs = {
        ("gate", *FILES, "--markdown", "r.md"): ("r.md", "NO RESULT"),
        ("report", "--out", "r.html"): ("r.html", "<h1>No result"),
        ("check", log, "--json", "c.json"): ("c.json", '"status": "refused"'),
        ("findings", "--json", "f.json"): ("f.json", '"exit_code"'),
    }
    reqif = ("requirements", "--reqif", "r.reqif")
    assert [checkout.scmt(*run)[0] for run in (*runs, reqif)] == [0] * 5
    checkout.edit("machines/__init__.py", "\nUNIT =", "\nUNIT = =")
    for run, (name, words) in runs.items():
        code, _ = checkout.scmt(*run)
        assert code == 2 and words in (checkout.folder / name).read_text()
    assert_withdrawn(code, "SyntaxError", checkout.folder)
    assert checkout.scmt(*reqif)[0] == 2 and not (checkout.folder / "r.reqif").exists()


def test_help_touches_nothing(scmt):
    assert scmt(*PROVE, *FILES)[0] == 0
    before = {path: path.read_bytes() for path in Path().glob("r.*")}
    assert scmt(*PROVE, *FILES, "--help")[0] == scmt("--version", *FILES)[0] == 0
    assert before == {path: path.read_bytes() for path in Path().glob("r.*")}


@pytest.mark.parametrize("flag", ["--json", "--junit", "--sarif", "--certificates", "--out"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("h.toml", HAZARDS.format("TF or not TF")),
        ("log.csv", "t,v\n0,0\n"),
        ("memory.json", '{"format": 1, "stot_mm": 5}'),
        ("notes.html", "<!DOCTYPE html><title>Mine</title>"),
    ],
)
def test_a_file_that_is_no_result_is_left_alone(scmt, flag, name, text):
    Path(name).write_text(text)
    assert scmt(*PROVE, flag, name, "--timeout", "0")[0] == 2
    assert Path(name).read_text() == text


@pytest.mark.parametrize("name", ["a.csv", "a.TXT"])
def test_a_result_is_not_written_over_a_log(scmt, name):
    Path(name).write_bytes(LOG.read_bytes())
    code, _, err = scmt("check", "--json", name, LOG)
    assert (code, "looks like an input" in err) == (2, True)
    assert Path(name).read_bytes() == LOG.read_bytes()


def test_the_page_of_a_check(scmt):
    assert scmt("check", LOG, "--out", "r.html")[0] == 0
    assert scmt("check", "<b>.csv", "--out", "r.html")[0] == 2
    page = Path("r.html").read_text()
    assert "conforms" not in page and "&lt;b&gt;.csv" in page


def test_certificates_stay_only_for_blocks_that_a_finished_run_did_not_judge(scmt):
    def blocks():
        return {path.name.partition(".")[0] for path in Path("c").iterdir()}

    assert scmt(*PROVE, "--certificates", "c")[0] == 0
    Path("c/mine.smt2").write_text("(check-sat)")
    assert scmt("prove", "train_trip", "--certificates", "c", "--timeout", "0.001")[0] == 3
    assert blocks() == {"roll_away", "mine"}
    assert scmt(*PROVE, "--certificates", "c", "--timeout", "0.001")[0] == 3
    assert blocks() == {"mine"}
    assert scmt(*PROVE, "--certificates", "c")[0] == 0
    assert (scmt(*PROVE, "--certificates", "c", "--wrong")[0], blocks()) == (2, {"mine"})


def test_a_counterexample_goes_once_it_is_none_any_more(scmt):
    trace = Path("traces/roll_away.H.csv")
    Path("h.toml").write_text(HAZARDS.format("TF"))
    assert (scmt("prove", "H", "--properties", "h.toml")[0], trace.exists()) == (1, True)
    assert (scmt(*PROVE)[0], trace.exists()) == (0, True)
    Path("h.toml").write_text(HAZARDS.format("TF or v >= Param_TF_v"))
    assert (scmt("prove", "H", "--properties", "h.toml")[0], trace.exists()) == (0, False)


@pytest.mark.parametrize("name", ["t.csv", "t.vcd", "t.itf.json"])
def test_find_leaves_no_trace_of_an_earlier_question(scmt, name):
    assert scmt("find", "roll_away", "TF", "--out", name)[0] == 0
    assert (scmt("run", name, "--out", name)[0], Path(name).exists()) == (2, True)
    assert scmt("find", "roll_away", "TF and v >= Param_TF_v", "--out", name)[0] == 1
    assert not Path(name).exists()


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_an_option_that_takes_one_value_is_refused_twice(scmt, command):
    (commands,) = cli.parser_for(command)._subparsers._group_actions
    for action in commands.choices[command]._actions:
        repeats = action.dest in ("properties", "tolerance", "step") or (
            action.dest in ("config", "vehicle")
            and command in ("prove", "margin", "gate", "report")
        )
        if action.option_strings and action.nargs != 0 and not repeats:
            flag, value = action.option_strings[0], next(iter(action.choices or ["1"]))
            code, _, err = scmt(command, *[flag, *[value] * (action.nargs or 1)] * 2)
            assert (code, f"{flag} is given twice" in err) == (2, True)


@pytest.mark.parametrize("names", [("v", "v"), ("v", " V "), ("km/h", "kmh")])
def test_a_name_is_refused_twice(scmt, names):
    for command, flag in (("check", "--tolerance"), ("testgen", "--step")):
        code, _, err = scmt(command, flag, f"{names[0]}=1", flag, "m=1", flag, f"{names[1]}=2")
        assert (code, f"{flag} is given twice for" in err) == (2, True)
