"""What release 0.1.0 wrote still opens, and a program written against it still works."""

import inspect
import json
import shutil

import pytest

import scmt as package
from proofs.model.spec import ROOT

OLD = ROOT / "tests/data/0.1.0"


def table(text):
    """Each row's cells by their heading, and the set of the comments."""
    lines = text.splitlines()
    header, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    return [dict(zip(header, row, strict=True)) for row in rows], set(lines) - set(
        map(",".join, rows)
    )


@pytest.mark.parametrize("name", ["trip.csv", "creep.csv", "vector.csv"])
def test_a_trace_conforms_and_runs_to_the_same_values(scmt, name):
    code, out, _ = scmt("check", OLD / name)
    assert (code, "Ignored" in out) == (0, False)
    old, comments = table((OLD / name).read_text("utf-8"))
    new, now = table(scmt("run", OLD / name)[1])
    assert all(before.items() <= after.items() for before, after in zip(old, new, strict=True))
    assert {line for line in comments if line.startswith("# config")} <= now


def test_every_column_and_parameter_of_the_whole_unit_is_still_known(scmt):
    code, out, err = scmt("run", OLD / "onboard.csv", "--config", OLD / "all.toml")
    assert (code, "Ignored" in err) == (0, False)
    assert table((OLD / "onboard.csv").read_text("utf-8"))[0][0].keys() <= table(out)[0][0].keys()


def test_a_scenario_and_the_memory(scmt, tmp_path):
    stored = shutil.copy(OLD / "memory.json", tmp_path)
    before = json.loads((OLD / "memory.json").read_text())["stot_mm"]
    arguments = ["--memory", stored, "--out", tmp_path / "run.csv"]
    assert scmt("simulate", OLD / "scenario.toml", *arguments)[0] == 0
    rows, comments = table((tmp_path / "run.csv").read_text("utf-8"))
    assert f"# config: Stot_iniziale = {before / 1e6:.6f}".rstrip("0") in comments
    assert {row["Stato_TT"] for row in rows} == {"INIZIALE", "FRENATURA", "RIARMO"}


def test_the_json_of_check_keeps_its_keys_and_their_values(scmt, tmp_path):
    assert scmt("check", OLD / "late_trip.csv", "--json", tmp_path / "r.json")[0] == 1
    old, new = (json.loads(path.read_text()) for path in (OLD / "check.json", tmp_path / "r.json"))
    assert old["format"] == new["format"] and old.keys() <= new.keys()
    (before,), (after,) = old["logs"], new["logs"]
    assert all(type(after[key]) is type(value) for key, value in before.items())
    for key in ("status", "block", "cycles", "compared", "divergences", "context"):
        assert after[key] == before[key]
    assert after["violations"][0].keys() >= before["violations"][0].keys()


def test_the_api():
    exported = (
        "KMH METRE NESSUN_VINCOLO NON_NOTO SECOND BadInput CheckResult Codice Grado History Modo"
        " ProofResult Scelta Unit appointment check implies invariant line odometry onboard prove"
        " record roll_away train_trip"
    )
    assert all(hasattr(package, name) for name in exported.split())
    assert {"config", "properties", "timeout"} <= set(inspect.signature(package.prove).parameters)
    unit = package.Unit("train_trip", OLD / "train_trip.toml", False)
    assert unit.step({"Q_CONSISTENZA": "consistenti"}, V_ESECUZIONE=0)["Stato_TT"] == "FRENATURA"
    assert package.check(OLD / "supplier.csv", "roll_away", None, 0, OLD / "supplier.toml")
    late = package.check(log=str(OLD / "late_trip.csv"), config={"T_funzione_min": 0.5}, lag=0.1)
    assert (bool(late), late.status, type(late.message)) == (False, "differs", str)
    with pytest.raises(package.BadInput):
        package.check(OLD / "supplier.csv", block="roll_away", mapping=None)
