import json

import pytest

from proofs.model import spec

HEAD = "# block: train_trip\n"
HEAD += "t,Modo_Operativo,Codice_RSC,Q_CONSISTENZA,V_ESECUZIONE,TF,Fine_Rec_Emerg,P_RIC\n"
NO_TRIP = HEAD + "0,CMT+RSC,120,,,,,\n0.2,,,consistenti,0,,,\n3,,,,,,,\n"
TWO_TRIPS = (
    HEAD
    + """0,CMT+RSC,75,,,0,,0
1,,,parziali,,,,
2,,,,,1,,
3,,,,,,1,
4,,,,,,,1
5,,,,,,,0
6,CMT,,,,0,,
8,,,consistenti,0,,,
9,,,,,,,
"""
)


@pytest.fixture
def why(scmt, tmp_path):
    def ask(text, *arguments):
        (tmp_path / "trace.csv").write_text(text)
        return scmt("why", tmp_path / "trace.csv", *arguments)

    return ask


@pytest.mark.parametrize("at", ["0.2", "0,15 s", "3"])
def test_a_signal_that_did_not_trip_is_put_down_to_the_code(why, at):
    code, out, _ = why(NO_TRIP, "stato_tt", "--at", at)
    assert code == 0
    assert (
        "- stop_order is false: Modo_Operativo = CMT+RSC; Codice_RSC = 120 (not 75 or AC)." in out
    )
    assert "V3A14.11" in out
    assert "machines/train_trip.py:" in out
    assert not any(name in out for name in ("partial_data", "code_lost", "P_RIC", "Inib_TT"))


def test_an_episode_that_is_over_is_left_out_of_the_screen_but_not_of_the_complete_set(
    why, tmp_path
):
    _, out, _ = why(TWO_TRIPS, "Proc_Emerg", "--json", tmp_path / "why.json")
    assert "Proc_Emerg is 1 at t = 9.0 s, and has been since t = 8.0 s." in out
    assert "V_ESECUZIONE = 0 km/h" in out
    assert "TF = 0" in out  # why it has not ended
    assert not any(name in out for name in ("parziali", "P_RIC", "Fine_Rec_Emerg"))
    found = json.loads((tmp_path / "why.json").read_text())
    assert min(cause["t"] for cause in found["causes"]) == 8.0
    assert found["inputs"]["Fine_Rec_Emerg"][-1][1] == 3.0
    assert found["parameters"]["T_funzione_max"] == "3 s"


def test_the_end_of_a_trip_goes_back_to_the_press_and_the_recovery(why):
    _, out, _ = why(TWO_TRIPS, "Stato_TT", "--at", "5")
    assert "held (1 s) is at least T_funzione_min (0.3 s)" in out
    assert "held, which later reaches 1 s, starts to count: P_RIC = 1; P_RIC = 0 at 3.9 s" in out
    assert "recovered = 1: Fine_Rec_Emerg = 1" in out
    assert (
        "recovered is 1 at t = 4.0 s, and has been since t = 3.0 s"
        in why(TWO_TRIPS, "recovered", "--at", "4")[1]
    )


def test_the_brake_of_the_whole_unit_is_followed_through_its_blocks_to_the_pulses(scmt, tmp_path):
    scmt("simulate", "roll_away_on_a_slope", "--out", tmp_path / "run.csv")
    _, out, _ = scmt("why", tmp_path / "run.csv", "Freno_Emergenza", "--at", "27")
    for text in (
        "Errore_Roll_Away = 1",
        "is at least Param_TF_s (5 m)",
        "Impulsi_1 =",
        "no Fine_Rec_Emerg",
    ):
        assert text in out
    assert "train_trip" not in out
    assert len(out.splitlines()) <= 26


def test_it_says_that_a_recorded_value_is_another(scmt):
    log = spec.ROOT / "scmt/examples/logs/late_trip.csv"
    assert "The file records INIZIALE." in scmt("why", log, "Stato_TT", "--at", "5")[1]
    assert "stop_order is true" in scmt("check", log)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Stato_T"], "nearest valid name is Stato_TT"),
        (["TF"], "TF is an input of train_trip"),
        (["TT", "--at", "3.1"], "ends at t = 3.0 s"),
        (["TT", "--at", "-1"], "out of range"),
        (["TT", "--at", "12:00"], "Give the seconds"),
    ],
)
def test_a_bad_question_is_refused(why, arguments, message):
    code, out, err = why(NO_TRIP, *arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_a_saved_counterexample_keeps_its_story_on_a_page(scmt, tmp_path):
    (tmp_path / "log.toml").write_text(
        'block = "train_trip"\n[[requirement]]\nid = "H-1"\ntext = "Danger <b>trips</b>, always."\n'
        'when = "V_ESECUZIONE == 0 km/h and Q_CONSISTENZA == consistenti"\n'
        'then = "Ico_TT"\nwithin = "0.3 s"\n'
    )
    _, out, _ = scmt("prove", "H-1", "--properties", tmp_path / "log.toml", "--traces", tmp_path)
    assert "the wait since the trigger (0.3 s) is at least 0.3 s" in out
    assert "Not taken" not in out
    scmt("run", tmp_path / "train_trip.H-1.csv", "--out", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "<h1>Counterexample to train_trip.H-1</h1>" in page
    assert "Danger &lt;b&gt;trips&lt;/b&gt;, always." in page
    assert '<td class="number">0.0</td><td>trigger</td>' in page
    assert '<td class="number">0.3</td><td>deadline</td>' in page


def test_a_clause_that_is_one_function_is_explained_too(whole_checkout):
    whole_checkout.edit("machines/line/block.py", "self.config.m_op2)", "self.config.m_op1)")
    code, out = whole_checkout.scmt("prove", "line.the_reduction_carries_both_margins")
    assert (code, "Tetto_Riduzione_Emergenza = 3 km/h: m_op1 = 3 km/h" in out) == (1, True), out


def test_a_press_that_was_too_long_explains_a_trip_that_goes_on(scmt, tmp_path):
    rows = "0,consistenti,0,1,,0\n1,,,,1,\n2,,,,,1\n6,,,,,0\n9,,,,,\n"
    head = "# block: train_trip\nt,Q_CONSISTENZA,V_ESECUZIONE,TF,Fine_Rec_Emerg,P_RIC\n"
    (tmp_path / "long.csv").write_text(head + rows)
    _, out, _ = scmt("why", tmp_path / "long.csv", "Stato_TT")
    assert "held (4 s) is above T_funzione_max (3 s)" in out, out
