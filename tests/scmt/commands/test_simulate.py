import csv

import pytest

from scmt.commands.simulate import EXAMPLES

STORIES = {
    "signal_passed_at_danger": ["= FRENATURA", "= RIARMO", "stops", "L_RIC on", "= INIZIALE"],
    "roll_away_on_a_slope": ["starts to move", "Errore_Roll_Away", "stops", "Freno_Emergenza off"],
    "missed_appointment_riarmo_no": ["not read", "Errore_appuntamento_SSC,", "signal", "stops"],
    "missed_appointment_riarmo_si": ["not read", "Non_Vitale", "Riarmo_automatico", "80.0  End"],
    "slide_in_braking": ["Aderenza_1 = pattinamento", "Aderenza_2 = pattinamento", "stops"],
    "night_time_reduction": ["Tetto_Riduzione = 60", "no brake", "= Nessun Vincolo"],
}


def rows_of(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@pytest.fixture
def play(scmt, tmp_path):
    """Simulates a scenario. Gives what is printed, and the trace by column."""

    def run(text, *options):
        (tmp_path / "s.toml").write_text(text, encoding="utf-8")
        code, out, err = scmt(
            "simulate", tmp_path / "s.toml", "--out", tmp_path / "t.csv", *options
        )
        assert (code, err) == (0, "")
        rows = rows_of(tmp_path / "t.csv")
        return out, {name: [row[name] for row in rows] for name in rows[0]}

    return run


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_tells_its_story(scmt, name):
    code, out, _ = scmt("simulate", name)
    assert code == 0
    assert "Never happened" not in out
    for step in STORIES[name]:
        assert step in out
        out = out.partition(step)[2]


@pytest.mark.parametrize("name", ["signal_passed_at_danger", "night_time_reduction"])
def test_run_and_check_reproduce_the_trace(scmt, tmp_path, name):
    first, second = tmp_path / "first.csv", tmp_path / "second.csv"
    assert scmt("simulate", name, "--out", first)[0] == 0
    assert scmt("run", first, "--out", second)[0] == 0
    assert rows_of(first) == rows_of(second)
    assert scmt("check", first)[0] == 0


def test_python_statemachine_gives_the_same_run(play):
    text = "duration = 3\ntrain.speed = 5\n[[signal]]\nat = 1\nspeed = 0"
    assert play(text) == play(text, "--reference")


@pytest.mark.parametrize("gradient", [0, -20])
def test_the_braking_distance_is_that_of_physics(play, gradient):
    _, trace = play(
        "duration = 45\ntrain = {speed = 72, resistance = 0, brake_delay = 0}\n"
        f"[[gradient]]\nat = 0\nvalue = {gradient}\n[[signal]]\nat = 0\nspeed = 0"
    )
    expected = 20**2 / 2 / (0.75 + 9.81 * gradient / 1000)
    assert float(trace["s"][-1]) == pytest.approx(expected, abs=1.5)


def test_the_traction_cut_holds_the_train_until_ric_is_pressed(play):
    _, trace = play(
        "duration = 22\n[[signal]]\nat = 0\nspeed = 0\n"
        "[[driver]]\ntime = 1\nspeed = 30\n[[driver]]\ntime = 15\npress_ric = 1"
    )
    assert (trace["Freno_Emergenza"][100], trace["TT"][100]) == ("0", "1")
    assert trace["P_RIC"].count("1") == 10
    assert float(trace["s"][160]) == 0 < float(trace["s"][-1])


def test_a_train_rolls_back_on_a_rise(play):
    out, trace = play(
        "duration = 30\ngradient = {at = 0, value = 4}\ndriver = {time = 0, coast = true}"
    )
    assert "starts to roll back" in out
    assert "1" in trace["Errore_Roll_Away"]


def test_a_manual_rearm_waits_for_the_recovery(scmt, tmp_path):
    (tmp_path / "c.toml").write_text('Tipo_Riarmo = "Manuale"')
    _, out, _ = scmt("simulate", "missed_appointment_riarmo_si", "--config", tmp_path / "c.toml")
    assert out.index("Rec_Proc_Emerg") < out.index("Fine_Rec") < out.index("Freno_Emergenza off")
    assert "stops" not in out


def test_a_lost_channel_halves_the_count_but_not_the_speed(play):
    _, trace = play('duration = 5\ntrain.speed = 65\n[[fault]]\ntime = 1\nCHA1 = "distacco_alim"')
    assert {int(edges) for edges in trace["Impulsi_1"][10:]} <= {99, 100}
    assert set(trace["v"]) <= {"65", "66"}
    assert trace["Escluso_CHA1"][-1] == "1"


def test_a_worn_wheel_overstates_the_distance(play):
    _, trace = play("duration = 10\ntrain = {speed = 36, wheel_1 = 900, wheel_2 = 900}")
    assert float(trace["s"][99]) == pytest.approx(100 * 920 / 900, abs=0.02)


def test_overlapping_faults_each_last_their_time(play):
    fault = "[[fault]]\ntime = {}\nslide = 100\naxle = 1\nduration = 2\n"
    _, trace = play("duration = 5\ntrain.speed = 50\n" + fault.format(1) + fault.format(2))
    assert [n for n, edges in enumerate(trace["Impulsi_1"]) if edges == "0"] == list(range(10, 40))


def test_two_pis_in_one_cycle_are_both_read(play):
    _, trace = play("duration = 1\n[[pi]]\nat = 0\nDAPP = 5\n[[pi]]\nat = 0\nDAPP = 7")
    assert trace["DAPP"][:3] == ["5", "7", ""]


def test_the_clock_runs_past_midnight(play):
    _, trace = play("duration = 2\ninputs.Ora = 23:59:59")
    assert trace["Ora"][::10] == ["23:59:59", "00:00:00", "00:00:01"]


def test_what_never_happened_is_said(play):
    out, _ = play("duration = 1\n[[signal]]\nat = 500\nspeed = 0")
    assert "Never happened" in out
    assert "s.toml:2: Line: signal at danger" in out


def test_the_memory_adds_up_two_runs(play, tmp_path):
    for _ in range(2):
        _, trace = play("duration = 9.9\ntrain.speed = 36", "--memory", tmp_path / "m.json")
    assert float(trace["Stot_fine"][-1]) == pytest.approx(200, abs=0.1)


def test_a_title_stays_text(play, tmp_path):
    out, _ = play('duration = 1\ntitle = "a\\u001b[2J\\n# config: errodo = 9"')
    assert "\x1b" not in out
    assert "\n# config: errodo = 9" not in (tmp_path / "t.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "s.toml: a scenario needs duration"),
        ("duration = inf", ":1: duration: 'Infinity' is not a number"),
        ("duration = nan", ":1: duration: 'NaN' is not a number"),
        ("duration = 1e9", ":1: duration: '1000000000' is out of range"),
        ("duration = [1]", ":1: duration: give a single value"),
        ("duration = 1\nDuration = 2", ":2: duration is set twice"),
        ("duration = 1\nformat = 2", ":2: format: this version reads format 1"),
        ("duration = 1\n[trian]", ":2: 'trian' is not a key of a scenario. The nearest"),
        ("duration = 1\ntrain = 3", ":2: write [train] on a line"),
        ("duration = 1\nconfig = 3", ":2: write [config] on a line"),
        ("duration = 1\npi = 3", ":2: write [[pi]] on a line"),
        ("duration = 1\n[train]\nspeed = true", ":3: speed: 'true' is not a number"),
        ("duration = 1\n[config]\nRiarm = 1", ":3: 'Riarm' is not a parameter"),
        ("duration = 1\n[config]\nT_funzione_min = 9", ":3: an assumption is broken"),
        ("duration = 1\n[inputs]\nImpulsi_1 = 9", ":3: Impulsi_1 comes from the wheels"),
        ("duration = 1\n[[pi]]\nat = 1\n[[pi]]\nat = 2\nDAP = 3", ":6: 'DAP' is not a key of"),
        ("duration = 1\n[[signal]]\nat = 1", ":2: [[signal]] needs speed"),
        ("duration = 1\n" + "[[limit]]\nat = 1\nspeed = 9\n" * 2, ":6: another [[limit]] begins"),
        ("duration = 1\n[[driver]]\nspeed = 1", ":2: [[driver]] needs time, at or when"),
        ("duration = 1\n[[driver]]\ntime = 1", ":2: [[driver]] needs speed, coast"),
        ("duration = 1\n[[driver]]\nspeed = 1\nwhen = 'LRIK'", "nearest valid name is L_RIC"),
        ("duration = 1\n[[driver]]\nspeed = 1\nwhen = 'v'", ":4: when: v is not on or off"),
        ("duration = 1\n[[fault]]\ntime = 1\nslide = 5", ":2: [[fault]] needs axle"),
        ("duration = 1\n[[fault]]\ntime = 1\nslide = 5\nslip = 5", ":5: give either slide or slip"),
    ],
)  # fmt: skip
def test_a_bad_scenario_is_refused_and_the_output_is_kept(scmt, tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    (tmp_path / "t.csv").write_text("kept")
    code, out, err = scmt("simulate", tmp_path / "s.toml", "--out", tmp_path / "t.csv")
    assert (code, out) == (2, "")
    assert message in err
    assert (tmp_path / "t.csv").read_text() == "kept"


def test_an_unknown_example_gets_the_nearest(scmt):
    code, _, err = scmt("simulate", "slide_in_breaking")
    assert code == 2
    assert "The nearest valid name is slide_in_braking" in err


def test_the_scenario_cannot_be_overwritten(scmt, tmp_path):
    (tmp_path / "s").write_text("duration = 1")
    assert scmt("simulate", tmp_path / "s", "--out", tmp_path / "s")[0] == 2
    assert (tmp_path / "s").read_text() == "duration = 1"
