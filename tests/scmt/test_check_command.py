import json
import re

import junitparser
import pytest

from proofs.model import spec
from scmt.commands import check
from scmt.junit import Case, write_junit

EXAMPLES = spec.ROOT / "scmt/examples"
GOOD, LATE = EXAMPLES / "traces/signal_passed_at_danger.csv", EXAMPLES / "logs/late_trip.csv"


def test_a_trace_from_italian_excel_passes_and_fails_at_a_changed_cell(scmt, tmp_path):
    lines = scmt("run", GOOD)[1].splitlines()
    saved = []
    for line in lines:
        if line.startswith("#"):
            saved.append('"' + line.replace('"', '""') + '";;;')
        else:
            line = line.replace(",", ";").replace(".", ",")
            saved.append(re.sub(r";1(?=;|$)", ";VERO", line))
    path = tmp_path / "prova.csv"
    path.write_bytes("\r\n".join(saved).encode("cp1252"))
    assert scmt("check", path)[0] == 0
    saved[100] = saved[100].replace("FRENATURA", "RIARMO")
    path.write_bytes("\r\n".join(saved).encode("cp1252"))
    code, out, _ = scmt("check", path)
    time = lines[100].split(",")[0]
    assert code == 1
    assert (
        f"prova.csv:101: at t = {time} s, Stato_TT is recorded as RIARMO, expected FRENATURA."
        in out
    )
    assert "Requirements behind it: " in out
    assert "No further divergence" in out


def test_the_lag_and_the_exit_codes(scmt, tmp_path):
    assert [scmt("check", LATE, "--lag", lag)[0] for lag in ("0", "0.1", "0,2", "-1")] == [
        1,
        1,
        0,
        2,
    ]
    cut = tmp_path / "cut.csv"
    cut.write_text(LATE.read_text().partition("5.2")[0])
    code, out, _ = scmt("check", cut, "--lag", "0.2")
    assert code == 3
    assert "the log stops or has a gap" in out


def test_a_suppliers_log(scmt):
    log, mapping = EXAMPLES / "logs/supplier.csv", EXAMPLES / "logs/supplier.toml"
    code, out, _ = scmt("check", log, "--block", "roll_away", "--map", mapping)
    assert code == 0
    assert "10 recorded values in 201 cycles" in out
    assert "Ignored columns: Operatore." in out


@pytest.mark.parametrize("workers_from", [0, 10**9])
def test_many_logs_with_json_and_junit(scmt, tmp_path, monkeypatch, workers_from):
    monkeypatch.setattr(check, "_WORTH_WORKERS", workers_from)
    bad = tmp_path / "a<b.csv"
    bad.write_text("# block: roll_away\nt,v\n0,0")
    files = ["--json", tmp_path / "r.json", "--junit", tmp_path / "r.xml"]
    code, out, err = scmt("check", GOOD, LATE, bad, *files)
    assert code == 2
    assert "3 logs: refused 1, differs 1, conforms 1." in out
    assert "nothing to compare" in err
    logs = json.loads((tmp_path / "r.json").read_text())["logs"]
    assert [log["status"] for log in logs] == ["conforms", "differs", "refused"]
    assert logs[1]["divergences_by_signal"] == {"Stato_TT": 2, "Proc_Emerg": 2}
    assert "Codice_RSC" in logs[0]["defaulted_inputs"]
    (suite,) = junitparser.JUnitXml.fromfile(str(tmp_path / "r.xml"))
    assert (suite.tests, suite.failures, suite.errors) == (3, 1, 1)


def test_a_refusal_leaves_the_reports(scmt, tmp_path):
    report = tmp_path / "r.json"
    report.write_text("old")
    assert scmt("check", tmp_path / "none.csv", "--json", report)[0] == 2
    assert "no file matches" in scmt("check", tmp_path / "*.csv", "--json", report)[2]
    assert "also an input" in scmt("check", report, "--json", report)[2]
    assert "a single log" in scmt("check", GOOD, LATE, "--out", tmp_path / "a.html")[2]
    assert report.read_text() == "old"


def test_the_page_marks_the_divergence(scmt, tmp_path):
    assert scmt("check", LATE, "--out", tmp_path / "a.html")[0] == 1
    assert "Stato_TT is recorded as INIZIALE" in (tmp_path / "a.html").read_text("utf-8")


def test_junit_keeps_text_as_text(tmp_path):
    write_junit(tmp_path / "r.xml", "s", [Case("à<\x1b\ud800", "g", "skipped", "]]>&", "\0d")])
    ((case,),) = junitparser.JUnitXml.fromfile(str(tmp_path / "r.xml"))
    assert (case.name, case.result[0].message, case.result[0].text) == ("à<", "]]>&", "d")
