"""`run` and `check` remark on a PI that has no DAPP."""

import json

import pytest

from proofs.model import spec

CASE = spec.ROOT / "tests/machines/cases/pi_without_dapp_ends_supervision.csv"
BLOCKS = ("appointment", "supervision", "onboard")


@pytest.fixture
def told(scmt, tmp_path):
    """Runs and checks a log. Gives the remarks on DAPP in the JSON, which both texts must have."""

    def both(block, *lines):
        log, result = tmp_path / "log.csv", tmp_path / "r.json"
        log.write_text("\n".join([f"# block: {block}", *lines, ""]), encoding="utf-8")
        ran, checked = scmt("run", log), scmt("check", log, "--json", result)
        assert (ran[0], checked[0]) == (0, 0)
        (report,) = json.loads(result.read_text(encoding="utf-8"))["logs"]
        remarks = [remark for remark in report["remarks"] if "no DAPP" in remark]
        for text in (" ".join(ran[2].split()), " ".join(checked[1].split())):
            assert text.count("no DAPP") == len(remarks)
            assert all(remark in text for remark in remarks)
        return remarks

    return both


def test_the_train_overruns_unbraked_and_the_run_says_why(scmt):
    code, out, err = scmt("run", CASE)
    header, *rows = [line.split(",") for line in out.splitlines() if not line.startswith("#")]
    assert (code, [row[header.index("Proc_Emerg")] for row in rows]) == (0, ["0"] * 3)
    assert "1 PI has no DAPP, at line 4 (t = 0.1 s)." in err


@pytest.mark.parametrize("block", BLOCKS)
def test_the_remark_has_the_count_and_the_first_case(told, block):
    rows = ["0,Segnale,1000,0", "1,Linea,,0", "2,Segnale,900,0", "3,,,0", "4,Avviso,Non Noto,0"]
    (remark,) = told(block, "t,TIP,DAPP,PI_non_trovato_SSC", *rows)
    assert remark.startswith("2 PIs have no DAPP, the first at line 4 (t = 1.0 s).")
    assert "write Neutro" in remark


@pytest.mark.parametrize("block", BLOCKS)
def test_a_log_without_the_column_is_told_that_nothing_is_supervised(told, block):
    (remark,) = told(block, "t,TIP,PI_non_trovato_SSC", "0,,0", "1,Segnale,0", "2,,0")
    assert remark.startswith("1 PI has no DAPP, at line 4 (t = 1.0 s). No column holds DAPP")


def test_a_tag_and_a_neutral_dapp_get_no_remark(told):
    rows = ["0,Segnale,1000,0", "1,TAG,,0", "2,Linea,Neutro,0", "3,,,0"]
    assert told("appointment", "t,TIP,DAPP,PI_non_trovato_SSC", *rows) == []


def test_a_pi_that_the_rows_hold_counts_once(told):
    rows = ["0,Segnale,1000,0", "1,Segnale,1000,0", "2,Linea,,0", "3,Linea,,0"]
    (remark,) = told("appointment", "# events: held", "t,TIP,DAPP,PI_non_trovato_SSC", *rows)
    assert remark.startswith("1 PI has no DAPP, at line 6 (t = 2.0 s).")


def test_a_log_that_differs_has_the_remark_too(scmt, tmp_path):
    log = tmp_path / "log.csv"
    rows = ["0,0,Segnale,1000,0", "0.1,100,Linea,,0", "0.2,9000,,,1"]
    log.write_text("\n".join(["# block: appointment", "t,s,TIP,DAPP,Proc_Emerg", *rows, ""]))
    code, out, _ = scmt("check", log)
    assert (code, out.count("1 PI has no DAPP, at line 4")) == (1, 1)
