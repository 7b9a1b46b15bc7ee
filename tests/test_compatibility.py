"""What the earlier releases wrote still opens, and a program written against them still works.

Two releases called themselves 0.1.0, so each folder of data is also named after its commit. The
files are as that release wrote or read them, except that the name of its folder is now /checkout.
"""

import inspect
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

import scmt as package
from proofs.model.spec import ROOT
from sim.logs import memory
from tests.effort import roll_away_alone

FIRST, SECOND = (ROOT / f"tests/data/0.1.0-{commit}" for commit in ("35d4d8b", "d57d5d1"))
each_release = pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda path: path.name)


def table(text):
    """Each row's cells by their heading, and the set of the comments."""
    lines = text.splitlines()
    header, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    return [dict(zip(header, row, strict=True)) for row in rows], set(lines) - set(
        map(",".join, rows)
    )


TRACES = [FIRST / name for name in ("trip.csv", "creep.csv", "vector.csv")]
TRACES += [
    SECOND / name for name in ("trip.csv", "roll_away.HZ-3.csv", "vectors/roll_away-002.csv")
]


@pytest.mark.parametrize("trace", TRACES, ids=lambda path: str(path.relative_to(FIRST.parent)))
def test_a_trace_conforms_and_runs_to_the_same_values(scmt, trace):
    code, out, _ = scmt("check", trace)
    assert (code, "Ignored" in out) == (0, False)
    old, comments = table(trace.read_text("utf-8"))
    new, now = table(scmt("run", trace)[1])
    assert all(before.items() <= after.items() for before, after in zip(old, new, strict=True))
    assert {line for line in comments if line.startswith("# config")} <= now


@each_release
def test_every_column_and_parameter_of_the_whole_unit_is_still_known(scmt, release):
    code, out, err = scmt("run", release / "onboard.csv", "--config", release / "all.toml")
    assert (code, "Ignored" in err) == (0, False)
    assert (
        table((release / "onboard.csv").read_text("utf-8"))[0][0].keys() <= table(out)[0][0].keys()
    )


def test_a_scenario_and_the_memory(scmt, tmp_path):
    stored = shutil.copy(FIRST / "memory.json", tmp_path)
    before = json.loads((FIRST / "memory.json").read_text())["stot_mm"]
    arguments = ["--memory", stored, "--out", tmp_path / "run.csv"]
    assert scmt("simulate", FIRST / "scenario.toml", *arguments)[0] == 0
    rows, comments = table((tmp_path / "run.csv").read_text("utf-8"))
    assert f"# config: Stot_iniziale = {before / 1e6:.6f}".rstrip("0") in comments
    assert {row["Stato_TT"] for row in rows} == {"INIZIALE", "FRENATURA", "RIARMO"}


@each_release
def test_the_json_of_check_keeps_its_keys_and_their_values(scmt, tmp_path, release):
    assert scmt("check", release / "late_trip.csv", "--json", tmp_path / "r.json")[0] == 1
    old, new = (
        json.loads(path.read_text()) for path in (release / "check.json", tmp_path / "r.json")
    )
    assert old["format"] == new["format"] and old.keys() <= new.keys()
    (before,), (after,) = old["logs"], new["logs"]
    assert all(type(after[key]) is type(value) for key, value in before.items())
    for key in ("status", "block", "cycles", "compared", "divergences", "context"):
        assert after[key] == before[key]
    assert after["violations"][0].keys() >= before["violations"][0].keys()


def test_the_api_of_the_first_release():
    exported = (
        "KMH METRE NESSUN_VINCOLO NON_NOTO SECOND BadInput CheckResult Codice Grado History Modo"
        " ProofResult Scelta Unit appointment check implies invariant line odometry onboard prove"
        " record roll_away train_trip"
    )
    assert all(hasattr(package, name) for name in exported.split())
    assert {"config", "properties", "timeout"} <= set(inspect.signature(package.prove).parameters)
    unit = package.Unit("train_trip", FIRST / "train_trip.toml", False)
    assert unit.step({"Q_CONSISTENZA": "consistenti"}, V_ESECUZIONE=0)["Stato_TT"] == "FRENATURA"
    assert package.check(FIRST / "supplier.csv", "roll_away", None, 0, FIRST / "supplier.toml")
    late = package.check(log=str(FIRST / "late_trip.csv"), config={"T_funzione_min": 0.5}, lag=0.1)
    assert (bool(late), late.status, type(late.message)) == (False, "differs", str)
    with pytest.raises(package.BadInput):
        package.check(FIRST / "supplier.csv", block="roll_away", mapping=None)


@each_release
def test_every_command_and_option_is_still_there(scmt, release):
    for line in (release / "options.txt").read_text().splitlines():
        command, *flags = line.split()
        code, out, _ = scmt(command, "--help")
        assert code == 0 and set(flags) <= set(re.findall(r"--[\w-]+", out))


@pytest.fixture
def second(tmp_path, monkeypatch):
    """A copy of the second release's files, as the current folder."""
    monkeypatch.chdir(folder := shutil.copytree(SECOND, tmp_path / "bench"))
    return folder


def test_a_program_that_was_written_against_the_second_release(second):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "program.py"], env=environment, check=True)


def test_its_scenario_goes_on_from_its_memory(scmt, second):
    before = memory.load(second / "memory.json")
    assert scmt("simulate", "scenario.toml", "--memory", "memory.json")[0] == 0
    assert memory.load(second / "memory.json") == 2 * before > 0  # it holds one such run


def test_its_index_of_vectors_is_explained_as_before(scmt, second):
    found = scmt("testgen", "roll_away", "--out", "vectors", "--explain", "roll_away-002.csv", 0.2)
    assert found == (0, (second / "explained.txt").read_text("utf-8"), "")


def keys(value, path=""):
    """The path to each key of a JSON document."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    items = value.items() if isinstance(value, dict) else ()
    return {path} | {key for name, item in items for key in keys(item, f"{path}/{name}")}


def test_its_results_keep_their_keys_and_verdicts(scmt, second):
    options = ["--properties", "hazards.toml", "--config", "roll_away.toml"]
    files = ["--json", "prove.json", "--sarif", "prove.sarif"]
    assert scmt("prove", "HZ-1", "HZ-2", "HZ-3", *options, *files)[0] == 1
    assert scmt("run", "trip.csv", "--out", "trip.itf.json")[0] == 0
    for name in ("prove.sarif", "trip.itf.json", "prove.json"):
        old, new = (json.loads((folder / name).read_text("utf-8")) for folder in (SECOND, second))
        assert keys(old) <= keys(new)
    before, after = ({o["name"]: o["status"] for o in each["obligations"]} for each in (old, new))
    assert before.items() <= after.items()


@pytest.mark.parametrize(
    "result",
    [FIRST / "check.json", SECOND / "check.json", *sorted(SECOND.glob("prove.*"))],
    ids=lambda path: str(path.relative_to(FIRST.parent)),
)
def test_an_old_result_is_withdrawn_by_a_refused_run(scmt, tmp_path, result):
    flag = {".xml": "--junit"}.get(result.suffix, f"--{result.suffix[1:]}")
    copy = shutil.copyfile(result, tmp_path / result.name)
    assert scmt("prove", flag, copy, "--wrong")[0] == 2
    assert "unrecognized arguments" in copy.read_text()


@roll_away_alone
def test_its_waiver_still_excuses(checkout):
    checkout.git("tag", "before")
    checkout.remove_function("properties/roll_away.py", "a_departure_is_not_a_roll_away")
    shutil.copy(SECOND / "waivers.toml", checkout.folder)
    checkout.commit()
    out = checkout.scmt("gate", "--base", "before")[1]
    assert "waived: Change sheet 12 drops this invariant. (unconditional)" in out
