import gzip
import io
import json
import re

import junitparser
import pytest

from proofs.model import spec
from scmt import api
from scmt.commands import check
from scmt.results.junit import Case, write_junit

EXAMPLES = spec.ROOT / "scmt/examples"
LOGS = spec.ROOT / "tests/data/logs"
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


def test_a_refusal_leaves_a_file_that_is_no_result(scmt, tmp_path):
    report = tmp_path / "r.json"
    report.write_text("old")
    assert scmt("check", tmp_path / "none.csv", "--json", report)[0] == 2
    assert "no file matches" in scmt("check", tmp_path / "*.csv", "--json", report)[2]
    assert "also an input" in scmt("check", report, "--junit", report)[2]
    assert "a single log" in scmt("check", GOOD, LATE, "--out", tmp_path / "a.html")[2]
    assert report.read_text() == "old"


@pytest.mark.parametrize(
    "arguments",
    [
        ["none.csv"],
        ["none.csv", "other.csv"],
        ["none*.csv"],
        [GOOD, "--lag", "x"],
        [GOOD, "--outputs", "x"],
        [GOOD, "--config", "none.toml"],
    ],
)
def test_a_refusal_leaves_no_green_result_standing(scmt, tmp_path, arguments):
    files = ["--json", tmp_path / "r.json", "--junit", tmp_path / "r.xml"]
    assert (scmt("check", GOOD, *files)[0], scmt("check", *arguments, *files)[0]) == (0, 2)
    (suite,) = junitparser.JUnitXml.fromfile(str(tmp_path / "r.xml"))
    assert suite.errors == suite.tests > 0
    assert json.loads((tmp_path / "r.json").read_text())["logs"][0]["status"] == "refused"


def test_a_folder_and_standard_input(scmt, tmp_path, monkeypatch):
    assert "the folder holds no" in scmt("check", tmp_path)[2]
    (tmp_path / "day 2").mkdir()
    (tmp_path / "a.csv").write_bytes(GOOD.read_bytes())
    (tmp_path / "day 2" / "b.CSV.gz").write_bytes(packed := gzip.compress(LATE.read_bytes()))
    (tmp_path / "photo.png").write_text("")
    (tmp_path / "~$a.xlsx").write_text("")
    code, out, _ = scmt("check", tmp_path)
    assert (code, api.check(tmp_path).status) == (1, "differs")
    assert "2 logs: differs 1, conforms 1.\nNot checked" in out
    assert "photo.png" in out
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert "DIFFERS standard input:5:" in scmt("check", "-", "--out", tmp_path / "a.html")[1]


def test_the_mapping_in_a_refusal_can_be_pasted(scmt, tmp_path):
    log, mapping = LOGS / "unmapped_inputs.csv", tmp_path / "map.toml"
    mapping.write_text(scmt("check", log)[2].partition("\n")[2], "utf-8")
    assert scmt("check", log, "--map", mapping)[0] == 1
    mapping.write_text('outputs = "on-change"')
    assert scmt("check", LOGS / "on_change.csv", "--map", mapping)[0] == 1
    assert scmt("check", LOGS / "on_change.csv", "--map", mapping, "--outputs", "sampled")[0] == 0


@pytest.mark.parametrize(
    ("name", "options", "code", "words"),
    [
        ("rfi_name.csv", {}, 1, "behind it: UC14.14."),
        ("clock_not_ora.csv", {}, 1, "expected 60 km/h"),
        ("merged.xlsx", {}, 1, "merged.xlsx:52: at t = 5.0 s"),
        ("serial.csv", {}, 1, "at t = 5.0 s"),
        ("whole_seconds.csv", {}, 2, "coarser than the rows"),
        ("unmapped_inputs.csv", {}, 2, '"Spazio" = "s"'),
        ("formula_uncached.xlsx", {}, 2, "saved without its value"),
        ("na_cells.ods", {}, 2, "holds the error '#N/A'"),
        ("on_change.csv", {}, 0, "of train_trip, but no cell saw 1 specified change."),
        ("on_change.csv", {"outputs": "on-change"}, 1, "at t = 5.0 s"),
        ("excerpt.csv", {}, 0, "Replayed from the first row"),
        ("excerpt.csv", {"start": "power-on", "inputs": "exact"}, 1, "at t = 3600.0 s"),
        ("whole_metres.csv", {}, 3, "--inputs exact"),
        ("recorder.csv", {}, 0, "checked as supervision"),
        ("dst_spring.csv", {}, 0, "daylight saving"),
        ("ms_no_unit.csv", {}, 3, "as milliseconds it conforms"),
        ("percent_gradient.xlsx", {}, 0, "1 recorded value"),
        ("cover_sheet.xlsx", {}, 0, "and not 'Info'"),
        ("cover_sheet.xlsx", {"sheet": "Dati"}, 2, "The sheets are 'Info', 'Sheet'"),
        ("error_other_sheet.xlsx", {"sheet": 1}, 0, "162 recorded values"),
        ("error_other_sheet.xlsx", {}, 0, "162 recorded values"),
        ("time_past_midnight.xlsx", {}, 0, "162 recorded values"),
        ("title_time.csv", {}, 0, "162 recorded values"),
        ("p20held.csv", {}, 0, "162 recorded values"),
        ("float_bool.csv", {}, 0, "162 recorded values"),
        ("excel_mmss.csv", {}, 0, "162 recorded values"),
        ("ora_dots.csv", {}, 0, "1 recorded value"),
        ("note_quote.csv", {}, 0, "2 recorded values"),
        ("late_unit.csv", {"lag": 0.1}, 1, "behind it: UC14.8, V3A14.16"),
        ("sparse_z.xlsx", {}, 0, "the first in row 1048576"),
    ],
)
def test_logs_as_benches_save_them(scmt, name, options, code, words):
    flags = [part for key, value in options.items() for part in (f"--{key}", value)]
    found, out, err = scmt("check", LOGS / name, *flags)
    assert (found, words in out + err) == (code, True), out + err
    try:
        status = api.check(LOGS / name, **options).status
    except api.BadInput:
        status = "refused"
    assert status == ("conforms", "differs", "refused", "undecided")[code]


def test_only_the_trigger_that_fired_is_exercised(scmt):
    exercised = scmt("check", LOGS / "one_trip.csv")[1].partition("exercised")[2]
    triggers = ("UC14.12", "UC14.13", "UC14.14", "V3A14.11")
    assert [name for name in triggers if name in exercised] == ["UC14.13"]


def test_the_page_draws_recorded_against_expected(scmt, tmp_path):
    assert scmt("check", LATE, "--out", tmp_path / "a.html")[0] == 1
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "Stato_TT is recorded as INIZIALE" in page
    expected, recorded = page.partition("Stato_TT expected")[2].split('<div class="row lane')[:2]
    assert "5.0 to 8.0 s: FRENATURA" in expected
    assert "5.0 to 5.1 s: INIZIALE" in recorded
    assert "5.0 to 5.1 s: not as expected" in recorded


def test_junit_keeps_text_as_text(tmp_path):
    write_junit(tmp_path / "r.xml", "s", [Case("à<\x1b\ud800", "g", "skipped", "]]>&", "\0d")])
    ((case,),) = junitparser.JUnitXml.fromfile(str(tmp_path / "r.xml"))
    assert (case.name, case.result[0].message, case.result[0].text) == ("à<", "]]>&", "d")
